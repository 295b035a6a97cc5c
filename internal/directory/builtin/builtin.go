// Package builtin is the directory of accounts in Relatch's own store.
package builtin

import (
	"context"
	"crypto/rand"
	"errors"
	"sync"

	"golang.org/x/text/unicode/norm"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/password/hashes"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// Hasher hashes passwords for all organizations.
type Hasher struct {
	format hashes.Format
	decoy  func() (string, error)
}

// NewHasher returns a hasher that writes the given format.
func NewHasher(format hashes.Format) *Hasher {
	decoy := sync.OnceValues(func() (string, error) {
		return format.Hash(context.Background(), rand.Text())
	})
	return &Hasher{format: format, decoy: decoy}
}

// Hash hashes the password's NFC form, so that it is the same from every keyboard.
func (h *Hasher) Hash(ctx context.Context, password string) (string, error) {
	return h.format.Hash(ctx, norm.NFC.String(password))
}

// Matches checks a password against a hash made by [Hasher.Hash], in whatever format.
func (h *Hasher) Matches(ctx context.Context, hash, password string) (bool, error) {
	format, err := hashes.Recognise(hash)
	if err != nil {
		return false, err
	}
	// We never store what the format would cut, so such a password is not the stored one.
	password = norm.NFC.String(password)
	matches, err := format.Verify(ctx, hash, password)
	return matches && format.Check(password) == nil, err
}

// Waste does the work of one check, so that an account that is not there takes as long as one that is.
func (h *Hasher) Waste(ctx context.Context, password string) {
	if decoy, err := h.decoy(); err == nil {
		_, _ = h.Matches(ctx, decoy, password) // only the work matters
	}
}

// Directory is one organization's built-in accounts.
type Directory struct {
	store  *store.Store
	org    site.OrgID
	hasher *Hasher
}

// New returns the organization's directory.
func New(db *store.Store, org site.OrgID, hasher *Hasher) *Directory {
	return &Directory{store: db, org: org, hasher: hasher}
}

// View returns a stored account as a directory reports it.
func View(a store.Account) account.Account {
	return account.Account{
		ID: account.ID(a.ID), Email: a.Email, Handle: a.Handle, Name: a.Name, Language: a.Language,
		Disabled: !a.Active, HasPassword: a.PasswordHash != "", PasswordStamp: a.PasswordStamp,
	}
}

// Put sets a locked account's hash, or removes it for "". The caller saves the
// account, in the transaction that spends the secret.
func Put(a *store.Account, hash string) {
	a.PasswordHash = hash
	a.HashImported = false
	a.PasswordStamp = rand.Text()
}

// Find implements [account.Directory].
func (d *Directory) Find(ctx context.Context, who account.Identifier) ([]account.Account, error) {
	a, err := d.store.Read(ctx).BuiltInAccount(d.org, who)
	switch {
	case errors.Is(err, store.ErrNotFound):
		return nil, nil
	case err != nil:
		return nil, err
	}
	return []account.Account{View(a)}, nil
}

// Get implements [account.Directory].
func (d *Directory) Get(ctx context.Context, id account.ID) (account.Account, error) {
	a, err := d.own(d.store.Read(ctx).Account(string(id)))
	return View(a), err
}

func (d *Directory) own(a store.Account, err error) (store.Account, error) {
	if errors.Is(err, store.ErrNotFound) || err == nil && (a.OrgID != d.org || a.ExternalID != "") {
		return store.Account{}, account.ErrNotFound
	}
	return a, err
}

// CheckPassword implements [account.PasswordChecker].
func (d *Directory) CheckPassword(password string) error {
	return d.hasher.format.Check(norm.NFC.String(password))
}

// SetPassword implements [account.Directory].
func (d *Directory) SetPassword(ctx context.Context, id account.ID, password string) error {
	hash, err := d.hasher.Hash(ctx, password)
	if err != nil {
		return err
	}
	return d.store.Write(ctx, func(tx *store.Tx) error {
		a, err := d.own(tx.LockAccount(string(id)))
		if err != nil {
			return err
		}
		Put(&a, hash)
		if err := tx.SaveAccount(a); err != nil {
			return err
		}
		return tx.EndSessions(a.ID, "")
	})
}

// VerifyPassword implements [account.Verifier]. It upgrades a right password's
// hash if that is imported or of another format.
func (d *Directory) VerifyPassword(ctx context.Context, id account.ID, password string) (bool, error) {
	a, err := d.own(d.store.Read(ctx).Account(string(id)))
	if err != nil {
		return false, err
	}
	if a.PasswordHash == "" {
		d.hasher.Waste(ctx, password)
		return false, nil
	}
	format, err := hashes.Recognise(a.PasswordHash)
	if err != nil {
		return false, err
	}
	verify := d.hasher.Matches
	if a.HashImported {
		verify = format.Verify
	}
	right, err := verify(ctx, a.PasswordHash, password)
	outdated := a.HashImported || format.Name() != d.hasher.format.Name()
	// What the old format cut may differ from the real password in its tail, so it is not kept.
	if right && outdated && format.Check(password) == nil && d.CheckPassword(password) == nil {
		err = d.upgrade(ctx, a, password)
	}
	return right, err
}

func (d *Directory) upgrade(ctx context.Context, was store.Account, password string) error {
	hash, err := d.hasher.Hash(ctx, password)
	if err != nil {
		return err
	}
	return d.store.Write(ctx, func(tx *store.Tx) error {
		a, err := tx.LockAccount(was.ID)
		if err != nil || a.PasswordHash != was.PasswordHash {
			return err
		}
		a.PasswordHash, a.HashImported = hash, false
		return tx.SaveAccount(a)
	})
}
