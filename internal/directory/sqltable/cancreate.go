package sqltable

import (
	"context"
	"crypto/rand"
	"errors"
	"slices"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// CanCreate implements [directory.CreationChecker]. It makes an account in a transaction that it rolls back, as only
// that shows a missing right to a sequence, a constraint, or a default that would bar the account. Where that might
// not be undone, it has the database plan the inserts instead.
func (d *Directory) CanCreate(ctx context.Context) (bool, error) {
	if d.mapping != nil && d.mapping.Create == nil {
		return false, nil
	}
	t, err := d.with(ctx, func(*tables) error { return nil })
	if err != nil {
		return false, err
	}
	// A rehearsal uses up an id, so a yes is kept. A no is not, and a new right counts at once.
	if t.canCreate.Load() {
		return true, nil
	}
	err = t.tryCreating(ctx)
	_, isRefused := errors.AsType[*account.RefusedError](err)
	isRejected := slices.Contains([]sqldb.Cause{sqldb.Denied, sqldb.Duplicate, sqldb.Rejected}, d.db.Cause(err))
	if isRefused || isRejected || errors.Is(err, errors.ErrUnsupported) {
		return false, nil
	}
	t.canCreate.Store(err == nil)
	return err == nil, err
}

func (t *tables) tryCreating(ctx context.Context) error {
	nobody := t.Stranger()
	if _, err := t.newRow(account.Account{}, nobody.Stored); err != nil {
		return err
	}
	if err := t.checkWritable(&schema.Record{}); err != nil {
		return unsupported(err.Error())
	}
	stored, err := t.unknownHash(ctx, nobody.Stored)
	if errors.Is(err, errTooNarrow) {
		return unsupported(err.Error())
	}
	if err != nil {
		return err
	}
	undoes, err := t.undoesInserts(ctx)
	if err != nil {
		return err
	}
	if !undoes {
		return t.planInserts(ctx, nobody)
	}
	// The second account shows a unique column that both would leave at its default.
	return t.db.Rehearse(ctx, func(c sqldb.Conn) error {
		for range 2 {
			name := strings.ToLower(rand.Text()[:12])
			a := account.Account{Email: name + "@example.com", Name: name[:4] + " " + name[4:8]}
			identifiers, err := identifiersOf(a)
			if err != nil {
				return err
			}
			made, err := t.create(ctx, c, a, stored, identifiers)
			if err != nil {
				return err
			}
			if err := refusalOf(made); err != nil {
				return err
			}
		}
		return nil
	})
}

// undoesInserts reports whether a rollback undoes all that making an account writes, by triggers too.
func (t *tables) undoesInserts(ctx context.Context) (bool, error) {
	catalog, err := t.db.Catalog(ctx)
	if err != nil {
		return false, err
	}
	keepsWrites := func(table *sqldb.Table) bool { return !table.RollsBack }
	if !slices.ContainsFunc(catalog.Tables(), keepsWrites) {
		return true, nil
	}
	if err := catalog.ReadAll(ctx); err != nil {
		return false, err
	}
	for _, inserted := range t.insertedTables() {
		table, err := catalog.Table(ctx, inserted.Name)
		if err != nil || table == nil || !table.RollsBack || table.HasTriggers {
			return false, err
		}
	}
	return true, nil
}

// planInserts returns the error that making the account would meet for lack of a right.
func (t *tables) planInserts(ctx context.Context, r *schema.Record) error {
	row, err := t.newRow(r.Account, r.Stored)
	if err != nil {
		return err
	}
	if err := t.db.Allows(ctx, row); err != nil {
		return err
	}
	if first := t.firstPassword(r); first.table != t.AccountsTable() {
		return t.db.Allows(ctx, first.statement)
	}
	return nil
}
