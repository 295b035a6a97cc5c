package admin_test

import (
	"database/sql"
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

const (
	accounts = "/api/admin/accounts"
	olga     = "olga@example.com"
	ana      = "ana@example.com"
	calgary  = "https://calgary." + apptest.SiteDomain
)

// onSQLite is for a rule that no engine bears on.
func onSQLite(t *testing.T, options ...apptest.Option) *apptest.App {
	t.Helper()
	t.Parallel()
	return apptest.New(t, "", options...)
}

// openCalgary makes the franchise with the owner olga. More is a comma and further fields, or empty.
func openCalgary(r *apptest.App, more string) apptest.Response {
	r.T.Helper()
	return r.AdminAPI().JSON(http.MethodPost, "/api/hq/franchises",
		`{"city_name":"Calgary","subdomain":"calgary","timezone":"America/Edmonton",
		"owner_first_name":"Olga","owner_last_name":"Berg",
		"owner_email":"olga@example.com","owner_phone":"403-555-0123"`+more+"}").OK()
}

func create(r *apptest.App, fields string) string {
	r.T.Helper()
	return r.AdminAPI().JSON(http.MethodPost, accounts, "{"+fields+"}").Want(http.StatusCreated).Field("id")
}

func patch(r *apptest.App, path, fields string) apptest.Response {
	r.T.Helper()
	return r.AdminAPI().JSON(http.MethodPatch, path, "{"+fields+"}")
}

func act(r *apptest.App, id, action string) apptest.Response {
	r.T.Helper()
	return r.AdminAPI().Post(accounts+"/"+id+"/"+action, nil)
}

func linkWorks(c *apptest.Client, token string) bool {
	return c.Get("/api/auth/verify-reset/"+token).OK().Field("valid") == "true"
}

// column returns the values of a query that selects one.
func column(r *apptest.App, db *sql.DB, query string) []string {
	r.T.Helper()
	var joined sql.NullString
	row := db.QueryRow("WITH found (value) AS (" + query + ") SELECT group_concat(value, ' ') FROM found")
	r.Must(row.Scan(&joined))
	return strings.Fields(joined.String)
}

// holders names the tables, and the log, in which the text can be read in any letter case.
func holders(r *apptest.App, text string) (found []string) {
	r.T.Helper()
	for row := range strings.Lines(strings.ToLower(r.Dump())) {
		if table, _, _ := strings.Cut(row, " "); strings.Contains(row, strings.ToLower(text)) {
			found = append(found, table)
		}
	}
	if strings.Contains(strings.ToLower(r.Logged()), strings.ToLower(text)) {
		found = append(found, "the log")
	}
	return slices.Compact(found)
}

func nowhere(r *apptest.App, secrets ...string) {
	r.T.Helper()
	for _, secret := range secrets {
		if found := holders(r, secret); len(found) > 0 {
			r.T.Errorf("%q can be read in %v", secret, found)
		}
	}
}

// application returns a database of the generic preset, and the option that makes it the default directory.
func application(t *testing.T, options ...string) (*sql.DB, apptest.Option) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "application.db")
	db, err := sql.Open("sqlite", path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	if _, err := db.Exec(`CREATE TABLE users (id INTEGER PRIMARY KEY, email TEXT NOT NULL UNIQUE, password_hash TEXT,
		must_change_password BOOLEAN NOT NULL DEFAULT false);
		CREATE TABLE user_sessions (user_id INTEGER NOT NULL)`); err != nil {
		t.Fatal(err)
	}
	return db, func(c *relatch.Config) {
		c.DirectoryURL = "sqlite:" + path
		c.DirectoryPreset = "generic"
		c.DirectoryOptions = append(options, "hash=argon2id")
	}
}
