package store

import (
	"context"
	"database/sql"
	"embed"
	"fmt"
	"io/fs"
	"log/slog"
	"strings"

	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/rivermigrate"
)

// Migrations are numbered by their place in this folder. A released one is never edited.
//
//go:embed migrations/*.sql
var migrations embed.FS

// migrationLock is the PostgreSQL advisory lock that lets one node migrate at a time.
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
	if err := s.migrateSchema(ctx); err != nil {
		return err
	}
	if err := s.migrateJobQueue(ctx); err != nil {
		return fmt.Errorf("migrating the job queue: %w", err)
	}
	return nil
}

func (s *Store) migrateSchema(ctx context.Context) error {
	dialect := goose.DialectSQLite3
	placeholders := strings.NewReplacer("{{KEY}}", "TEXT", "{{CLUSTERED}}", "WITHOUT ROWID")
	if s.postgres {
		dialect = goose.DialectPostgres
		placeholders = strings.NewReplacer("{{KEY}}", `TEXT COLLATE "C"`, "{{CLUSTERED}}", "")
	}
	steps, err := loadMigrations(placeholders)
	if err != nil {
		return err
	}
	provider, err := goose.NewProvider(dialect, s.writer, nil,
		goose.WithGoMigrations(steps...),
		goose.WithDisableGlobalRegistry(true),
		goose.WithTableName("schema_versions"),
	)
	if err != nil {
		return err
	}
	version, err := provider.GetDBVersion(ctx)
	if err != nil {
		return fmt.Errorf("reading the schema version: %w", err)
	}
	if version > int64(len(steps)) {
		const tooNew = "the database was written by a newer version of Relatch " +
			"(schema %d; this version knows up to %d); " +
			"run that version, or restore a backup from before the upgrade"
		return fmt.Errorf(tooNew, version, len(steps))
	}
	if _, err := provider.Up(ctx); err != nil {
		return fmt.Errorf("migrating the database: %w", err)
	}
	return nil
}

// loadMigrations returns a step for each script, with its placeholders filled in for the engine.
func loadMigrations(placeholders *strings.Replacer) ([]*goose.Migration, error) {
	files, err := fs.Glob(migrations, "migrations/*.sql")
	if err != nil {
		return nil, err
	}
	var steps []*goose.Migration
	for i, file := range files {
		run := func(ctx context.Context, tx *sql.Tx) error {
			script, err := migrations.ReadFile(file)
			if err != nil {
				return err
			}
			_, err = tx.ExecContext(ctx, placeholders.Replace(string(script)))
			return err
		}
		version := int64(i + 1)
		steps = append(steps, goose.NewGoMigration(version, &goose.GoFunc{RunTx: run}, nil))
	}
	return steps, nil
}

func (s *Store) migrateJobQueue(ctx context.Context) error {
	config := &rivermigrate.Config{Logger: slog.New(slog.DiscardHandler)}
	migrator, err := rivermigrate.New(s.JobDriver(), config)
	if err != nil {
		return err
	}
	_, err = migrator.Migrate(ctx, rivermigrate.DirectionUp, nil)
	return err
}
