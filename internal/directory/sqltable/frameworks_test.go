package sqltable

import (
	"errors"
	"strings"
	"testing"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/account/accounttest"
)

func TestADisabledAccountIsRefusedAtTheWrite(t *testing.T) {
	a := newHost(t, "sqlite").install(t, "django")
	id := a.seed(t, accounttest.Seed{Email: "lee@example.com", Handle: "lee", Password: oldPassword, Disabled: true})
	err := a.cheap(t).SetPassword(t.Context(), id, newPassword)
	if _, refused := errors.AsType[*account.RefusedError](err); !refused || !a.works(t, id, oldPassword) {
		t.Errorf("SetPassword: %v", err)
	}
}

func TestDevisesAutomaticLockAndOwnResetAreCleared(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		a := h.install(t, "devise")
		id := a.person(t, "ana")
		a.script(t, `UPDATE users SET failed_attempts = 20, unlock_token = 'u', reset_password_token = 'r',
			locked_at = created_at, reset_password_sent_at = created_at, remember_created_at = created_at`)
		if !get(t, a.cheap(t, "disabled=locked_at"), id).Disabled {
			t.Error("disabled=locked_at does not make every lock a ban")
		}
		reset(t, a.cheap(t), id)
		a.expect(t, `SELECT failed_attempts, unlock_token, reset_password_token, locked_at, reset_password_sent_at,
			remember_created_at FROM users WHERE updated_at > created_at`, "0|||||")
	})
}

func TestLaravelsTokensEndForThatUserAlone(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		a := h.install(t, "laravel")
		id := a.person(t, "ana")
		a.script(t, `CREATE TABLE personal_access_tokens (tokenable_type varchar(99), tokenable_id bigint,
				name varchar(9));
			INSERT INTO password_reset_tokens VALUES ('ana@example.com', 'a'), ('ben@example.com', 'b')`)
		a.exec(t, "INSERT INTO personal_access_tokens VALUES (?, 1, 'own'), (?, 1, 'team')",
			`App\Models\User`, `App\Models\Team`)
		a.script(t, "ALTER TABLE users RENAME TO admins")
		reset(t, a.cheap(t, "table=admins"), id)
		a.expect(t, "SELECT name FROM personal_access_tokens", "own|team")
		a.script(t, "ALTER TABLE admins RENAME TO users")
		reset(t, a.cheap(t), id)
		a.expect(t, "SELECT name, token FROM personal_access_tokens, password_reset_tokens", "team|b")
	})
}

func TestWordPressLosesOnlyItsSessionsAndResetKey(t *testing.T) {
	a := newHost(t, "mysql").install(t, "wordpress")
	id := a.person(t, "ana")
	a.openSession(t, id)
	a.script(t, `UPDATE wp_users SET user_activation_key = 'k';
		INSERT INTO wp_usermeta (user_id, meta_key) VALUES (1, 'wp_capabilities');
		RENAME TABLE wp_users TO blog_users, wp_usermeta TO blog_usermeta`)
	reset(t, a.cheap(t, "prefix=blog_"), id)
	a.expect(t, "SELECT user_activation_key, meta_key FROM blog_users, blog_usermeta", "|wp_capabilities")
}

func TestBetterAuthsBanEndsWhenItExpires(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		a := h.install(t, "better-auth")
		d, id := a.cheap(t), a.person(t, "ana")
		for expires, want := range map[string]bool{"2001-01-01 00:00:00": false, "2999-01-01 00:00:00": true} {
			a.exec(t, `UPDATE "user" SET banned = true, "banExpires" = '`+expires+`'`)
			if get(t, d, id).Disabled != want {
				t.Errorf("banned until %s: Disabled is %v", expires, !want)
			}
		}
	})
}

func TestDrizzlesNamesAndTimesAreFollowed(t *testing.T) {
	h := newHost(t, "sqlite")
	h.script(t, `CREATE TABLE user (id text PRIMARY KEY, email text, email_verified integer, updated_at integer);
		CREATE TABLE account (id text PRIMARY KEY, account_id text, provider_id text, user_id text, password text,
			created_at integer, updated_at integer);
		CREATE TABLE session (user_id text); INSERT INTO session VALUES ('u1');
		INSERT INTO user VALUES ('u1', 'ana@example.com', 1, 1705314600000)`)
	reset(t, h.open(t, "better-auth"), "u1")
	h.expect(t, `SELECT length(id), account_id, provider_id, length(password), length(created_at),
		(SELECT count(*) FROM session) FROM account`, "32|u1|credential|161|13|0")
}

func TestASecondFactorIsSeenWhereTheSchemaShowsOne(t *testing.T) {
	// The first statements leave a factor that is switched off, and the last switches it on.
	statements := map[string][2]string{
		"django": {`CREATE TABLE otp_totp_totpdevice (user_id integer, confirmed bool);
			INSERT INTO otp_totp_totpdevice VALUES (1, false), (2, true)`,
			"UPDATE otp_totp_totpdevice SET confirmed = true"},
		"devise": {"UPDATE users SET otp_required_for_login = false",
			"UPDATE users SET otp_required_for_login = true"},
		"laravel":     {"", "UPDATE users SET two_factor_secret = 'sealed'"},
		"better-auth": {`UPDATE "user" SET "twoFactorEnabled" = false`, `UPDATE "user" SET "twoFactorEnabled" = true`},
		"wordpress": {`INSERT INTO wp_usermeta (user_id, meta_key, meta_value)
			VALUES (1, '_two_factor_enabled_providers', 'a:0:{}'), (1, 'nickname', 'ana')`,
			"UPDATE wp_usermeta SET meta_value = 'a:1:{…}'"},
	}
	eachEngine(t, func(t *testing.T, h *host) {
		for preset, steps := range statements {
			a := h.install(t, preset)
			d, id := a.cheap(t), a.person(t, "ana")
			for i, step := range steps {
				if a.script(t, step); get(t, d, id).SecondFactor != (i == 1) {
					t.Errorf("%s: SecondFactor is wrong after %q", preset, step)
				}
			}
			a.each(t, "DROP TABLE")
		}
	})
}

func TestForceChangeClaimsOnlyWhatItDid(t *testing.T) {
	newHost(t, "sqlite").eachApp(t, func(t *testing.T, a installed) {
		id := a.person(t, "ana")
		stillOpen := a.openSession(t, id)
		got, err := a.cheap(t).ForceChange(t.Context(), id)
		want := account.Enforcement{SessionsEnded: !strings.HasPrefix(a.preset, "d")}
		if got != want || err != nil || stillOpen() || !a.works(t, id, oldPassword) {
			t.Errorf("got %+v, %v; session open: %v", got, err, stillOpen())
		}
	})
	eachEngine(t, func(t *testing.T, h *host) {
		h.script(t, `CREATE TABLE users (id SERIAL_KEY, email text, password_hash text, must_change_password bool);
			INSERT INTO users VALUES (1, 'ana@example.com', OLD_HASH, false)`)
		d := h.open(t, "generic")
		for range 2 {
			got, err := d.ForceChange(t.Context(), "1")
			if got != (account.Enforcement{Flagged: true}) || err != nil || !get(t, d, "1").MustChangePassword {
				t.Errorf("got %+v, %v", got, err)
			}
		}
	})
}
