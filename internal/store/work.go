package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"

	"github.com/relatch/relatch/internal/audit"
)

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
	ReconcileClaim TaskKind = "settle_claim"
	RunForceReset  TaskKind = "force_reset"
	CallWebhook    TaskKind = "webhook"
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

// JobDriver returns River's driver for this database.
func (s *Store) JobDriver() riverdriver.Driver[*sql.Tx] {
	if s.postgres {
		return riverdatabasesql.New(s.writer)
	}
	return riversqlite.New(s.writer)
}

// Schedule has a task run if, and only if, the transaction commits.
func (tx *Tx) Schedule(t Task) { tx.work.Tasks = append(tx.work.Tasks, t) }

type backgroundKey struct{}

// InBackground returns a context for work that nobody is waiting for. On SQLite its
// writes go after those of requests. Its commonest look-ups are answered in batches.
func InBackground(ctx context.Context) context.Context {
	return context.WithValue(ctx, backgroundKey{}, true)
}

func isBackground(ctx context.Context) bool { return ctx.Value(backgroundKey{}) != nil }
