package sqltable

import (
	"errors"
	"strings"
	"testing"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
)

func expectCanCreate(t *testing.T, d *Directory, want bool, why string) {
	t.Helper()
	if got, err := d.CanCreate(t.Context()); got != want || err != nil {
		t.Errorf("%s: CanCreate = %v, %v", why, got, err)
	}
}

func TestCanCreateMakesNothingAndRemoveLeavesNothing(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.eachApp(t, func(t *testing.T, a installed) {
			d := a.cheap(t)
			expectCanCreate(t, d, a.preset != "wordpress", a.preset)
			if made, err := d.Create(t.Context(), account.Account{Email: "mia@example.com"}); err == nil {
				if err := d.Remove(t.Context(), made.ID); err != nil {
					t.Error(err)
				}
			}
			for _, table := range a.tables {
				a.expect(t, `SELECT count(*) FROM "`+table+`"`, "0")
			}
		})
	})
}

func TestCanCreateIsFalseWhereTheTableWouldRefuseOrBarTheAccount(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		for _, column := range []string{
			"team integer NOT NULL", "team integer CHECK (team IS NOT NULL)", "slug varchar(9) DEFAULT '' UNIQUE",
			"deleted_at varchar(9) DEFAULT 'new'",
		} {
			h.exec(t, "CREATE TABLE users (id SERIAL_KEY, email text, password_hash text, "+column+")")
			expectCanCreate(t, h.open(t, "generic", "cost=4"), false, column)
			h.exec(t, "DROP TABLE users")
		}
	})
}

func TestCanCreateWritesNothingWhereThatCannotBeUndone(t *testing.T) {
	h := newHost(t, "mysql")
	h.exec(t, "CREATE TABLE users (id SERIAL_KEY, email text, password_hash text) ENGINE = MyISAM")
	expectCanCreate(t, h.open(t, "generic", "cost=4"), true, "MyISAM")
	h.expect(t, "SELECT count(*) FROM users", "0")
}

func TestCanCreateTakesAnOutageForAnError(t *testing.T) {
	d := open(t, directory.Config{URL: "sqlite:" + t.TempDir() + "/none.db", Preset: "generic"})
	if can, err := d.CanCreate(t.Context()); can || err == nil {
		t.Errorf("CanCreate = %v, %v", can, err)
	}
}

func TestCreatingFollowsTheRightsAndTheCheckOnlyWarnsOfDeleting(t *testing.T) {
	t.Parallel()
	for engine, rights := range map[string][]string{
		"postgres": {"INSERT ON users", "USAGE ON SEQUENCE users_id_seq"}, "mysql": {"INSERT ON users"},
	} {
		t.Run(engine, func(t *testing.T) {
			a := newHost(t, engine).install(t, "generic")
			name, limited := a.restricted(t)
			least := check(t, a.cheap(t)).one(t, directory.OK, "The rights suffice").Fix
			a.script(t, strings.ReplaceAll(least, "TO relatch", "TO "+name))
			d := installed{a.app, limited}.cheap(t)
			for _, right := range rights {
				expectCanCreate(t, d, false, "without "+right)
				a.exec(t, "GRANT "+right+" TO "+name)
			}
			expectCanCreate(t, d, true, "with all rights")

			made, err := d.Create(t.Context(), account.Account{Email: "mia@example.com"})
			if err != nil {
				t.Fatal(err)
			}
			revoke(t, d, made.ID)
			if err := d.Remove(t.Context(), made.ID); !errors.Is(err, errors.ErrUnsupported) {
				t.Errorf("Remove without the right: %v", err)
			}
			all := check(t, d)
			all.expectNo(t, directory.Failure, "")
			a.script(t, all.one(t, directory.Warning, "may not delete").Fix)
			if err := d.Remove(t.Context(), made.ID); err != nil {
				t.Error(err)
			}
		})
	}
}
