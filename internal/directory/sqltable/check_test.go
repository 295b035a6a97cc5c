package sqltable

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/password/hashes"
	"github.com/relatch/relatch/internal/testenv"
)

type findings []directory.Finding

func check(t *testing.T, d *Directory) findings { return d.Check(t.Context(), directory.Proof{}) }

// with returns the findings of a level whose text or fix has the words.
func (all findings) with(level directory.Level, words string) findings {
	return slices.DeleteFunc(slices.Clone(all), func(f directory.Finding) bool {
		return f.Level != level || !strings.Contains(f.Text+"\n"+f.Fix, words)
	})
}

func (all findings) expect(t *testing.T, level directory.Level, words string) {
	t.Helper()
	if len(all.with(level, words)) == 0 {
		t.Errorf("no %s with %q among %+v", level, words, all)
	}
}

func (all findings) expectNo(t *testing.T, level directory.Level, words string) {
	t.Helper()
	if found := all.with(level, words); len(found) > 0 {
		t.Errorf("unexpected: %+v", found)
	}
}

func TestCheckSuggestsThePresetAndItsIndexesEndEveryScan(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.eachApp(t, func(t *testing.T, a installed) {
			if got := check(t, a.open(t, "")).with(directory.Failure, ""); len(got) != 1 || got[0].Fix != "RELATCH_DIRECTORY_PRESET="+a.preset {
				t.Errorf("suggested %+v", got)
			}
			id := a.person(t, "ana")
			stillOpen, before := a.openSession(t, id), a.cells(t, `SELECT * FROM "`+a.tables[0]+`"`)
			all := findings(a.cheap(t).Check(t.Context(), directory.Proof{Who: identifier(t, "ana@example.com"), Password: oldPassword}))
			all.expectNo(t, directory.Failure, "")
			all.expect(t, directory.OK, "verifies")
			all.expect(t, directory.Warning, "reads the whole table")
			if !stillOpen() || before != a.cells(t, `SELECT * FROM "`+a.tables[0]+`"`) {
				t.Error("the check wrote")
			}
			for _, f := range all.with(directory.Warning, "reads the whole table") {
				a.script(t, f.Fix)
			}
			check(t, a.cheap(t)).expect(t, directory.OK, "Look-ups use an index")
		})
	})
}

func TestCheckSuggestsOptionsForOtherNamesAndHashes(t *testing.T) {
	for ddl, want := range map[string]string{
		"CREATE TABLE accounts_member (id, email, password, last_login)":                                           "=django RELATCH_DIRECTORY_OPTIONS=table=accounts_member",
		"CREATE TABLE x7_users (ID, user_email, user_pass); CREATE TABLE x7_usermeta (user_id, meta_key)":          "=wordpress RELATCH_DIRECTORY_OPTIONS=prefix=x7_",
		"CREATE TABLE people (id, mail, hashed_password)":                                                          "=generic RELATCH_DIRECTORY_OPTIONS=table=people,email=mail,password=hashed_password",
		"CREATE TABLE notes (id, body)":                                                                            "No table looks like",
		"CREATE TABLE users (id, email, password_digest); INSERT INTO users VALUES (1, '', '{bcrypt}$2a$10$TAIL')": "=rails RELATCH_DIRECTORY_OPTIONS=hash=spring-bcrypt",
	} {
		h := newHost(t, "sqlite")
		h.script(t, strings.Replace(ddl, "TAIL", strings.Repeat("a", 53), 1))
		check(t, h.open(t, "")).expect(t, directory.Failure, want)
		check(t, h.open(t, "better-auth")).expect(t, directory.Failure, want)
	}
}

func TestCheckNamesWhatIsWrong(t *testing.T) {
	const users = "CREATE TABLE users (id SERIAL_KEY, email text, password_hash text);"
	for _, c := range []struct {
		ddl   string
		level directory.Level
		want  string
	}{
		{"CREATE TABLE users (id, mail, password_hash)", directory.Failure, `table users has no column "email"`},
		{users, directory.Warning, "stays signed in"},
		{users + "CREATE TABLE user_sessions (data)", directory.Warning, "stays signed in"},
		{users, directory.Warning, "No account with a password"},
		{users + "INSERT INTO users VALUES (1, '', '5f4dcc3b5aa765d61d8327deb882cf99')", directory.Failure, "known format"},
		{users + "INSERT INTO users VALUES (1, '', '$P$B" + strings.Repeat("a", 30) + "')", directory.Failure, "hash=wordpress-phpass"},
		{users + "INSERT INTO users VALUES (1, '', '$2b$31$" + strings.Repeat("a", 53) + "')", directory.Warning, "1 are too costly"},
	} {
		h := newHost(t, "sqlite")
		h.script(t, c.ddl)
		check(t, h.open(t, "generic", "cost=4")).expect(t, c.level, c.want)
	}
	check(t, open(t, directory.Config{URL: "sqlite:" + filepath.Join(t.TempDir(), "none.db")})).expect(t, directory.Failure, "Cannot connect")
	a := newHost(t, "sqlite").install(t, "laravel")
	a.script(t, "CREATE TABLE oauth_access_tokens (user_id)")
	check(t, a.cheap(t)).expect(t, directory.Warning, "oauth_access_tokens outlive")
	a.script(t, "CREATE TABLE admins (id, email, password)")
	check(t, a.cheap(t, "table=admins")).expect(t, directory.Warning, "signs out somebody else")
	check(t, a.cheap(t, "table=admins", "rename.sessions=")).expectNo(t, directory.Warning, "signs out somebody else")
}

func TestAHashIsNeverCutToFitItsColumn(t *testing.T) {
	for _, engine := range []string{"postgres", "mysql"} {
		h := newHost(t, engine)
		h.script(t, "CREATE TABLE users (id SERIAL_KEY, email text, password_hash varchar(128)); INSERT INTO users VALUES (1, '', 'old')")
		if engine == "mysql" {
			h.url += "?sql_mode=%27%27"
		}
		d := h.open(t, "generic", "hash=werkzeug-scrypt", "cost=16")
		check(t, d).expect(t, directory.Failure, "holds 128 characters")
		if err := d.SetPassword(t.Context(), "1", newPassword); err == nil {
			t.Error("SetPassword succeeded")
		}
		h.expect(t, "SELECT password_hash FROM users", "old")
	}
}

func TestCheckProvesThePepper(t *testing.T) {
	a := newHost(t, "sqlite").install(t, "devise")
	long := strings.Repeat("a", 72)
	peppered := hashes.WithPepper(format(t, a.hash, 4), "pepper")
	a.addHash(t, "ana@example.com", "ana", hashOf(t, peppered, oldPassword))
	a.addHash(t, "long@example.com", "long", hashOf(t, peppered, long))
	a.person(t, "plain")
	for _, c := range []struct {
		pepper, who, password string
		level                 directory.Level
		want                  string
	}{
		{"pepper", "ana", oldPassword, directory.OK, "verifies"},
		{"", "ana", oldPassword, directory.Failure, "RELATCH_DIRECTORY_PEPPER"},
		{"wrong", "ana", oldPassword, directory.Failure, "does not match"},
		{"pepper", "plain", oldPassword, directory.Failure, "only without the pepper"},
		{"wrong", "long", long, directory.Warning, "does not prove the pepper"},
		{"pepper", "nobody", oldPassword, directory.Failure, "not an account"},
	} {
		d := open(t, directory.Config{URL: a.url, Preset: "devise", Options: []string{"cost=4"}, Pepper: c.pepper})
		findings(d.Check(t.Context(), directory.Proof{Who: identifier(t, c.who), Password: c.password})).expect(t, c.level, c.want)
	}
	check(t, a.cheap(t)).expect(t, directory.Warning, "--account")
}

func TestCheckSeesAReadOnlyConnection(t *testing.T) {
	a := newHost(t, "postgres").install(t, "generic")
	a.url += "?default_transaction_read_only=on"
	check(t, a.cheap(t)).expect(t, directory.Failure, "read-only")
}

// restricted makes a database user without rights, and returns its name and the app as it sees it.
func (a installed) restricted(t *testing.T) (string, installed) {
	t.Helper()
	name, password := "relatch_"+strings.ToLower(rand.Text()[:12]), rand.Text()
	create, drop := "CREATE USER %s PASSWORD '%s'", []string{"DROP OWNED BY " + name, "DROP USER " + name}
	if a.engine == "mysql" {
		create, drop = "CREATE USER %s IDENTIFIED BY '%s'", drop[1:]
	}
	a.exec(t, fmt.Sprintf(create, name, password))
	t.Cleanup(func() {
		for _, each := range drop {
			if _, err := a.conn.exec(context.Background(), statement{text: each}); err != nil {
				t.Error(err)
			}
		}
	})
	u, _ := url.Parse(a.url)
	u.User = url.UserPassword(name, password)
	return name, installed{a.app, &host{engine: a.engine, url: u.String()}}
}

func TestTheGrantsThatCheckGivesAllowAReset(t *testing.T) {
	t.Parallel()
	newHost(t, "postgres").eachApp(t, func(t *testing.T, a installed) {
		id := a.person(t, "ana")
		_, limited := a.restricted(t)
		d := limited.cheap(t)
		missing := check(t, d).with(directory.Failure, "")
		if missing.expect(t, directory.Failure, "GRANT UPDATE ("); d.SetPassword(t.Context(), id, newPassword) == nil {
			t.Error("a reset needs no rights")
		}
		for _, f := range missing {
			a.script(t, f.Fix)
		}
		check(t, d).expectNo(t, directory.Failure, "")
		reset(t, d, id)
		if _, err := d.Create(t.Context(), account.Account{Email: "mia@example.com"}); err == nil || !strings.Contains(err.Error(), "unsupported") {
			t.Errorf("Create without the right: %v", err)
		}
	})
}

func TestTheDocumentedGrantsAllowAReset(t *testing.T) {
	t.Parallel()
	docs, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "directories.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, engine := range []string{"postgres", "mysql"} {
		t.Run(engine, func(t *testing.T) {
			newHost(t, engine).eachApp(t, func(t *testing.T, a installed) {
				_, grants, _ := strings.Cut(string(docs), "\n-- "+a.preset+"\n")
				grants = grants[:strings.Index(strings.ReplaceAll(grants, "\n```", "\n\n"), "\n\n")]
				id := a.person(t, "ana")
				stillOpen := a.openSession(t, id)
				name, limited := a.restricted(t)
				a.script(t, strings.ReplaceAll(grants, "TO relatch", "TO "+name))
				all := check(t, limited.cheap(t))
				if all.expectNo(t, directory.Failure, ""); engine == "mysql" {
					all.expect(t, directory.Warning, "hides tables")
				}
				if reset(t, limited.cheap(t), id); stillOpen() || !a.works(t, id, newPassword) {
					t.Error("the reset is not complete")
				}
			})
		})
	}
}

func TestTheDocsNameEveryOptionAndFormat(t *testing.T) {
	docs, err := os.ReadFile(filepath.Join(testenv.Root(t), "docs", "directories.md"))
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range slices.Concat(Presets(), hashes.Names(), new(settings).optionNames()) {
		if !strings.Contains(string(docs), "`"+name+"`") {
			t.Errorf("%s is not documented", name)
		}
	}
}

func TestALookUpAmongAMillionRowsDoesNotScan(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.script(t, "CREATE TABLE users (id integer PRIMARY KEY, email varchar(40), password_hash varchar(60))")
		d := h.open(t, "generic", "cost=4")
		index := check(t, d).with(directory.Warning, "users.email reads the whole table")[0].Fix
		const thousand = "WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 999) "
		explain, indexed := "EXPLAIN ", "|ref|users_email_fold|users_email_fold|"
		switch h.engine { // tables without a log fill much sooner
		case "postgres":
			indexed = "Index Cond: (lower("
			h.script(t, `ALTER TABLE users SET UNLOGGED; INSERT INTO users SELECT i, 'User' || i || '@example.com' FROM generate_series(0, 999999) i;`+index+"ANALYZE users")
		case "mysql":
			h.script(t, "ALTER TABLE users ENGINE = MyISAM; INSERT INTO users "+thousand+"SELECT a.i * 1000 + b.i, concat('User', a.i * 1000 + b.i, '@example.com'), NULL FROM n a, n b;"+index)
		default:
			// The system's SQLite fills the file, as ours takes minutes under the race detector.
			explain, indexed = "EXPLAIN QUERY PLAN ", "SEARCH users USING INDEX users_email_fold"
			fill := thousand + "INSERT INTO users SELECT a.i * 1000 + b.i, 'User' || (a.i * 1000 + b.i) || '@example.com', NULL FROM n a, n b;" + index
			if out, err := exec.Command(testenv.Command(t, "sqlite3", "sqlite3"), strings.TrimPrefix(h.url, "sqlite:"), fill).CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, out)
			}
			h.expect(t, "SELECT max(id) FROM users", "999999") // EXPLAIN alone does not reread the schema
		}
		if found := find(t, d, "user999999@example.com"); len(found) != 1 || found[0].ID != "999999" {
			t.Fatalf("found %+v", found)
		}
		s := d.known.Load()
		query := s.lookUp(d.engine, s.email, identifier(t, "user999999@example.com"))
		if plan := h.cells(t, explain+query.text, query.args...); !strings.Contains(plan, indexed) {
			t.Errorf("the plan is %s", plan)
		}
	})
}
