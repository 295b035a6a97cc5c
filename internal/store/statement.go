package store

import (
	"context"
	"database/sql"
	"errors"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
)

// statement is SQL in the engine's dialect, and what came of running it.
type statement struct {
	query string
	args  []any
	// into returns the fields for the row of that number. It is nil if the statement gives no rows.
	into func(row int) []any

	// rows is how many it gave, or else changed.
	rows int
	err  error
}

// runner runs a statement, and returns when its results are set.
type runner func(*statement)

// session is a pool, a connection or a transaction.
type session interface {
	ExecContext(context.Context, string, ...any) (sql.Result, error)
	QueryContext(context.Context, string, ...any) (*sql.Rows, error)
}

// directly runs each statement by itself.
func directly(ctx context.Context, db session) runner {
	return func(st *statement) {
		if st.into == nil {
			st.rows, st.err = affected(db.ExecContext(ctx, st.query, st.args...))
			return
		}
		rows, err := db.QueryContext(ctx, st.query, st.args...)
		if st.err = err; err == nil {
			defer rows.Close()
			st.err = errors.Join(st.scan(rows), rows.Err())
		}
	}
}

func affected(result sql.Result, err error) (int, error) {
	if err != nil {
		return 0, err
	}
	n, err := result.RowsAffected()
	return int(n), err
}

// cursor is what the rows of database/sql and of pgx have in common.
type cursor interface {
	Next() bool
	Scan(...any) error
}

func (st *statement) scan(rows cursor) error {
	for st.rows = 0; rows.Next(); st.rows++ {
		if err := rows.Scan(scanners(st.into(st.rows))...); err != nil {
			return err
		}
	}
	return nil
}

// sendBatch sends statements to PostgreSQL together. A trip costs several times
// more than one of our statements. After an error, none of the results is to be used.
func sendBatch(ctx context.Context, conn *sql.Conn, statements []*statement) error {
	var batch pgx.Batch
	for _, st := range statements {
		batch.Queue(st.query, st.args...).Query(func(rows pgx.Rows) error {
			err := st.scan(rows)
			rows.Close()
			st.rows = int(rows.CommandTag().RowsAffected())
			return err
		})
	}
	return conn.Raw(func(raw any) error { return raw.(*stdlib.Conn).Conn().SendBatch(ctx, &batch).Close() })
}
