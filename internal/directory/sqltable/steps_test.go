package sqltable

import (
	"regexp"
	"testing"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

func TestEveryKindOfValueIsWrittenInItsColumnsType(t *testing.T) {
	const uuid = `[0-9a-f]{8}-[0-9a-f]{4}-4[0-9a-f]{3}-[89ab][0-9a-f]{3}-[0-9a-f]{12}`
	cases := []struct{ column, columnType, value, want string }{
		{"cleared", "varchar(9) DEFAULT 'x'", "null", ""},
		{"word", "varchar(9)", `"it's ?"`, `it's \?`},
		{"dollar", "varchar(9)", "$$id", `\$id`},
		{"star", "varchar(9)", "a*", `a\*`},
		{"zero", "integer DEFAULT 5", "0", "0"},
		{"raised", "bool", "true", "1|true"},
		{"lowered", "smallint DEFAULT 1", "false", "0"},
		{"counted", "integer DEFAULT 5", "$increment", "6"},
		{"begun", "integer", "$increment", "1"},
		{"token", "varchar(99)", "$random:50", `\w{50}`},
		{"version", "integer", "$random", `[1-9]\d*`},
		{"digits", "varchar(36)", "$hex:7", "[0-9a-f]{7}"},
		{"guid", "varchar(40)", "$uuid", uuid},
		{"own_id", "varchar(9)", "$id", "1"},
		{"own_email", "varchar(99)", "$email", "ana@example.com"},
		{"own_handle", "varchar(99)", "$handle", "ana"},
		{"copied", "bigint", "$users.source", "42"},
	}
	eachEngine(t, func(t *testing.T, h *host) {
		columns, text := []string{"source integer DEFAULT 42"}, plainUsers+"reset:\n"
		for _, c := range cases {
			columns = append(columns, c.column+" "+c.columnType)
			text += "- set: {" + c.column + ": " + c.value + "}\n"
		}
		h.addUsers(t, columns...)
		ben := h.cells(t, "SELECT * FROM users WHERE id = 2")
		d := h.mapped(t, text)
		check(t, d).expectNo(t, directory.Failure, "")
		reset(t, d, "1")
		for _, c := range cases {
			got := h.cells(t, "SELECT "+c.column+" FROM users WHERE id = 1")
			if !regexp.MustCompile("^(" + c.want + ")$").MatchString(got) {
				t.Errorf("%s wrote %q to %s", c.value, got, c.columnType)
			}
		}
		h.expect(t, "SELECT * FROM users WHERE id = 2", ben)
		first := h.cells(t, "SELECT token FROM users WHERE id = 1")
		if reset(t, d, "1"); h.cells(t, "SELECT token FROM users WHERE id = 1") == first {
			t.Error("a random value came twice")
		}
	})
}

func TestEnumerationsAndNarrowColumnsGetValuesThatFit(t *testing.T) {
	t.Parallel()
	for engine, enum := range map[string]string{"postgres": "answer", "mysql": "enum('N', 'Y')"} {
		h := newHost(t, engine)
		if engine == "postgres" {
			h.script(t, "CREATE TYPE answer AS ENUM ('N', 'Y')")
		}
		h.addUsers(t, "named "+enum, "raised "+enum, "lowered "+enum, "token varchar(8)", "guid char(32)")
		reset(t, h.mapped(t, plainUsers+
			"reset: {set: {named: Y, raised: true, lowered: false, token: $random, guid: $uuid}}"), "1")
		h.expect(t, "SELECT named, raised, lowered, length(token), length(guid) FROM users WHERE id = 1", "Y|Y|N|8|32")
	}
}

func TestThePresentTimeIsWrittenAsEachColumnHoldsTimes(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.addUsers(t, "moment MOMENT", "seconds bigint DEFAULT 1705314600", "millis bigint DEFAULT 1705314600000",
			"iso varchar(30) DEFAULT '2024-01-15T10:30:00.000Z'")
		h.script(t, `CREATE TABLE secrets (user_id integer, hash varchar(99), made bigint);
			INSERT INTO secrets VALUES (2, OLD_HASH, 1705314600000)`)
		before := time.Now().Truncate(time.Second)
		reset(t, h.mapped(t, `accounts: {table: users, id: id, email: email}
			joins: {table: secrets, where: {user_id: $id}, insert: {made: $now}}
			password: {hash: secrets.hash, format: {function: bcrypt, cost: 4}}
			reset: {set: {moment: $now, seconds: $now, millis: $now, iso: $now}}`), "1")
		for column, shape := range map[string]string{
			"moment": `^\d{4}-`, "seconds": `^\d{10}$`, "millis": `^\d{13}$`, "iso": `T.*Z$`, "made": `^\d{13}$`,
		} {
			got := h.cells(t, "SELECT "+column+" FROM users JOIN secrets ON user_id = id WHERE id = 1")
			when, _ := sqldb.Cell{Text: got}.Time()
			if !regexp.MustCompile(shape).MatchString(got) || when.Before(before) || when.After(time.Now()) {
				t.Errorf("%s is %s", column, got)
			}
		}
	})
}

const (
	tokenTables = `CREATE TABLE sessions (user_id integer); INSERT INTO sessions VALUES (1), (1), (2);
		CREATE TABLE resets (address varchar(99)); INSERT INTO resets VALUES ('ana@example.com'), ('ben@example.com');
		CREATE TABLE tokens (id integer PRIMARY KEY, owner varchar(99), revoked bool, uses integer);
		INSERT INTO tokens VALUES (1, 'ana', false, 0), (2, '1', false, 0), (3, 'ana', true, 0), (4, 'ben', false, 0)`
	tokenSteps = `reset:
		- {delete: sessions, where: {user_id: $id}, ends: sessions}
		- {delete: resets, where: {address: $email}}
		- update: tokens
		  where: {owner: [$id, $handle], revoked: false}
		  set: {revoked: true, uses: $increment}
		  ends: tokens
	`
)

func TestAResetTakesEveryStepAndAForcedOneThoseThatEndSomething(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.addUsers(t)
		h.script(t, tokenTables)
		d := h.mapped(t, plainUsers+tokenSteps)
		if h.engine != "sqlite" {
			d = h.leastGranted(t, d).mapped(t, plainUsers+tokenSteps)
		}
		got, err := d.ForceChange(t.Context(), "1")
		if got != (account.Enforcement{SessionsEnded: true}) || err != nil {
			t.Errorf("got %+v, %v", got, err)
		}
		expectPassword(t, d, "1", oldPassword)
		h.expect(t, "SELECT user_id FROM sessions", "2")
		h.expect(t, "SELECT id, uses FROM tokens WHERE revoked ORDER BY id", "1|1|2|1|3|0")
		h.expect(t, "SELECT count(*) FROM resets", "2")
		reset(t, d, "1")
		h.expect(t, "SELECT address FROM resets", "ben@example.com")
	})
}

func TestAnAccountWithoutAUserNameOwnsNobodysRows(t *testing.T) {
	h := newHost(t, "sqlite")
	h.addUsers(t)
	h.script(t, `UPDATE users SET handle = ''; CREATE TABLE logins (name text); INSERT INTO logins VALUES (''), (NULL)`)
	reset(t, h.mapped(t, plainUsers+`barred: {table: logins, where: {name: $handle}}
		reset: {delete: logins, where: {name: $handle}}`), "1")
	h.expect(t, "SELECT count(*) FROM logins", "2")
}

func TestOwnSQLHasItsParametersBound(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.addUsers(t)
		h.exec(t, "UPDATE users SET handle = ? WHERE id = 1", "o'neil; --")
		h.script(t, `CREATE TABLE bans (user_id integer, due MOMENT);
			INSERT INTO bans VALUES (1, '2001-01-01 00:00:00'), (2, '2999-01-01 00:00:00');
			CREATE TABLE history (user_id integer, email text, handle text, hash text, note text, made MOMENT)`)
		d := h.mapped(t, plainUsers+`barred:
			- sql: SELECT 1 FROM bans WHERE user_id = :id AND due > :now
			reset:
			- sql: |
			    -- Who's changed what?
			    INSERT INTO history /* not :this; */
			    VALUES (:id, :email, :handle, :hash, 'it''s :id; or ?', :now);`)
		if get(t, d, "1").Disabled || !get(t, d, "2").Disabled {
			t.Error("the rule's query is not followed")
		}
		all := checkAs(t, d, "ana@example.com", oldPassword)
		all.expectNo(t, directory.Failure, "")
		all.expect(t, directory.OK, "changes 1 row with")
		reset(t, d, "1")
		h.expect(t, `SELECT user_id, h.email, h.handle, note FROM history h JOIN users u ON u.hash = h.hash
			WHERE made > `+stamp, "1|ana@example.com|o'neil; --|it's :id; or ?")
	})
}

func TestOwnSQLMayUsePostgresCastsAndOperators(t *testing.T) {
	h := newHost(t, "postgres")
	h.addUsers(t)
	h.script(t, `CREATE TABLE sessions (data jsonb);
		INSERT INTO sessions VALUES ('{"user": 1}'), ('{"user": 2}'), ('{"ana": 0}'), ('{"ben": 0}')`)
	d := h.mapped(t, plainUsers+`reset:
		- sql: DELETE FROM sessions WHERE data ? :handle OR data ? 'user' AND (data->>'user')::int = :id::int`)
	check(t, d).expectNo(t, directory.Failure, "")
	reset(t, d, "1")
	h.expect(t, "SELECT data::text FROM sessions ORDER BY 1", `{"ben": 0}|{"user": 2}`)
}

func TestOwnSQLComparesAnIDAsANumberOnSQLite(t *testing.T) {
	h := newHost(t, "sqlite")
	h.addUsers(t)
	h.script(t, `CREATE TABLE sessions (data text, owner text);
		INSERT INTO sessions VALUES ('{"user": 1}', NULL), ('{}', '1'), ('{"user": 2}', '2')`)
	reset(t, h.mapped(t, plainUsers+`reset:
		- sql: DELETE FROM sessions WHERE json_extract(data, '$.user') = :id OR owner = :id`), "1")
	h.expect(t, "SELECT owner FROM sessions", "2")
}

func TestAStepCannotSetWhatAResetWritesOrGoesBy(t *testing.T) {
	h := newHost(t, "sqlite")
	h.addUsers(t, "salt text", "algo text")
	h.script(t, "CREATE TABLE secrets (user_id integer, kind text, secret text)")
	const (
		accounts = "accounts: {table: users, id: id, email: email}\n"
		recipe   = "{function: pbkdf2-sha256, cost: 3, key_bytes: 32, algorithm: pbkdf2}"
		oldKind  = "{function: sha1, input: salt + password}"
		salted   = accounts + "password: {hash: hash, salt: salt, algorithm: algo, format: " + recipe + "}\n"
		unsalted = accounts + "password: {hash: hash, salt: salt, format: bcrypt, old_formats: [" + oldKind + "]}\n"
		joined   = accounts + "password: {hash: secrets.secret, format: bcrypt}\n"
		join     = "\njoins: {table: secrets, where: {user_id: $id, kind: password}}"
	)
	for _, c := range []struct{ text, refused string }{
		{plainUsers + "reset: {set: {hash: null}}", "users.hash"},
		{plainUsers + "reset: {set: {HASH?: x}}", "users.hash"},
		{plainUsers + "reset: {update: users, where: {id: $id}, set: {hash: null}}", "users.hash"},
		{plainUsers + "reset: {set: {id: $increment}}", "users.id"},
		{salted + "reset: {set: {salt: $random}}", "users.salt"},
		{salted + "reset: {set: {algo: pbkdf2}}", "users.algo"},
		{unsalted + "reset: {set: {salt: null}}", ""},
		{unsalted + "reset: {set: {salt: null}, ends: sessions}", "users.salt"},
		{joined + "reset: {set: {secrets.secret: null}}" + join, "secrets.secret"},
		{joined + "reset: {update: secrets, where: {user_id: $id}, set: {secret: null}}" + join, "secrets.secret"},
		{joined + "reset: {update: secrets, where: {user_id: $id, kind: pin}, set: {secret: null}}" + join, ""},
	} {
		_, err := h.mapped(t, c.text).Get(t.Context(), "1")
		if c.refused != "" {
			expectError(t, err, "cannot set "+c.refused, "mapping.yaml, line 3")
		} else if err != nil {
			t.Errorf("%s: %v", c.text, err)
		}
	}
}

func TestAMistakeInOwnSQLIsNamedWithItsLine(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.addUsers(t, "stamp varchar(9) CHECK (stamp <> 'refused')")
		const place = "mapping.yaml, line 3"
		for _, item := range []string{
			`reset: {sql: "DELETE FROM user_sesions WHERE user_id = :id"}`,
			`reset: {sql: "UPDATE users SET stamp = 'refused' WHERE id = :id"}`,
			`barred: {sql: "SELECT 1 FROM bnas WHERE user_id = :id"}`,
		} {
			d := h.mapped(t, plainUsers+item)
			all := checkAs(t, d, "ana", oldPassword)
			all.expect(t, directory.Failure, place)
			if len(all.with(directory.Failure, place)) != len(all.with(directory.Failure, "")) {
				t.Errorf("a failure lacks the line: %+v", all)
			}
			expectError(t, d.SetPassword(t.Context(), "1", newPassword), place)
		}
	})
}
