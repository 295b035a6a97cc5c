package sqltable

import (
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/directory"
)

// spreadTables have ids that differ from table to table, so that a join by the wrong column finds the other person.
const spreadTables = `
	CREATE TABLE users (id integer PRIMARY KEY, person_id integer, realm varchar(9));
	CREATE TABLE people (id integer PRIMARY KEY, nick varchar(20), state varchar(9));
	CREATE TABLE addresses (person_id integer, address varchar(99), main bool);
	CREATE TABLE secrets (user_id integer, kind varchar(9), hash varchar(99), realm varchar(9), made MOMENT);
	INSERT INTO users VALUES (1, 2, 'north'), (2, 1, 'south'), (3, 0, 'east'), (4, NULL, 'west');
	INSERT INTO people VALUES (2, 'ana', 'live'), (1, 'ben', 'closed'), (0, 'kim', 'live');
	INSERT INTO addresses VALUES (2, 'ana@example.com', true), (2, 'old@example.com', false),
		(1, 'ben@example.com', true), (0, 'kim@example.com', true);
	INSERT INTO secrets (user_id, kind, hash)
		VALUES (1, 'password', OLD_HASH), (1, 'pin', 'pin'), (2, 'password', OLD_HASH)`

const spreadMapping = `
	accounts: {table: users, id: id, email: addresses.address, handle: people.nick}
	joins:
	- {table: people, where: {id: $users.person_id}}
	- {table: addresses, where: {person_id: $people.id, main: true}}
	- {table: secrets, where: {user_id: $id, kind: password}, insert: {realm: $users.realm, made: $now}}
	password: {hash: secrets.hash, format: {function: bcrypt, cost: 4}}
	barred: {when: {people.state: {not: live}}, because: closed}
`

func TestAnAccountMayBeSpreadOverJoinedTables(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.script(t, spreadTables)
		d := h.mapped(t, spreadMapping)
		for typed, want := range map[string]string{
			"ANA@example.com": "1", "ana": "1", "ben@example.com": "2", "kim@example.com": "3", "old@example.com": "",
		} {
			expectFound(t, d, typed, want)
		}
		ana := get(t, d, "1")
		if ana.Email != "ana@example.com" || ana.Handle != "ana" || ana.Disabled || !ana.HasPassword {
			t.Errorf("got %+v", ana)
		}
		if !get(t, d, "2").Disabled {
			t.Error("a state in a joined table does not bar")
		}
		if alone := get(t, d, "4"); alone.Email != "" || alone.HasPassword {
			t.Errorf("an account without joined rows is %+v", alone)
		}
		reset(t, d, "1")
		expectPassword(t, d, "1", newPassword)
		h.expect(t, "SELECT hash FROM secrets WHERE user_id = 2 OR kind = 'pin' ORDER BY user_id", "pin|"+oldHash)

		reset(t, d, "3")
		expectPassword(t, d, "3", newPassword)
		h.expect(t, "SELECT kind, realm FROM secrets WHERE user_id = 3 AND made IS NOT NULL", "password|east")

		all := checkAs(t, d, "ana", newPassword)
		all.expectNo(t, directory.Failure, "")
		all.expect(t, directory.OK, "Of 4 accounts, 2 can reset")
	})
}

func TestAJoinThatFindsSeveralRowsIsAnError(t *testing.T) {
	h := newHost(t, "sqlite")
	h.script(t, spreadTables+"; UPDATE addresses SET main = true")
	d := h.mapped(t, spreadMapping)
	expectError(t, d.SetPassword(t.Context(), "1", newPassword), "2 rows in addresses")
	check(t, d).expect(t, directory.Warning, "several rows in addresses")
}

func TestAHashThatTheAccountWouldNotReachIsNotStored(t *testing.T) {
	h := newHost(t, "sqlite")
	h.script(t, `CREATE TABLE users (id integer PRIMARY KEY, email text, secret_id integer);
		CREATE TABLE secrets (id integer PRIMARY KEY, hash text);
		INSERT INTO users VALUES (1, 'ana@example.com', NULL)`)
	d := h.mapped(t, `accounts: {table: users, id: id, email: email}
		joins: {table: secrets, where: {id: $users.secret_id}}
		password: {hash: secrets.hash, format: {function: bcrypt, cost: 4}}`)
	expectError(t, d.SetPassword(t.Context(), "1", newPassword), "secrets.hash")
	h.expect(t, "SELECT count(*) FROM secrets", "0")
}

func TestAnOptionalJoinIsLeftOutWholeOrIsAMismatch(t *testing.T) {
	const text = `accounts: {table: users, id: id, email: email, handle: profiles.nick?}
		joins: {table: profiles?, where: {user_id: $id}}
		password: {hash: hash, format: {function: bcrypt, cost: 4}}`
	h := newHost(t, "sqlite")
	h.addUsers(t)
	expectFound(t, h.mapped(t, text), "ana@example.com", "1")
	h.script(t, "CREATE TABLE profiles (owner integer, nick text)")
	_, err := h.mapped(t, text).Find(t.Context(), identifier(t, "ana"))
	expectError(t, err, `no column "user_id"`, "line 2")
}

func TestAnAccountIsAlsoFoundByItsOtherAddresses(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.addUsers(t, "spare varchar(99)", "realm integer DEFAULT 1")
		h.script(t, `CREATE TABLE aliases (user_id integer, realm integer, address varchar(99), proven bool);
			UPDATE users SET spare = 'spare@example.com' WHERE id = 1;
			INSERT INTO aliases VALUES (1, 1, 'Work@example.com', true), (1, 1, 'unproven@example.com', false),
				(1, 1, 'ben@example.com', true), (1, 2, 'foreign@example.com', true), (1, 1, 'annie', true),
				(1, 1, 'both@example.com', true), (1, 1, 'both@example.com', true), (2, 1, 'both@example.com', true)`)
		d := h.mapped(t, strings.Replace(plainUsers, "handle: handle", `handle: handle, also_found_by: [spare,
			 {table: aliases, where: {user_id: $id, realm: $users.realm, proven: true}, column: address}]`, 1))
		for typed, want := range map[string]string{
			"spare@example.com": "1", "work@example.com": "1", "annie": "1", "both@example.com": "1 2",
			"ben@example.com": "2", "unproven@example.com": "", "foreign@example.com": "",
		} {
			expectFound(t, d, typed, want)
		}
		if found := find(t, d, "work@example.com"); found[0].Email != "ana@example.com" {
			t.Errorf("mail would go to %s", found[0].Email)
		}
	})
}

func TestPostgresTablesMayBeInAnotherSchema(t *testing.T) {
	t.Parallel()
	h := newHost(t, "postgres")
	h.addUsers(t)
	h.script(t, `CREATE SCHEMA "Auth"; ALTER TABLE users SET SCHEMA "Auth"; CREATE TABLE users (id integer);
		CREATE TABLE "Auth".bans (user_id integer); INSERT INTO "Auth".bans VALUES (2);
		CREATE TABLE "Auth".sessions (user_id integer); INSERT INTO "Auth".sessions VALUES (1), (2)`)
	text := strings.Replace(plainUsers, "users", "Auth.users", 1) + `
		barred: {table: Auth.bans, where: {user_id: $id}}
		reset: {delete: Auth.sessions, where: {user_id: $Auth.users.id}, ends: sessions}`
	owner := h.mapped(t, text)
	for index := range strings.Lines(check(t, owner).one(t, directory.Warning, "reads the whole table").Fix) {
		h.exec(t, index)
	}
	d := h.leastGranted(t, owner).mapped(t, text)
	checkAs(t, d, "ana", oldPassword).expect(t, directory.OK, "Of 2 accounts, 1 can reset")
	reset(t, d, "1")
	expectPassword(t, d, "1", newPassword)
	h.expect(t, `SELECT user_id FROM "Auth".sessions`, "2")
}
