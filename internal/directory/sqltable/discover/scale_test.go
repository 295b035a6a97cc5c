package discover_test

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable"
)

const (
	manyAccounts = 1_000_000
	manyTables   = 500
	// middleAccount is where no sample and no scan finds it early.
	middleAccount = "User654321@example.com"
)

// fillLarge makes a million accounts with a session each, among other tables of which many point at them.
func fillLarge(app application) {
	app.t.Helper()
	unlogged, numbers := "", "(WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 999) "+
		"SELECT a.i * 1000 + b.i + 1 AS i FROM n a, n b) numbers"
	if app.engine == "postgres" {
		unlogged = "UNLOGGED"
	}
	app.run(fmt.Sprintf(`
		CREATE %[1]s TABLE members (id integer PRIMARY KEY, email varchar(80), password_hash varchar(60),
			status varchar(12), deleted_at timestamp NULL);
		CREATE %[1]s TABLE sessions (id integer PRIMARY KEY, member_id integer, token varchar(20), ip varchar(40));
		INSERT INTO members SELECT i, concat('User', i, '@example.com'), 'HASH',
			CASE WHEN i %% 97 = 0 THEN 'banned' ELSE 'active' END, NULL FROM %[2]s;
		INSERT INTO sessions SELECT id, id, concat('t', id), '192.0.2.1' FROM members;
		CREATE UNIQUE INDEX members_email ON members (email);
		CREATE INDEX sessions_member ON sessions (member_id)`, unlogged, numbers))
	kinds := []string{
		"orders_%d (id integer PRIMARY KEY, member_id integer, status varchar(12), total integer, note text)",
		"contacts_%d (id integer PRIMARY KEY, email varchar(80), name varchar(80), deleted_at timestamp NULL)",
		"feeds_%d (id integer PRIMARY KEY, member_id integer, username varchar(80), password varchar(80))",
		"products_%d (id integer PRIMARY KEY, title varchar(80), active integer, created_at timestamp NULL)",
	}
	var tables []string
	for i := range manyTables - 2 {
		tables = append(tables, "CREATE TABLE "+fmt.Sprintf(kinds[i%len(kinds)], i))
	}
	app.run(strings.Join(tables, ";"))
}

// setUp does what `relatch init` does, less reading .env.
func setUp(app application) []directory.Finding {
	app.t.Helper()
	found := app.discoverAs(middleAccount, nil)
	found.expectFinished()
	accounts, err := sqltable.Open(directory.Config{URL: app.url, MappingFile: found.file()})
	if err != nil {
		app.t.Fatal(err)
	}
	defer accounts.Close()
	return accounts.Check(app.t.Context(), directory.Proof{Who: identifier(app.t, middleAccount), Password: password})
}

func TestNoBigTableIsReadWhole(t *testing.T) {
	t.Parallel()
	app := newApplication(t, "postgres")
	fillLarge(app)
	// A connection hands in its counts when it ends, at the latest.
	rowsRead := func() int {
		app.reconnect()
		most := app.value("SELECT max(seq_tup_read + coalesce(idx_tup_fetch, 0)) FROM pg_stat_user_tables")
		n, _ := strconv.Atoi(most)
		return n
	}
	rowsRead()
	app.run("SELECT pg_stat_reset()")
	report := fmt.Sprint(setUp(app))
	for _, want := range []string{"out of about 1,000,000", "was rehearsed", "deletes 1 row of sessions"} {
		if !strings.Contains(report, want) {
			t.Errorf("the report lacks %q: %s", want, report)
		}
	}
	if read := rowsRead(); read == 0 || read > manyAccounts/4 {
		t.Errorf("%d rows were read of one table", read)
	}
}

func BenchmarkInitOnAMillionAccounts(b *testing.B) {
	for _, engine := range engines {
		b.Run(engine, func(b *testing.B) {
			app := newApplication(b, engine)
			fillLarge(app)
			for b.Loop() {
				setUp(app)
			}
		})
	}
}
