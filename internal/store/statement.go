package store

import (
	"context"
	"database/sql"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
)

// statement is SQL in the form that the driver takes and, once it has been run, its outcome.
type statement struct {
	query  string
	values []any
	// targets are what a row is scanned into. They are nil if the statement returns no rows.
	targets []any
	// keepRow is called after each row has been scanned. If it is nil, only the first row is scanned.
	keepRow func(index int)

	// rows is how many rows the statement returned or changed.
	rows int
	err  error
}

// runner runs a statement, and returns when its outcome is set.
type runner func(*statement)

// querier is a pool, a connection or a transaction.
type querier interface {
	ExecContext(context.Context, string, ...any) (sql.Result, error)
	QueryContext(context.Context, string, ...any) (*sql.Rows, error)
}

// directRunner returns a runner that sends each statement to db by itself.
func directRunner(ctx context.Context, db querier) runner {
	return func(st *statement) { st.runOn(ctx, db) }
}

func (st *statement) runOn(ctx context.Context, db querier) {
	if st.targets == nil {
		st.err = st.execOn(ctx, db)
	} else {
		st.err = st.queryOn(ctx, db)
	}
}

func (st *statement) execOn(ctx context.Context, db querier) error {
	result, err := db.ExecContext(ctx, st.query, st.values...)
	if err != nil {
		return err
	}
	changed, err := result.RowsAffected()
	if err != nil {
		return err
	}
	st.rows = int(changed)
	return nil
}

func (st *statement) queryOn(ctx context.Context, db querier) error {
	rows, err := db.QueryContext(ctx, st.query, st.values...)
	if err != nil {
		return err
	}
	defer rows.Close()
	if err := st.scan(rows); err != nil {
		return err
	}
	return rows.Err()
}

// cursor is what the rows of database/sql and of pgx have in common.
type cursor interface {
	Next() bool
	Scan(...any) error
}

// scan reads the rows to their end, and counts them.
func (st *statement) scan(rows cursor) error {
	for st.rows = 0; rows.Next(); st.rows++ {
		if st.keepRow == nil && st.rows > 0 {
			continue
		}
		if err := rows.Scan(st.targets...); err != nil {
			return err
		}
		if st.keepRow != nil {
			st.keepRow(st.rows)
		}
	}
	return nil
}

// sendBatch sends statements to PostgreSQL in one round trip, which costs several times
// more than running one of them. After an error, none of the outcomes may be used.
func sendBatch(ctx context.Context, conn *sql.Conn, statements []*statement) error {
	var batch pgx.Batch
	for _, st := range statements {
		batch.Queue(st.query, st.values...).Query(func(rows pgx.Rows) error {
			if err := st.scan(rows); err != nil {
				return err
			}
			// The count of changed rows is known only once the rows are closed.
			rows.Close()
			st.rows = int(rows.CommandTag().RowsAffected())
			return nil
		})
	}
	return conn.Raw(func(driverConn any) error {
		pgxConn := driverConn.(*stdlib.Conn).Conn()
		return pgxConn.SendBatch(ctx, &batch).Close()
	})
}
