package sqltable

import (
	"testing"

	"github.com/relatch/relatch/internal/directory"
)

const wrongTie = "compared with the account's id"

func TestCheckNamesRowsThatAreTiedByTheWrongColumn(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.addUsers(t, "number integer UNIQUE")
		h.script(t, `CREATE TABLE teams (id integer PRIMARY KEY);
			CREATE TABLE sessions (id integer PRIMARY KEY, team_id integer, user_id integer,
				FOREIGN KEY (team_id) REFERENCES teams (id), FOREIGN KEY (user_id) REFERENCES users (id));
			CREATE TABLE tokens (id integer PRIMARY KEY, "userId" integer);
			CREATE TABLE passes (id integer PRIMARY KEY, bearer integer, FOREIGN KEY (bearer) REFERENCES users (id));
			CREATE TABLE cards (holder integer, FOREIGN KEY (holder) REFERENCES users (number))`)
		for _, c := range []struct {
			item  string
			level directory.Level
			fix   string
		}{
			{"reset: {delete: sessions, where: {id: $id}}", directory.Failure, "user_id: $id"},
			{"reset: {delete: sessions, where: {team_id: $users.id}}", directory.Failure, "user_id: $id"},
			{"joins: {table: sessions, where: {id: $id}}", directory.Failure, "user_id: $id"},
			{"barred: {table: sessions, where: {team_id: $id}}", directory.Failure, "user_id: $id"},
			{"reset: {delete: cards, where: {holder: $id}}", directory.Failure, "holder: $users.number"},
			{"reset: {delete: tokens, where: {id: $id}}", directory.Warning, "userId: $id"},
			{"reset: {delete: passes, where: {id: $id}}", directory.Warning, "bearer: $id"},
		} {
			all := check(t, h.mapped(t, plainUsers+c.item)).with(c.level, wrongTie)
			all.expect(t, c.level, "mapping.yaml, line 3")
			all.expect(t, c.level, c.fix)
		}
	})
}

func TestATableMayShareTheAccountsID(t *testing.T) {
	h := newHost(t, "sqlite")
	h.script(t, "CREATE TABLE parties (id integer PRIMARY KEY, user_id integer)")
	h.script(t, "INSERT INTO parties (id) VALUES (1), (2)")
	h.addUsers(t, "manager_id integer REFERENCES users", "FOREIGN KEY (id) REFERENCES parties")
	h.script(t, `CREATE TABLE profiles (id integer PRIMARY KEY REFERENCES users, mentor integer REFERENCES users);
		CREATE TABLE drafts (profile_id integer REFERENCES profiles, reader integer REFERENCES users);
		CREATE TABLE settings (id integer PRIMARY KEY, updated_by_id integer REFERENCES users);
		CREATE TABLE bans (user_id integer PRIMARY KEY, moderator integer REFERENCES users);
		CREATE TABLE desks (id integer PRIMARY KEY, user_id integer REFERENCES users)`)
	all := check(t, h.mapped(t, plainUsers+`ignore: desks.id
		reset:
		- {update: users, where: {id: $id}, set: {manager_id: null}}
		- {delete: parties, where: {id: $id}}
		- {delete: profiles, where: {id: $id}}
		- {delete: drafts, where: {profile_id: $id}}
		- {delete: settings, where: {id: $id}}
		- {delete: bans, where: {user_id: $id}}
		- {delete: desks, where: {id: $id}}`))
	all.expectNo(t, directory.Failure, "")
	all.expectNo(t, directory.Warning, wrongTie)
}
