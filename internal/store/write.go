package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/relatch/relatch/internal/audit"
)

// Tx is a transaction.
type Tx struct {
	Reader
	// Now is the time at which the transaction's function began.
	Now  time.Time
	work *Work
	// hold, where writes take turns within the transaction, keeps a counter for this one until it returns.
	hold func(Counter)
}

// Work is what a commit leaves to be done in the background.
type Work struct {
	Messages []QueuedMessage
	Tasks    []Task
	Events   []audit.Event
}

// TaskKind names a kind of background work other than sending a message.
type TaskKind string

// The kinds of [Task].
const (
	SettleClaim   TaskKind = "settle_claim"
	RunForceReset TaskKind = "force_reset"
	CallWebhook   TaskKind = "webhook"
)

// Task is background work on the row that Ref names.
type Task struct {
	Kind TaskKind
	Ref  string
	// Delay puts off the first run.
	Delay time.Duration
}

// Enqueue turns a commit's work into jobs, inside that transaction.
type Enqueue func(ctx context.Context, tx *sql.Tx, w Work) error

// SetEnqueue says how work becomes jobs. Call it before the first write.
func (s *Store) SetEnqueue(enqueue Enqueue) { s.enqueue = enqueue }

// Schedule has a task run if, and only if, the transaction commits.
func (tx *Tx) Schedule(t Task) { tx.work.Tasks = append(tx.work.Tasks, t) }

type write = func(*Tx) error

type backgroundKey struct{}

// InBackground returns a context for work that nobody is waiting for. Its writes
// give way to others, and its commonest look-ups are answered in batches.
func InBackground(ctx context.Context) context.Context {
	return context.WithValue(ctx, backgroundKey{}, true)
}

func isBackground(ctx context.Context) bool { return ctx.Value(backgroundKey{}) != nil }

// Write runs do in a transaction, and returns once that is on disk. An error
// from do undoes all of it and is returned as it is.
//
// Do may be run more than once, so it must set its results afresh each time. It
// must be quick, and wait for nothing but the transaction. A refusal that floods
// can cause should be passed out as a result, not as an error: an error makes
// the writes that shared its commit run again.
func (s *Store) Write(ctx context.Context, do func(*Tx) error) error {
	if !s.postgres {
		return s.lineFor(ctx).submit(do)
	}
	ctx, cancel := s.bounded(ctx, longestWrite)
	defer cancel()
	return s.writeAlone(ctx, do)
}

// WriteAlongside is [Store.Write] for the writes that come in floods. On
// PostgreSQL they share a transaction, and take turns statement by statement. So do
// must rely on no lock but that of [Tx.Hit]: each other statement has to check what it assumes.
func (s *Store) WriteAlongside(ctx context.Context, do func(*Tx) error) error {
	ctx, cancel := s.bounded(ctx, longestWrite)
	defer cancel()
	if err := s.lineFor(ctx).submit(do); !errors.Is(err, errAlone) {
		return err
	}
	return s.writeAlone(ctx, do)
}

func (s *Store) lineFor(ctx context.Context) line[write] {
	if isBackground(ctx) {
		return s.backgroundWrites
	}
	return s.writes
}

// These bound work on PostgreSQL against a server, or one connection, that has gone silent.
const (
	longestWrite = 30 * time.Second
	// longestTurn is how long a line may stand still before its callers go ahead alone.
	longestTurn = time.Second
)

// bounded returns a context that does not end with the caller's, since a caller
// that leaves must not make the outcome of a commit uncertain.
func (s *Store) bounded(ctx context.Context, limit time.Duration) (context.Context, context.CancelFunc) {
	if ctx = context.WithoutCancel(ctx); s.postgres {
		return context.WithTimeout(ctx, limit)
	}
	return ctx, func() {}
}

// errCommitting marks a failure of the last step, after which the write may yet stand.
var errCommitting = errors.New("committing")

// beginner is a pool or a connection.
type beginner interface {
	BeginTx(context.Context, *sql.TxOptions) (*sql.Tx, error)
}

func (s *Store) commit(ctx context.Context, db beginner, do write) (err error) {
	raw, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() {
		// The writer is shared, so one caller's panic must not end it.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic in a transaction: %v\n%s", cause, debug.Stack())
		}
		if err != nil {
			_ = raw.Rollback() // the first error is the one that matters
		}
	}()
	tx := &Tx{Reader: Reader{store: s, run: directly(ctx, raw)}, Now: s.now(), work: &Work{}}
	if err := do(tx); err != nil {
		return err
	}
	if s.enqueue != nil {
		if err := s.enqueue(ctx, raw, *tx.work); err != nil {
			return err
		}
	}
	if err := raw.Commit(); err != nil {
		return fmt.Errorf("%w: %w", errCommitting, err)
	}
	if s.observer != nil {
		s.observer(tx.work.Events)
	}
	return nil
}

// now is cut to what is stored, so that a time reads back equal.
func (s *Store) now() time.Time { return s.clock.Now().Truncate(time.Millisecond).UTC() }
