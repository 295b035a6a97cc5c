package sqltable

import (
	"crypto/pbkdf2"
	"crypto/sha256"
	"encoding/hex"
	"strings"
	"testing"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
)

// giteaHash is PBKDF2 in hex, of a salt that is kept elsewhere.
var giteaHash = strings.Repeat("76b0dad071", 10)

func TestSaltAndAlgorithmColumnsAreWrittenWithTheHash(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		algorithm := "varchar(20)"
		if h.engine == "postgres" {
			algorithm = "algorithm"
			h.script(t, "CREATE TYPE algorithm AS ENUM ('pbkdf2$3', 'pbkdf2$5')")
		}
		h.script(t, `CREATE TABLE users (id integer PRIMARY KEY, email text, hash text, salt text, algo `+algorithm+`);
			CREATE TABLE history (user_id integer, salt text)`)
		derive := func(password, salt string) string {
			key, _ := pbkdf2.Key(sha256.New, password, []byte(salt), 5, 32)
			return hex.EncodeToString(key)
		}
		h.exec(t, "INSERT INTO users VALUES (1, 'ana@example.com', ?, 'abcd', 'pbkdf2$5')", derive(oldPassword, "abcd"))
		d := h.mapped(t, `accounts: {table: users, id: id, email: email}
			password:
			  hash: hash
			  salt: salt
			  algorithm: algo
			  format: {function: pbkdf2-sha256, cost: 3, key_bytes: 32, algorithm: "pbkdf2${cost}"}
			reset: {sql: "INSERT INTO history VALUES (:id, :salt)"}`)
		checkAs(t, d, "ana@example.com", oldPassword).expectNo(t, directory.Failure, "")
		reset(t, d, "1")
		salt := h.cells(t, "SELECT salt FROM history WHERE salt <> 'abcd'")
		h.expect(t, "SELECT hash, salt, algo FROM users", derive(newPassword, salt)+"|"+salt+"|pbkdf2$5")
	})
}

func TestNothingIsWrittenBesideHashesThatTheMappingDoesNotRead(t *testing.T) {
	a := newHost(t, "sqlite").install(t, "generic")
	ana, sso := a.addHash(t, "ana@example.com", "ana", giteaHash), a.addHash(t, "sso@example.com", "sso", "")
	stillOpen, before := a.openSession(t, ana), a.cells(t, "SELECT * FROM users")
	d := a.open(t, "generic")
	_, createErr := d.Create(t.Context(), account.Account{Email: "mia@example.com"})
	for _, err := range []error{
		d.SetPassword(t.Context(), ana, newPassword), d.SetPassword(t.Context(), sso, newPassword), createErr,
	} {
		expectError(t, err, "nothing was written", "users.password_hash")
		if err != nil && strings.Contains(err.Error(), "76b0") {
			t.Errorf("the error quotes the hash: %v", err)
		}
	}
	if a.expect(t, "SELECT * FROM users", before); !stillOpen() {
		t.Error("the session has ended")
	}
	findings(d.Survey(t.Context())).expect(t, directory.Failure, "refuses to write")
}

func TestAnUnreadHashIsKeptWhenTheNewestAccountsHaveNone(t *testing.T) {
	a := newHost(t, "sqlite").install(t, "generic")
	ana := a.addHash(t, "ana@example.com", "ana", giteaHash)
	a.script(t, `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 300)
		INSERT INTO users (email) SELECT i || '@example.com' FROM n`)
	expectError(t, a.cheap(t).SetPassword(t.Context(), ana, newPassword), "nothing was written")
	a.expect(t, "SELECT password_hash FROM users WHERE id = 1", giteaHash)
}

func TestAnUnreadHashIsReplacedOnlyWhereTheTableShowsThatTheFormatWorks(t *testing.T) {
	for _, c := range []struct {
		setting      string
		read, unread int
		replaced     bool
	}{
		{"", 2, 1, true}, {"", 1, 1, false},
		{"replaces_unknown: true", 1, 3, true}, {"replaces_unknown: true", 0, 3, false},
		{"old_formats: md5", 0, 3, true},
	} {
		h := newHost(t, "sqlite")
		h.script(t, "CREATE TABLE users (id SERIAL_KEY, email text, handle text, hash text)")
		for i := range c.unread + c.read {
			hash := oldHash
			if i < c.unread {
				hash = "5f4dcc3b5aa765d61d8327deb882cf99"
			}
			h.exec(t, "INSERT INTO users (hash) VALUES (?)", hash)
		}
		d := h.mapped(t, strings.Replace(plainUsers, "4}", "4}, "+c.setting, 1))
		err := d.SetPassword(t.Context(), "1", newPassword)
		stored := h.cells(t, "SELECT hash FROM users WHERE id = 1")
		if (err == nil) != c.replaced || strings.HasPrefix(stored, "$2b$") != c.replaced {
			t.Errorf("%+v: stored %s, %v", c, stored, err)
		}
	}
}

func TestAChangeOfTheApplicationsFormatIsNoticedBeforeAWrite(t *testing.T) {
	h := newHost(t, "sqlite")
	h.addUsers(t)
	d := h.mapped(t, plainUsers)
	get(t, d, "1")
	h.exec(t, "UPDATE users SET hash = ?", giteaHash)
	expectError(t, d.SetPassword(t.Context(), "1", newPassword), "nothing was written")
}

func TestWhatAMigrationHasRemovedIsNamedWithItsLine(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.addUsers(t, "banned bool", "stamp text")
		h.script(t, tokenTables)
		before := h.cells(t, "SELECT hash FROM users WHERE id = 1")
		d := h.mapped(t, plainUsers+`barred: {when: {banned: true}}
			reset:
			- {delete: sessions, where: {user_id: $id}}
			- {delete: resets, where: {address: $email}}
			- set: {stamp: $random}`)
		for _, c := range []struct{ migrate, undo, want, line string }{
			{"resets RENAME TO gone", "gone RENAME TO resets", `no table "resets"`, "line 6"},
			{"resets RENAME COLUMN address TO x", "resets RENAME COLUMN x TO address", `no column "address"`, "line 6"},
			{"users RENAME COLUMN banned TO x", "users RENAME COLUMN x TO banned", `no column "banned"`, "line 3"},
			{"users RENAME COLUMN stamp TO x", "users RENAME COLUMN x TO stamp", `no column "stamp"`, "line 7"},
		} {
			get(t, d, "1") // the server knows the tables from before the migration
			h.exec(t, "ALTER TABLE "+c.migrate)
			for range 2 {
				expectError(t, d.SetPassword(t.Context(), "1", newPassword), c.want, "mapping.yaml, "+c.line)
			}
			findings(d.Survey(t.Context())).expect(t, directory.Failure, c.want)
			h.expect(t, "SELECT hash, (SELECT count(*) FROM sessions) FROM users WHERE id = 1", before+"|3")
			h.exec(t, "ALTER TABLE "+c.undo)
		}
		reset(t, d, "1")
	})
}

func TestAResetThatFailsAtItsCommitLeavesNothingOpen(t *testing.T) {
	h := newHost(t, "sqlite")
	h.addUsers(t)
	h.script(t, `CREATE TABLE sessions (id integer PRIMARY KEY, user_id integer); INSERT INTO sessions VALUES (5, 1);
		CREATE TABLE visits (session_id integer REFERENCES sessions DEFERRABLE INITIALLY DEFERRED);
		INSERT INTO visits VALUES (5)`)
	d := h.mapped(t, plainUsers+"reset: {delete: sessions, where: {user_id: $id}}")
	expectError(t, d.SetPassword(t.Context(), "1", newPassword), "FOREIGN KEY")
	expectPassword(t, d, "1", oldPassword)
	h.exec(t, "DELETE FROM visits")
	reset(t, d, "1")
}

func TestAnOptionCannotTakeAwayAUserNameThatTheFileUses(t *testing.T) {
	h := newHost(t, "sqlite")
	h.addUsers(t)
	h.script(t, tokenTables)
	file := mappingFile(t, plainUsers+tokenSteps)
	d := open(t, directory.Config{URL: h.url, MappingFile: file, Options: []string{"handle="}})
	expectError(t, d.SetPassword(t.Context(), "1", newPassword), "uses $handle")
}

func TestADraftDoesNotOpen(t *testing.T) {
	draft := mappingFile(t, plainUsers+"questions:\n- Does users.state decide who may sign in?")
	_, err := Open(directory.Config{URL: "sqlite:none.db", MappingFile: draft})
	expectError(t, err, "mapping.yaml, line 4", "draft", "Does users.state decide")
}

func TestAnOptionMayRenameTheIDThatAnInvitationFills(t *testing.T) {
	a := newHost(t, "sqlite").install(t, "better-auth")
	id := a.person(t, "ana")
	a.script(t, `ALTER TABLE "user" RENAME COLUMN id TO uid`)
	if reset(t, a.cheap(t, "id=uid"), id); !a.works(t, id, newPassword) {
		t.Error("the new password does not work")
	}
}
