package sqltable

import (
	"testing"

	"github.com/relatch/relatch/account"
)

func revoke(t *testing.T, d *Directory, id account.ID) (revoked bool) {
	t.Helper()
	revoked, err := d.RevokePassword(t.Context(), id)
	if err != nil {
		t.Fatal(err)
	}
	return revoked
}

func TestRevokingEndsEveryWayInAndLiftsNothing(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.addUsers(t, `reset_token text, legacy_password text, unlock_token text, failed_attempts integer,
			locked_at MOMENT, confirmed integer, password_changed_at MOMENT, renew integer, status varchar(9)`)
		h.script(t, `UPDATE users SET reset_token = 'r', legacy_password = 'l', unlock_token = 'u',
				failed_attempts = 5, locked_at = `+stamp+`, confirmed = 0, renew = 1, status = 'locked';
			CREATE TABLE marks (user_id integer, kind varchar(30)); CREATE TABLE login_attempts (user_id integer);
			CREATE TABLE email_tokens (user_id integer, expired integer);
			CREATE TABLE copies (user_id integer, hash varchar(99));
			INSERT INTO marks VALUES (1, 'session'), (1, 'recovery'), (1, 'force_password_change');
			INSERT INTO login_attempts VALUES (1); INSERT INTO email_tokens VALUES (1, 0);
			INSERT INTO copies VALUES (1, OLD_HASH)`)
		const text = `accounts: {table: users, id: id, email: email, must_change: renew}
			password: {hash: hash, format: {function: bcrypt, cost: 4}}
			reset:
			- set: {reset_token: null, unlock_token: null, failed_attempts: 0, locked_at: null}
			- set: {legacy_password: null, confirmed: 1, password_changed_at: $now}
			- {update: users, where: {id: $id, status: locked}, set: {status: active}}
			- {delete: marks, where: {user_id: $id, kind: session}, ends: sessions}
			- {delete: marks, where: {user_id: $id, kind: recovery}}
			- {delete: marks, where: {user_id: $id, kind: force_password_change}}
			- {delete: login_attempts, where: {user_id: $id}}
			- {update: email_tokens, where: {user_id: $id}, set: {expired: 1}}
			- sql: "UPDATE copies SET hash = :hash WHERE user_id = :id"
			- sql: "UPDATE users SET confirmed = 2 WHERE id = :id"`
		d := h.mapped(t, text)
		revoke(t, d, "1")
		if ok, err := d.VerifyPassword(t.Context(), "1", oldPassword); ok || err != nil {
			t.Errorf("the old password: %v, %v", ok, err)
		}
		h.expect(t, "SELECT reset_token, legacy_password FROM users ORDER BY id", "||r|l")
		h.expect(t, `SELECT unlock_token, failed_attempts, confirmed, password_changed_at, renew, status
			FROM users WHERE id = 1 AND locked_at IS NOT NULL`, "u|5|0||1|locked")
		h.expect(t, "SELECT kind, expired FROM marks, login_attempts, email_tokens", "force_password_change|1")
		h.expect(t, "SELECT id FROM users JOIN copies ON copies.hash = users.hash", "1")
	})
}

func TestRevokedAccountsShareAHashButNoneGetsOneTwice(t *testing.T) {
	h := newHost(t, "sqlite")
	h.addUsers(t)
	d := h.mapped(t, plainUsers)
	revoke(t, d, "1")
	revoke(t, d, "2")
	h.expect(t, "SELECT count(DISTINCT hash) FROM users", "1")

	stamps := map[string]bool{get(t, d, "1").PasswordStamp: true}
	for i := range 4 {
		if i%2 == 0 {
			reset(t, d, "1")
		}
		revoke(t, d, "1")
		stamps[get(t, d, "1").PasswordStamp] = true
	}
	if len(stamps) != 5 {
		t.Errorf("5 revocations gave %d stamps", len(stamps))
	}
}

func TestRevokingKeepsEachAccountsCostAndAUniqueIndex(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.script(t, `CREATE TABLE users (id integer, email text, handle text, hash varchar(99) UNIQUE);
			INSERT INTO users (id, hash) VALUES (1, OLD_HASH), (2, replace(OLD_HASH, 'aaaa', 'baaa'))`)
		d := h.mapped(t, plainUsers)
		revoke(t, d, "1")
		h.exec(t, "INSERT INTO users (id, hash) VALUES (3, replace(OLD_HASH, '04', '06'))")
		revoke(t, d, "2")
		revoke(t, d, "3")
		h.expect(t, "SELECT substr(hash, 5, 2) FROM users WHERE hash NOT LIKE '%aaaaaaaa' ORDER BY id", "04|04|06")
	})
}

func TestAnAccountWithoutAPasswordLosesOnlyItsSessions(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.script(t, `CREATE TABLE users (id SERIAL_KEY, email text, password_hash text, must_change_password bool);
			CREATE TABLE user_sessions (user_id integer);
			INSERT INTO users VALUES (1, 'ana@example.com', '!sso', false), (2, 'ben@example.com', NULL, false);
			INSERT INTO user_sessions VALUES (1), (2)`)
		d := h.open(t, "generic")
		got, err := d.ForceChange(t.Context(), "1")
		if got != (account.Enforcement{SessionsEnded: true}) || err != nil {
			t.Errorf("ForceChange = %+v, %v", got, err)
		}
		if revoke(t, d, "2") {
			t.Error("a password was revoked")
		}
		h.expect(t, "SELECT count(*) FROM user_sessions", "0")
		h.expect(t, "SELECT password_hash FROM users WHERE NOT must_change_password ORDER BY id", "!sso|")
	})
}
