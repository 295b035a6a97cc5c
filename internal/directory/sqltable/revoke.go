package sqltable

import (
	"context"
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/password/hashes"
)

// RevokePassword implements [account.Revoker]. It stores a real hash of a password that nobody knows, so that the
// application's sign-in works as it does for any wrong password.
func (d *Directory) RevokePassword(ctx context.Context, id account.ID) (bool, error) {
	t, before, err := d.getToRewrite(ctx, id)
	if err != nil {
		return false, err
	}
	if !before.HasPassword {
		return d.revoke(ctx, t, before, hashes.Stored{})
	}
	if err := t.checkWritable(before); err != nil {
		return false, err
	}
	stored, err := t.sharedUnknownHash(ctx, before)
	if err != nil {
		return false, err
	}
	revoked, err := d.revoke(ctx, t, before, stored)
	if d.db.Cause(err) != sqldb.Duplicate {
		return revoked, err
	}
	// The hash or its salt has a unique index.
	if stored, err = t.unknownHash(ctx, before.Stored); err != nil {
		return false, err
	}
	return d.revoke(ctx, t, before, stored)
}

// revoke takes a zero hash for an account that had no password when it was read. That one loses only its sessions,
// tokens and pending resets.
func (d *Directory) revoke(
	ctx context.Context, t *tables, before *schema.Record, stored hashes.Stored,
) (revoked bool, err error) {
	err = d.change(ctx, t, before, func(c sqldb.Conn, r *schema.Record) error {
		revoked = r.HasPassword
		if !r.HasPassword {
			return runAll(ctx, c, t.revokePlan(r))
		}
		if stored.Hash == "" {
			return errors.New("nothing was written, since the account was given a password at the same moment")
		}
		return t.storeHash(ctx, c, r, stored, t.revokePlan)
	})
	return revoked && err == nil, err
}
