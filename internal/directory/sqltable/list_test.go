package sqltable

import (
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// walk hands over each account of each page.
func walk(t testing.TB, d *Directory, q account.Query, take func(account.Account)) {
	t.Helper()
	for {
		page, err := d.List(t.Context(), q)
		if err != nil || len(page.Accounts) > q.Limit || page.Next != "" && page.Next == q.Cursor {
			t.Fatalf("List(%+v) = %d accounts up to %q, %v", q, len(page.Accounts), page.Next, err)
		}
		for _, a := range page.Accounts {
			take(a)
		}
		if q.Cursor = page.Next; q.Cursor == "" {
			return
		}
	}
}

// expectListed takes the sorted ids with blanks between, and a ! after each that is disabled.
func expectListed(t *testing.T, d *Directory, prefix, want string) {
	t.Helper()
	for _, limit := range []int{1, 2, 3, account.MaxPageSize} {
		var ids []string
		walk(t, d, account.Query{Prefix: prefix, Limit: limit}, func(a account.Account) {
			if a.Disabled {
				a.ID += "!"
			}
			ids = append(ids, string(a.ID))
		})
		slices.Sort(ids)
		if got := strings.Join(ids, " "); got != want {
			t.Errorf("%+q in pages of %d lists %q, want %q", prefix, limit, got, want)
		}
	}
}

func TestIDsOfAnyTypeAreListedOnceEach(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		type column struct{ kind, values, want string }
		const uuids = "0b9d6c1e-58a3-4f0e-9a55-0c1d2e3f4a5b 1b9d6c1e-58a3-1f0e-9a55-0c1d2e3f4a5a " +
			"fb9d6c1e-0000-1f0e-9a55-0c1d2e3f4a50"
		uuid := column{"uuid", "'" + strings.ReplaceAll(uuids, " ", "' '") + "'", uuids}
		const cased, casedIDs = "'a' 'B' 'ab' 'AB' 'aB' 'Ab' 'é' NULL", "AB Ab B a aB ab é"
		columns := []column{{"bigint", "-3 0 9 10 NULL", "-3 0 10 9"}, {"varchar(9)", cased, casedIDs}, uuid}
		columns = append(columns, map[string][]column{
			"postgres": {
				{"bytea", `'\x00' '\xff00' '\x0a'`, "00 0a ff00"}, {"char(5)", cased, casedIDs},
				{"numeric", "9 10 99999999999999999999", "10 9 99999999999999999999"},
			},
			"mysql": {
				{"varbinary(9)", "x'00' x'ff00' x'0a'", "00 0a ff00"},
				{"varchar(9) COLLATE latin1_swedish_ci", cased, casedIDs},
				{"varchar(9) COLLATE utf8mb4_bin", cased, casedIDs},
			},
			"sqlite": {
				{"blob", "x'00' x'ff00' x'0a'", "00 0a ff00"}, {"text COLLATE NOCASE", cased, casedIDs},
				{"", "9 10 'a'", "10 9 a"},
			},
		}[h.engine]...)
		for _, c := range columns {
			h.script(t, "CREATE TABLE people (id "+c.kind+", email varchar(99), password_hash varchar(99));"+
				"CREATE VIEW users AS SELECT * FROM people")
			for value := range strings.FieldsSeq(c.values) {
				h.exec(t, "INSERT INTO people VALUES ("+value+", 'ana@example.com', OLD_HASH)")
			}
			for _, table := range []string{"people", "users"} {
				if c.kind == "" && table == "users" {
					continue // SQLite calls such a column of a view a blob
				}
				d := h.open(t, "generic", "table="+table)
				expectListed(t, d, "", c.want)
				expectListed(t, d, "ANA", c.want)
				if n, err := d.Count(t.Context()); n != len(strings.Fields(c.want)) || err != nil {
					t.Errorf("%s: Count = %d, %v", c.kind, n, err)
				}
				_ = d.Close() // or the server runs out of connections
			}
			h.script(t, "DROP VIEW users; DROP TABLE people")
		}
	})
}

func TestIDsThatDoNotFindTheirRowsFailTheListInsteadOfEndingIt(t *testing.T) {
	h := newHost(t, "sqlite")
	h.script(t, `CREATE TABLE users (id blob PRIMARY KEY, email text, password_hash text);
		INSERT INTO users (id) VALUES ('a'), ('b'), ('c')`)
	_, err := h.open(t, "generic").List(t.Context(), account.Query{Limit: 2})
	expectError(t, err, "cannot be listed", "users.id")
}

func TestACursorOfAnotherColumnIsRefused(t *testing.T) {
	h := newHost(t, "sqlite")
	h.addUsers(t)
	page, err := h.open(t, "generic", "password=hash", "id=handle").List(t.Context(), account.Query{Limit: 1})
	if err != nil {
		t.Fatal(err)
	}
	_, err = h.mapped(t, plainUsers).List(t.Context(), account.Query{Limit: 1, Cursor: page.Next})
	if !errors.Is(err, account.ErrBadCursor) {
		t.Errorf("List: %v", err)
	}
}

const joinedAddresses = `accounts: {table: users, id: id, email: addresses.address, handle: handle}
	joins: [{table: addresses, where: {owner: $id, main: true}}]
	password: {hash: hash, format: {function: bcrypt, cost: 4}}
`

func TestASearchFindsUntidyAndForeignSpellingsInAnyTable(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.script(t, `CREATE TABLE users (id integer PRIMARY KEY, email varchar(99), handle varchar(99), hash text);
			CREATE TABLE addresses (owner varchar(9), address varchar(99), main bool)`)
		for i, row := range [][2]string{
			{"Kim@example.com", ""}, {"\u00a0 kim2@example.com", ""}, {"zed@example.com", "@KIMBO"},
			{"joakim@example.com", "kím"}, {"Øystein@example.com", "Наталья"}, {"k!m%@example.com", `k\_`},
			{"lee @ example.com", "7up"},
		} {
			h.exec(t, "INSERT INTO users VALUES (?, ?, ?, OLD_HASH)", i+1, row[0], row[1])
			h.exec(t, "INSERT INTO addresses VALUES (?, ?, true), (?, 'kim@old.example', false)",
				fmt.Sprint(i+1), row[0], fmt.Sprint(i+1))
		}
		for _, text := range []string{plainUsers, joinedAddresses} {
			d := h.mapped(t, text)
			for prefix, want := range map[string]string{
				"kIm": "1 2 3", "KÍ": "4", "øYS": "5", "нат": "5", "k!m%": "6", `k\_`: "6", "k_": "", "k%": "",
				"lee@ex": "7", "7": "7", "kim@old": "", "\x00": "", "\xff": "", "港": "", "?": "",
			} {
				expectListed(t, d, prefix, want)
			}
		}
	})
}

func TestABrokenAccountIsListedAsDisabledAmongTheOthers(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		h.script(t, `CREATE TABLE users (id integer, handle varchar(99), hash varchar(99));
			CREATE TABLE addresses (owner integer, address varchar(99), main bool);
			CREATE TABLE plans (owner integer, terms varchar(9));
			INSERT INTO users (id) VALUES (1), (2), (3), (3), (4), (5), (6);
			INSERT INTO addresses VALUES (2, 'a@example.com', true), (2, 'b@example.com', true);
			INSERT INTO plans VALUES (4, '{'), (4, '{'), (5, '1')`)
		// This fails on the rows of account 4.
		unpaid := map[string]string{
			"sqlite": "SELECT 1 FROM plans WHERE owner = :id AND json(terms) = '1'",
		}[h.engine]
		if unpaid == "" {
			unpaid = "SELECT 1 FROM users WHERE (SELECT terms FROM plans WHERE owner = :id) = '1'"
		}
		expectListed(t, h.mapped(t, joinedAddresses+`barred: {sql: "`+unpaid+`"}`), "", "1 2! 3! 4! 5! 6")

		misspelt := h.mapped(t, joinedAddresses+`barred: {sql: "SELECT 1 FROM plan WHERE owner = :id"}`)
		_, err := misspelt.List(t.Context(), account.Query{Limit: 9})
		expectError(t, err, "a rule's SQL")
	})
}

// addCrowd fills a table of users, and one of their addresses, with some thousands of rows.
func (h *host) addCrowd(t testing.TB, thousands int) {
	t.Helper()
	h.script(t, `CREATE TABLE users (id integer PRIMARY KEY, email varchar(40), handle varchar(20), hash varchar(60));
		CREATE TABLE addresses (owner integer PRIMARY KEY, address varchar(40), main bool);
		CREATE TABLE thousand (i integer);
		INSERT INTO thousand WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 999)
			SELECT i FROM n`)
	h.script(t, fmt.Sprintf(`INSERT INTO users SELECT n, concat('User', n, '@example.com'), concat('h', n), OLD_HASH
		FROM (SELECT a.i * 1000 + b.i AS n FROM thousand a, thousand b WHERE a.i < %d) numbers ORDER BY n;
		INSERT INTO addresses SELECT id, email, true FROM users`, thousands))
	if h.engine == "postgres" {
		h.exec(t, "ANALYZE")
	}
}

func TestABigTableIsCountedAndSearchedToItsEnd(t *testing.T) {
	eachEngine(t, func(t *testing.T, h *host) {
		const rows = sqldb.BigTable + 1000
		h.addCrowd(t, rows/1000)
		for _, text := range []string{plainUsers, joinedAddresses} {
			d := h.mapped(t, text)
			if n, err := d.Count(t.Context()); n != rows || err != nil {
				t.Errorf("Count = %d, %v", n, err)
			}
			for prefix, want := range map[string]int{"user49999": 1, "USER5000": 11, "h50999": 1, "user4": 11111} {
				found := map[account.ID]int{}
				q := account.Query{Prefix: prefix, Limit: account.MaxPageSize}
				walk(t, d, q, func(a account.Account) { found[a.ID]++ })
				if len(found) != want {
					t.Errorf("%s finds %d accounts, want %d", prefix, len(found), want)
				}
			}
		}
	})
}

// BenchmarkAMillionAccounts also reports the most memory that the process held during a walk.
func BenchmarkAMillionAccounts(b *testing.B) {
	for _, engine := range []string{"sqlite", "postgres", "mysql"} {
		b.Run(engine, func(b *testing.B) {
			h := newHost(b, engine)
			h.addCrowd(b, 1000)
			d := h.open(b, "generic", "password=hash")
			b.Run("walk", func(b *testing.B) { benchmarkWalk(b, d, "", 1_000_000) })
			b.Run("search", func(b *testing.B) { benchmarkWalk(b, d, "user99999", 11) })
			b.Run("count", func(b *testing.B) {
				for b.Loop() {
					if n, err := d.Count(b.Context()); n != 1_000_000 || err != nil {
						b.Fatalf("Count = %d, %v", n, err)
					}
				}
			})
		})
	}
}

func benchmarkWalk(b *testing.B, d *Directory, prefix string, want int) {
	var memory runtime.MemStats
	var peak uint64
	for b.Loop() {
		listed := 0
		walk(b, d, account.Query{Prefix: prefix, Limit: account.MaxPageSize}, func(account.Account) {
			if listed++; listed%10_000 == 1 {
				runtime.ReadMemStats(&memory)
				peak = max(peak, memory.Sys-memory.HeapReleased)
			}
		})
		if listed != want {
			b.Fatalf("%d accounts were listed, want %d", listed, want)
		}
	}
	b.ReportMetric(float64(peak)/(1<<20), "peak-MiB")
}
