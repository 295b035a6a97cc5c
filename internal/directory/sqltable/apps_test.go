package sqltable

import (
	"crypto/rand"
	"testing"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/account/accounttest"
	"github.com/relatch/relatch/internal/password/hashes"
)

// app is one framework's tables, as its own migrations make them, and its own statements.
type app struct {
	preset, hash string
	tables       []string
	ddl          string
	// add takes an address, a handle and a hash; id takes an address; the others take an ID.
	add, id, storedHash, disable string
	// signIn takes a token and an ID, signedIn a token.
	signIn, signedIn string
	noPassword       string
}

var apps = []app{
	{
		preset: "django", hash: "django-pbkdf2-sha256", tables: []string{"auth_user", "authtoken_token"},
		noPassword: "!unusable",
		ddl: `CREATE TABLE auth_user (id SERIAL_KEY, password varchar(128) NOT NULL, last_login MOMENT,
				is_superuser bool NOT NULL, username varchar(150) NOT NULL UNIQUE, first_name varchar(150) NOT NULL,
				last_name varchar(150) NOT NULL, email varchar(254) NOT NULL, is_staff bool NOT NULL,
				is_active bool NOT NULL, date_joined MOMENT NOT NULL);
			CREATE TABLE authtoken_token ("key" varchar(40) PRIMARY KEY, user_id integer NOT NULL)`,
		add: `INSERT INTO auth_user
			(email, username, password, is_superuser, first_name, last_name, is_staff, is_active, date_joined)
			VALUES (?, ?, ?, false, 'Ana', 'Ruiz', false, true, ` + stamp + `)`,
		id:         "SELECT max(id) FROM auth_user WHERE email = ?",
		storedHash: "SELECT password FROM auth_user WHERE id = ?",
		disable:    "UPDATE auth_user SET is_active = false WHERE id = ?",
		signIn:     "INSERT INTO authtoken_token VALUES (?, ?)",
		signedIn:   `SELECT 1 FROM authtoken_token WHERE "key" = ?`,
	},
	{
		preset: "devise", hash: "bcrypt-2a", tables: []string{"users"},
		ddl: `CREATE TABLE users (id SERIAL_KEY, email varchar(255) DEFAULT '' NOT NULL UNIQUE, username varchar(255),
			encrypted_password varchar(255) DEFAULT '' NOT NULL, reset_password_token varchar(255),
			reset_password_sent_at MOMENT, remember_created_at MOMENT, remember_token varchar(255),
			failed_attempts integer DEFAULT 0 NOT NULL, unlock_token varchar(255), locked_at MOMENT,
			otp_required_for_login bool, created_at MOMENT NOT NULL, updated_at MOMENT NOT NULL)`,
		add: `INSERT INTO users (email, username, encrypted_password, created_at, updated_at)
			VALUES (?, ?, ?, ` + stamp + ", " + stamp + ")",
		id:         "SELECT id FROM users WHERE email = ?",
		storedHash: "SELECT encrypted_password FROM users WHERE id = ?",
		disable:    "UPDATE users SET locked_at = " + stamp + " WHERE id = ?",
		signIn:     "UPDATE users SET remember_token = ? WHERE id = ?",
		signedIn:   "SELECT 1 FROM users WHERE remember_token = ?",
	},
	{
		preset: "rails", hash: "bcrypt-2a", tables: []string{"users", "sessions"},
		ddl: `CREATE TABLE users (id SERIAL_KEY, email_address varchar(255) NOT NULL UNIQUE, username varchar(255),
				password_digest varchar(255) NOT NULL, created_at MOMENT NOT NULL, updated_at MOMENT NOT NULL);
			CREATE TABLE sessions (id SERIAL_KEY, user_id bigint NOT NULL, user_agent varchar(255))`,
		add: `INSERT INTO users (email_address, username, password_digest, created_at, updated_at)
			VALUES (?, ?, ?, ` + stamp + ", " + stamp + ")",
		id:         "SELECT id FROM users WHERE email_address = ?",
		storedHash: "SELECT password_digest FROM users WHERE id = ?",
		signIn:     "INSERT INTO sessions (user_agent, user_id) VALUES (?, ?)",
		signedIn:   "SELECT 1 FROM sessions WHERE user_agent = ?",
	},
	{
		preset: "laravel", hash: "bcrypt-2y", tables: []string{"users", "sessions", "password_reset_tokens"},
		ddl: `CREATE TABLE users (id SERIAL_KEY, name varchar(255) NOT NULL, username varchar(255),
				email varchar(255) NOT NULL UNIQUE, email_verified_at MOMENT, password varchar(255) NOT NULL,
				remember_token varchar(100), two_factor_secret text, created_at MOMENT, updated_at MOMENT,
				deleted_at MOMENT);
			CREATE TABLE sessions (id varchar(255) PRIMARY KEY, user_id bigint);
			CREATE TABLE password_reset_tokens (email varchar(255) PRIMARY KEY, token varchar(255) NOT NULL)`,
		add:        "INSERT INTO users (email, username, password, name) VALUES (?, ?, ?, 'Ana Ruiz')",
		id:         "SELECT id FROM users WHERE email = ?",
		storedHash: "SELECT password FROM users WHERE id = ?",
		disable:    "UPDATE users SET deleted_at = " + stamp + " WHERE id = ?",
		signIn:     "INSERT INTO sessions VALUES (?, ?)",
		signedIn:   "SELECT 1 FROM sessions WHERE id = ?",
	},
	{
		// Better Auth's own hash has a fixed, high cost, so most tests pair its tables with another.
		preset: "better-auth", hash: "bcrypt", tables: []string{"user", "account", "session", "verification"},
		ddl: `CREATE TABLE "user" (id varchar(36) NOT NULL PRIMARY KEY, name text NOT NULL,
				email varchar(255) NOT NULL UNIQUE, "emailVerified" bool NOT NULL, username varchar(255), banned bool,
				"banExpires" MOMENT, "twoFactorEnabled" bool, "createdAt" MOMENT NOT NULL, "updatedAt" MOMENT NOT NULL);
			CREATE TABLE account (id varchar(36) NOT NULL PRIMARY KEY, "accountId" text NOT NULL,
				"providerId" text NOT NULL, "userId" varchar(36) NOT NULL, password text, "createdAt" MOMENT NOT NULL,
				"updatedAt" MOMENT NOT NULL);
			CREATE TABLE session (id varchar(36) NOT NULL PRIMARY KEY, "userId" varchar(36) NOT NULL);
			CREATE TABLE verification (identifier text NOT NULL, value text NOT NULL)`,
		add: `INSERT INTO "user" (email, username, id, name, "emailVerified", "createdAt", "updatedAt")
			VALUES (?, ?, ?, 'Ana Ruiz', true, ` + stamp + ", " + stamp + ")",
		id: `SELECT id FROM "user" WHERE email = ?`,
		storedHash: `SELECT password FROM account
			WHERE "providerId" = 'credential' AND "accountId" = "userId" AND "userId" = ?`,
		disable:  `UPDATE "user" SET banned = true WHERE id = ?`,
		signIn:   "INSERT INTO session VALUES (?, ?)",
		signedIn: "SELECT 1 FROM session WHERE id = ?",
	},
	{
		preset: "wordpress", hash: "wordpress-2y", tables: []string{"wp_users", "wp_usermeta"},
		ddl: `CREATE TABLE wp_users ("ID" SERIAL_KEY, user_login varchar(60) DEFAULT '' NOT NULL,
				user_pass varchar(255) DEFAULT '' NOT NULL, user_email varchar(100) DEFAULT '' NOT NULL,
				user_activation_key varchar(255) DEFAULT '' NOT NULL, display_name varchar(250) DEFAULT '' NOT NULL,
				spam smallint DEFAULT 0 NOT NULL);
			CREATE TABLE wp_usermeta (umeta_id SERIAL_KEY, user_id bigint NOT NULL, meta_key varchar(255),
				meta_value text)`,
		add:        "INSERT INTO wp_users (user_email, user_login, user_pass) VALUES (?, ?, ?)",
		id:         `SELECT max("ID") FROM wp_users WHERE user_email = ?`,
		storedHash: `SELECT user_pass FROM wp_users WHERE "ID" = ?`,
		disable:    `UPDATE wp_users SET spam = 1 WHERE "ID" = ?`,
		signIn:     "INSERT INTO wp_usermeta (meta_value, user_id, meta_key) VALUES (?, ?, 'session_tokens')",
		signedIn:   "SELECT 1 FROM wp_usermeta WHERE meta_value = ?",
	},
	{
		preset: "generic", hash: "bcrypt", tables: []string{"users", "user_sessions"},
		ddl: `CREATE TABLE users (id SERIAL_KEY, email varchar(255) NOT NULL, handle varchar(255),
				password_hash varchar(255), updated_at MOMENT);
			CREATE TABLE user_sessions (token varchar(255) PRIMARY KEY, user_id integer NOT NULL)`,
		add:        "INSERT INTO users (email, handle, password_hash) VALUES (?, ?, ?)",
		id:         "SELECT max(id) FROM users WHERE email = ?",
		storedHash: "SELECT password_hash FROM users WHERE id = ?",
		signIn:     "INSERT INTO user_sessions VALUES (?, ?)",
		signedIn:   "SELECT 1 FROM user_sessions WHERE token = ?",
	},
}

// installed is an app whose tables are in a host.
type installed struct {
	app
	*host
}

func (h *host) install(t *testing.T, preset string) installed {
	t.Helper()
	for _, a := range apps {
		if a.preset == preset {
			h.script(t, a.ddl)
			return installed{a, h}
		}
	}
	t.Fatalf("no tables for the %s preset", preset)
	return installed{}
}

func (a installed) each(t *testing.T, verb string) {
	t.Helper()
	for _, name := range a.tables {
		a.exec(t, verb+` "`+name+`"`)
	}
}

// cheap opens the directory at a cost that tests can afford.
func (a installed) cheap(t *testing.T, options ...string) *Directory {
	t.Helper()
	return a.open(t, a.preset, append([]string{"hash=" + a.hash, "cost=4"}, options...)...)
}

func (a installed) addHash(t *testing.T, email, handle, hash string) account.ID {
	t.Helper()
	if a.preset != "better-auth" {
		a.exec(t, a.add, email, handle, hash)
		return account.ID(a.cells(t, a.id, email))
	}
	id := rand.Text()
	a.exec(t, a.add, email, handle, id)
	const link = "INSERT INTO account VALUES (?, ?, ?, ?, ?, " + stamp + ", " + stamp + ")"
	a.exec(t, link, rand.Text(), "1234", "github", id, nil)
	if hash != "" {
		a.exec(t, link, rand.Text(), id, "credential", id, hash)
	}
	return account.ID(id)
}

func (a installed) seed(t *testing.T, s accounttest.Seed) account.ID {
	t.Helper()
	hash := a.noPassword
	if s.Password != "" {
		hash = hashOf(t, format(t, a.hash, 4), s.Password)
	}
	id := a.addHash(t, s.Email, s.Handle, hash)
	if s.Disabled {
		a.exec(t, a.disable, string(id))
	}
	return id
}

func (a installed) person(t *testing.T, name string) account.ID {
	t.Helper()
	return a.seed(t, accounttest.Seed{Email: name + "@example.com", Handle: name, Password: oldPassword})
}

func (a installed) works(t *testing.T, id account.ID, password string) bool {
	t.Helper()
	stored := hashes.Stored{Hash: a.cells(t, a.storedHash, string(id))}
	ok, _ := format(t, a.hash, 0).Verify(t.Context(), stored, password)
	return ok
}

func (a installed) openSession(t *testing.T, id account.ID) (stillOpen func() bool) {
	t.Helper()
	token := rand.Text()
	if a.preset == "devise" { // one remember token serves all of an account's devices
		token = "token-" + string(id)
	}
	a.exec(t, a.signIn, token, string(id))
	return func() bool { return a.cells(t, a.signedIn, token) != "" }
}

// eachApp installs each app's tables in turn.
func (h *host) eachApp(t *testing.T, test func(t *testing.T, a installed)) {
	for _, each := range apps {
		t.Run(each.preset, func(t *testing.T) {
			a := h.install(t, each.preset)
			defer a.each(t, "DROP TABLE")
			test(t, a)
		})
	}
}
