package testenv

import (
	"crypto/rand"
	"database/sql"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/go-sql-driver/mysql"
	_ "github.com/jackc/pgx/v5/stdlib" // registers "pgx"
)

// Postgres makes an empty database that lasts as long as the test, and returns its URL.
func Postgres(t testing.TB) string {
	t.Helper()
	server := serverURL(t, "RELATCH_TEST_POSTGRES_URL", "postgres://postgres@127.0.0.1/postgres")
	server.Path = "/" + throwAway(t, "pgx", server.String(), " WITH (FORCE)")
	return server.String()
}

// MySQL is like [Postgres], and returns a mysql:// URL.
func MySQL(t testing.TB) string {
	t.Helper()
	server := serverURL(t, "RELATCH_TEST_MYSQL_URL", "mysql://root@127.0.0.1:3306/")
	config := mysql.NewConfig()
	config.Net = "tcp"
	config.Addr = server.Host
	config.User = server.User.Username()
	config.Passwd, _ = server.User.Password()
	server.Path = "/" + throwAway(t, "mysql", config.FormatDSN(), "")
	return server.String()
}

// EachDatabase runs the test on SQLite, where the URL is empty, and on PostgreSQL.
func EachDatabase(t *testing.T, test func(t *testing.T, databaseURL string)) {
	t.Helper()
	t.Run("sqlite", func(t *testing.T) { test(t, "") })
	t.Run("postgres", func(t *testing.T) { test(t, Postgres(t)) })
}

func serverURL(t testing.TB, variable, example string) *url.URL {
	t.Helper()
	raw := os.Getenv(variable)
	if raw == "" {
		Missing(t, "set "+variable+", for example to "+example)
	}
	parsed, err := url.Parse(raw)
	if err != nil {
		t.Fatalf("%s: %v", variable, err)
	}
	return parsed
}

func throwAway(t testing.TB, driver, dsn, dropOptions string) string {
	t.Helper()
	server, err := sql.Open(driver, dsn)
	if err != nil {
		t.Fatal(err)
	}
	name := "relatch_test_" + strings.ToLower(rand.Text())
	if _, err := server.Exec("CREATE DATABASE " + name); err != nil {
		t.Fatalf("making a test database: %v", err)
	}
	t.Cleanup(func() {
		if _, err := server.Exec("DROP DATABASE " + name + dropOptions); err != nil {
			t.Errorf("dropping the test database: %v", err)
		}
		_ = server.Close()
	})
	return name
}
