package connstring

import (
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"pgregory.net/rapid"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

type spelling struct{ text, want string }

func wantURLs(t *testing.T, spellings []spelling) {
	t.Helper()
	for _, c := range spellings {
		got, err := Parse(c.text)
		if err != nil || got.URL != c.want || !strings.HasPrefix(got.URL, string(got.Engine)+":") {
			t.Errorf("%s\n gives %v, %v\n want %s", c.text, got, err, c.want)
		}
		if again, err := Parse(c.want); err != nil || again.URL != c.want {
			t.Errorf("%s gives %v, %v; want itself", c.want, again, err)
		}
	}
}

// withParameters puts each case's parameters after the URL.
func withParameters(start string, spellings []spelling) []spelling {
	for i, c := range spellings {
		spellings[i] = spelling{start + "?" + c.text, strings.TrimSuffix(start+"?"+c.want, "?")}
	}
	return spellings
}

var postgresSpellings = []string{
	"postgres://ana:pw@db:5433/app",
	" PostgreSQL://ana:pw@db:5433/app\n",
	"postgresql+psycopg://ana:pw@db:5433/app",
	"postgis://ana:pw@db:5433/app?pool=5&encoding=unicode",
	"pgsql://ana:pw@db:5433/app?serverVersion=16&charset=utf8",
	"ecto://ana:pw@db:5433/app?pool_size=10",
	"jdbc:postgresql://db:5433/app?user=ana&password=pw&reWriteBatchedInserts=true",
	"r2dbc:pool:postgresql://ana:pw@db:5433/app?maxSize=5",
	"postgres://?host=db&port=5433&dbname=app&user=ana&password=pw",
	"host=db port=5433 user=ana password='pw' dbname = app",
	"pgsql:host=db;port=5433;dbname=app;user=ana;password=pw",
	"Host=db;Port=5433;Database=app;Username=ana;Password=pw;Maximum Pool Size=20;",
	`User ID=ana; Password="pw"; Server=db:5433; Database=app; Include Error Detail=true`,
	"host=db;port=5433;database=app;username=ana;password=pw",
}

var mysqlSpellings = []string{
	"mysql://ana:pw@db:3307/app",
	"mariadb://ana:pw@db:3307/app",
	"mysql+pymysql://ana:pw@db:3307/app?use_unicode=1",
	"trilogy://ana:pw@db:3307/app?encoding=utf8mb4&timeout=5000&strict=true",
	"jdbc:mariadb:sequential://db:3307,other:3307/app?user=ana&password=pw&serverTimezone=UTC",
	"ana:pw@tcp(db:3307)/app",
	"mysql://ana:pw@tcp(db:3307)/app",
	"mysql:host=db;port=3307;dbname=app;user=ana;password=pw",
}

func TestEverySpellingOfAServerGivesOneURL(t *testing.T) {
	for _, text := range postgresSpellings {
		wantURLs(t, []spelling{{text, "postgres://ana:pw@db:5433/app"}})
	}
	for _, text := range mysqlSpellings {
		wantURLs(t, []spelling{{text, "mysql://ana:pw@db:3307/app"}})
	}
}

func TestHostsSocketsAndOddCredentialsAreKept(t *testing.T) {
	wantURLs(t, []spelling{
		{"postgres://ana:@db/app", "postgres://ana@db/app"},
		{"postgres://ana:p@s#s@[::1]:1/app", "postgres://ana:p%40s%23s@[::1]:1/app"},
		{"postgres://a:1,b/app", "postgres:///app?host=a,b&port=1,"},
		{"postgres://%2Frun%2Fpg/app", "postgres:///app?host=/run/pg"},
		{"postgres://ana@localhost/app?host=/run/pg", "postgres://ana@/app?host=/run/pg"},
		{"postgres:///app?unix_socket=/run/pg/.s.PGSQL.5433", "postgres:///app?host=/run/pg&port=5433"},
		{"postgres://?service=app", "postgres:///?service=app"},
		{"jdbc:postgresql:app", "postgres://localhost/app"},
		{`user=ana password='it\'s; a=b' dbname=app`, "postgres://ana:it%27s;%20a=b@/app"},
		{"user=ana password= dbname=app", "postgres://ana@/app"},
		{"ecto://ana@db:3306/app", "mysql://ana@db:3306/app"},
		{"mysql:p/w@%@unix(/run/my.sock)/app", "mysql://mysql:p%2Fw%40%25@localhost/app?socket=/run/my.sock"},
		{"ana:pw@/app", "mysql://ana:pw@127.0.0.1/app"},
		{"mysql://ana@/app?unix_socket=/run/my.sock", "mysql://ana@localhost/app?socket=/run/my.sock"},
		{"Server=db;Database=app;Uid=ana;Pwd='a;''b'", "mysql://ana:a;%27b@db/app?tls=preferred"},
	})
}

func TestParametersAreKeptTranslatedOrDropped(t *testing.T) {
	wantURLs(t, withParameters("postgres://db/app", []spelling{
		{"search_path=a,b&default_transaction_read_only=on", "default_transaction_read_only=on&search_path=a,b"},
		{"options=-c%20role%3Da+b&TimeZone=UTC&app.tenant=7", "TimeZone=UTC&app.tenant=7&options=-c%20role%3Da%2Bb"},
		{"connect_timeout=3&statement_cache_capacity=0", "connect_timeout=3&statement_cache_capacity=0"},
		{"schema=auth", "search_path=auth"},
		{"schema=MyApp", "search_path=%22MyApp%22"},
		{"currentSchema=auth&ApplicationName=shop", "application_name=shop&search_path=auth"},
		{"pgbouncer=true&schema=public", "default_query_exec_mode=cache_describe"},
		{"prepared_statements=false", "default_query_exec_mode=cache_describe"},
		{"pgbouncer=false&connection_limit=1&pool_timeout=0&supa=base-pooler.x&keepalives_idle=9&connectTimeout=1", ""},
	}))
	wantURLs(t, withParameters("mysql://db/app", []spelling{
		{"sql_mode=%27ANSI,+TRADITIONAL%27&timeout=5s", "sql_mode=%27ANSI,%20TRADITIONAL%27&timeout=5s"},
		{"sql_mode=ANSI,TRADITIONAL", "sql_mode=%27ANSI,TRADITIONAL%27"},
		{"charset=utf8mb4,utf8&parseTime=True", "charset=utf8mb4&parseTime=true"},
		{"charset=UTF-8&timezone=Z&reconnect=true&connect_timeout=3&connectionLimit=5&schema=public", ""},
	}))
}

func TestTLSIsNeverWeakerThanWasAsked(t *testing.T) {
	wantURLs(t, withParameters("postgres://db/app", []spelling{
		{"ssl=true", "sslmode=require"},
		{"ssl=false", "sslmode=disable"},
		{"sslmode=verify-full&ssl=true", "sslmode=verify-full"},
		{"sslmode=no-verify", "sslmode=require"},
		{"sslmode=require&sslaccept=strict", "sslmode=verify-full"},
		{"sslmode=verify-ca&sslrootcert=/ca.pem", "sslmode=verify-ca&sslrootcert=/ca.pem"},
	}))
	wantURLs(t, withParameters("mysql://db/app", []spelling{
		{"tls=skip-verify", "tls=skip-verify"},
		{"ssl-mode=REQUIRED", "tls=skip-verify"},
		{"ssl_mode=VERIFY_CA", "tls=true"},
		{"sslaccept=strict", "tls=true"},
		{"sslaccept=accept_invalid_certs", "tls=skip-verify"},
		{`ssl={"rejectUnauthorized":true}`, "tls=true"},
		{`ssl={"rejectUnauthorized":false}`, "tls=skip-verify"},
		{"ssl_ca=/etc/ssl/cert.pem", "tls=true"},
	}))
	wantURLs(t, []spelling{
		{"jdbc:postgresql://db/app?ssl=true", "postgres://db/app?sslmode=verify-full"},
		{"jdbc:postgresql://db/app?sslmode=require&ssl=true", "postgres://db/app?sslmode=require"},
		{"jdbc:postgresql://db/app?ssl&sslfactory=org.postgresql.ssl.NonValidatingFactory",
			"postgres://db/app?sslmode=require"},
		{"Host=db;Database=app;SSL Mode=VerifyFull;Search Path=a",
			"postgres://db/app?search_path=a&sslmode=verify-full"},
		{"jdbc:mysql://db/app", "mysql://db/app?tls=preferred"},
		{"jdbc:mysql://db/app?useSSL=false&allowPublicKeyRetrieval=true", "mysql://db/app?tls=false"},
		{"jdbc:mysql://db/app?requireSSL=true&useSSL=true", "mysql://db/app?tls=skip-verify"},
		{"jdbc:mysql://db/app?useSSL=true&verifyServerCertificate=true", "mysql://db/app?tls=true"},
		{"jdbc:mariadb://db/app?useSsl=true", "mysql://db/app?tls=true"},
		{"mysql2://db/app?encoding=utf8mb4", "mysql://db/app?tls=preferred"},
	})
}

// folderWith makes SQLite files that hold only their header.
func folderWith(t *testing.T, files ...string) string {
	t.Helper()
	folder := t.TempDir()
	for _, name := range files {
		writeFile(t, filepath.Join(folder, name), sqliteHeader)
	}
	return folder
}

func writeFile(t *testing.T, path, content string) {
	t.Helper()
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestEverySpellingOfAFileGivesItsAbsolutePath(t *testing.T) {
	folder := folderWith(t, "app.db", "a#b?c=d", "a b.db", "var/data.db", "prisma/dev.db", "instance/site.db")
	t.Chdir(folder)
	for name, spellings := range map[string][]string{
		"app.db": {
			"app.db", "./app.db?_fk=1", folder + "/app.db", "sqlite:app.db", "sqlite3:app.db?pool=5",
			"sqlite://app.db", "sqlite://" + folder + "/app.db", "sqlite:///" + folder + "/app.db", "sqlite:///app.db",
			"sqlite+aiosqlite:///./app.db", "file:app.db?connection_limit=1", "file://" + folder + "/app.db",
			"jdbc:sqlite:app.db", "jdbc:sqlite:file:app.db", "DataSource=app.db;Cache=Shared", "Filename=./app.db",
		},
		"a#b?c=d":          {"sqlite:a#b?c=d", "sqlite://" + folder + "/a#b?c=d"},
		"a b.db":           {"file:a%20b.db", "Data Source=a b.db"},
		"var/data.db":      {"sqlite:///%kernel.project_dir%/var/data.db", `Data Source=var\data.db`},
		"prisma/dev.db":    {"file:./dev.db"},
		"instance/site.db": {"sqlite:///site.db"},
		"absent.db":        {"absent.db", "sqlite:absent.db?mode=rwc", "sqlite://" + folder + "/absent.db"},
	} {
		for _, text := range spellings {
			wantURLs(t, []spelling{{text, "sqlite:" + filepath.Join(folder, name)}})
		}
	}
}

func TestAStringThatFitsTwoEnginesGivesBoth(t *testing.T) {
	for _, text := range []string{"ecto://ana@db/app", "Server=db;Port=1;Database=app;User Id=ana"} {
		got, err := ParseAll(text)
		if err != nil || len(got) != 2 || got[0].Engine != Postgres || got[1].Engine != MySQL {
			t.Errorf("%s gives %v, %v", text, got, err)
		}
	}
}

var refusals = []spelling{
	{"", "postgres://"},
	{"hunter2", "postgres://"},
	{"app:hunter2@db/app", "postgres://"},
	{"https://app:hunter2@db/app", "postgres://"},
	{"oracle://app:hunter2@db/app", "Oracle, and Relatch works with PostgreSQL (postgres://"},
	{"Data Source=db/xe;User Id=app;Password=hunter2", "Oracle"},
	{"mongodb+srv://app:hunter2@db/app", "MongoDB"},
	{"jdbc:sqlserver://db;password=hunter2", "SQL Server"},
	{"Server=db,1433;Database=app;User Id=app;Password=hunter2", "SQL Server"},
	{"Server=db;Database=app;Trusted_Connection=True", "SQL Server"},
	{"postgres://app:hunter2%zz@db/app", "percent-encode"},
	{"postgres://app:1/hunter2@db/app", "percent-encode"},
	{"postgres://app:1?hunter2@db/app", "percent-encode"},
	{"postgres://app:x@y/hunter2@db/app", "percent-encode"},
	{"postgres://app:hunter2/app", "not a valid URL"},
	{"postgres://db/app?sslmode=hunter2", "sslmode"},
	{"postgres://db/app?sslmod=verify-full", "will not ignore"},
	{"mysql://db/app?ssl-cert=hunter2.pem", "will not ignore"},
	{"mysql://db/app?ssl-ca=hunter2.pem", "SSL_CERT_FILE"},
	{"mysql://app:hunter2@db", "no database"},
	{"host=db port=hunter2", "port"},
	{"host=db password='hunter2", "connection string"},
	{"Host=db;Database=app;Password=a;hunter2", "quotes"},
	{"sqlite:", "no file"},
	{":memory:", "in memory"},
	{"sqlite:///:memory:", "in memory"},
	{"file:app?mode=memory", "in memory"},
	{"Data Source=app.db;Password=hunter2", "encrypted"},
}

func TestWhatCannotBeUsedIsExplainedAndNeverQuoted(t *testing.T) {
	for _, c := range refusals {
		got, err := Parse(c.text)
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s gives %v, %v; want an error with %q", c.text, got, err, c.want)
		}
	}
}

func TestAnyPasswordReachesTheDriverAndIsNeverShown(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		password := rapid.StringMatching(`[ -~é]{0,6}hunter2[ -~é]{0,6}`).Draw(t, "password")
		for _, text := range []string{
			"ecto://" + url.UserPassword("ana", password).String() + "@db/app",
			"jdbc:postgresql://db/app?sslpassword=hunter2&password=" + url.QueryEscape(password),
			"host=db password='" + strings.NewReplacer(`\`, `\\`, `'`, `\'`).Replace(password) + "' dbname=app",
			`Host=db;Password="` + strings.ReplaceAll(password, `"`, `""`) + `";Database=app`,
			"ana:" + password + "@tcp(db)/app",
		} {
			database, err := Parse(text)
			if err != nil {
				t.Fatalf("%s: %v", text, err)
			}
			if got := passwordOf(t, database); got != password {
				t.Fatalf("%s gives the password %q", text, got)
			}
			if shown := database.Redacted(); strings.Contains(shown, "hunter2") {
				t.Fatalf("%s is shown as %s", text, shown)
			}
		}
	})
}

func passwordOf(t *rapid.T, database Database) string {
	if database.Engine == Postgres {
		config, err := pgx.ParseConfig(database.URL)
		if err != nil {
			t.Fatal(err)
		}
		return config.Password
	}
	parsed, err := url.Parse(database.URL)
	if err != nil {
		t.Fatal(err)
	}
	password, _ := parsed.User.Password()
	return password
}

func FuzzParse(f *testing.F) {
	for _, text := range append(postgresSpellings, mysqlSpellings...) {
		f.Add(text)
	}
	for _, c := range refusals {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		databases, _ := ParseAll(text)
		for _, database := range databases {
			if again, err := Parse(database.URL); err != nil || again != database {
				t.Errorf("%q gives %q, which gives %q, %v", text, database.URL, again.URL, err)
			}
			if _, err := url.Parse(database.URL); err != nil && database.Engine != SQLite {
				t.Errorf("%q gives %q: %v", text, database.URL, err)
			}
		}
	})
}
