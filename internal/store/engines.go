package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/riverqueue/river/riverdriver"
	"github.com/riverqueue/river/riverdriver/riverdatabasesql"
	"github.com/riverqueue/river/riverdriver/riversqlite"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"
)

const postgresConnections = 20

func openPostgres(ctx context.Context, address string) (*sql.DB, error) {
	config, err := pgx.ParseConfig(address)
	if err != nil {
		// The parser's own error may quote the password.
		return nil, errors.New("the database URL is not of the form postgres://user:password@host/name")
	}
	if config.ConnectTimeout == 0 {
		config.ConnectTimeout = 5 * time.Second
	}
	db := stdlib.OpenDB(*config)
	db.SetMaxOpenConns(postgresConnections)
	db.SetMaxIdleConns(postgresConnections)
	db.SetConnMaxIdleTime(5 * time.Minute)
	if err := db.PingContext(ctx); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

func openSQLite(ctx context.Context, path string) (writer, reader *sql.DB, err error) {
	if path, err = filepath.Abs(path); err != nil {
		return nil, nil, err
	}
	// SQLite would make the file readable by all, and gives its journal the same mode.
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o600)
	if err == nil {
		err = file.Close()
	}
	if err != nil && !errors.Is(err, os.ErrExist) {
		return nil, nil, err
	}
	open := func(connections int, options string) (*sql.DB, error) {
		address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/"), RawQuery: "_pragma=busy_timeout(10000)&" + options}
		connector, err := sqlite.NewConnector(address.String())
		if err != nil {
			return nil, err
		}
		db := sql.OpenDB(preparing{connector})
		db.SetMaxOpenConns(connections)
		db.SetMaxIdleConns(connections)
		return db, nil
	}
	// secure_delete keeps erased rows and sealed secrets out of the file's free space.
	writer, err = open(1, "_txlock=immediate&_pragma=synchronous(FULL)&_pragma=foreign_keys(ON)&_pragma=secure_delete(ON)"+
		"&_pragma=cache_size(-18000)&_pragma=temp_store(MEMORY)&_pragma=wal_autocheckpoint(14000)&_pragma=journal_size_limit(67108864)")
	if err != nil {
		return nil, nil, err
	}
	// Changing the journal mode does not wait for another process that is doing the same.
	err = retryBriefly(ctx, func() error {
		_, err := writer.ExecContext(ctx, "PRAGMA journal_mode=WAL")
		return err
	})
	if err == nil {
		reader, err = open(max(4, runtime.GOMAXPROCS(0)), "_pragma=query_only(ON)")
	}
	if err != nil {
		return nil, nil, errors.Join(fmt.Errorf("%s: %w", path, err), writer.Close())
	}
	return writer, reader, nil
}

// JobDriver returns River's driver for this database.
func (s *Store) JobDriver() riverdriver.Driver[*sql.Tx] {
	if s.postgres {
		return riverdatabasesql.New(s.writer)
	}
	return riversqlite.New(s.writer)
}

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
	_, err = conn.ExecContext(ctx, "VACUUM INTO ?", path)
	_, restored := conn.ExecContext(context.WithoutCancel(ctx), "PRAGMA query_only=ON")
	return errors.Join(err, restored)
}

// dialect turns a query's ? marks into PostgreSQL's numbered ones, and drops
// FOR UPDATE on SQLite, whose one writer needs no row locks.
func (s *Store) dialect(query string) string {
	if !s.postgres {
		return strings.TrimSuffix(query, forUpdate)
	}
	if known, ok := s.rebound.Load(query); ok {
		return known.(string)
	}
	parts := strings.Split(query, "?")
	for i := 1; i < len(parts); i++ {
		parts[i] = "$" + strconv.Itoa(i) + parts[i]
	}
	numbered := strings.Join(parts, "")
	s.rebound.Store(query, numbered)
	return numbered
}

const forUpdate = " FOR NO KEY UPDATE"

func isUniqueViolation(err error) bool {
	if lite, ok := errors.AsType[*sqlite.Error](err); ok {
		return lite.Code() == sqlite3.SQLITE_CONSTRAINT_UNIQUE || lite.Code() == sqlite3.SQLITE_CONSTRAINT_PRIMARYKEY
	}
	return postgresCode(err) == "23505"
}

func isDeadlock(err error) bool { return postgresCode(err) == "40P01" }

func isLockTimeout(err error) bool { return postgresCode(err) == "55P03" }

func postgresCode(err error) string {
	if pg, ok := errors.AsType[*pgconn.PgError](err); ok {
		return pg.Code
	}
	return ""
}
