package store

import (
	"context"
	"database/sql"
)

// Reader runs queries, on committed data or within a [Tx].
type Reader struct {
	store *Store
	run   runner
	// batches is set for background work outside a transaction.
	batches bool
}

// Read returns a reader of committed data. Do not use one inside [Store.Write].
func (s *Store) Read(ctx context.Context) Reader {
	if !s.postgres {
		// To watch a context, the SQLite driver starts a goroutine for every statement.
		ctx = context.WithoutCancel(ctx)
	}
	return Reader{store: s, run: directly(ctx, s.reader), batches: isBackground(ctx)}
}

// batched returns the reader for a look-up by key that workers do for every
// message. If its batch fails or is late, it is done alone.
func (r Reader) batched() Reader {
	if !r.batches {
		return r
	}
	return Reader{store: r.store, run: func(st *statement) {
		if r.store.lookups.submit(st) != nil {
			r.run(st)
		}
	}}
}

// lookUpAll answers the waiting queries of background work together: in one
// trip to PostgreSQL, or in one snapshot of SQLite, whose readers lose their page
// cache whenever they begin after a commit.
func (s *Store) lookUpAll(queries []*statement) error {
	ctx, cancel := s.detach(context.Background(), maxQueueWait)
	defer cancel()
	conn, err := s.reader.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	if s.postgres {
		return sendBatch(ctx, conn, queries)
	}
	return inOneSnapshot(ctx, conn, queries)
}

// inOneSnapshot does without a [sql.Tx], which would start a goroutine for every query.
func inOneSnapshot(ctx context.Context, conn *sql.Conn, queries []*statement) error {
	if _, err := conn.ExecContext(ctx, "BEGIN"); err != nil {
		return err
	}
	for _, query := range queries {
		directly(ctx, conn)(query)
	}
	_, err := conn.ExecContext(ctx, "ROLLBACK")
	return err
}
