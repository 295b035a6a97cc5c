package store

import (
	"context"
	"database/sql"
	"embed"
	"fmt"
	"io/fs"
	"log/slog"
	"strings"
	"time"

	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/rivermigrate"
)

// Migrations are numbered by their place in this folder. A released one is never edited.
//
//go:embed migrations/*.sql
var migrations embed.FS

// migrationLock is the PostgreSQL advisory lock that nodes starting together take in turn.
const migrationLock = 0x72656c61746368

func (s *Store) migrate(ctx context.Context) error {
	if !s.postgres {
		// Two processes may race on a new file. The loser's step rolls back, and it looks again.
		return retryBriefly(ctx, func() error { return s.applyMigrations(ctx) })
	}
	lock, err := s.writer.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer lock.Rollback() //nolint:errcheck // ending the transaction only frees the lock
	if _, err := lock.ExecContext(ctx, "SELECT pg_advisory_xact_lock($1)", int64(migrationLock)); err != nil {
		return err
	}
	return s.applyMigrations(ctx)
}

func (s *Store) applyMigrations(ctx context.Context) error {
	dialect, words := goose.DialectSQLite3, strings.NewReplacer("{{KEY}}", "TEXT", "{{CLUSTERED}}", "WITHOUT ROWID")
	if s.postgres {
		dialect, words = goose.DialectPostgres, strings.NewReplacer("{{KEY}}", `TEXT COLLATE "C"`, "{{CLUSTERED}}", "")
	}
	files, err := fs.Glob(migrations, "migrations/*.sql")
	if err != nil {
		return err
	}
	var steps []*goose.Migration
	for i, file := range files {
		steps = append(steps, goose.NewGoMigration(int64(i+1), &goose.GoFunc{RunTx: func(ctx context.Context, tx *sql.Tx) error {
			script, err := migrations.ReadFile(file)
			if err == nil {
				_, err = tx.ExecContext(ctx, words.Replace(string(script)))
			}
			return err
		}}, nil))
	}
	provider, err := goose.NewProvider(dialect, s.writer, nil,
		goose.WithGoMigrations(steps...), goose.WithDisableGlobalRegistry(true), goose.WithTableName("schema_versions"))
	if err != nil {
		return err
	}
	version, err := provider.GetDBVersion(ctx)
	if err != nil {
		return fmt.Errorf("reading the schema version: %w", err)
	}
	if version > int64(len(steps)) {
		return fmt.Errorf("the database was written by a newer version of Relatch (schema %d; this version knows up to %d); run that version, or restore a backup from before the upgrade", version, len(steps))
	}
	if _, err := provider.Up(ctx); err != nil {
		return fmt.Errorf("migrating the database: %w", err)
	}
	jobs, err := rivermigrate.New(s.JobDriver(), &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)})
	if err == nil {
		_, err = jobs.Migrate(ctx, rivermigrate.DirectionUp, nil)
	}
	if err != nil {
		return fmt.Errorf("migrating the job queue: %w", err)
	}
	return nil
}

func retryBriefly(ctx context.Context, try func() error) error {
	err := try()
	for attempt := 1; err != nil && ctx.Err() == nil && attempt < 8; attempt++ {
		time.Sleep(time.Duration(attempt) * 20 * time.Millisecond)
		err = try()
	}
	return err
}
