// Package store keeps Relatch's data in SQLite or PostgreSQL, with one set of
// queries. It holds no rules: callers decide, inside [Store.Write], what happens together.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
)

// Options say where the data is.
type Options struct {
	// PostgresURL is used if set, and SQLitePath otherwise.
	PostgresURL string
	SQLitePath  string
	Clock       clock.Clock
}

// Store is an open, migrated database.
type Store struct {
	postgres bool
	// On SQLite, writer has one connection and reader several; on PostgreSQL they are one pool.
	writer, reader *sql.DB
	clock          clock.Clock
	// numberedQueries maps a query's text to its PostgreSQL form.
	numberedQueries sync.Map
	// idSequence orders the ids that are made within one millisecond.
	idSequence atomic.Uint32

	// requestWrites and backgroundWrites feed SQLite's one writer.
	requestWrites, backgroundWrites queue[writeFunc]
	// lookups are the queries of background work that are answered in batches.
	lookups queue[*statement]

	// closing tells the goroutines that serve the queues to stop, and stopped waits for them.
	closing chan struct{}
	stopped sync.WaitGroup

	enqueue  Enqueue
	observer func([]audit.Event)
}

// Open connects, and brings the schema up to date.
func Open(ctx context.Context, o Options) (*Store, error) {
	s := &Store{postgres: o.PostgresURL != "", clock: o.Clock, closing: make(chan struct{})}
	if err := s.connect(ctx, o); err != nil {
		return nil, err
	}
	if err := s.migrate(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	s.lookups = newQueue[*statement](s)
	s.stopped.Go(func() { s.lookups.serve(s.lookUpAll) })
	if !s.postgres {
		s.requestWrites = newQueue[writeFunc](s)
		s.backgroundWrites = newQueue[writeFunc](s)
		s.stopped.Go(s.runSQLiteWriter)
	}
	return s, nil
}

func (s *Store) connect(ctx context.Context, o Options) error {
	if s.postgres {
		pool, err := openPostgres(ctx, o.PostgresURL)
		if err != nil {
			return err
		}
		s.writer, s.reader = pool, pool
		return nil
	}
	writer, reader, err := openSQLite(ctx, o.SQLitePath)
	if err != nil {
		return err
	}
	s.writer, s.reader = writer, reader
	return nil
}

// Close waits for the commit under way, and disconnects.
func (s *Store) Close() error {
	close(s.closing)
	s.stopped.Wait()
	return errors.Join(s.reader.Close(), s.writer.Close())
}

// Ping reports whether the database answers.
func (s *Store) Ping(ctx context.Context) error {
	var one int
	if err := s.reader.QueryRowContext(ctx, "SELECT 1 FROM sites LIMIT 1").Scan(&one); err != nil {
		return fmt.Errorf("the database does not answer: %w", err)
	}
	return nil
}

// Engine returns the database's kind, for people to read.
func (s *Store) Engine() string {
	if s.postgres {
		return "PostgreSQL"
	}
	return "SQLite"
}

// Observe has f called with each commit's audit events. Call it before the first write.
func (s *Store) Observe(f func([]audit.Event)) { s.observer = f }

// now returns the time cut to the precision that is stored, so that it reads back equal.
func (s *Store) now() time.Time { return s.clock.Now().Truncate(time.Millisecond).UTC() }

// These limit the wait for a PostgreSQL server, or one connection to it, that has stopped answering.
const (
	writeTimeout = 30 * time.Second
	// maxQueueWait is how long a queue may stand still before its callers go ahead alone.
	maxQueueWait = time.Second
)

// detach returns a context that does not end with the caller's, since a caller that leaves
// must not make the outcome of a commit uncertain. On PostgreSQL it ends after the timeout.
func (s *Store) detach(ctx context.Context, timeout time.Duration) (context.Context, context.CancelFunc) {
	ctx = context.WithoutCancel(ctx)
	if s.postgres {
		return context.WithTimeout(ctx, timeout)
	}
	return ctx, func() {}
}
