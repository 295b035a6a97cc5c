package store

import "context"

// maxDeadlockRetries is how often a write is run again after PostgreSQL has ended it to break a deadlock.
const maxDeadlockRetries = 3

// writePostgres gives a write a transaction of its own. The context must come from [Store.detach].
func (s *Store) writePostgres(ctx context.Context, do writeFunc) error {
	// The transaction needs to know its connection, to send batches on it.
	conn, err := s.writer.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()

	for retries := 0; ; retries++ {
		err := s.transact(ctx, conn, do)
		if !isDeadlock(err) || retries == maxDeadlockRetries {
			return err
		}
	}
}
