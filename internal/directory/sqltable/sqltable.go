// Package sqltable resets passwords in another application's own tables, on
// PostgreSQL, MySQL, MariaDB or SQLite. It never alters their schema.
package sqltable

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/password/hashes"
)

const (
	// callTimeout bounds each visit to the database. Hashing happens between visits.
	callTimeout = 5 * time.Second
	// schemaLifetime is how long a migration of the application can go unnoticed.
	schemaLifetime = time.Minute
	maxConnections = 8
)

var errNoPreset = errors.New("no preset is chosen: set RELATCH_DIRECTORY_PRESET (`relatch directory check` suggests one)")

// Directory is an application's accounts table.
type Directory struct {
	engine  engine
	db      *sql.DB
	timeout time.Duration
	// settings is nil without a preset.
	settings *settings
	known    atomic.Pointer[schema]
	// writer outlives known, so that an outage does not change what CheckPassword says.
	writer atomic.Pointer[hashes.Format]
}

var _ interface {
	account.Directory
	account.Verifier
	account.PasswordChecker
	account.ChangeForcer
	account.Creator
	directory.Checker
} = (*Directory)(nil)

// Open checks the settings and does not connect, so it succeeds while the
// database is down. Without a preset, only Check and Close work.
func Open(c directory.Config) (*Directory, error) {
	d := &Directory{timeout: callTimeout}
	var err error
	if c.Preset != "" {
		if d.settings, err = newSettings(c.Preset, c.Options, c.Pepper); err != nil {
			return nil, err
		}
	}
	if d.engine, d.db, err = connect(c.URL); err != nil {
		return nil, fmt.Errorf("RELATCH_DIRECTORY_URL: %w", err)
	}
	d.db.SetMaxOpenConns(maxConnections)
	d.db.SetMaxIdleConns(maxConnections)
	d.db.SetConnMaxLifetime(5 * time.Minute)
	return d, nil
}

// Close closes the connections.
func (d *Directory) Close() error { return d.db.Close() }

// visit runs work under the time limit.
func (d *Directory) visit(parent context.Context, work func(context.Context, conn) error) error {
	ctx, cancel := context.WithTimeout(parent, d.timeout)
	defer cancel()
	err := work(ctx, conn{d.engine, d.db})
	if _, refused := errors.AsType[*account.RefusedError](err); err == nil || refused ||
		errors.Is(err, account.ErrNotFound) || errors.Is(err, account.ErrExists) {
		return err
	}
	d.known.Store(nil) // a migration may be the cause
	if ctx.Err() != nil && parent.Err() == nil {
		return fmt.Errorf("%s: no answer within %s: %w", d.engine.name(), d.timeout, ctx.Err())
	}
	return fmt.Errorf("%s: %w", d.engine.name(), err)
}

// transact is visit in one transaction.
func (d *Directory) transact(ctx context.Context, options sql.TxOptions, work func(context.Context, conn) error) error {
	return d.visit(ctx, func(ctx context.Context, _ conn) error {
		tx, err := d.db.BeginTx(ctx, &options)
		if err != nil {
			return err
		}
		defer func() { _ = tx.Rollback() }()
		if err := work(ctx, conn{d.engine, tx}); err != nil {
			return err
		}
		return tx.Commit()
	})
}

// withSchema is a visit that needs the schema, and returns it.
func (d *Directory) withSchema(ctx context.Context, work func(context.Context, conn, *schema) error) (*schema, error) {
	if d.settings == nil {
		return nil, errNoPreset
	}
	s := d.known.Load()
	err := d.visit(ctx, func(ctx context.Context, c conn) error {
		if s == nil || time.Since(s.readAt) > schemaLifetime {
			cat, err := readCatalog(ctx, c)
			if err != nil {
				return err
			}
			if s, err = resolve(ctx, cat, d.settings); err != nil {
				return err
			}
			if err := s.sampleHashes(ctx, c); err != nil {
				return err
			}
			d.known.Store(s)
			d.writer.Store(&s.writer)
		}
		return work(ctx, c, s)
	})
	return s, err
}

// Find implements [account.Directory].
func (d *Directory) Find(ctx context.Context, who account.Identifier) ([]account.Account, error) {
	var found []account.Account
	_, err := d.withSchema(ctx, func(ctx context.Context, c conn, s *schema) error {
		subjects, err := s.find(ctx, c, who)
		for _, each := range subjects {
			found = append(found, each.Account)
		}
		return err
	})
	return found, err
}

func (d *Directory) get(ctx context.Context, id account.ID) (s *schema, who *subject, err error) {
	s, err = d.withSchema(ctx, func(ctx context.Context, c conn, s *schema) (err error) {
		who, err = s.get(ctx, c, id)
		return err
	})
	return s, who, err
}

// Get implements [account.Directory].
func (d *Directory) Get(ctx context.Context, id account.ID) (account.Account, error) {
	_, who, err := d.get(ctx, id)
	if err != nil {
		return account.Account{}, err
	}
	return who.Account, nil
}

// VerifyPassword implements [account.Verifier]. A stored hash that is unknown,
// malformed or absurdly costly is an error.
func (d *Directory) VerifyPassword(ctx context.Context, id account.ID, password string) (bool, error) {
	s, who, err := d.get(ctx, id)
	if err != nil || !who.HasPassword {
		return false, err
	}
	ok, err := s.verify(ctx, who.hash, password, s.pepper)
	if err != nil {
		return false, fmt.Errorf("account %s: %w", id, err)
	}
	return ok, nil
}

// CheckPassword implements [account.PasswordChecker]. Until the tables have
// been read, it goes by the preset's usual format.
func (d *Directory) CheckPassword(password string) error {
	if d.settings == nil {
		return errNoPreset
	}
	format := d.settings.format
	if last := d.writer.Load(); last != nil {
		format = *last
	}
	return d.settings.checkPassword(format, password)
}
