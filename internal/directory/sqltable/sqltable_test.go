package sqltable

import (
	"context"
	"errors"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/account/accounttest"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/password/hashes"
)

func TestEveryPresetKeepsTheDirectoryContract(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.eachApp(t, func(t *testing.T, a installed) {
			if h.engine != "sqlite" {
				a.hash = "werkzeug-pbkdf2" // cheaper still, and the format does not depend on the engine
			}
			d := a.cheap(t)
			accounttest.Run(t, func(t *testing.T) accounttest.Fixture {
				a.each(t, "DELETE FROM")
				return accounttest.Fixture{
					Directory: d, Add: a.seed, PasswordWorks: a.works, OpenSession: a.openSession,
					UnknownID: "99999999999", NoDisabled: a.disable == "",
				}
			})
		})
	})
}

func TestEachPresetHasItsFrameworksFormatAndCost(t *testing.T) {
	for preset, want := range map[string]string{
		"django": "django-pbkdf2-sha256 (1200000 rounds of PBKDF2-SHA256)",
		"devise": "bcrypt-2a (cost 12)", "rails": "bcrypt-2a (cost 12)", "laravel": "bcrypt-2y (cost 12)",
		"better-auth": "better-auth (N=16384 r=16 p=1)", "wordpress": "wordpress-2y (cost 10)",
		"generic": "bcrypt (cost 10)",
	} {
		d := open(t, directory.Config{URL: "sqlite:none.db", Preset: preset})
		if got := d.formats.Load().Writer.Describe(); got != want {
			t.Errorf("%s writes %s, want %s", preset, got, want)
		}
	}
}

func TestTheFormatAndCostFollowThePresentHashes(t *testing.T) {
	bcrypt := func(prefix string) string { return prefix + strings.Repeat("a", 53) }
	phpass := "$P$B" + strings.Repeat("a", 30)
	argon2 := "$argon2id$v=19$m=65536,t=4,p=1$c2FsdHNhbHQ$" + strings.Repeat("A", 43)
	for _, c := range []struct {
		preset  string
		present []string
		want    string
	}{
		{"generic", []string{bcrypt("$2b$04$")}, "bcrypt (cost 10)"},
		{"generic", []string{bcrypt("$2y$04$")}, "bcrypt-2y (cost 10)"},
		{"generic", []string{bcrypt("$2b$13$"), bcrypt("$2b$10$"), bcrypt("$2b$31$")}, "bcrypt (cost 13)"},
		{"generic", []string{"scrypt:65536:8:1$salt$" + strings.Repeat("ab", 64)},
			"werkzeug-scrypt (N=65536 r=8 p=1)"},
		{"laravel", []string{bcrypt("$2a$13$")}, "bcrypt-2y (cost 13)"},
		{"laravel", []string{argon2, argon2, bcrypt("$2y$12$")}, "argon2id (m=65536 t=4 p=1)"},
		{"django", []string{"pbkdf2_sha256$1500000$salt$" + strings.Repeat("A", 43) + "="},
			"django-pbkdf2-sha256 (1500000 rounds of PBKDF2-SHA256)"},
		{"django", []string{"argon2" + argon2}, "django-argon2 (m=65536 t=4 p=1)"},
		{"wordpress", []string{phpass}, "wordpress-2y (cost 10)"},
		{"wordpress", []string{phpass, phpass, bcrypt("$wp$2y$12$")}, "wordpress (cost 12)"},
	} {
		a := newHost(t, "sqlite").install(t, c.preset)
		for i, hash := range c.present {
			name := strings.Repeat("a", i+1)
			a.addHash(t, name+"@example.com", name, hash)
		}
		d := a.open(t, c.preset)
		get(t, d, "1")
		if got := d.known.Load().formats.Writer.Describe(); got != c.want {
			t.Errorf("%s beside %.12q writes %s, want %s", c.preset, c.present, got, c.want)
		}
	}
}

func TestAResetNeverLowersTheAccountsOwnCost(t *testing.T) {
	a := newHost(t, "sqlite").install(t, "generic")
	d := a.cheap(t)
	get(t, d, a.person(t, "ben")) // the table is sampled before the dearer hash is there
	id := a.addHash(t, "ana@example.com", "ana", "$2b$06$"+strings.Repeat("a", 53))
	reset(t, d, id)
	hash := a.cells(t, a.storedHash, string(id))
	if !strings.HasPrefix(hash, "$2b$06$") || !a.works(t, id, newPassword) {
		t.Errorf("stored %s", hash)
	}
}

func TestAnAbsurdHashIsNotComputedAndCanBeReplaced(t *testing.T) {
	a := newHost(t, "sqlite").install(t, "generic")
	d, id := a.cheap(t), a.addHash(t, "ana@example.com", "ana", "$2b$31$"+strings.Repeat("a", 53))
	if _, err := d.VerifyPassword(t.Context(), id, oldPassword); !errors.Is(err, hashes.ErrTooCostly) {
		t.Errorf("VerifyPassword: %v", err)
	}
	if reset(t, d, id); !a.works(t, id, newPassword) {
		t.Error("the new password does not work")
	}
}

func TestAPasswordTheApplicationCannotTakeIsRefusedWithoutTheDatabase(t *testing.T) {
	for _, c := range []struct{ preset, password, reason string }{
		{"laravel", strings.Repeat("港", 25), "too_many_bytes"},
		{"django", strings.Repeat("港", 128), ""},
		{"better-auth", strings.Repeat("港", 128), ""},
		{"better-auth", strings.Repeat("🔑", 65), "too_many_characters"},
	} {
		err := open(t, directory.Config{URL: "sqlite:none.db", Preset: c.preset}).CheckPassword(c.password)
		refused, _ := errors.AsType[*account.RefusedError](err)
		if (err == nil) != (c.reason == "") || err != nil && refused.Reason != c.reason {
			t.Errorf("%s: %v, want %q", c.preset, err, c.reason)
		}
	}
}

func TestSessionsAndPasswordChangeTogetherOrNotAtAll(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.script(t, `CREATE TABLE users (id SERIAL_KEY, email varchar(255),
				password_hash varchar(255) CHECK (password_hash LIKE '%aaaaaaaaaaaa'));
			CREATE TABLE user_sessions (user_id integer);
			INSERT INTO users VALUES (1, 'ana@example.com', OLD_HASH); INSERT INTO user_sessions VALUES (1)`)
		err := h.open(t, "generic", "cost=4").SetPassword(t.Context(), "1", newPassword)
		if err == nil || !strings.Contains(strings.ToLower(err.Error()), "constraint") ||
			strings.Contains(err.Error(), "$2b$") {
			t.Errorf("SetPassword: %v", err)
		}
		h.expect(t, "SELECT count(*) FROM user_sessions", "1")
	})
}

func TestAnIDNamesExactlyOneRow(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.script(t, `CREATE TABLE users (id integer, code varchar(9), email varchar(255), password_hash varchar(255));
			INSERT INTO users VALUES (7, 'abc', 'ana@example.com', OLD_HASH), (9, 'x', 'ben@example.com', OLD_HASH),
				(9, 'y', 'kim@example.com', OLD_HASH)`)
		byNumber, byText := h.open(t, "generic", "cost=4"), h.open(t, "generic", "cost=4", "id=code")
		for id, d := range map[account.ID]*Directory{
			"7x": byNumber, "07": byNumber, "": byNumber, "7 OR 1=1": byNumber,
			"ABC": byText, "abc ": byText, "a\x00": byText,
		} {
			if err := d.SetPassword(t.Context(), id, newPassword); !errors.Is(err, account.ErrNotFound) {
				t.Errorf("SetPassword(%q): %v", id, err)
			}
		}
		err := byNumber.SetPassword(t.Context(), "9", newPassword)
		if err == nil || !strings.Contains(err.Error(), "unique") {
			t.Errorf("SetPassword of a shared ID: %v", err)
		}
		h.expect(t, "SELECT count(*) FROM users WHERE password_hash = OLD_HASH", "3")
	})
}

func TestUUIDsAndBinaryKeysWork(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		key := map[string][2]string{
			"postgres": {"uuid", "'0b9d6c1e-58a3-4f0e-9a55-0c1d2e3f4a5b'"},
			"mysql":    {"binary(16)", "x'009d6c1e58a34f0e9a550c1d2e3f4aff'"},
			"sqlite":   {"blob", "x'009d6c1e58a34f0e9a550c1d2e3f4aff'"},
		}[h.engine]
		h.script(t, strings.NewReplacer("TYPE", key[0], "VALUE_", key[1]).Replace(`
			CREATE TABLE users (id TYPE PRIMARY KEY, email varchar(255), password_hash varchar(255));
			CREATE TABLE user_sessions (user_id TYPE);
			INSERT INTO users VALUES (VALUE_, 'ana@example.com', NULL); INSERT INTO user_sessions VALUES (VALUE_)`))
		d := h.open(t, "generic", "cost=4")
		reset(t, d, find(t, d, "ana@example.com")[0].ID)
		h.expect(t, "SELECT count(*) FROM user_sessions", "0")
		if _, err := d.Get(t.Context(), "not a key"); !errors.Is(err, account.ErrNotFound) {
			t.Errorf("Get: %v", err)
		}
	})
}

func TestSQLiteColumnsNeedNoType(t *testing.T) {
	h := newHost(t, "sqlite")
	h.script(t, `CREATE TABLE users (id, email, password_hash); CREATE TABLE user_sessions (user_id);
		INSERT INTO users VALUES (1, 'ana@example.com', ''); INSERT INTO user_sessions VALUES (1), ('1'), (2)`)
	reset(t, h.open(t, "generic", "cost=4"), "1")
	h.expect(t, "SELECT user_id FROM user_sessions", "2")
}

func TestAccountsThatShareAnAddressAreAllFoundAndResetApart(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		a := h.install(t, "django")
		first := a.seed(t, accounttest.Seed{Email: "Kim@example.com", Handle: "kim1", Password: oldPassword})
		second := a.seed(t, accounttest.Seed{Email: "kim@example.com", Handle: "kim2", Password: oldPassword})
		d := a.cheap(t)
		found := find(t, d, "kim@example.com")
		if len(found) != 2 || found[0].ID != first || found[1].ID != second || found[0].Email != "Kim@example.com" {
			t.Fatalf("found %+v", found)
		}
		if reset(t, d, second); !a.works(t, first, oldPassword) || !a.works(t, second, newPassword) {
			t.Error("the wrong account changed")
		}
	})
}

func TestAnAddressIsFoundInAnyCaseBeyondASCII(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		a := h.install(t, "generic")
		d := a.cheap(t)
		for stored, typed := range map[string]string{
			"Øystein.Sæther@example.com": "øystein.SÆTHER@example.com", "Наталья@example.com": "наталья@example.com",
			"ana@bücher.example": "ANA@xn--bcher-kva.example", "ben@xn--bcher-kva.example": "ben@BÜCHER.example",
		} {
			id := a.addHash(t, stored, "", "")
			if found := find(t, d, typed); len(found) != 1 || found[0].ID != id {
				t.Errorf("%s finds %+v, want %s", typed, found, stored)
			}
		}
	})
}

func TestMySQLFindsAddressesUnderAnyCollation(t *testing.T) {
	h := newHost(t, "mysql")
	for _, collation := range []string{"latin1_swedish_ci", "utf8mb4_bin", "utf8mb4_unicode_ci"} {
		h.script(t, `DROP TABLE IF EXISTS users;
			CREATE TABLE users (id SERIAL_KEY, email varchar(99) COLLATE `+collation+`, password_hash text);
			INSERT INTO users VALUES (1, 'Ana@example.com', ''), (2, '?@example.com', '')`)
		d := h.open(t, "generic")
		if len(find(t, d, "aNA@example.com")) != 1 || len(find(t, d, "港@example.com")) != 0 {
			t.Errorf("%s: wrong accounts found", collation)
		}
	}
}

func TestEveryTableAndColumnCanBeRenamed(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.script(t, `CREATE TABLE "order" ("key" SERIAL_KEY, mail varchar(99), nick varchar(99), secret varchar(255),
				given varchar(9), family varchar(9), tel varchar(20), lang varchar(9), status varchar(9),
				totp varchar(9), expired bool, memo varchar(100));
			CREATE TABLE visits (owner varchar(9)); CREATE TABLE devices (person integer);
			INSERT INTO "order" VALUES
				(1, 'ana@example.com', 'ana', '', 'Ana', 'Ruiz', '+15555550100', 'pt_BR', 'live', 'ABC', true, 'm'),
				(2, 'lee@example.com', 'lee', '', '', '', '555 0100', NULL, 'closed', NULL, false, 'm');
			INSERT INTO visits VALUES ('1'), ('2'); INSERT INTO devices VALUES (1), (2)`)
		d := h.open(t, "laravel", "table=order", "id=key", "email=mail", "handle=nick", "password=secret",
			"name=given+family", "phone=tel", "language=lang", "active=status:live", "second_factor=totp",
			"must_change=expired", "rename.users.remember_token=memo", "rename.sessions=visits",
			"rename.sessions.user_id=owner", "sessions=devices.person", "hash=werkzeug-pbkdf2", "cost=10")
		want := account.Account{
			ID: "1", Email: "ana@example.com", Handle: "ana", Name: "Ana Ruiz", Phone: "+15555550100",
			Language: "pt-BR", SecondFactor: true, MustChangePassword: true,
		}
		if found := find(t, d, "@ANA"); len(found) != 1 || found[0] != want {
			t.Errorf("found %+v", found)
		}
		if lee := get(t, d, "2"); !lee.Disabled || lee.Phone != "" || lee.SecondFactor {
			t.Errorf("got %+v", lee)
		}
		if reset(t, d, "1"); get(t, d, "1").MustChangePassword {
			t.Error("the flag is still set")
		}
		h.expect(t, `SELECT substr(secret, 1, 17), length(memo) FROM "order" ORDER BY "key"`, "pbkdf2:sha256:10$|60||1")
		h.expect(t, "SELECT owner, person FROM visits, devices", "2|2")
	})
}

func TestAMigrationIsNoticed(t *testing.T) {
	a := newHost(t, "sqlite").install(t, "generic")
	d, id := a.cheap(t), a.person(t, "ana")
	get(t, d, id)
	a.script(t, "ALTER TABLE users DROP COLUMN handle")
	if _, err := d.Get(t.Context(), id); err == nil || get(t, d, id).Handle != "" {
		t.Errorf("after a column went: %v, and then it must work again", err)
	}
	a.script(t, "ALTER TABLE users ADD COLUMN deleted_at MOMENT DEFAULT "+stamp)
	d.known.Load().readAt = time.Now().Add(-2 * tablesLifetime)
	if !get(t, d, id).Disabled {
		t.Error("the new column is not read")
	}
}

func TestRivalsCreateOneAccountWithoutAUniqueIndex(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		d := h.install(t, "generic").cheap(t)
		var made atomic.Int32
		var rivals sync.WaitGroup
		for range 4 {
			rivals.Go(func() {
				if _, err := d.Create(t.Context(), account.Account{Email: "mia@example.com"}); err == nil {
					made.Add(1)
				} else if !errors.Is(err, account.ErrExists) {
					t.Error(err)
				}
			})
		}
		rivals.Wait()
		if h.expect(t, "SELECT count(*) FROM users", "1"); made.Load() != 1 {
			t.Errorf("%d succeeded", made.Load())
		}
	})
}

func TestAccountsAreCreatedOnlyWhereEveryColumnIsKnown(t *testing.T) {
	mia := account.Account{Email: "mia@example.com", Handle: "mia", Name: "Mia del Sato"}
	newHost(t, "sqlite").eachApp(t, func(t *testing.T, a installed) {
		made, err := a.cheap(t).Create(t.Context(), mia)
		if a.preset == "wordpress" {
			if !errors.Is(err, errors.ErrUnsupported) {
				t.Errorf("Create: %v", err)
			}
			return
		}
		hasOtherName := made.Name != "" && made.Name != mia.Name
		if err != nil || made.Disabled || !made.HasPassword || made.Handle != "mia" || hasOtherName {
			t.Fatalf("Create = %+v, %v", made, err)
		}
		_, err = a.cheap(t).Create(t.Context(), account.Account{Email: "other@example.com", Handle: "MIA"})
		if !errors.Is(err, account.ErrExists) {
			t.Errorf("a taken handle: %v", err)
		}
		if _, err := a.cheap(t, "create=false").Create(t.Context(), mia); !errors.Is(err, errors.ErrUnsupported) {
			t.Errorf("with create=false: %v", err)
		}
	})
	h := newHost(t, "sqlite")
	h.script(t, "CREATE TABLE users (id SERIAL_KEY, email text, password_hash text, team_id integer NOT NULL)")
	_, err := h.open(t, "generic").Create(t.Context(), mia)
	if !errors.Is(err, errors.ErrUnsupported) || !strings.Contains(err.Error(), "team_id") {
		t.Errorf("Create: %v", err)
	}
}

func TestWrongSettingsAreNamedAndTheURLIsNeverQuoted(t *testing.T) {
	for _, c := range []struct{ url, preset, option, want string }{
		{"sqlite:a.db", "djangoo", "", "devise, django"},
		{"", "django", "", "RELATCH_DIRECTORY_URL"},
		{"oracle://app:hunter2@localhost/db", "django", "", "postgres://"},
		{"postgres://app:hunter2%zz@localhost/db", "django", "", "percent-encode"},
		{"postgres://app:hunter2@localhost/db?sslmode=maybe", "django", "", "sslmode"},
		{"mysql://app:hunter2@localhost", "django", "", "no database"},
		{"sqlite:", "django", "", "no file"},
		{"sqlite:a.db", "django", "table", "name=value"},
		{"sqlite:a.db", "django", "tabel=x", "no such option"},
		{"sqlite:a.db", "django", "table=a;b", "only letters"},
		{"sqlite:a.db", "django", "table=auth.users", "search_path"},
		{"sqlite:a.db", "django", "email=", "name is missing"},
		{"sqlite:a.db", "django", "hash=md5", "not a hash format"},
		{"sqlite:a.db", "rails", "cost=31", "too costly"},
		{"sqlite:a.db", "rails", "cost=0", "above 0"},
		{"sqlite:a.db", "rails", "cost=high", "whole number"},
		{"sqlite:a.db", "rails", "sessions=logins", "user column"},
		{"sqlite:a.db", "rails", "sessions=users.id", "would delete the account"},
		{"sqlite:a.db", "rails", "rename.session=x", "it has sessions, users"},
		{"sqlite:a.db", "rails", "rename.sessions.uid=x", "it has user_id"},
	} {
		_, err := Open(directory.Config{URL: c.url, Preset: c.preset, Options: []string{c.option}})
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestAURLMayNameItsServerAsGosMySQLDriverDoes(t *testing.T) {
	a := newHost(t, "mysql").install(t, "generic")
	id := a.person(t, "ana")
	a.url = regexp.MustCompile(`@([^@/]+)/`).ReplaceAllString(a.url, "@tcp($1)/")
	if got := get(t, a.cheap(t), id); got.Handle != "ana" || !strings.Contains(a.url, "tcp(") {
		t.Errorf("got %+v", got)
	}
}

func TestANameThatTheOperatorGaveMustExist(t *testing.T) {
	a := newHost(t, "sqlite").install(t, "generic")
	id := a.person(t, "ana")
	for option, want := range map[string]string{
		"disabled=banned":                  `no column "banned"`,
		"sessions=logins.user_id":          `no table "logins"`,
		"sessions=user_sessions.uid":       `no column "uid"`,
		"rename.user_sessions=logins":      `no table "logins"`,
		"rename.user_sessions.user_id=uid": `no column "uid"`,
		"sessions=Users.id":                "holds the accounts",
	} {
		err := a.cheap(t, option).SetPassword(t.Context(), id, newPassword)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", option, err)
		}
	}
	if !a.works(t, id, oldPassword) {
		t.Error("the password changed")
	}
}

func TestWithoutAPresetOnlyTheCheckWorks(t *testing.T) {
	d := newHost(t, "sqlite").open(t, "")
	_, findErr := d.Find(t.Context(), identifier(t, "ana"))
	_, createErr := d.Create(t.Context(), account.Account{})
	setErr := d.SetPassword(t.Context(), "1", newPassword)
	for _, err := range []error{findErr, createErr, setErr, d.CheckPassword(newPassword)} {
		if err == nil || !strings.Contains(err.Error(), "RELATCH_DIRECTORY_PRESET") {
			t.Error(err)
		}
	}
}

func TestAMissingSQLiteFileIsNotCreated(t *testing.T) {
	path := filepath.Join(t.TempDir(), "typo.db")
	_, err := open(t, directory.Config{URL: "sqlite://" + path, Preset: "django"}).Get(t.Context(), "1")
	if _, statErr := os.Stat(path); err == nil || !strings.Contains(err.Error(), path) || statErr == nil {
		t.Errorf("Get: %v; the file: %v", err, statErr)
	}
}

func TestASilentServerTimesOut(t *testing.T) {
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer silent.Close()
	for _, scheme := range []string{"postgres", "mysql"} {
		url := scheme + "://app:hunter2@" + silent.Addr().String() + "/app"
		d := open(t, directory.Config{URL: url, Preset: "django"})
		d.db.Timeout = 20 * time.Millisecond
		_, err := d.Get(t.Context(), "1")
		if !errors.Is(err, context.DeadlineExceeded) || !strings.Contains(err.Error(), "no answer within") {
			t.Errorf("%s: %v", scheme, err)
		}
	}
}
