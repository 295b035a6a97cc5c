package store

import (
	"context"
	"database/sql"
)

// Reader runs queries, on committed data or within a [Tx].
type Reader struct {
	store *Store
	run   runner
	// mayBatch is set for background work outside a transaction.
	mayBatch bool
}

// Read returns a reader of committed data. Do not use one inside [Store.Write].
func (s *Store) Read(ctx context.Context) Reader {
	if !s.postgres {
		// To watch a context, the SQLite driver starts a goroutine for every statement.
		ctx = context.WithoutCancel(ctx)
	}
	return Reader{store: s, run: directRunner(ctx, s.reader), mayBatch: isBackground(ctx)}
}

// batched returns the reader for a look-up by key that workers do for every message. In background
// work the look-up joins those of other workers, and is done alone if that batch fails or is late.
func (r Reader) batched() Reader {
	if !r.mayBatch {
		return r
	}
	runInBatch := func(st *statement) {
		if err := r.store.lookups.submit(st); err != nil {
			r.run(st)
		}
	}
	return Reader{store: r.store, run: runInBatch}
}

// lookUpAll answers a batch of look-ups. PostgreSQL gets them in one round trip. SQLite runs them
// in one snapshot, because a reader loses its page cache whenever it begins after a commit.
func (s *Store) lookUpAll(lookups []*statement) error {
	ctx, cancel := s.detach(context.Background(), maxQueueWait)
	defer cancel()
	conn, err := s.reader.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	if s.postgres {
		return sendBatch(ctx, conn, lookups)
	}
	return runInSnapshot(ctx, conn, lookups)
}

// runInSnapshot does without a [sql.Tx], which would start a goroutine for every query.
func runInSnapshot(ctx context.Context, conn *sql.Conn, queries []*statement) error {
	if _, err := conn.ExecContext(ctx, "BEGIN"); err != nil {
		return err
	}
	for _, query := range queries {
		query.runOn(ctx, conn)
	}
	_, err := conn.ExecContext(ctx, "ROLLBACK")
	return err
}
