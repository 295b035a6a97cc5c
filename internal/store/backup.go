package store

import (
	"context"
	"errors"
)

// Backup writes a consistent copy of a live SQLite database to a new file.
func (s *Store) Backup(ctx context.Context, path string) error {
	if s.postgres {
		return errors.New("the database is PostgreSQL; back it up with pg_dump")
	}
	// A reader does the copying, so that requests go on being written meanwhile.
	conn, err := s.reader.Conn(ctx)
	if err != nil {
		return err
	}
	defer conn.Close()
	if _, err := conn.ExecContext(ctx, "PRAGMA query_only=OFF"); err != nil {
		return err
	}
	_, copyErr := conn.ExecContext(ctx, "VACUUM INTO ?", path)
	// The connection returns to the pool, so it must be made read-only again whatever happened.
	_, resetErr := conn.ExecContext(context.WithoutCancel(ctx), "PRAGMA query_only=ON")
	return errors.Join(copyErr, resetErr)
}
