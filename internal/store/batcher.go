package store

import (
	"context"
	"errors"
)

// Batcher writes the items of callers who are waiting at the same moment in one
// transaction. It is for writes that come in floods, and it ends with its store.
type Batcher[T any] struct {
	store    *Store
	writeAll func(tx *Tx, items []T) error
	// queue is used only on PostgreSQL. On SQLite, all waiting writes share a commit already.
	queue queue[T]
}

// NewBatcher returns a batcher that passes each batch to writeAll.
//
// Items are usually pointers, through which writeAll gives each its result. Like
// the function passed to [Store.Write], it may be run more than once for an item.
func NewBatcher[T any](s *Store, writeAll func(tx *Tx, items []T) error) *Batcher[T] {
	b := &Batcher[T]{store: s, writeAll: writeAll}
	if s.postgres {
		b.queue = newQueue[T](s)
		s.stopped.Go(func() { b.queue.serve(b.writeTogether) })
	}
	return b
}

// Write returns once the item is on disk. If its batch fails with nothing stored,
// or no batch takes it within a second, the item is written alone. So one item's
// error, or its wait for a locked row, is never another's.
func (b *Batcher[T]) Write(ctx context.Context, item T) error {
	writeAlone := func(tx *Tx) error { return b.writeAll(tx, []T{item}) }
	if !b.store.postgres {
		return b.store.Write(ctx, writeAlone)
	}
	// One timeout covers the batch and the write alone.
	ctx, cancel := b.store.detach(ctx, writeTimeout)
	defer cancel()
	if err := b.queue.submit(item); !errors.Is(err, errNotServed) {
		return err
	}
	return b.store.writePostgres(ctx, writeAlone)
}

// limitLockWait keeps one row that is locked elsewhere from holding up a whole batch,
// and ends a deadlock between two nodes long before PostgreSQL would look for it.
const limitLockWait = "SET LOCAL lock_timeout = '50ms'"

// writeTogether gives the items one PostgreSQL transaction. It returns
// [errNotServed] only if it is certain that nothing was stored.
func (b *Batcher[T]) writeTogether(items []T) error {
	ctx, cancel := b.store.detach(context.Background(), writeTimeout)
	defer cancel()
	conn, err := b.store.writer.Conn(ctx)
	if err != nil {
		// Each caller alone would only wait for the same failure again.
		return err
	}
	defer conn.Close()

	err = b.store.transact(ctx, conn, func(tx *Tx) error {
		if err := tx.exec(limitLockWait); err != nil {
			return err
		}
		return b.writeAll(tx, items)
	})
	if err == nil || mayHaveCommitted(err) {
		return err
	}
	return errNotServed
}

// mayHaveCommitted reports whether a PostgreSQL transaction that ended in err may be stored all the same.
func mayHaveCommitted(err error) bool {
	return errors.Is(err, errCommitting) && !isDeadlock(err) && !isLockTimeout(err)
}
