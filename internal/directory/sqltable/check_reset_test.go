package sqltable

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

// contents returns all that the users and the tokenTables hold.
func (h *host) contents(t *testing.T) (all string) {
	t.Helper()
	for _, table := range []string{"users", "sessions", "resets", "tokens"} {
		all += h.cells(t, "SELECT * FROM "+table+" ORDER BY 1") + "\n"
	}
	return all
}

func TestARehearsalReportsItsRowsAndChangesNothing(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.addUsers(t, "stamp varchar(40) CHECK (stamp <> 'refused')")
		h.script(t, tokenTables)
		before := h.contents(t)
		all := checkAs(t, h.mapped(t, plainUsers+tokenSteps+"- set: {stamp: $random}"), "ana", oldPassword)
		all.expectNo(t, directory.Failure, "")
		for _, words := range []string{
			"A reset of ana@example.com was rehearsed", "hash to the new hash", "stamp to a random value",
			"deletes 2 rows of sessions", "deletes 1 row of resets",
			"revoked to true and uses to one more in 2 rows of tokens",
		} {
			all.expect(t, directory.OK, words)
		}

		all = checkAs(t, h.mapped(t, plainUsers+tokenSteps+"- set: {stamp: refused}"), "ana", oldPassword)
		all.expect(t, directory.Failure, "failed, and was undone: cannot update users")
		all.expectNo(t, directory.OK, "was rehearsed")
		if after := h.contents(t); after != before {
			t.Errorf("the tables were\n%sand are\n%s", before, after)
		}
	})
}

func TestARehearsalNoticesAResetThatLocksTheAccountOut(t *testing.T) {
	h := newHost(t, "sqlite")
	h.addUsers(t, "banned bool")
	banning := h.mapped(t, plainUsers+"barred: {when: {banned: true}}\nreset: {set: {banned: true}}")
	checkAs(t, banning, "ana", oldPassword).expect(t, directory.Failure, "afterwards the account was barred")
	h.exec(t, "CREATE TRIGGER undo AFTER UPDATE ON users BEGIN UPDATE users SET hash = old.hash; END")
	d := h.mapped(t, plainUsers)
	checkAs(t, d, "ana", oldPassword).expect(t, directory.Failure, "a trigger")
	expectError(t, d.SetPassword(t.Context(), "1", newPassword), "a trigger")
}

func TestARehearsalMeetsTheConstraintsThatPostgresDefers(t *testing.T) {
	h := newHost(t, "postgres")
	h.addUsers(t)
	h.script(t, `CREATE TABLE sessions (id integer PRIMARY KEY, user_id integer); INSERT INTO sessions VALUES (5, 1);
		CREATE TABLE visits (session_id integer REFERENCES sessions DEFERRABLE INITIALLY DEFERRED);
		INSERT INTO visits VALUES (5)`)
	d := h.mapped(t, plainUsers+"reset: {delete: sessions, where: {user_id: $id}}")
	checkAs(t, d, "ana", oldPassword).expect(t, directory.Failure, "foreign key")
}

func TestNoResetIsRehearsedWhereAWriteCannotBeUndone(t *testing.T) {
	h := newHost(t, "mysql")
	h.addUsers(t)
	h.script(t, tokenTables+"; ALTER TABLE sessions ENGINE = MyISAM")
	before := h.contents(t)
	expectSkipped := func(steps string) {
		t.Helper()
		all := checkAs(t, h.mapped(t, plainUsers+steps), "ana", oldPassword)
		all.with(directory.Warning, "No reset was rehearsed").one(t, directory.Warning, "to sessions")
		all.expect(t, directory.OK, "A reset does this")
		if h.contents(t) != before {
			t.Errorf("the check wrote, with %s", steps)
		}
	}
	expectSkipped(tokenSteps)
	expectSkipped(`reset: {sql: "DELETE FROM sessions WHERE user_id = :id"}`)
	h.exec(t, "CREATE TRIGGER sign_out AFTER UPDATE ON users FOR EACH ROW DELETE FROM sessions")
	expectSkipped("")
}

const (
	cannotEnd   = "A reset cannot end"
	sessionsEnd = "a new hash ends them"
)

func TestCheckSaysWhatAResetCannotEndOnlyWhereThereIsSomething(t *testing.T) {
	h := newHost(t, "sqlite")
	h.addUsers(t)
	check(t, h.mapped(t, plainUsers)).one(t, directory.Warning, cannotEnd+" sessions")
	following := check(t, h.mapped(t, plainUsers+"sessions_follow_hash: true"))
	following.expectNo(t, directory.Warning, cannotEnd)
	following.expect(t, directory.OK, sessionsEnd)

	h.script(t, "CREATE TABLE sessions (user_id integer)")
	const ending = plainUsers + `reset: {delete: sessions, where: {user_id: $id}, ends: sessions}
		cannot_end: {what: badges, remedy: Collect them., table: badges?}`
	check(t, h.mapped(t, ending)).expectNo(t, directory.Warning, cannotEnd)
	h.script(t, "CREATE TABLE badges (id integer)")
	check(t, h.mapped(t, ending)).one(t, directory.Warning, cannotEnd+" badges.\nCollect them.")
}

func TestAFrameworksPresetDoesNotClaimToEndAnApplicationsOwnSessions(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ app, preset, option, want string }{
		{"mastodon", "devise", "", "session_activations"},
		{"chatwoot", "devise", "", "users.tokens"},
		{"zulip", "django", "table=zerver_userprofile", cannotEnd + " sessions"},
	} {
		t.Run(c.app, func(t *testing.T) {
			script, err := os.ReadFile(filepath.Join(testenv.Root(t), "testdata", "apps", c.app, "schema.sql"))
			if err != nil {
				t.Fatal(err)
			}
			h := newHost(t, "postgres")
			verbatim := h.db.Interleave([]string{string(script)}, nil)
			if _, err := h.db.Conn().Exec(t.Context(), verbatim); err != nil {
				t.Fatal(err)
			}
			all := check(t, h.open(t, c.preset, c.option))
			all.expectNo(t, directory.OK, sessionsEnd)
			all.expect(t, directory.Warning, "RELATCH_DIRECTORY_PRESET="+c.app)
			all.expect(t, directory.Warning, c.want)
		})
	}
}
