package store

import (
	"context"
	"database/sql/driver"
	"strings"
)

// cachingConnector keeps each SQLite connection's statements compiled, as pgx does for
// PostgreSQL. Compiling costs several times more than running our statements.
// A caller must finish a query's rows before it runs the same query again.
type cachingConnector struct{ driver.Connector }

// maxCachedStatements keeps generated SQL from filling the cache without end.
const maxCachedStatements = 256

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

type cachingConn struct {
	sqliteConn
	statements map[string]sqliteStmt
}

func (c cachingConnector) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := c.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	return &cachingConn{sqliteConn: conn.(sqliteConn), statements: map[string]sqliteStmt{}}, nil
}

// prepared returns the query's compiled statement, or nil for a query that is not worth keeping.
func (c *cachingConn) prepared(ctx context.Context, query string, argCount int) (sqliteStmt, error) {
	if stmt, ok := c.statements[query]; ok {
		return stmt, nil
	}
	if argCount == 0 || len(c.statements) >= maxCachedStatements {
		return nil, nil
	}
	// The driver takes anything after a semicolon, even a line feed, for a script, and keeps no script compiled.
	stmt, err := c.PrepareContext(ctx, strings.TrimSpace(query))
	if err != nil {
		return nil, err
	}
	c.statements[query] = stmt.(sqliteStmt)
	return c.statements[query], nil
}

func (c *cachingConn) ExecContext(
	ctx context.Context, query string, args []driver.NamedValue,
) (driver.Result, error) {
	stmt, err := c.prepared(ctx, query, len(args))
	if err != nil {
		return nil, err
	}
	if stmt == nil {
		return c.sqliteConn.ExecContext(ctx, query, args)
	}
	return stmt.ExecContext(ctx, args)
}

func (c *cachingConn) QueryContext(
	ctx context.Context, query string, args []driver.NamedValue,
) (driver.Rows, error) {
	stmt, err := c.prepared(ctx, query, len(args))
	if err != nil {
		return nil, err
	}
	if stmt == nil {
		return c.sqliteConn.QueryContext(ctx, query, args)
	}
	return stmt.QueryContext(ctx, args)
}

func (c *cachingConn) Close() error {
	for _, stmt := range c.statements {
		_ = stmt.Close() // it can only repeat the error of its last run
	}
	return c.sqliteConn.Close()
}
