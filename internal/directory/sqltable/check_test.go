package sqltable

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

type findings []directory.Finding

func check(t *testing.T, d *Directory) findings { return d.Check(t.Context(), directory.Proof{}) }

// checkAs has the check prove an account's password, and so rehearse its reset.
func checkAs(t *testing.T, d *Directory, who, password string) findings {
	t.Helper()
	return d.Check(t.Context(), directory.Proof{Who: identifier(t, who), Password: password})
}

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

func (all findings) one(t *testing.T, level directory.Level, words string) directory.Finding {
	t.Helper()
	found := all.with(level, words)
	if len(found) != 1 {
		t.Fatalf("not one %s with %q among %+v", level, words, all)
	}
	return found[0]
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
			got := check(t, a.open(t, "")).one(t, directory.Failure, "")
			if !strings.HasSuffix(got.Fix, "RELATCH_DIRECTORY_PRESET="+a.preset) {
				t.Errorf("suggested %+v", got)
			}
			id := a.person(t, "ana")
			stillOpen, before := a.openSession(t, id), a.cells(t, `SELECT * FROM "`+a.tables[0]+`"`)
			all := checkAs(t, a.cheap(t), "ana@example.com", oldPassword)
			all.expectNo(t, directory.Failure, "")
			all.expect(t, directory.OK, "verifies")
			if !stillOpen() || before != a.cells(t, `SELECT * FROM "`+a.tables[0]+`"`) {
				t.Error("the check wrote")
			}
			for index := range strings.Lines(all.one(t, directory.Warning, "reads the whole table").Fix) {
				a.exec(t, index)
			}
			check(t, a.cheap(t)).expect(t, directory.OK, "Look-ups use an index")
		})
	})
}

func TestCheckSuggestsInitAndAnyPresetThatFits(t *testing.T) {
	for _, c := range []struct{ ddl, settings string }{
		{"CREATE TABLE accounts_member (id, email, password, last_login)", ""},
		{"CREATE TABLE people (id, mail, hashed_password)", ""},
		{"CREATE TABLE notes (id, body)", ""},
		{"CREATE TABLE users (id, email, password_digest)", "rails"},
		{"CREATE TABLE x7_users (ID, user_email, user_pass); CREATE TABLE x7_usermeta (user_id, meta_key)",
			"wordpress RELATCH_DIRECTORY_OPTIONS=prefix=x7_"},
	} {
		h := newHost(t, "sqlite")
		h.script(t, c.ddl)
		for _, preset := range []string{"", "better-auth"} {
			fix := check(t, h.open(t, preset)).one(t, directory.Failure, "relatch init").Fix
			if _, settings, _ := strings.Cut(fix, "RELATCH_DIRECTORY_PRESET="); settings != c.settings {
				t.Errorf("%s: %s", c.ddl, fix)
			}
		}
	}
}

func TestCheckNamesTheOptionForAnotherFormat(t *testing.T) {
	a := newHost(t, "sqlite").install(t, "rails")
	a.addHash(t, "ana@example.com", "ana", "{bcrypt}$2a$10$"+strings.Repeat("a", 53))
	check(t, a.cheap(t)).expect(t, directory.Failure, "hash=spring-bcrypt")
}

func TestCheckNamesWhatIsWrong(t *testing.T) {
	const users = "CREATE TABLE users (id SERIAL_KEY, email text, password_hash text);"
	holding := func(hash string) string { return users + "INSERT INTO users VALUES (1, '', '" + hash + "')" }
	for _, c := range []struct {
		ddl   string
		level directory.Level
		want  string
	}{
		{"CREATE TABLE users (id, mail, password_hash)", directory.Failure, `table users has no column "email"`},
		{users, directory.Warning, "stays signed in"},
		{users + "CREATE TABLE user_sessions (data)", directory.Warning, "stays signed in"},
		{users, directory.Warning, "No account with a password"},
		{holding("5f4dcc3b5aa765d61d8327deb882cf99"), directory.Failure, "known format"},
		{holding("$P$B" + strings.Repeat("a", 30)), directory.Failure, "hash=wordpress-phpass"},
		{holding("$2b$31$" + strings.Repeat("a", 53)), directory.Warning, "1 are too costly"},
	} {
		h := newHost(t, "sqlite")
		h.script(t, c.ddl)
		check(t, h.open(t, "generic", "cost=4")).expect(t, c.level, c.want)
	}
	absent := directory.Config{URL: "sqlite:" + filepath.Join(t.TempDir(), "none.db")}
	check(t, open(t, absent)).expect(t, directory.Failure, "Cannot connect")
	a := newHost(t, "sqlite").install(t, "laravel")
	a.script(t, "CREATE TABLE oauth_access_tokens (user_id)")
	check(t, a.cheap(t)).expect(t, directory.Warning, "cannot end the tokens of Passport in oauth_access_tokens")
	renamed := a.cheap(t, "rename.oauth_access_tokens.user_id=owner")
	check(t, renamed).expect(t, directory.Warning, "cannot end the tokens of Passport")
	a.script(t, "CREATE TABLE admins (id, email, password)")
	check(t, a.cheap(t, "table=admins")).expect(t, directory.Warning, "signs out somebody else")
	check(t, a.cheap(t, "table=admins", "rename.sessions=")).expectNo(t, directory.Warning, "signs out somebody else")
}

func TestALimitOnOtherThingsDoesNotHideThatSessionsAreUnknown(t *testing.T) {
	h := newHost(t, "sqlite")
	h.script(t, "CREATE TABLE users (id integer PRIMARY KEY, email text, password_hash text)")
	limited := func(what string) *Directory {
		return h.mapped(t, `{accounts: {table: users, id: id, email: email},
			password: {hash: password_hash, format: bcrypt}, cannot_end: [{what: `+what+`, remedy: Wait.}]}`)
	}
	check(t, limited("API keys")).expect(t, directory.Warning, "no table of them is known")
	check(t, limited("the sessions in Redis")).expectNo(t, directory.Warning, "no table of them is known")
}

func TestAHashIsNeverCutToFitItsColumn(t *testing.T) {
	for _, engine := range []string{"postgres", "mysql"} {
		h := newHost(t, engine)
		h.script(t, `CREATE TABLE users (id SERIAL_KEY, email text, password_hash varchar(128));
			INSERT INTO users VALUES (1, '', '')`)
		if engine == "mysql" {
			h.url += "?sql_mode=%27%27"
		}
		d := h.open(t, "generic", "hash=werkzeug-scrypt", "cost=16")
		check(t, d).expect(t, directory.Failure, "holds 128 characters")
		if err := d.SetPassword(t.Context(), "1", newPassword); err == nil || !strings.Contains(err.Error(), "128") {
			t.Errorf("SetPassword: %v", err)
		}
		h.expect(t, "SELECT password_hash FROM users", "")
	}
}

func TestCheckProvesThePepper(t *testing.T) {
	a := newHost(t, "sqlite").install(t, "devise")
	long := strings.Repeat("a", 72)
	peppered := format(t, a.hash, 4).WithPepper("pepper")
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
		checkAs(t, d, c.who, c.password).expect(t, c.level, c.want)
	}
	check(t, a.cheap(t)).expect(t, directory.Warning, "--account")
}

func TestCheckSeesAReadOnlyConnection(t *testing.T) {
	a := newHost(t, "postgres").install(t, "generic")
	a.url += "?default_transaction_read_only=on"
	check(t, a.cheap(t)).expect(t, directory.Failure, "read-only")
}

func TestALookUpAmongAMillionRowsDoesNotScan(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.script(t, "CREATE TABLE users (id integer PRIMARY KEY, email varchar(40), password_hash varchar(60))")
		d := h.open(t, "generic", "cost=4")
		index := check(t, d).one(t, directory.Warning, "users.email reads the whole table").Fix
		const thousand = "WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 999) "
		explain, indexed := "EXPLAIN ", "|range|users_email_fold|users_email_fold|"
		switch h.engine { // tables without a log fill much sooner
		case "postgres":
			indexed = "Index Cond: (lower("
			h.script(t, `ALTER TABLE users SET UNLOGGED;
				INSERT INTO users SELECT i, 'User' || i || '@example.com' FROM generate_series(0, 999999) i`)
			h.script(t, index+"ANALYZE users")
		case "mysql":
			h.script(t, "ALTER TABLE users ENGINE = MyISAM; INSERT INTO users "+thousand+
				"SELECT a.i * 1000 + b.i, concat('User', a.i * 1000 + b.i, '@example.com'), NULL FROM n a, n b;"+index)
		default:
			// The system's SQLite fills the file, as ours takes minutes under the race detector.
			explain, indexed = "EXPLAIN QUERY PLAN ", "SEARCH users USING INDEX users_email_fold"
			fill := thousand + "INSERT INTO users " +
				"SELECT a.i * 1000 + b.i, 'User' || (a.i * 1000 + b.i) || '@example.com', NULL FROM n a, n b;" + index
			sqlite3 := testenv.Command(t, "sqlite3", "sqlite3")
			out, err := exec.Command(sqlite3, strings.TrimPrefix(h.url, "sqlite:"), fill).CombinedOutput()
			if err != nil {
				t.Fatalf("%v: %s", err, out)
			}
			h.expect(t, "SELECT max(id) FROM users", "999999") // EXPLAIN alone does not reread the schema
		}
		if found := find(t, d, "user999999@example.com"); len(found) != 1 || found[0].ID != "999999" {
			t.Fatalf("found %+v", found)
		}
		s := d.known.Load()
		condition := schema.InAnySpelling(s.Column(s.Accounts.Email), identifier(t, "user999999@example.com"))
		query := s.AccountsTable().SelectWhere(s.AccountsTable().Columns, condition)
		if plan := h.cells(t, explain+query.Text, query.Args...); !strings.Contains(plan, indexed) {
			t.Errorf("the plan is %s", plan)
		}
	})
}
