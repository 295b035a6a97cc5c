package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"runtime/debug"
	"time"
)

// Tx is a transaction.
type Tx struct {
	Reader
	// Now is the time at which the transaction's function began.
	Now  time.Time
	work Work
	// sendBatch runs statements in one round trip. It is nil on SQLite, which has no round trips to save.
	sendBatch func([]*statement) error
}

type writeFunc = func(*Tx) error

// Write runs do in a transaction, and returns once that is on disk. An error
// from do undoes all of it and is returned as it is.
//
// Do may be run more than once, so it must set its results afresh each time. It
// must be quick, and wait for nothing but the transaction. A refusal that floods
// can cause should be passed out as a result, not as an error: an error makes
// the writes that shared its commit run again.
func (s *Store) Write(ctx context.Context, do func(*Tx) error) error {
	if s.postgres {
		ctx, cancel := s.detach(ctx, writeTimeout)
		defer cancel()
		return s.writePostgres(ctx, do)
	}
	return s.writeSQLite(ctx, do)
}

// errCommitting marks a failure of the commit itself, after which the write may be stored all the same.
var errCommitting = errors.New("committing")

// beginner is a pool or a connection.
type beginner interface {
	BeginTx(context.Context, *sql.TxOptions) (*sql.Tx, error)
}

// transact runs do in a new transaction, inserts the jobs that it calls for, and commits.
// The transaction can send batches only if db is a connection to PostgreSQL.
func (s *Store) transact(ctx context.Context, db beginner, do writeFunc) (err error) {
	sqlTx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() {
		// One goroutine writes for many callers, so one caller's panic must not end it.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic in a transaction: %v\n%s", cause, debug.Stack())
		}
		if err != nil {
			_ = sqlTx.Rollback() // the first error is the one that matters
		}
	}()

	tx := &Tx{Reader: Reader{store: s, run: directRunner(ctx, sqlTx)}, Now: s.now()}
	if conn, ok := db.(*sql.Conn); ok {
		tx.sendBatch = func(statements []*statement) error { return sendBatch(ctx, conn, statements) }
	}
	if err := do(tx); err != nil {
		return err
	}
	if s.enqueue != nil {
		if err := s.enqueue(ctx, sqlTx, tx.work); err != nil {
			return err
		}
	}
	if err := sqlTx.Commit(); err != nil {
		return fmt.Errorf("%w: %w", errCommitting, err)
	}
	if s.observer != nil {
		s.observer(tx.work.Events)
	}
	return nil
}
