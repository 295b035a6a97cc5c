package sqltable

import (
	"errors"
	"strconv"
	"testing"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

func TestUntidyAddressesAndUserNamesAreFoundAndLookAlikesAreNot(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.addUsers(t)
		d := h.mapped(t, plainUsers)
		for i, c := range []struct {
			column, stored, typed string
			found                 bool
		}{
			{"email", "MIA@Example.COM", "mia@example.com", true},
			{"email", " lee@example.com", "lee@example.com", true},
			{"email", "Joe@example.com   ", "joe@example.com", true},
			{"email", "sam@example.com\r\n", "sam@example.com", true},
			{"email", "eva@example.com\u00a0", "eva@example.com", true},
			{"email", "\ufeffida@example.com", "ida@example.com", true},
			{"email", "jose\u0301@example.com", "JOS\u00c9@example.com", true},
			{"email", "Ren\u00c9@example.com", "rene\u0301@example.com", true},
			{"email", "Admin@localhost", "admin@LOCALHOST", true},
			{"handle", "Mary Ann", " mary ann ", true},
			{"handle", "O'Neil, Pat (HR)", "o'neil, pat (hr)", true},
			{"handle", `CORP\pat`, `corp\pat`, true},
			{"handle", "pat@corp", "Pat@corp", true},
			{"handle", "login@example.org", "login@example.org", true},
			{"handle", "@\u00d8rn", "\u00f8rn", true},
			{"handle", "Zo\u00eb B", "zoe\u0308 b", true},
			{"email", "\tMix@example.com ", "mix@example.com", true},
			{"email", "sp@example.com \n", "SP@example.com", true},
			{"email", "     a_b%c @ example.com\u200b\u00a0", "a_b%c@example.com", true},
			{"email", "\t\u00c5sa@B\u00fccher.example\t", "a\u030asa@xn--bcher-kva.example", true},
			{"handle", "\t CORP\\lou\r", `corp\lou`, true},

			{"email", "kim@example.com", "\u212aim@example.com", false},
			{"email", "\u212aai@example.com", "kai@example.com", false},
			{"email", "tim@example.com", "t\u0131m@example.com", false},
			{"email", "r\u00fcd@example.com", "rud@example.com", false},
			{"email", "ross@example.com", "ro\u00df@example.com", false},
			{"email", "one@example.com, two@example.com", "one@example.com", false},
			{"email", "Uma <uma@example.com>", "uma@example.com", false},
			{"email", "nameless", "nameless", false},
			{"email", "\tjoanna@example.com.au ", "anna@example.com", false},
			{"handle", "wild card", "wild%", false},
			{"handle", "un der", "un_der", false},
			{"handle", "K\u00e9 K", "\u212a\u00e9 k", false},
		} {
			id, want := strconv.Itoa(10+i), ""
			h.exec(t, "INSERT INTO users (id, "+c.column+") VALUES ("+id+", ?)", c.stored)
			if c.found {
				want = id
			}
			expectFound(t, d, c.typed, want)
		}
	})
}

func TestMailGoesToTheAddressWithoutItsStrayBlanks(t *testing.T) {
	h := newHost(t, "sqlite")
	h.addUsers(t)
	for _, stored := range []string{" Ana@example.com\r\n", "\ufeffAna @example.com\u200b"} {
		h.exec(t, "UPDATE users SET email = ? WHERE id = 1", stored)
		if got := get(t, h.mapped(t, plainUsers), "1").Email; got != "Ana@example.com" {
			t.Errorf("got %+q", got)
		}
	}
}

func TestAnAddressOutranksSomebodyElsesUserName(t *testing.T) {
	h := newHost(t, "sqlite")
	h.addUsers(t)
	h.script(t, "UPDATE users SET handle = 'ana@example.com' WHERE id = 2")
	expectFound(t, h.mapped(t, plainUsers), "ana@example.com", "1")
}

func TestAUserNameMayBeTheAddress(t *testing.T) {
	h := newHost(t, "sqlite")
	h.addUsers(t)
	h.script(t, "UPDATE users SET handle = 'ana@example.org' WHERE id = 1")
	d := h.mapped(t, `accounts: {table: users, id: id, email: handle, handle: handle}
		password: {hash: hash, format: {function: bcrypt, cost: 4}}`)
	expectFound(t, d, "Ana@example.org", "1")
	expectFound(t, d, "ben", "2")
	check(t, d).expect(t, directory.OK, "without an address in users.handle: 1")
}

func TestAnUntidyAddressIsFoundInAJoin(t *testing.T) {
	h := newHost(t, "postgres")
	h.addUsers(t)
	// PostgreSQL refuses LIKE under such a collation.
	h.script(t, `CREATE COLLATION any_case (provider = icu, locale = 'und-u-ks-level2', deterministic = false);
		CREATE TABLE addresses (user_id integer, address text COLLATE any_case)`)
	h.exec(t, "INSERT INTO addresses VALUES (2, ?)", "\tben@example.org \n")
	d := h.mapped(t, `accounts: {table: users, id: id, email: addresses.address}
		joins: {table: addresses, where: {user_id: $id}}
		password: {hash: hash, format: bcrypt}`)
	expectFound(t, d, "ben@example.org", "2")
}

func TestCheckDoesNotCountAnAddressThatALookUpMisses(t *testing.T) {
	const missed = "with stray blanks in users.email, for which a look-up may miss them: 1"
	h := newHost(t, "sqlite")
	h.addUsers(t)
	h.exec(t, "UPDATE users SET email = ? WHERE id = 1", "\tana@example.com ")
	check(t, h.mapped(t, plainUsers)).expect(t, directory.OK, "Of 2 accounts, 2 can reset.")

	h.exec(t, "UPDATE users SET email = 'Ana@example.com' WHERE id = 2")
	check(t, h.mapped(t, plainUsers)).expect(t, directory.OK, missed)

	h.exec(t, "UPDATE users SET email = ' ben@example.com ' WHERE id = 2")
	h.exec(t, `WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?)
		INSERT INTO users (id) SELECT -i FROM n`, sqldb.BigTable)
	d := h.mapped(t, plainUsers)
	expectFound(t, d, "ana@example.com", "")
	expectFound(t, d, "ben@example.com", "2")
	check(t, d).expect(t, directory.OK, missed)
}

func TestAnInvitationDoesNotRepeatAnUntidyAddress(t *testing.T) {
	h := newHost(t, "sqlite")
	h.addUsers(t)
	h.exec(t, "UPDATE users SET email = ? WHERE id = 1", "\tana@example.com ")
	d := h.mapped(t, plainUsers+"create: {lower_case: true}")
	_, err := d.Create(t.Context(), account.Account{Email: "ana@example.com", Handle: "other"})
	if !errors.Is(err, account.ErrExists) {
		t.Errorf("got %v", err)
	}
}
