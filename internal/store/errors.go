package store

import (
	"errors"

	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

// ErrNotFound says that no row matched.
var ErrNotFound = errors.New("not found")

// ErrTaken says that a unique value is already in use.
var ErrTaken = errors.New("already in use")

// markTaken adds [ErrTaken] to either engine's error for a unique value in use, and leaves any other as it is.
func markTaken(err error) error {
	if isUniqueViolation(err) {
		return errors.Join(ErrTaken, err)
	}
	return err
}

func isUniqueViolation(err error) bool {
	if sqliteErr, ok := errors.AsType[*sqlite.Error](err); ok {
		code := sqliteErr.Code()
		return code == sqlite3.SQLITE_CONSTRAINT_UNIQUE || code == sqlite3.SQLITE_CONSTRAINT_PRIMARYKEY
	}
	return postgresCode(err) == "23505"
}

func isDeadlock(err error) bool { return postgresCode(err) == "40P01" }

func isLockTimeout(err error) bool { return postgresCode(err) == "55P03" }

func postgresCode(err error) string {
	if postgresErr, ok := errors.AsType[*pgconn.PgError](err); ok {
		return postgresErr.Code
	}
	return ""
}

// IgnoreNotFound returns nil for [ErrNotFound], and any other error as it is.
func IgnoreNotFound(err error) error {
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}
