package store

import (
	"context"
	"database/sql/driver"
	"strings"
)

// preparing keeps each SQLite connection's statements compiled, as pgx does for
// PostgreSQL. Compiling costs several times more than running our statements.
// A caller must finish a query's rows before it runs the same query again.
type preparing struct{ driver.Connector }

// mostPrepared bounds the cache against generated SQL.
const mostPrepared = 256

type sqliteConn interface {
	driver.Conn
	driver.ConnBeginTx
	driver.ConnPrepareContext
	driver.ExecerContext
	driver.QueryerContext
	driver.SessionResetter
	driver.Validator
}

type sqliteStmt interface {
	driver.Stmt
	driver.StmtExecContext
	driver.StmtQueryContext
}

type preparingConn struct {
	sqliteConn
	statements map[string]sqliteStmt
}

func (p preparing) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := p.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	return &preparingConn{conn.(sqliteConn), map[string]sqliteStmt{}}, nil
}

// statement returns nil for a query that is not worth keeping.
func (c *preparingConn) statement(ctx context.Context, query string, args int) (sqliteStmt, error) {
	if stmt, ok := c.statements[query]; ok || args == 0 || len(c.statements) >= mostPrepared {
		return stmt, nil
	}
	// The driver takes anything after a semicolon, even a line feed, for a script, and keeps no script compiled.
	stmt, err := c.PrepareContext(ctx, strings.TrimSpace(query))
	if err != nil {
		return nil, err
	}
	c.statements[query] = stmt.(sqliteStmt)
	return c.statements[query], nil
}

func (c *preparingConn) ExecContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Result, error) {
	stmt, err := c.statement(ctx, query, len(args))
	switch {
	case err != nil:
		return nil, err
	case stmt == nil:
		return c.sqliteConn.ExecContext(ctx, query, args)
	}
	return stmt.ExecContext(ctx, args)
}

func (c *preparingConn) QueryContext(ctx context.Context, query string, args []driver.NamedValue) (driver.Rows, error) {
	stmt, err := c.statement(ctx, query, len(args))
	switch {
	case err != nil:
		return nil, err
	case stmt == nil:
		return c.sqliteConn.QueryContext(ctx, query, args)
	}
	return stmt.QueryContext(ctx, args)
}

func (c *preparingConn) Close() error {
	for _, stmt := range c.statements {
		_ = stmt.Close() // it can only repeat the error of its last run
	}
	return c.sqliteConn.Close()
}
