package discover_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/directory/sqltable/discover"
	"github.com/relatch/relatch/internal/password/hashes"
)

func TestAccountsAreFoundHoweverTheyAreLaidOut(t *testing.T) {
	t.Parallel()
	for script, want := range map[string]string{
		`CREATE TABLE konten (nr integer PRIMARY KEY, post text, kennwort text);
			INSERT INTO konten VALUES (1, 'ana@example.com', 'HASH')`: "konten.post konten.kennwort",
		`CREATE TABLE customers (id integer PRIMARY KEY, email text, c7 text);
			INSERT INTO customers VALUES (1, ' Ana@Example.com ', 'HASH')`: "customers.email customers.c7",
		`CREATE TABLE tbl_usr (usr_id integer PRIMARY KEY, usr_name text, usr_email text, usr_pwd text);
			INSERT INTO tbl_usr VALUES (1, 'ana', 'ana@example.com', 'HASH')`: "tbl_usr.usr_email tbl_usr.usr_pwd",
		`CREATE TABLE users (id integer PRIMARY KEY, email text); INSERT INTO users VALUES (1, 'ana@example.com');
			CREATE TABLE credentials (user_id integer, type text, secret text);
			INSERT INTO credentials VALUES (1, 'otp', 'MFXGCYLOMFQW4YLBMFXGCYLO'), (1, 'password', 'HASH')
		`: "users.email credentials.secret",
		`CREATE TABLE users (id integer PRIMARY KEY, password text); INSERT INTO users VALUES (1, 'HASH');
			CREATE TABLE emails (user_id integer, email text, is_primary boolean);
			INSERT INTO emails VALUES (1, 'old@example.com', 0), (1, 'ana@example.com', 1)
		`: "emails.email users.password",
		`CREATE TABLE users (id integer PRIMARY KEY, username text); INSERT INTO users VALUES (1, 'ana');
			CREATE TABLE identities (user_id integer, type text, secret text, secret2 text);
			INSERT INTO identities VALUES (1, 'token', 'abc', NULL), (1, 'email', 'ana@example.com', 'HASH')
		`: "identities.secret identities.secret2",
		twoUsers + `CREATE TABLE users_backup AS SELECT * FROM users; CREATE VIEW active_users AS SELECT * FROM users;
			CREATE TABLE shares (id integer PRIMARY KEY, user_id integer, password text);
			INSERT INTO shares VALUES (1, 1, 'HASH')`: "users.email users.pass",
	} {
		f := with(t, script).discover(nil)
		if got := f.Mapping.Accounts.Email.String() + " " + f.Mapping.Password.Hash.String(); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		if f.reset(); !strings.EqualFold(f.account(f.open(), ana).Email, ana) {
			t.Errorf("%s: mail goes elsewhere", want)
		}
	}
}

func TestCredentialsWithAnAddressBelongToTheirAccount(t *testing.T) {
	t.Parallel()
	app := with(t, `CREATE TABLE users (id integer PRIMARY KEY, name text);
		INSERT INTO users VALUES (7, 'Ana'), (1, 'Ben');
		CREATE TABLE logins (id integer PRIMARY KEY, user_id integer, email text, password text);
		INSERT INTO logins VALUES (1, 7, 'ana@example.com', 'HASH');
		CREATE TABLE sessions (user_id integer, ip text); INSERT INTO sessions VALUES (7, ''), (1, '')`)
	app.discover(nil).reset()
	app.expect("SELECT user_id FROM sessions", "1")
}

func TestAccountsAreFoundInAnotherSchemaAndByUserName(t *testing.T) {
	t.Parallel()
	app := newApplication(t, "postgres")
	app.run(`CREATE SCHEMA identity; CREATE TYPE identity.state AS ENUM ('active', 'banned');
		CREATE TABLE identity.users (id uuid PRIMARY KEY, login text, email text, pass text, state identity.state);
		CREATE TABLE identity.sessions (user_id uuid, ip inet);
		INSERT INTO identity.users VALUES (gen_random_uuid(), 'Ana Ruiz', 'ana@example.com', 'HASH', 'active');
		INSERT INTO identity.sessions SELECT id, NULL FROM identity.users`)
	app.discoverAs("ana ruiz", nil).reset()
	app.expect("SELECT count(*) FROM identity.sessions", "0")
}

func TestTwoKindsOfAccountsAreAQuestion(t *testing.T) {
	t.Parallel()
	app := with(t, twoUsers+strings.ReplaceAll(twoUsers, "users", "admins")+
		"CREATE TABLE sessions (user_id integer, ip text); INSERT INTO sessions VALUES (1, '')")
	app.discover(nil).expectAsks("accounts", "admins.pass and users.pass")
	app.discover(answers{"accounts": "admins.pass"}).reset()
	app.expect("SELECT count(*) FROM sessions, users WHERE pass = '"+cheapHash()+"'", "2")
}

func TestAnAccountThatIsNotThereIsSaidWithWhereItWasSought(t *testing.T) {
	t.Parallel()
	for script, want := range map[string]string{
		"CREATE TABLE notes (id, body)":                  "none looks like one of accounts",
		twoUsers + "DELETE FROM users WHERE id = 1":      "is not in users.email",
		twoUsers + "UPDATE users SET pass = '!unusable'": "has no password hash",
	} {
		_, err := with(t, script).try(ana, nil)
		if !errors.Is(err, discover.ErrNoAccount) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", script, err)
		}
	}
}

func TestAPepperIsFoundInTheApplicationsSettingsOrAskedFor(t *testing.T) {
	t.Parallel()
	peppered := hashOf(hashes.Recipe{Function: "bcrypt", Cost: 4}, "s3cret-pepper")
	app := with(t, twoUsers+"UPDATE users SET pass = '"+peppered.Hash+"'")
	app.discover(nil).expectAsks("users.pass", "RELATCH_DIRECTORY_PEPPER")
	app.write(".env", "APP_KEY=other\nDEVISE_PEPPER=s3cret-pepper\n")
	f := app.discover(nil)
	if f.reset(); f.Pepper != "s3cret-pepper" || strings.Contains(fmt.Sprint(f.Mapping.Text(), f.Notes), "s3cret") {
		t.Errorf("the pepper is %q, with the notes %q", f.Pepper, f.Notes)
	}
}

func TestASaltColumnIsProvenAndWritten(t *testing.T) {
	t.Parallel()
	stored := hashOf(hashes.Recipe{Function: "sha256", Input: "password + salt"}, "")
	app := with(t, fmt.Sprintf(`CREATE TABLE users (id integer PRIMARY KEY, email text, password text, salt text);
		INSERT INTO users VALUES (1, 'ana@example.com', '%s', '%s')`, stored.Hash, stored.Salt))
	app.discover(nil).reset()
	app.expect("SELECT length(password), length(salt), salt = '"+stored.Salt+"' FROM users", "64|32|0")
}

func TestAKnownAccountWithAnOutdatedHashIsAQuestion(t *testing.T) {
	t.Parallel()
	old := hashOf(hashes.Recipe{Function: "md5"}, "")
	app := with(t, twoUsers+"UPDATE users SET pass = '"+old.Hash+"' WHERE id = 1")
	app.discover(nil).expectAsks("users.pass", "are bcrypt")
	f := app.discoverAs(ben, nil)
	f.reset()
	app.expect("SELECT substr(pass, 1, 4) FROM users", "$2b$|$2b$")
}

func TestSeveralPasswordsForOneAccountAreAQuestion(t *testing.T) {
	t.Parallel()
	app := with(t, `CREATE TABLE users (id integer PRIMARY KEY, email text);
		INSERT INTO users VALUES (1, 'ana@example.com');
		CREATE TABLE passwords (id integer PRIMARY KEY, user_id integer, hash text);
		INSERT INTO passwords VALUES (1, 1, 'HASH'), (2, 1, 'HASH')`)
	app.discover(nil).expectAsks("passwords", "Account 1 has 2")
}
