package sqltable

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
func openSQLite(path string) (engine, *sql.DB, error) {
	if path == "" {
		return nil, nil, errors.New("it names no file; write sqlite:PATH")
	}
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, nil, err
	}
	file := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: url.Values{
		"mode": {"rw"}, "_txlock": {"immediate"},
		"_pragma": {"busy_timeout(" + strconv.FormatInt(callTimeout.Milliseconds(), 10) + ")", "foreign_keys(1)"},
	}.Encode()}
	db, err := sql.Open("sqlite", file.String())
	return sqlite{path}, db, err
}

func (e sqlite) name() string                 { return "SQLite file " + e.path }
func (sqlite) rebind(statement string) string { return statement }
func (sqlite) lockClause() string             { return "" }

// quote avoids double quotes, in which SQLite takes an unknown name for a string.
func (sqlite) quote(name string) string { return mysql{}.quote(name) }

func (sqlite) tablesQuery() string {
	return "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite%' ORDER BY 1"
}

// columnsQuery gives no width, since SQLite enforces none. Only an integer key fills itself.
func (sqlite) columnsQuery() string {
	return `SELECT name, type, 0, dflt_value IS NOT NULL OR iif(pk, lower(type) = 'integer', NOT "notnull"), '', '' FROM pragma_table_info(?)`
}

func (sqlite) adapt(c *column, sqlType string) {
	switch {
	case sqlType == "blob":
		c.kind = binaryKind
		return
	case strings.Contains(sqlType, "int"), strings.HasPrefix(sqlType, "bool"):
		c.kind = integerKind
	case sqlType == "":
		// Without a declared type, 7 and '7' would differ.
		c.operand = "CAST(" + c.quoted + " AS TEXT)"
	}
	c.read = "CAST(" + c.quoted + " AS TEXT)" // or the driver would reformat times
}

func (sqlite) equalFold(c *column, n int) string { return anyOf(c.quoted+" COLLATE NOCASE", "?", n) }

func (e sqlite) foldIndex(t *table, c *column) string {
	return createIndex(e, t, c, "_fold", c.quoted+" COLLATE NOCASE")
}

func (sqlite) scans(ctx context.Context, c conn, query statement) (bool, error) {
	plan, err := c.query(ctx, query.after("EXPLAIN QUERY PLAN "))
	return slices.ContainsFunc(plan, func(step []string) bool { return strings.HasPrefix(step[len(step)-1], "SCAN") }), err
}

// rehearse runs an UPDATE for no row, as only that shows whether the file can be written.
func (sqlite) rehearse(ctx context.Context, c conn, s statement) error {
	if !strings.HasPrefix(s.text, "UPDATE") {
		_, err := c.query(ctx, s.after("EXPLAIN QUERY PLAN "))
		return err
	}
	if _, err := c.exec(ctx, statement{s.text + " AND 0", s.args}); err != nil {
		return fmt.Errorf("%w; the file and its folder must both be writable", err)
	}
	return nil
}

func (sqlite) grantee(context.Context, conn) (string, error) { return "", nil }

func (sqlite) cause(err error) cause {
	if e, ok := errors.AsType[*driver.Error](err); ok && e.Code() == codes.SQLITE_CONSTRAINT_UNIQUE {
		return duplicate
	}
	return otherCause
}
