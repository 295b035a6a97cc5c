// Package members finds an organization's accounts. It joins what the directory says of an account with the id, role
// and flags that Relatch keeps beside it.
package members

import (
	"context"
	"errors"
	"slices"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Member is an account of an organization.
type Member struct {
	store.Account
	// Live is what the directory says of it.
	Live account.Account
}

// BuiltIn returns the member that a built-in account is.
func BuiltIn(record store.Account) Member { return Member{record, builtin.View(record)} }

// Stored returns the member that a record is, without asking an outside directory.
func Stored(record store.Account) Member {
	member := BuiltIn(record)
	if record.ExternalID != "" {
		member.Live.ID = record.ExternalID
		member.Live.HasPassword = true
	}
	return member
}

// Enabled reports whether neither the directory nor Relatch has shut the account off.
func (m Member) Enabled() bool { return m.Active && !m.Live.Disabled }

// MustChangePassword reports whether Relatch or the directory demands a new password.
func (m Member) MustChangePassword() bool { return m.MustChange || m.Live.MustChangePassword }

// HasPasswordInUse reports whether the member has a password that need not be changed.
func (m Member) HasPasswordInUse() bool { return m.Live.HasPassword && !m.MustChangePassword() }

// VerifiedPhone returns the number that texts may go to, or nothing.
func (m Member) VerifiedPhone() string {
	if !m.PhoneVerifiedAt.IsZero() {
		return m.Phone
	}
	return m.Live.Phone
}

// OnlyEnabled returns the enabled members, in a new slice.
func OnlyEnabled(all []Member) []Member {
	return slices.DeleteFunc(slices.Clone(all), func(m Member) bool { return !m.Enabled() })
}

// Finder looks members up. For an outside directory it also makes or refreshes Relatch's record of each.
type Finder struct{ store *store.Store }

// NewFinder returns a finder.
func NewFinder(db *store.Store) *Finder { return &Finder{store: db} }

// Find returns the members that the identifier names. There are several only in an outside directory that lets
// accounts share an address. An organization that shares a directory has only the accounts that were added to it.
func (f *Finder) Find(ctx context.Context, site *tenant.Site, who account.Identifier) ([]Member, error) {
	if site.BuiltIn {
		// The row is the account, so there is no need to go through the directory and read it twice.
		record, err := f.store.Read(ctx).BuiltInAccount(site.OrgID, who)
		if errors.Is(err, store.ErrNotFound) {
			return nil, nil
		}
		return []Member{BuiltIn(record)}, err
	}
	found, err := site.Directory.Find(ctx, who)
	if err != nil {
		return nil, err
	}
	return f.SyncAll(ctx, site, found)
}

// Get returns the member with Relatch's id as it is now, or [account.ErrNotFound].
func (f *Finder) Get(ctx context.Context, site *tenant.Site, id string) (Member, error) {
	member, err := f.GetStored(ctx, site, id)
	if err != nil || site.BuiltIn || site.HasDelegate() {
		return member, err
	}
	live, err := site.Directory.Get(ctx, member.ExternalID)
	if err != nil {
		return Member{}, err
	}
	return f.Sync(ctx, site, live)
}

// GetStored is like [Finder.Get], but asks no outside directory. For an outside account, Live holds only what Relatch
// last saw.
func (f *Finder) GetStored(ctx context.Context, site *tenant.Site, id string) (Member, error) {
	record, err := f.store.Read(ctx).Account(id)
	if errors.Is(err, store.ErrNotFound) {
		return Member{}, account.ErrNotFound
	}
	if err != nil {
		return Member{}, err
	}
	if !BelongsTo(site, record) {
		return Member{}, account.ErrNotFound
	}
	return Stored(record), nil
}

// BelongsTo reports whether the record is of the site's organization, and of the kind of directory that it has now.
func BelongsTo(site *tenant.Site, record store.Account) bool {
	isBuiltIn := record.ExternalID == ""
	return record.OrgID == site.OrgID && isBuiltIn == site.BuiltIn
}
