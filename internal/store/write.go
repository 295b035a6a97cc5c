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

const (
	// mostSharing is how many writes may share one SQLite commit.
	mostSharing = 256
	// mostBesideRequests is how many of them may be background work when somebody is waiting for that commit.
	mostBesideRequests = 4
	// longestWrite bounds a PostgreSQL transaction against a server that has gone silent.
	longestWrite = 30 * time.Second
)

type write struct {
	do   func(*Tx) error
	done chan error
}

type backgroundKey struct{}

// InBackground returns a context whose writes give way to those that somebody is waiting for.
func InBackground(ctx context.Context) context.Context {
	return context.WithValue(ctx, backgroundKey{}, true)
}

// Write runs do in a transaction, and returns once that is on disk. An error
// from do undoes all of it and is returned as it is.
//
// Do may be run more than once, so it must set its results afresh each time. It
// must be quick, and wait for nothing but the transaction. A refusal that floods
// can cause should be passed out as a result, not as an error: an error makes
// the writes that shared its commit run again.
func (s *Store) Write(ctx context.Context, do func(*Tx) error) error {
	if s.postgres {
		// A caller that leaves must not make the outcome of a commit uncertain.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), longestWrite)
		defer cancel()
		err := s.commit(ctx, do)
		for retries := 0; isDeadlock(err) && retries < 3; retries++ {
			err = s.commit(ctx, do)
		}
		return err
	}
	w := &write{do: do, done: make(chan error, 1)}
	queue := s.writes
	if ctx.Value(backgroundKey{}) != nil {
		queue = s.backgroundWrites
	}
	select {
	case queue <- w:
		return <-w.done
	case <-s.closing:
		return errors.New("the database is closed")
	}
}

// batch is the writes that share one commit.
type batch struct {
	writes     []*write
	background int
}

// take adds a write that is waiting, if there is one and there is room for it.
func (s *Store) take(b *batch) {
	if len(b.writes) >= mostSharing {
		return
	}
	select {
	case w := <-s.writes:
		b.writes = append(b.writes, w)
		return
	default:
	}
	if b.background >= mostBesideRequests && len(b.writes) > b.background {
		return
	}
	select {
	case w := <-s.backgroundWrites:
		b.writes, b.background = append(b.writes, w), b.background+1
	default:
	}
}

// shareCommits gives all writes that are waiting one transaction, and so one
// sync to disk. Nobody waits on a timer: the previous commit is the wait.
func (s *Store) shareCommits() {
	for {
		var b batch
		select {
		case w := <-s.writes:
			b.writes = []*write{w}
		case w := <-s.backgroundWrites:
			b.writes, b.background = []*write{w}, 1
		case <-s.closing:
			return
		}
		err := s.commit(context.Background(), func(tx *Tx) error {
			for i := 0; i < len(b.writes); i++ {
				tx.Now = s.now()
				if err := b.writes[i].do(tx); err != nil {
					return err
				}
				s.take(&b)
			}
			return nil
		})
		for _, w := range b.writes {
			if err != nil && len(b.writes) > 1 {
				w.done <- s.commit(context.Background(), w.do)
			} else {
				w.done <- err
			}
		}
	}
}

func (s *Store) commit(ctx context.Context, do func(*Tx) error) (err error) {
	raw, err := s.writer.BeginTx(ctx, nil)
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
	tx := &Tx{Reader: Reader{store: s, ctx: ctx, db: raw}, Now: s.now(), work: &Work{}}
	if err := do(tx); err != nil {
		return err
	}
	if s.enqueue != nil {
		if err := s.enqueue(ctx, raw, *tx.work); err != nil {
			return err
		}
	}
	if err := raw.Commit(); err != nil {
		return err
	}
	if s.observer != nil {
		s.observer(tx.work.Events)
	}
	return nil
}

// now is cut to what is stored, so that a time reads back equal.
func (s *Store) now() time.Time { return s.clock.Now().Truncate(time.Millisecond).UTC() }
