package sqldb

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	driver "modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

type sqlite struct{ path string }

// openSQLite leaves the journal mode as the application set it, and never creates the file.
func openSQLite(canonical string) (engine, *sql.DB, error) {
	path := strings.TrimPrefix(canonical, "sqlite:")
	parameters := url.Values{
		"mode":    {"rw"},
		"_txlock": {"immediate"},
		"_pragma": {"busy_timeout(" + strconv.FormatInt(callTimeout.Milliseconds(), 10) + ")", "foreign_keys(1)"},
	}
	file := url.URL{
		Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: parameters.Encode(),
	}
	db, err := sql.Open("sqlite", file.String())
	return sqlite{path}, db, err
}

func (e sqlite) name() string         { return "SQLite file " + e.path }
func (sqlite) placeholder(int) string { return "?" }
func (sqlite) lockClause() string     { return "" }

// deferredChecks is empty, since SQLite could make them only by reading every table whole.
func (sqlite) deferredChecks() string { return "" }

// quote avoids double quotes, in which SQLite takes an unknown name for a string.
func (sqlite) quote(name string) string { return mysql{}.quote(name) }

// ownTables leaves out virtual tables, whose columns cannot be read without the application's extensions.
const ownTables = "substr(t.name, 1, 7) <> 'sqlite_' AND t.sql NOT LIKE 'CREATE VIRTUAL%' AND t.type"

func (sqlite) tablesQuery() string {
	return "SELECT name, NULL, 1, NULL, NULL FROM sqlite_master t WHERE " + ownTables +
		" IN ('table', 'view') ORDER BY 1"
}

// columnsQuery gives no width, since SQLite enforces none. Only an integer key fills itself.
// A view is read only when it is named, since one that is broken would fail the whole query.
func (sqlite) columnsQuery(of *Table) Statement {
	kinds := " = 'table'"
	if of != nil {
		kinds = " IN ('table', 'view')"
	}
	return narrowed(`SELECT t.name, c.name, c.type, 0, NOT "notnull" AND NOT pk,
			dflt_value IS NOT NULL OR iif(pk, lower(c.type) = 'integer', NOT "notnull"), '', '', ''
		FROM sqlite_master t, pragma_table_info(t.name) c WHERE `+ownTables+kinds,
		"t.name = ?", " ORDER BY t.name, cid", of)
}

// indexesQuery adds the primary keys, since an integer one has no index of its own.
func (sqlite) indexesQuery(of *Table) Statement {
	return narrowed(`SELECT * FROM (
			SELECT t.name AS indexed_table, c.name, i."unique" AND NOT partial
				AND (SELECT count(*) FROM pragma_index_info(i.name)) = 1, 0
			FROM sqlite_master t, pragma_index_list(t.name) i, pragma_index_info(i.name) c
			WHERE `+ownTables+` = 'table' AND seqno = 0
			UNION ALL
			SELECT t.name, c.name, 1, 1 FROM sqlite_master t, pragma_table_info(t.name) c
			WHERE `+ownTables+` = 'table' AND pk = 1 AND (SELECT max(pk) FROM pragma_table_info(t.name)) = 1
		) WHERE 1`, "indexed_table = ?", "", of)
}

func (sqlite) foreignKeysQuery() string {
	return `SELECT t.name, k."from", k."table", k."to", on_delete = 'CASCADE', on_delete = 'SET NULL'
		FROM sqlite_master t, pragma_foreign_key_list(t.name) k WHERE ` + ownTables + " = 'table'"
}

func (sqlite) triggersQuery() string {
	return "SELECT DISTINCT tbl_name FROM sqlite_master WHERE type = 'trigger'"
}

func (sqlite) adapt(c *Column) {
	c.asText = "CAST(" + c.Quoted + " AS TEXT)"
	c.read = c.asText // or the driver would reformat times
	switch {
	case c.Type == "blob":
		c.Kind, c.read = Binary, shortened(c.Quoted)
	case strings.Contains(c.Type, "int"), strings.HasPrefix(c.Type, "bool"):
		c.Kind = Integer
	case c.Type == "":
		// Without a declared type, 7 and '7' would differ.
		c.operand = c.asText
	default:
		c.read = shortened(c.asText)
	}
}

func (sqlite) equalFold(c *Column, n int) string { return anyOf(c.Quoted+" COLLATE NOCASE", "?", n) }

func (sqlite) foldIndex(c *Column) string { return c.createIndex("_fold", c.Quoted+" COLLATE NOCASE") }

func (sqlite) firstCharacter(text string) string { return "unicode(" + text + ")" }

func (sqlite) jsonText(c *Column, path []string) string {
	return "CAST(json_extract(" + c.Quoted + ", '$." + strings.Join(path, ".") + "') AS TEXT)"
}

func (sqlite) scans(ctx context.Context, c Conn, query Statement) (bool, error) {
	plan, err := c.Query(ctx, query.After("EXPLAIN QUERY PLAN "))
	isScan := func(step Row) bool { return strings.HasPrefix(step[len(step)-1].Text, "SCAN") }
	return slices.ContainsFunc(plan, isScan), err
}

// allows runs Relatch's own UPDATE for no row, as only that shows whether the file can be written.
func (sqlite) allows(ctx context.Context, c Conn, s Statement) error {
	if s.native || !strings.HasPrefix(s.Text, "UPDATE") {
		_, err := c.Query(ctx, s.After("EXPLAIN QUERY PLAN "))
		return err
	}
	s.Text += " AND 0"
	if _, err := c.Exec(ctx, s); err != nil {
		return fmt.Errorf("%w; the file and its folder must both be writable", err)
	}
	return nil
}

func (sqlite) grantee(context.Context, Conn) (string, error) { return "", nil }

func (sqlite) cause(err error) Cause {
	refusal, ok := errors.AsType[*driver.Error](err)
	if !ok {
		return OtherCause
	}
	if refusal.Code() == codes.SQLITE_CONSTRAINT_UNIQUE {
		return Duplicate
	}
	const primaryCode = 0xff
	switch refusal.Code() & primaryCode {
	case codes.SQLITE_ERROR, codes.SQLITE_CONSTRAINT, codes.SQLITE_MISMATCH, codes.SQLITE_READONLY:
		return Rejected
	}
	return OtherCause
}
