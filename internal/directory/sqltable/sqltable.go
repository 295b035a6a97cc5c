// Package sqltable resets passwords in another application's own tables, on
// PostgreSQL, MySQL, MariaDB or SQLite. It never alters their schema.
package sqltable

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

var errNoMapping = errors.New("neither RELATCH_DIRECTORY_MAPPING nor RELATCH_DIRECTORY_PRESET is set; " +
	"`relatch init` writes a mapping")

// Directory is an application's accounts.
type Directory struct {
	db *sqldb.DB
	// mapping is nil if none is chosen.
	mapping *mapping.Mapping
	pepper  string

	known atomic.Pointer[tables]
	// formats outlives known, so that an outage does not change what CheckPassword says.
	formats atomic.Pointer[schema.Formats]
}

var _ interface {
	account.Directory
	account.Verifier
	account.PasswordChecker
	account.ChangeForcer
	account.Creator
	account.Remover
	account.Revoker
	account.Lister
	directory.CreationChecker
	directory.Checker
	directory.Surveyor
	directory.IdentifierParser
} = (*Directory)(nil)

// Open checks the settings and does not connect, so it succeeds while the
// database is down. Without a mapping or a preset, only Check and Close work.
func Open(c directory.Config) (*Directory, error) {
	m, err := mappingOf(c)
	if err != nil {
		return nil, err
	}
	d := &Directory{mapping: m, pepper: c.Pepper}
	if m != nil {
		formats, err := schema.NewFormats(m.Password, c.Pepper)
		if err != nil {
			return nil, err
		}
		d.formats.Store(&formats)
	}
	if d.db, err = sqldb.Open(c.URL); err != nil {
		return nil, fmt.Errorf("RELATCH_DIRECTORY_URL: %w", err)
	}
	return d, nil
}

func mappingOf(c directory.Config) (m *mapping.Mapping, err error) {
	switch {
	case c.MappingFile != "":
		if m, err = mapping.Read(c.MappingFile); err != nil {
			return nil, fmt.Errorf("RELATCH_DIRECTORY_MAPPING: %w", err)
		}
	case c.Preset != "":
		if m, err = mapping.Preset(c.Preset); err != nil {
			return nil, fmt.Errorf("RELATCH_DIRECTORY_PRESET: %w", err)
		}
	default:
		return nil, nil
	}
	if len(m.Questions) > 0 {
		open := m.Questions[0]
		return nil, fmt.Errorf("RELATCH_DIRECTORY_MAPPING: %s: this is a draft, which `relatch init` can finish. "+
			"It still asks: %s", m.Place(open.Line), open.Text)
	}
	if err := m.Apply(c.Options); err != nil {
		return nil, fmt.Errorf("RELATCH_DIRECTORY_OPTIONS: %w", err)
	}
	return m, nil
}

// Close closes the connections.
func (d *Directory) Close() error { return d.db.Close() }

// ParseIdentifier implements [directory.IdentifierParser].
func (d *Directory) ParseIdentifier(typed string) (account.Identifier, error) {
	return account.ParseStoredIdentifier(typed)
}

// with runs work on the tables as they are known, and returns those.
func (d *Directory) with(ctx context.Context, work func(*tables) error) (*tables, error) {
	t := d.known.Load()
	if t == nil || time.Since(t.readAt) > tablesLifetime {
		var err error
		if t, err = d.learnTables(ctx); err != nil {
			return nil, err
		}
	}
	return t, d.explain(ctx, work(t))
}

// explain puts what the mapping now lacks in the place of a database's error, since a migration may be the cause.
func (d *Directory) explain(ctx context.Context, err error) error {
	_, refused := errors.AsType[*account.RefusedError](err)
	isAnswer := errors.Is(err, account.ErrNotFound) || errors.Is(err, account.ErrExists)
	if err == nil || refused || isAnswer || errors.Is(err, account.ErrBadCursor) {
		return err
	}
	d.known.Store(nil)
	if errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	_, cause := d.learnTables(ctx)
	if _, mismatch := errors.AsType[*schema.MismatchError](cause); mismatch {
		return cause
	}
	return err
}

// Find implements [account.Directory].
func (d *Directory) Find(ctx context.Context, who account.Identifier) ([]account.Account, error) {
	var records []*schema.Record
	_, err := d.with(ctx, func(t *tables) (err error) {
		records, err = t.Find(ctx, d.db.Conn(), who)
		return err
	})
	if err != nil {
		return nil, err
	}
	var found []account.Account
	for _, r := range records {
		found = append(found, r.Account)
	}
	return found, nil
}

func (d *Directory) get(ctx context.Context, id account.ID) (t *tables, r *schema.Record, err error) {
	t, err = d.with(ctx, func(t *tables) (err error) {
		r, err = t.Get(ctx, d.db.Conn(), id)
		return err
	})
	return t, r, err
}

// Get implements [account.Directory].
func (d *Directory) Get(ctx context.Context, id account.ID) (account.Account, error) {
	_, r, err := d.get(ctx, id)
	if err != nil {
		return account.Account{}, err
	}
	return r.Account, nil
}

// VerifyPassword implements [account.Verifier]. A stored hash that is unknown,
// malformed or absurdly costly is an error.
func (d *Directory) VerifyPassword(ctx context.Context, id account.ID, password string) (bool, error) {
	t, r, err := d.get(ctx, id)
	if err != nil || !r.HasPassword {
		return false, err
	}
	ok, err := t.formats.Verify(ctx, r.Stored, password)
	if err != nil {
		return false, fmt.Errorf("account %s: %w", id, err)
	}
	return ok, nil
}

// CheckPassword implements [account.PasswordChecker]. Until the tables have
// been read, it goes by the mapping's own format.
func (d *Directory) CheckPassword(password string) error {
	if d.mapping == nil {
		return errNoMapping
	}
	return d.formats.Load().Check(password)
}
