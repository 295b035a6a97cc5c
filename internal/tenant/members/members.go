// Package members joins what a directory says of an account with the id, role
// and flags that Relatch keeps beside it.
package members

import (
	"cmp"
	"context"
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Member is an account of an organization.
type Member struct {
	store.Account
	// Live is the directory's word on it.
	Live account.Account
}

// Enabled reports whether neither the directory nor Relatch has shut the account off.
func (m Member) Enabled() bool { return m.Active && !m.Live.Disabled }

// OwesChange reports whether the account must choose a new password.
func (m Member) OwesChange() bool { return m.MustChange || m.Live.MustChangePassword }

// VerifiedPhone returns the number that texts may go to, or nothing.
func (m Member) VerifiedPhone() string {
	if !m.PhoneVerifiedAt.IsZero() {
		return m.Phone
	}
	return m.Live.Phone
}

// Finder looks members up.
type Finder struct{ Store *store.Store }

// Find returns the members that the identifier names. There are several only in
// an outside directory that lets accounts share an address.
func (r Finder) Find(ctx context.Context, site *tenant.Site, who account.Identifier) ([]Member, error) {
	if site.BuiltIn {
		// The row is the account, so there is no need to go through the directory and read it twice.
		a, err := r.Store.Read(ctx).BuiltInAccount(site.OrgID, who)
		if errors.Is(err, store.ErrNotFound) {
			return nil, nil
		}
		return []Member{{a, builtin.View(a)}}, err
	}
	found, err := site.Directory.Find(ctx, who)
	if err != nil {
		return nil, err
	}
	var members []Member
	for _, live := range found {
		m, err := r.Adopt(ctx, site, live)
		if err != nil {
			return nil, err
		}
		members = append(members, m)
	}
	return members, nil
}

// Get returns the member with Relatch's id as it is now, or [account.ErrNotFound].
func (r Finder) Get(ctx context.Context, site *tenant.Site, id string) (Member, error) {
	m, err := r.Recall(ctx, site, id)
	if err != nil || site.BuiltIn || site.Delegate() != nil {
		return m, err
	}
	live, err := site.Directory.Get(ctx, m.ExternalID)
	if err != nil {
		return Member{}, err
	}
	return r.Adopt(ctx, site, live)
}

// Recall is like [Finder.Get], but asks no outside directory: of such an
// account, Live holds only what Relatch last saw.
func (r Finder) Recall(ctx context.Context, site *tenant.Site, id string) (Member, error) {
	a, err := r.Store.Read(ctx).Account(id)
	if errors.Is(err, store.ErrNotFound) || err == nil && !BelongsTo(site, a) {
		return Member{}, account.ErrNotFound
	}
	m := Member{a, builtin.View(a)}
	if !site.BuiltIn {
		m.Live.ID, m.Live.HasPassword = a.ExternalID, true
	}
	return m, err
}

// BelongsTo reports whether the record is of the site's organization, and of
// the kind of directory that it has now.
func BelongsTo(site *tenant.Site, a store.Account) bool {
	return a.OrgID == site.OrgID && (a.ExternalID == "") == site.BuiltIn
}

// Adopt returns an outside account as a member, making or refreshing Relatch's record of it.
func (r Finder) Adopt(ctx context.Context, site *tenant.Site, live account.Account) (Member, error) {
	if live.ID == "" {
		return Member{}, errors.New("the directory returned an account without an ID")
	}
	a, err := r.Store.Read(ctx).OutsideAccount(site.OrgID, live.ID)
	if err == nil && refreshed(a, live) == a || err != nil && !errors.Is(err, store.ErrNotFound) {
		return Member{a, live}, err
	}
	err = r.Store.Write(ctx, func(tx *store.Tx) (err error) {
		a, err = Keep(tx, site.OrgID, live)
		return err
	})
	return Member{a, live}, err
}

// Keep is [Finder.Adopt] within a transaction. The record that it returns is locked.
func Keep(tx *store.Tx, org site.OrgID, live account.Account) (store.Account, error) {
	a := store.Account{ID: store.NewID(tx.Now), OrgID: org, ExternalID: live.ID, Role: site.Member, Active: true, CreatedAt: tx.Now}
	a = refreshed(a, live)
	if added, err := tx.AddAccountIfNew(a); added || err != nil {
		return a, err
	}
	a, err := tx.OutsideAccount(org, live.ID)
	if err == nil {
		a, err = tx.LockAccount(a.ID)
	}
	if err != nil {
		return a, err
	}
	// Only a session opened after the flag may choose a password without giving the present one.
	if live.MustChangePassword && !a.MustChange {
		if err := tx.EndSessions(a.ID, ""); err != nil {
			return a, err
		}
	}
	a = refreshed(a, live)
	return a, tx.SaveAccount(a)
}

func refreshed(a store.Account, live account.Account) store.Account {
	a.Email, a.Handle = live.Email, live.Handle
	// A session does not ask the directory at each request, so its flag has to be kept here.
	a.MustChange = a.MustChange || live.MustChangePassword
	a.Name, a.Language = cmp.Or(live.Name, a.Name), cmp.Or(live.Language, a.Language)
	return a
}
