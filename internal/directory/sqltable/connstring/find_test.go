package connstring

import (
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/internal/testkit/testenv"
	"github.com/relatch/relatch/internal/text/envfile"
)

func findWith(t *testing.T, folder, dotenv string) ([]Candidate, []error) {
	t.Helper()
	writeFile(t, filepath.Join(folder, ".env"), dotenv)
	variables, err := envfile.Application(folder, "")
	if err != nil {
		t.Fatal(err)
	}
	return Find(folder, variables)
}

// wantFound takes variables and the URLs that they should give, both separated by spaces.
func wantFound(t *testing.T, folder string, cases []spelling) {
	t.Helper()
	for _, c := range cases {
		candidates, problems := findWith(t, folder, strings.Join(strings.Fields(c.text), "\n"))
		var got []string
		for _, candidate := range candidates {
			got = append(got, strings.Replace(candidate.URL, folder+"/", "", 1))
		}
		if !slices.Equal(got, strings.Fields(c.want)) || problems != nil {
			t.Errorf("%s\n gives %v, %v\n want %s", c.text, got, problems, c.want)
		}
	}
}

const (
	postgresApp = "postgres://ana:pw@db/app"
	mysqlApp    = "mysql://ana:pw@db/app"
	eitherApp   = postgresApp + " " + mysqlApp
)

var families = []spelling{
	{"DB_HOST=db DB_NAME=app DB_USER=ana DB_PASS=pw HOST=web PORT=80 REDIS_HOST=redis", eitherApp},
	{"DB_CONNECTION=mysql DB_HOST=db DB_SOCKET=null DB_DATABASE=app DB_USERNAME=ana DB_PASSWORD=pw", mysqlApp},
	{"POSTGRES_SERVER=db POSTGRES_DB=app POSTGRES_USER=ana POSTGRES_PASSWORD=pw", postgresApp},
	{"PGHOST=db PGDATABASE=app PGUSER=ana PGPASSWORD=pw PGSSLMODE=require", postgresApp + "?sslmode=require"},
	{"MYSQLHOST=db MYSQLDATABASE=app MYSQLUSER=ana MYSQLPASSWORD=pw MYSQL_ROOT_PASSWORD=x", mysqlApp},
	{"dbHost=db dbName=app dbUser=ana dbPassword=pw dbPort=3306", "mysql://ana:pw@db:3306/app"},
	{`GITEA__database__DB_TYPE=postgres GITEA__database__HOST=postgres:1 GITEA__database__NAME=app
		GITEA__database__USER=ana GITEA__database__PASSWD=pw`, "postgres://ana:pw@postgres:1/app"},
	{`database__client=mysql database__connection__host=db database__connection__user=ana
		database__connection__password=pw database__connection__database=app`, mysqlApp},
	{`DB_TYPE=postgresdb DB_POSTGRESDB_HOST=db DB_POSTGRESDB_DATABASE=app DB_POSTGRESDB_USER=ana
		DB_POSTGRESDB_PASSWORD=pw DB_POSTGRESDB_SCHEMA=n`, postgresApp + "?search_path=n"},
	{"KC_DB=postgres KC_DB_URL_HOST=db KC_DB_URL_DATABASE=app KC_DB_USERNAME=ana KC_DB_PASSWORD=pw", postgresApp},
	{"SQL_ENGINE=django.db.backends.mysql SQL_HOST=db SQL_DATABASE=app SQL_USER=ana SQL_PASSWORD=pw", mysqlApp},
	{"SHOP_HOST=db SHOP_DATABASE=app SHOP_USER=ana SHOP_PASSWORD=pw SHOP_NAME=Shop", eitherApp},
	{"DB_HOST=db POSTGRES_DB=app POSTGRES_USER=ana POSTGRES_PASSWORD=pw", postgresApp},
	{"MYSQL_DATABASE=app MYSQL_ROOT_PASSWORD=pw", "mysql://root:pw@localhost/app"},
	{"POSTGRES_PASSWORD=pw", "postgres://postgres:pw@localhost/postgres"},
	{"DB_CLIENT=mysql DB_HOST=db DB_NAME=app DB_USER=ana DB_PASS=pw DB_SSL=true", mysqlApp + "?tls=true"},
	{"DB_CLIENT=pg DB_HOST=db DB_NAME=app DB_SSL=false DB_SSL_CA=ca.pem", "postgres://db/app?sslmode=disable"},
}

func TestAFamilyIsFoundUnderAnyPrefix(t *testing.T) { wantFound(t, t.TempDir(), families) }

func TestAConnectionStringIsFoundUnderAnyName(t *testing.T) {
	wantFound(t, t.TempDir(), []spelling{
		{"STORE=" + postgresApp, postgresApp},
		{"GOOSE_DBSTRING=ana:pw@tcp(db)/app", mysqlApp},
		{"ConnectionStrings__Default=Host=db;Database=app;Username=ana;Password=pw", postgresApp},
		{"ConnectionStrings__PostgreSql=Server=db;Database=app;UserId=ana;Password=pw", postgresApp},
		{`SPRING_DATASOURCE_URL=jdbc:postgresql://db/app SPRING_DATASOURCE_USERNAME=ana
			SPRING_DATASOURCE_PASSWORD=pw`, postgresApp},
		{"DATABASE_URL=postgres://ana@db/app DB_USER=ben DB_PASSWORD=bens", "postgres://ana@db/app"},
		{"DATABASE_URL=" + postgresApp + " DATABASE_SSL=true", postgresApp + "?sslmode=require"},
	})
}

func TestTheLikeliestComesFirstAndOtherPurposesAreLeftOut(t *testing.T) {
	wantFound(t, folderWith(t, "cache.db"), []spelling{
		{"DIRECT_URL=postgres://b/app OLD_DB_URL=postgres://c/app DATABASE_URL=postgres://a/app COPY=postgres://a/app",
			"postgres://a/app postgres://c/app postgres://b/app"},
		{"POSTGRES_DB=other SHOP_DATABASE_URL=postgres://a/app",
			"postgres://a/app postgres://postgres@localhost/other"},
		{`TEST_DATABASE_URL=postgres://a/b SHADOW_DATABASE_URL=postgres://a/b RELATCH_DATABASE_URL=postgres://a/b
			DB_READ_HOST=a DB_READ_NAME=b REDIS_HOST=a REDIS_DB=0 CACHE_DATABASE_PATH=cache.db SENTRY_DSN=https://a@b/1
			SMTP_HOST=a SMTP_USER=b SMTP_NAME=c HOST=a NAME=b USER=c APP_URL=https://a LOGO=file:logo.png`, ""},
	})
}

func TestSQLiteFilesAreFoundWhereTheirFrameworkKeepsThem(t *testing.T) {
	folder := folderWith(t, "app.db", "prisma/dev.db", "instance/site.db", "database/shop.sqlite", "var/data_prod.db")
	wantFound(t, folder, []spelling{
		{"DATABASE_URL=sqlite3:app.db", "sqlite:app.db"},
		{"DATABASE_URL=app.db", "sqlite:app.db"},
		{"DATABASE_PATH=./app.db", "sqlite:app.db"},
		{"DATABASE_URL=file:./dev.db?connection_limit=1", "sqlite:prisma/dev.db"},
		{"SQLALCHEMY_DATABASE_URI=sqlite:///site.db", "sqlite:instance/site.db"},
		{"DB_CONNECTION=sqlite DB_HOST=db DB_DATABASE=shop.sqlite", "sqlite:database/shop.sqlite"},
		{"APP_ENV=prod DATABASE_URL=sqlite:///%kernel.project_dir%/var/data_%kernel.environment%.db",
			"sqlite:var/data_prod.db"},
		{"DATABASE_CLIENT=pg DATABASE_HOST=db DATABASE_NAME=app DATABASE_FILENAME=app.db", "postgres://db/app"},
	})
	wantFound(t, folderWith(t, "a.db", "database/database.sqlite"), []spelling{
		{"DB_CONNECTION=sqlite", "sqlite:database/database.sqlite"},
	})
}

func TestWithoutVariablesFilesAreKnownByTheirHeader(t *testing.T) {
	folder := folderWith(t, "db.sqlite3", "db.sqlite3.bak", "relatch-data/relatch.db", "storage/development.sqlite3",
		"storage/production.sqlite3", "storage/production_queue.sqlite3", "storage/test.sqlite3")
	writeFile(t, filepath.Join(folder, "Thumbs.db"), "a picture")
	wantFound(t, folder, []spelling{
		{"DEBUG=1", "sqlite:db.sqlite3 sqlite:storage/production.sqlite3 sqlite:storage/development.sqlite3"},
	})
}

func TestEachEnvironmentGivesItsOwnCandidateAndSource(t *testing.T) {
	folder := t.TempDir()
	writeFile(t, filepath.Join(folder, ".env.production"), "DATABASE_URL=postgres://ana@live/app\nDB_PASS=pw")
	got, _ := findWith(t, folder, "DB_CLIENT=pg\nDB_HOST=db\nDB_NAME=app")
	want := []Candidate{
		{Database{Postgres, "postgres://db/app"}, "DB_HOST and its family in .env"},
		{Database{Postgres, "postgres://ana:pw@live/app"}, "DATABASE_URL in .env.production"},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestWhatLookedLikeTheDatabaseAndCannotBeUsedIsExplained(t *testing.T) {
	folder := folderWith(t, "stray.db")
	for _, c := range []spelling{
		{"MONGO_URI=mongodb://ana:hunter2@db/app", "MONGO_URI in .env: it is for MongoDB"},
		{"DB_CONNECTION=sqlsrv\nDB_HOST=db\nDB_PASSWORD=hunter2",
			"DB_HOST and its family in .env: it is for SQL Server"},
		{"DATABASE_URL=postgres://ana:hunter2%@db/app", "DATABASE_URL in .env: it is not a valid URL"},
		{"DATABASE_URL=hunter2", "DATABASE_URL in .env: it must be a connection string"},
		{"DATABASE_URL=file:gone.db", "DATABASE_URL in .env: there is no file " + filepath.Join(folder, "gone.db")},
		{"DB_HOST=db\nDB_USER=ana", "DB_HOST and its family in .env: no variable beside it names the database"},
		{"DB_HOST=db\nDB_NAME=app\nDB_PORT=hunter2", "DB_HOST and its family in .env: its port"},
	} {
		candidates, problems := findWith(t, folder, c.text)
		said := fmt.Sprint(problems)
		if candidates != nil || len(problems) != 1 ||
			!strings.Contains(said, c.want) || strings.Contains(said, "hunter2") {
			t.Errorf("%s gives %v, %v; want %s", c.text, candidates, problems, c.want)
		}
	}
}

func TestNeitherPrefixNorOrderNorPasswordChangesWhatIsFound(t *testing.T) {
	folder := t.TempDir()
	testenv.Property(t, func(r *rapid.T) {
		prefix := rapid.StringMatching(`(X[A-Z]{2,6}(_|__|\.))?(DB|DATABASE|db|Database)(_|__|\.)`).Draw(r, "prefix")
		password := rapid.StringMatching(`[!-~]{5,12}`).Draw(r, "password")
		lines := rapid.Permutation([]string{
			prefix + "HOST=db", prefix + "PORT=5432", prefix + "NAME=app", prefix + "USER=ana",
			prefix + "PASSWORD=" + envfile.Quote(password), "PORT=80", "REDIS_HOST=redis", "APP_NAME=Shop",
		}).Draw(r, "lines")
		got, problems := findWith(t, folder, strings.Join(lines, "\n"))
		want := "postgres://" + url.UserPassword("ana", password).String() + "@db:5432/app"
		if len(got) != 1 || got[0].URL != want || problems != nil {
			r.Fatalf("got %v, %v; want %s", got, problems, want)
		}
	})
}

func FuzzFind(f *testing.F) {
	for _, c := range families {
		f.Add(strings.Join(strings.Fields(c.text), "\n"))
	}
	folder := f.TempDir()
	f.Fuzz(func(t *testing.T, dotenv string) {
		candidates, _ := findWith(t, folder, dotenv)
		for _, candidate := range candidates {
			if again, err := Parse(candidate.URL); err != nil || again != candidate.Database {
				t.Errorf("%q gives %q, which gives %q, %v", dotenv, candidate.URL, again.URL, err)
			}
		}
	})
}
