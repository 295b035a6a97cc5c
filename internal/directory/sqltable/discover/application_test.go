package discover_test

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable"
	"github.com/relatch/relatch/internal/directory/sqltable/discover"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/password/hashes"
	"github.com/relatch/relatch/internal/testkit/testenv"
	"github.com/relatch/relatch/internal/text/envfile"
)

const (
	ana         = "ana@example.com"
	password    = "Old harbour lamp 1!"
	newPassword = "New harbour lamp 2!"
)

var engines = []string{"sqlite", "postgres", "mysql"}

var cheapHash = sync.OnceValue(func() string { return hashOf(hashes.Recipe{Function: "bcrypt", Cost: 4}, "").Hash })

func hashOf(recipe hashes.Recipe, pepper string) hashes.Stored {
	scheme, err := recipe.Scheme()
	if err != nil {
		panic(err)
	}
	stored, err := scheme.WithPepper(pepper).Hash(context.Background(), password)
	if err != nil {
		panic(err)
	}
	return stored
}

// application is a database with an application's tables, and its folder.
type application struct {
	t           testing.TB
	engine, url string
	folder      string
	db          **sqldb.DB
	earlier     *mapping.Mapping
}

func newApplication(t testing.TB, engine string) application {
	t.Helper()
	app := application{t: t, engine: engine, folder: t.TempDir(), db: new(*sqldb.DB)}
	switch engine {
	case "postgres":
		app.url = testenv.Postgres(t)
	case "mysql":
		app.url = testenv.MySQL(t)
	default:
		app.url = "sqlite:" + app.write("app.db", "")
	}
	app.reconnect()
	t.Cleanup(func() { _ = (*app.db).Close() })
	return app
}

// with makes an SQLite application.
func with(t testing.TB, script string) application {
	t.Helper()
	app := newApplication(t, "sqlite")
	app.run(script)
	return app
}

func (app application) must(err error) {
	app.t.Helper()
	if err != nil {
		app.t.Fatal(err)
	}
}

func (app application) reconnect() {
	app.t.Helper()
	if *app.db != nil {
		app.must((*app.db).Close())
	}
	url := app.url
	if app.engine == "mysql" {
		url += "?readTimeout=5m"
	}
	db, err := sqldb.Open(url)
	app.must(err)
	db.Timeout, *app.db = 5*time.Minute, db
}

func (app application) write(name, text string) string {
	app.t.Helper()
	path := filepath.Join(app.folder, name)
	app.must(os.WriteFile(path, []byte(text), 0o600))
	return path
}

// run takes statements with semicolons between, in which HASH stands for a hash of the password.
func (app application) run(script string) {
	app.t.Helper()
	for statement := range strings.SplitSeq(strings.ReplaceAll(script, "HASH", cheapHash()), ";") {
		if strings.TrimSpace(statement) == "" {
			continue
		}
		if _, err := (*app.db).Conn().Exec(app.t.Context(), sqldb.Statement{Text: statement}); err != nil {
			app.t.Fatalf("%s: %v", statement, err)
		}
	}
}

// value returns a query's answer with | between cells and rows.
func (app application) value(query string) string {
	app.t.Helper()
	rows, err := (*app.db).Conn().Query(app.t.Context(), sqldb.Statement{Text: query})
	app.must(err)
	var cells []string
	for _, cell := range slices.Concat(rows...) {
		cells = append(cells, cell.Text)
	}
	return strings.Join(cells, "|")
}

func (app application) expect(query, want string) {
	app.t.Helper()
	if got := app.value(query); got != want {
		app.t.Errorf("%s: got %q, want %q", query, got, want)
	}
}

func identifier(t testing.TB, typed string) account.Identifier {
	t.Helper()
	who, err := account.ParseStoredIdentifier(typed)
	if err != nil {
		t.Fatal(err)
	}
	return who
}

// answers are the operator's, by key. Other questions get discovery's own proposal.
type answers map[string]string

func (a answers) Answer(_ context.Context, q discover.Question, problem error) (string, error) {
	if answer, given := a[q.Key]; given || problem != nil {
		return answer, problem
	}
	return q.Proposed, nil
}

// found is what discovery made of an application.
type found struct {
	application
	discover.Result
}

func (app application) try(who string, given answers) (found, error) {
	app.t.Helper()
	db, err := sqldb.Open(app.url)
	app.must(err)
	defer db.Close()
	catalog, err := db.Catalog(app.t.Context())
	app.must(err)
	variables, err := envfile.Application(app.folder, "")
	app.must(err)
	options := discover.Options{Who: identifier(app.t, who), Password: password, Variables: variables, Answerer: given}
	options.Earlier = app.earlier
	result, err := discover.Run(app.t.Context(), catalog, options)
	return found{app, result}, err
}

func (app application) discoverAs(who string, given answers) found {
	app.t.Helper()
	f, err := app.try(who, given)
	app.must(err)
	return f
}

func (app application) discover(given answers) found {
	app.t.Helper()
	return app.discoverAs(ana, given)
}

func (f found) expectFinished() {
	f.t.Helper()
	for _, q := range f.Open {
		f.t.Fatalf("it asks: %s", q.Text)
	}
}

// expectAsks holds that one question is open, which has the words.
func (f found) expectAsks(key, words string) {
	f.t.Helper()
	if len(f.Open) != 1 || f.Open[0].Key != key || !strings.Contains(f.Open[0].Text, words) {
		f.t.Fatalf("want one question about %s with %q, got %+v\n%s", key, words, f.Open, f.Mapping.Text())
	}
}

func (f found) file() string { return f.write("mapping.yaml", f.Mapping.Text()) }

// open goes through the written file, as the server does.
func (f found) open() *sqltable.Directory {
	f.t.Helper()
	f.expectFinished()
	d, err := sqltable.Open(directory.Config{URL: f.url, MappingFile: f.file(), Pepper: f.Pepper})
	f.must(err)
	f.t.Cleanup(func() { _ = d.Close() })
	return d
}

func (f found) account(d *sqltable.Directory, typed string) account.Account {
	f.t.Helper()
	all, err := d.Find(f.t.Context(), identifier(f.t, typed))
	if f.must(err); len(all) != 1 {
		f.t.Fatalf("%s finds %+v\n%s", typed, all, f.Mapping.Text())
	}
	return all[0]
}

// getsLink reports whether a reset would be mailed to the account.
func (f found) getsLink(typed string) bool {
	f.t.Helper()
	a := f.account(f.open(), typed)
	return !a.Disabled && a.HasPassword
}

// reset gives Ana a new password.
func (f found) reset() {
	f.t.Helper()
	d := f.open()
	id := f.account(d, ana).ID
	f.must(d.SetPassword(f.t.Context(), id, newPassword))
	if ok, err := d.VerifyPassword(f.t.Context(), id, newPassword); !ok {
		f.t.Fatalf("the new password does not verify: %v", err)
	}
}

// report is the check's, as one text.
func (f found) report() string {
	f.t.Helper()
	var text strings.Builder
	for _, finding := range f.open().Check(f.t.Context(), directory.Proof{}) {
		text.WriteString(string(finding.Level) + " " + finding.Text + "\n")
	}
	return text.String()
}
