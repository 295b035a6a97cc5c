package sqltable

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/password/hashes"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

const (
	oldPassword = "Old harbour lamp 1!"
	newPassword = "New harbour lamp 2!"
	// oldHash has the shape of a cheap bcrypt hash, and matches no password.
	oldHash = "$2b$04$aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa"
	stamp   = "'2024-01-15 10:30:00'"
)

// host is the application's side of a database. Its SQL quotes names with "
// and has SERIAL_KEY and MOMENT for the types that differ between engines, and OLD_HASH for that text.
type host struct {
	engine, url string
	db          *sqldb.DB
}

func newHost(t testing.TB, engine string) *host {
	t.Helper()
	h := &host{engine: engine}
	parameters := ""
	switch engine {
	case "postgres":
		h.url, parameters = testenv.Postgres(t), "?default_query_exec_mode=describe_exec"
	case "mysql":
		h.url, parameters = testenv.MySQL(t), "?readTimeout=5m"
	default:
		path := filepath.Join(t.TempDir(), "an app #1?.db")
		if err := os.WriteFile(path, nil, 0o600); err != nil {
			t.Fatal(err)
		}
		h.url = "sqlite:" + path
	}
	db, err := sqldb.Open(h.url + parameters)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	db.Timeout = 5 * time.Minute
	h.db = db
	return h
}

// eachEngine gives the test an empty database of each kind.
func eachEngine(t *testing.T, test func(t *testing.T, h *host)) {
	t.Parallel()
	for _, engine := range []string{"sqlite", "postgres", "mysql"} {
		t.Run(engine, func(t *testing.T) { test(t, newHost(t, engine)) })
	}
}

func (h *host) translate(text string) string {
	text = strings.ReplaceAll(text, "OLD_HASH", "'"+oldHash+"'")
	return strings.NewReplacer(map[string][]string{
		"sqlite":   {"SERIAL_KEY", "integer NOT NULL PRIMARY KEY AUTOINCREMENT", "MOMENT", "datetime"},
		"postgres": {"SERIAL_KEY", "serial PRIMARY KEY", "MOMENT", "timestamptz"},
		"mysql":    {"SERIAL_KEY", "bigint AUTO_INCREMENT PRIMARY KEY", "MOMENT", "datetime(6)", `"`, "`"},
	}[h.engine]...).Replace(text)
}

func (h *host) statement(text string, args []sqldb.Argument) sqldb.Statement {
	return sqldb.Statement{Text: h.translate(text), Args: args}
}

// script runs statements that are separated by semicolons.
func (h *host) script(t testing.TB, statements string) {
	t.Helper()
	for each := range strings.SplitSeq(statements, ";") {
		if strings.TrimSpace(each) != "" {
			h.exec(t, each)
		}
	}
}

func (h *host) exec(t testing.TB, text string, args ...sqldb.Argument) {
	t.Helper()
	if _, err := h.db.Conn().Exec(t.Context(), h.statement(text, args)); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
}

// cells returns a query's answer with | between cells and rows.
func (h *host) cells(t *testing.T, text string, args ...sqldb.Argument) string {
	t.Helper()
	all, err := h.db.Conn().Query(t.Context(), h.statement(text, args))
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	var cells []string
	for _, row := range all {
		for _, cell := range row {
			cells = append(cells, cell.Text)
		}
	}
	return strings.Join(cells, "|")
}

func (h *host) expect(t *testing.T, query, want string) {
	t.Helper()
	if got := h.cells(t, query); got != want {
		t.Errorf("%s: got %q, want %q", query, got, want)
	}
}

func (h *host) open(t testing.TB, preset string, options ...string) *Directory {
	t.Helper()
	return open(t, directory.Config{URL: h.url, Preset: preset, Options: options})
}

func open(t testing.TB, c directory.Config) *Directory {
	t.Helper()
	d, err := Open(c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = d.Close() })
	return d
}

func format(t *testing.T, name string, cost int) hashes.Scheme {
	t.Helper()
	f, err := hashes.Recipe{Function: name, Cost: cost}.Scheme()
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func hashOf(t *testing.T, f hashes.Scheme, password string) string {
	t.Helper()
	stored, err := f.Hash(t.Context(), password)
	if err != nil {
		t.Fatal(err)
	}
	return stored.Hash
}

func find(t *testing.T, d *Directory, typed string) []account.Account {
	t.Helper()
	found, err := d.Find(t.Context(), identifier(t, typed))
	if err != nil {
		t.Fatal(err)
	}
	return found
}

func identifier(t *testing.T, typed string) account.Identifier {
	t.Helper()
	who, err := account.ParseStoredIdentifier(typed)
	if err != nil {
		t.Fatal(err)
	}
	return who
}

func get(t *testing.T, d *Directory, id account.ID) account.Account {
	t.Helper()
	a, err := d.Get(t.Context(), id)
	if err != nil {
		t.Fatal(err)
	}
	return a
}

func reset(t *testing.T, d *Directory, id account.ID) {
	t.Helper()
	if err := d.SetPassword(t.Context(), id, newPassword); err != nil {
		t.Fatal(err)
	}
}

// mappingFile drops the tabs, with which a test may indent a mapping.
func mappingFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "mapping.yaml")
	if err := os.WriteFile(path, []byte(strings.ReplaceAll(text, "\t", "")), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func (h *host) mapped(t *testing.T, text string) *Directory {
	t.Helper()
	return open(t, directory.Config{URL: h.url, MappingFile: mappingFile(t, text)})
}

// plainUsers is the start of a mapping, on two lines, for the table that addUsers makes.
const plainUsers = `accounts: {table: users, id: id, email: email, handle: handle}
	password: {hash: hash, format: {function: bcrypt, cost: 4}}
`

// addUsers makes the accounts of Ana and Ben, whose ids are 1 and 2, in a table with some further columns.
func (h *host) addUsers(t *testing.T, columns ...string) {
	t.Helper()
	usual := []string{"id integer PRIMARY KEY, email varchar(99), handle varchar(99), hash varchar(99)"}
	h.exec(t, "CREATE TABLE users ("+strings.Join(append(usual, columns...), ", ")+")")
	hash := hashOf(t, format(t, "bcrypt", 4), oldPassword)
	h.exec(t, `INSERT INTO users (id, email, handle, hash)
		VALUES (1, 'ana@example.com', 'ana', ?), (2, 'ben@example.com', 'ben', ?)`, hash, hash)
}

// expectFound takes the ids with blanks between.
func expectFound(t *testing.T, d *Directory, typed, want string) {
	t.Helper()
	var ids []string
	for _, a := range find(t, d, typed) {
		ids = append(ids, string(a.ID))
	}
	if got := strings.Join(ids, " "); got != want {
		t.Errorf("%+q finds %q, want %q", typed, got, want)
	}
}

func expectPassword(t *testing.T, d *Directory, id account.ID, password string) {
	t.Helper()
	if ok, err := d.VerifyPassword(t.Context(), id, password); !ok || err != nil {
		t.Errorf("account %s does not have the password %q: %v", id, password, err)
	}
}

func expectError(t *testing.T, err error, words ...string) {
	t.Helper()
	for _, each := range words {
		if err == nil || !strings.Contains(err.Error(), each) {
			t.Errorf("want an error with %q, got %v", each, err)
		}
	}
}
