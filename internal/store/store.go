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

// ErrNotFound says that no row matched.
var ErrNotFound = errors.New("not found")

// ErrTaken says that a unique value is already in use.
var ErrTaken = errors.New("already in use")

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
	rebound        sync.Map // query text to its PostgreSQL form
	eventSequence  atomic.Uint32

	writes, backgroundWrites line[write]
	reads                    line[*statement]
	closing                  chan struct{}
	stopped                  sync.WaitGroup

	enqueue  Enqueue
	observer func([]audit.Event)
}

// Open connects, and brings the schema up to date.
func Open(ctx context.Context, o Options) (*Store, error) {
	s := &Store{postgres: o.PostgresURL != "", clock: o.Clock, closing: make(chan struct{})}
	var err error
	var patience time.Duration
	if s.postgres {
		s.writer, err = openPostgres(ctx, o.PostgresURL)
		s.reader, patience = s.writer, longestTurn
	} else {
		s.writer, s.reader, err = openSQLite(ctx, o.SQLitePath)
	}
	if err != nil {
		return nil, err
	}
	if err := s.migrate(ctx); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	s.writes, s.backgroundWrites = newLine[write](s.closing, patience), newLine[write](s.closing, patience)
	s.reads = newLine[*statement](s.closing, patience)
	s.stopped.Go(func() { s.reads.serve(s.readAll) })
	if s.postgres {
		s.stopped.Go(func() { s.writes.serve(s.commitInStep) })
		s.stopped.Go(func() { s.backgroundWrites.serve(s.commitInStep) })
	} else {
		s.stopped.Go(s.shareCommits)
	}
	return s, nil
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
