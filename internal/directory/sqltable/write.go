package sqltable

import (
	"context"
	"database/sql"
	"fmt"
	"slices"

	"github.com/relatch/relatch/account"
)

// SetPassword implements [account.Directory]. It refuses a disabled account.
func (d *Directory) SetPassword(ctx context.Context, id account.ID, password string) error {
	s, before, err := d.get(ctx, id)
	if err != nil {
		return err
	}
	hash, err := s.newHash(ctx, password, before.hash)
	if err != nil {
		return err
	}
	return d.change(ctx, s, before, func(ctx context.Context, c conn, who *subject) error {
		if who.Disabled {
			return &account.RefusedError{Reason: "account_disabled", Message: "This account is disabled. Please contact support."}
		}
		// Sessions go first, which is the safe order on a MySQL table without transactions.
		if err := s.deleteRelated(ctx, c, who, sessionRows, tokenRows, resetRows); err != nil {
			return err
		}
		who.hash = hash
		if s.credential != nil {
			if err := s.storeCredential(ctx, c, who); err != nil {
				return err
			}
		}
		return s.updateAccount(ctx, c, who, s.resetTerms())
	})
}

// ForceChange implements [account.ChangeForcer]. Django's and Devise's sessions
// end only with a new password, and no application obeys the flag by itself.
func (d *Directory) ForceChange(ctx context.Context, id account.ID) (account.Enforcement, error) {
	s, before, err := d.get(ctx, id)
	if err != nil {
		return account.Enforcement{}, err
	}
	err = d.change(ctx, s, before, func(ctx context.Context, c conn, who *subject) error {
		if err := s.deleteRelated(ctx, c, who, sessionRows, tokenRows); err != nil {
			return err
		}
		return s.updateAccount(ctx, c, who, distinct(s.onSignOut, []term{{s.mustChange, yes}}))
	})
	if err != nil {
		return account.Enforcement{}, err
	}
	return account.Enforcement{SessionsEnded: !s.sessionsFollowHash && len(s.relatedFor(sessionRows)) > 0, Flagged: s.mustChange != nil}, nil
}

// change locks the account's row, reads it afresh and runs work in that transaction.
func (d *Directory) change(ctx context.Context, s *schema, before *subject, work func(context.Context, conn, *subject) error) error {
	return d.transact(ctx, sql.TxOptions{}, func(ctx context.Context, c conn) error {
		if _, err := c.query(ctx, s.locking(c.engine, before)); err != nil {
			return err
		}
		who, err := s.get(ctx, c, before.ID)
		if err != nil {
			return err
		}
		return work(ctx, c, who)
	})
}

func (s *schema) locking(e engine, who *subject) statement {
	lock := s.users.selectWhere([]*column{s.id}, where(s.byID(), who))
	lock.text += e.lockClause()
	return lock
}

// resetTerms is what a reset writes to the accounts table.
func (s *schema) resetTerms() []term {
	if s.credential != nil {
		return s.onReset
	}
	return distinct([]term{{s.password, passwordHash}}, s.onReset)
}

func (s *schema) deleteRelated(ctx context.Context, c conn, who *subject, purposes ...purpose) error {
	for _, r := range s.relatedFor(purposes...) {
		if _, err := c.exec(ctx, r.deleting(who)); err != nil {
			return err
		}
	}
	return nil
}

func (s *schema) updateAccount(ctx context.Context, c conn, who *subject, set []term) error {
	if len(set) == 0 {
		return nil
	}
	n, err := c.exec(ctx, s.users.update(set, s.byID(), who))
	return exactlyOne(s.users, n, err)
}

// credentialUpdate and credentialInsert are what a reset writes to a credential that is there, or is not.
func (s *schema) credentialUpdate() []term {
	touch := slices.DeleteFunc(slices.Clone(s.secrets.onCreate), func(t term) bool { return s.updated == nil || t.column.name != s.updated.name })
	return append(touch, term{s.password, passwordHash})
}

func (s *schema) credentialInsert() []term {
	return distinct(s.secrets.where, withoutOwnKey(s.secrets.onCreate, s.secrets.table.column("id")), []term{{s.password, passwordHash}})
}

// withoutOwnKey leaves the key to the database if that can make one.
func withoutOwnKey(terms []term, key *column) []term {
	return slices.DeleteFunc(slices.Clone(terms), func(t term) bool { return t.column == key && key.omissible })
}

func (s *schema) storeCredential(ctx context.Context, c conn, who *subject) error {
	t := s.secrets.table
	n, err := c.exec(ctx, t.update(s.credentialUpdate(), s.secrets.where, who))
	if err == nil && n == 0 {
		n, err = c.exec(ctx, t.insert(s.credentialInsert(), who))
	}
	return exactlyOne(t, n, err)
}

func exactlyOne(t *table, n int64, err error) error {
	if err == nil && n != 1 {
		return fmt.Errorf("the write matched %d rows of %s instead of one, and was undone", n, t.name)
	}
	return err
}
