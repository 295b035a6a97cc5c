package sqldb

import (
	"context"
	"database/sql"
	"slices"
	"strings"
	"time"
)

// Argument is a value that database/sql binds.
type Argument = any

// Statement is SQL with a ? for each argument, which no name that Relatch uses contains.
type Statement struct {
	Text string
	Args []Argument
	// native is set if Text has the engine's own placeholders already.
	native bool
}

// After returns the statement with other text before it.
func (s Statement) After(prefix string) Statement {
	s.Text = prefix + s.Text
	return s
}

// Join puts a separator between statements.
func Join(separator string, parts ...Statement) Statement {
	var texts []string
	var args []Argument
	for _, part := range parts {
		texts = append(texts, part.Text)
		args = append(args, part.Args...)
	}
	return Statement{Text: strings.Join(texts, separator), Args: args}
}

// Interleave puts an argument between each two pieces of SQL, in which a ? means what it means to the database.
func (db *DB) Interleave(pieces []string, args []Argument) Statement {
	var text strings.Builder
	for i, piece := range pieces {
		if i > 0 {
			text.WriteString(db.engine.placeholder(i))
		}
		text.WriteString(piece)
	}
	return Statement{Text: text.String(), Args: args, native: true}
}

func (db *DB) bound(s Statement) string {
	if !s.native {
		s = db.Interleave(strings.Split(s.Text, "?"), s.Args)
	}
	return s.Text
}

// Conn runs statements on the pool or in a transaction.
type Conn struct {
	db *DB
	on interface {
		QueryContext(ctx context.Context, query string, args ...Argument) (*sql.Rows, error)
		ExecContext(ctx context.Context, query string, args ...Argument) (sql.Result, error)
	}
	// deadline is the transaction's. Without one, each statement has the time limit to itself.
	deadline time.Time
}

// DB returns the database that the statements go to.
func (c Conn) DB() *DB { return c.db }

func (c Conn) limit(ctx context.Context) (context.Context, context.CancelFunc) {
	if c.deadline.IsZero() {
		return context.WithTimeout(ctx, c.db.Timeout)
	}
	return context.WithDeadline(ctx, c.deadline)
}

// Query returns all rows.
func (c Conn) Query(ctx context.Context, s Statement) ([]Row, error) {
	_, rows, err := c.queryNamed(ctx, s)
	return rows, err
}

func (c Conn) queryNamed(parent context.Context, s Statement) (names []string, rows []Row, err error) {
	ctx, cancel := c.limit(parent)
	defer cancel()
	result, err := c.on.QueryContext(ctx, c.db.bound(s), s.Args...)
	if err != nil {
		return nil, nil, c.db.explain(ctx, parent, err)
	}
	defer result.Close()
	if names, err = result.Columns(); err != nil {
		return nil, nil, c.db.explain(ctx, parent, err)
	}
	row := make(Row, len(names))
	targets := make([]Argument, len(names))
	for i := range row {
		targets[i] = &row[i]
	}
	for result.Next() {
		if err := result.Scan(targets...); err != nil {
			return nil, nil, c.db.explain(ctx, parent, err)
		}
		rows = append(rows, slices.Clone(row))
	}
	return names, rows, c.db.explain(ctx, parent, result.Err())
}

// Value returns the first cell of a query without arguments, or "" if there is none.
func (c Conn) Value(ctx context.Context, query string) (string, error) {
	rows, err := c.Query(ctx, Statement{Text: query})
	if len(rows) == 0 {
		return "", err
	}
	return rows[0][0].Text, err
}

// Exec returns the number of rows that the statement matched.
func (c Conn) Exec(parent context.Context, s Statement) (int64, error) {
	ctx, cancel := c.limit(parent)
	defer cancel()
	result, err := c.on.ExecContext(ctx, c.db.bound(s), s.Args...)
	if err != nil {
		return 0, c.db.explain(ctx, parent, err)
	}
	return result.RowsAffected()
}
