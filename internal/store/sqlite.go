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
	"strings"
	"time"

	"modernc.org/sqlite"
)

const sqliteWriterOptions = "_pragma=busy_timeout(10000)" +
	"&_txlock=immediate" +
	"&_pragma=synchronous(FULL)" +
	"&_pragma=foreign_keys(ON)" +
	"&_pragma=secure_delete(ON)" + // keeps erased rows and sealed secrets out of the file's free space
	"&_pragma=cache_size(-18000)" +
	"&_pragma=temp_store(MEMORY)" +
	"&_pragma=wal_autocheckpoint(14000)" +
	"&_pragma=journal_size_limit(67108864)"

const sqliteReaderOptions = "_pragma=busy_timeout(10000)&_pragma=query_only(ON)"

// openSQLite returns a pool of one connection that writes, and a pool of several that read.
func openSQLite(ctx context.Context, path string) (writer, reader *sql.DB, err error) {
	path, err = filepath.Abs(path)
	if err != nil {
		return nil, nil, err
	}
	if err := createPrivateFile(path); err != nil {
		return nil, nil, err
	}
	writer, err = openSQLitePool(path, sqliteWriterOptions, 1)
	if err != nil {
		return nil, nil, err
	}
	abandon := func(cause error) error {
		return errors.Join(fmt.Errorf("%s: %w", path, cause), writer.Close())
	}
	// Changing the journal mode does not wait for another process that is doing the same.
	err = retryBriefly(ctx, func() error {
		_, err := writer.ExecContext(ctx, "PRAGMA journal_mode=WAL")
		return err
	})
	if err != nil {
		return nil, nil, abandon(err)
	}
	reader, err = openSQLitePool(path, sqliteReaderOptions, max(4, runtime.GOMAXPROCS(0)))
	if err != nil {
		return nil, nil, abandon(err)
	}
	return writer, reader, nil
}

// createPrivateFile makes the file, unless it exists, so that only its owner can read it.
// SQLite would make it readable by all, and gives its journal the file's mode.
func createPrivateFile(path string) error {
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o600)
	if errors.Is(err, os.ErrExist) {
		return nil
	}
	if err != nil {
		return err
	}
	return file.Close()
}

func openSQLitePool(path, options string, connections int) (*sql.DB, error) {
	// A Windows path needs a slash before its drive letter.
	urlPath := "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")
	address := url.URL{Scheme: "file", Path: urlPath, RawQuery: options}
	connector, err := sqlite.NewConnector(address.String())
	if err != nil {
		return nil, err
	}
	db := sql.OpenDB(cachingConnector{connector})
	db.SetMaxOpenConns(connections)
	db.SetMaxIdleConns(connections)
	return db, nil
}

// retryBriefly repeats a step that can fail because another process is opening the same file.
func retryBriefly(ctx context.Context, step func() error) error {
	const maxAttempts = 8
	for attempt := 1; ; attempt++ {
		err := step()
		if err == nil || ctx.Err() != nil || attempt == maxAttempts {
			return err
		}
		time.Sleep(time.Duration(attempt) * 20 * time.Millisecond)
	}
}
