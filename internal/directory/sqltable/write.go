package sqltable

import (
	"context"
	"database/sql"
	"fmt"
	"slices"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/password/hashes"
)

// SetPassword implements [account.Directory]. It refuses an account that is barred or signs in elsewhere,
// and fails rather than write a hash that the application may not verify.
func (d *Directory) SetPassword(ctx context.Context, id account.ID, password string) error {
	t, before, err := d.getToRewrite(ctx, id)
	if err != nil {
		return err
	}
	if err := refusalOf(before); err != nil {
		return err
	}
	if err := t.checkWritable(before); err != nil {
		return err
	}
	stored, err := t.newHash(ctx, password, before.Stored)
	if err != nil {
		return err
	}
	return d.change(ctx, t, before, func(c sqldb.Conn, r *schema.Record) error {
		if err := refusalOf(r); err != nil {
			return err
		}
		return t.storeHash(ctx, c, r, stored, t.resetPlan)
	})
}

// getToRewrite reads the tables afresh for a hash of an unknown format, which the application may have just taken up.
func (d *Directory) getToRewrite(ctx context.Context, id account.ID) (*tables, *schema.Record, error) {
	t, r, err := d.get(ctx, id)
	if err != nil || !r.HasHash() || t.formats.Reads(r.Stored) {
		return t, r, err
	}
	d.known.Store(nil)
	return d.get(ctx, id)
}

// storeHash runs a plan and reads the hash back, since a write can succeed and yet not reach the account.
func (t *tables) storeHash(
	ctx context.Context, c sqldb.Conn, r *schema.Record, stored hashes.Stored, plan func(*schema.Record) []write,
) error {
	old := r.Stored.Hash
	r.Stored = stored
	if err := runAll(ctx, c, plan(r)); err != nil {
		return err
	}
	after, err := t.Peek(ctx, c, r.ID)
	if err != nil {
		return err
	}
	// The text may differ from what was written, as a column for JSON spells it anew.
	if !after.HasHash() || after.Stored.Hash == old && old != stored.Hash {
		return fmt.Errorf("the reset was undone, since the account did not have the new hash in %s afterwards; "+
			"a trigger or the where of a join may be the cause", t.Password.Hash)
	}
	return nil
}

// refusalOf returns the refusal of a reset for an account that must not have one, or nil.
func refusalOf(r *schema.Record) error {
	switch {
	case r.Disabled:
		return &account.RefusedError{
			Reason: "account_disabled", Message: "This account is disabled. Please contact support.",
		}
	case r.SignsInElsewhere:
		return &account.RefusedError{
			Reason:  "signs_in_elsewhere",
			Message: "This account's password is kept in another system. Please contact support.",
		}
	}
	return nil
}

// ForceChange implements [account.ChangeForcer]. Sessions that are tied to the
// hash end only with a new password, and no application obeys the flag by itself.
func (d *Directory) ForceChange(ctx context.Context, id account.ID) (account.Enforcement, error) {
	t, before, err := d.get(ctx, id)
	if err != nil {
		return account.Enforcement{}, err
	}
	flagged := false
	err = d.change(ctx, t, before, func(c sqldb.Conn, r *schema.Record) error {
		flag := t.Column(t.Accounts.MustChange)
		flagged = flag != nil && r.HasPassword && r.RowsIn(flag.Table) > 0
		return runAll(ctx, c, t.signOutPlan(r))
	})
	if err != nil {
		return account.Enforcement{}, err
	}
	ended := !t.SessionsFollowHash && t.endsSessions()
	return account.Enforcement{SessionsEnded: ended, Flagged: flagged}, nil
}

func (t *tables) endsSessions() bool {
	return slices.ContainsFunc(t.Reset, func(s mapping.Step) bool { return s.Ends == mapping.EndsSessions })
}

// change locks the account, reads it afresh, and runs work in that transaction.
func (d *Directory) change(
	ctx context.Context, t *tables, before *schema.Record, work func(sqldb.Conn, *schema.Record) error,
) error {
	err := d.db.Transact(ctx, sql.TxOptions{}, func(c sqldb.Conn) error {
		r, err := t.getLocked(ctx, c, before)
		if err != nil {
			return err
		}
		return work(c, r)
	})
	return d.explain(ctx, err)
}

func (t *tables) getLocked(ctx context.Context, c sqldb.Conn, before *schema.Record) (*schema.Record, error) {
	if _, err := c.Query(ctx, t.lock(before)); err != nil {
		return nil, err
	}
	return t.Get(ctx, c, before.ID)
}
