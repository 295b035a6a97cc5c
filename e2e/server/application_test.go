package server

import (
	"database/sql"
	"fmt"
	"path/filepath"
	"testing"

	"golang.org/x/crypto/bcrypt"
	_ "modernc.org/sqlite" // registers "sqlite"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

// The application's tables, in SQL that SQLite and PostgreSQL both take. Ana has a session.
const applicationTables = `
	CREATE TABLE users (
		id integer PRIMARY KEY, email text, login text, password_hash text,
		status text DEFAULT 'active', ldap_name text, updated_at timestamp
	);
	CREATE TABLE sessions (token text PRIMARY KEY, user_id integer);
	INSERT INTO users (id, email, login) VALUES (1, 'ana@example.com', 'ana'), (2, 'ben@example.com', 'ben');
	INSERT INTO sessions VALUES ('laptop', 1);`

const (
	mappingFile        = "mapping.yaml"
	applicationMapping = `accounts:
  table: users
  id: id
  email: email
  handle: login
  updated_at: updated_at
password:
  hash: password_hash
  format: {function: bcrypt, cost: 4}
barred:
  - {when: {status: {not: active}}, because: suspended}
elsewhere:
  - {when: {ldap_name: true}, because: signed in through LDAP}
reset:
  - {delete: sessions, where: {user_id: $id}, ends: sessions}
`
)

// application is a server that has not started, with a mapping of another program's tables.
type application struct {
	*harness.Server
	t   *testing.T
	db  *sql.DB
	url string
}

func newApplication(t *testing.T) application {
	t.Helper()
	path := filepath.Join(t.TempDir(), "app.db")
	return applicationAt(t, "sqlite", path+"?_pragma=busy_timeout(60000)", "sqlite:"+path)
}

// eachApplication runs a parallel test with the tables in SQLite, and in PostgreSQL.
func eachApplication(t *testing.T, test func(*testing.T, application)) {
	t.Parallel()
	t.Run("sqlite", func(t *testing.T) {
		t.Parallel()
		test(t, newApplication(t))
	})
	t.Run("postgres", func(t *testing.T) {
		t.Parallel()
		url := harness.Postgres(t)
		test(t, applicationAt(t, "pgx", url, url))
	})
}

func applicationAt(t *testing.T, driver, source, url string) application {
	t.Helper()
	db, err := sql.Open(driver, source)
	must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	settings := harness.Settings{"RELATCH_DIRECTORY_URL": url, "RELATCH_DIRECTORY_MAPPING": mappingFile}
	a := application{Server: harness.New(t, settings), t: t, db: db, url: url}
	a.WriteFile(mappingFile, applicationMapping)
	a.exec(applicationTables)
	hash, err := bcrypt.GenerateFromPassword([]byte(apptest.OldPassword), bcrypt.MinCost)
	must(t, err)
	a.setEveryHash(string(hash))
	return a
}

func (a application) exec(statements string) {
	a.t.Helper()
	_, err := a.db.Exec(statements)
	must(a.t, err)
}

func (a application) setEveryHash(hash string) {
	a.t.Helper()
	a.exec(fmt.Sprintf("UPDATE users SET password_hash = '%s'", hash))
}

// stored is all that a reset writes for one account.
type stored struct {
	hash     string
	updated  bool
	sessions int
}

func (a application) stored(id int) (s stored) {
	a.t.Helper()
	const query = `SELECT password_hash, updated_at IS NOT NULL,
		(SELECT count(*) FROM sessions WHERE user_id = users.id) FROM users WHERE id = $1`
	must(a.t, a.db.QueryRow(query, id).Scan(&s.hash, &s.updated, &s.sessions))
	return s
}

// wantReset checks that the account has the new password in bcrypt, and no session.
func (a application) wantReset(id int) {
	a.t.Helper()
	now := a.stored(id)
	if bcrypt.CompareHashAndPassword([]byte(now.hash), []byte(apptest.NewPassword)) != nil || now.sessions > 0 {
		a.t.Errorf("account %d is not reset: %+v", id, now)
	}
}

func (a application) wantUnchanged(id int, before stored) {
	a.t.Helper()
	if now := a.stored(id); now != before {
		a.t.Errorf("account %d has changed from %+v to %+v", id, before, now)
	}
}
