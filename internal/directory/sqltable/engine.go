package sqltable

import (
	"context"
	"database/sql"
	"errors"
	"strings"
)

// engine is what differs between databases. Statements are written with ? for
// each argument, which no accepted name contains.
type engine interface {
	name() string
	rebind(statement string) string
	quote(name string) string
	// tablesQuery lists the names of tables and views.
	tablesQuery() string
	// columnsQuery takes a table's name and lists each column's name, type,
	// width or 0, whether an insert may leave it out, character set and collation.
	columnsQuery() string
	// adapt sets how a column of the given type is read, compared and written.
	adapt(c *column, sqlType string)
	// equalFold compares a column with n arguments in any letter case.
	equalFold(c *column, n int) string
	// foldIndex is the statement after which equalFold does not scan.
	foldIndex(t *table, c *column) string
	// lockClause ends a SELECT that holds its rows until the transaction ends.
	lockClause() string
	// scans reports whether no index can serve a SELECT.
	scans(ctx context.Context, c conn, query statement) (bool, error)
	// rehearse fails if a statement would be refused, and changes nothing.
	rehearse(ctx context.Context, c conn, s statement) error
	// grantee names the connected user as GRANT does; it is empty if there are no users.
	grantee(ctx context.Context, c conn) (string, error)
	// cause sorts a driver's error.
	cause(err error) cause
}

type cause int

const (
	otherCause cause = iota
	denied
	duplicate
	// conflict is the loss of a race between transactions, worth another try.
	conflict
)

// connect prepares a pool and opens no connection. No error quotes the URL, which may hold a password.
func connect(rawURL string) (engine, *sql.DB, error) {
	scheme, rest, _ := strings.Cut(rawURL, ":")
	switch scheme {
	case "postgres", "postgresql":
		return openPostgres(rawURL)
	case "mysql", "mariadb":
		return openMySQL(rawURL)
	case "sqlite":
		return openSQLite(strings.TrimPrefix(rest, "//"))
	default:
		return nil, nil, errors.New("it must start with postgres://, mysql:// or sqlite: and a path")
	}
}

var errBadURL = errors.New("it is not a valid URL; check the port, and percent-encode any of @ : / ? # % in the password")

type statement struct {
	text string
	args []any
}

func (s statement) after(prefix string) statement { return statement{prefix + s.text, s.args} }

// conn runs statements on a pool or in a transaction.
type conn struct {
	engine engine
	on     interface {
		QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
		ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
	}
}

// query returns every cell as text, NULL as empty.
func (c conn) query(ctx context.Context, s statement) ([][]string, error) {
	_, all, err := c.queryNamed(ctx, s)
	return all, err
}

func (c conn) queryNamed(ctx context.Context, s statement) (names []string, all [][]string, err error) {
	result, err := c.on.QueryContext(ctx, c.engine.rebind(s.text), s.args...)
	if err != nil {
		return nil, nil, err
	}
	defer result.Close()
	if names, err = result.Columns(); err != nil {
		return nil, nil, err
	}
	cells, targets := make([]sql.NullString, len(names)), make([]any, len(names))
	for i := range cells {
		targets[i] = &cells[i]
	}
	for result.Next() {
		if err := result.Scan(targets...); err != nil {
			return nil, nil, err
		}
		row := make([]string, len(cells))
		for i, cell := range cells {
			row[i] = cell.String
		}
		all = append(all, row)
	}
	return names, all, result.Err()
}

// value returns the first cell, or "" if there is none.
func (c conn) value(ctx context.Context, query string) (string, error) {
	all, err := c.query(ctx, statement{text: query})
	if len(all) == 0 {
		return "", err
	}
	return all[0][0], nil
}

// exec returns the number of rows that the statement matched.
func (c conn) exec(ctx context.Context, s statement) (int64, error) {
	result, err := c.on.ExecContext(ctx, c.engine.rebind(s.text), s.args...)
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}

func anyOf(left, each string, n int) string {
	return left + " IN (" + strings.Repeat(each+", ", n-1) + each + ")"
}

func doubleQuote(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

func createIndex(e engine, t *table, c *column, suffix, expression string) string {
	return "CREATE INDEX " + e.quote(t.name+"_"+c.name+suffix) + " ON " + t.quoted + " (" + expression + ");"
}
