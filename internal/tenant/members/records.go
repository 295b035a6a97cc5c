package members

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

var errNoID = errors.New("the directory returned an account without an ID")

// Sync returns an outside account as a member, making or refreshing Relatch's record of it. In an organization that
// shares a directory, the record is the membership: without one, the result is [account.ErrNotFound].
func (f *Finder) Sync(ctx context.Context, site *tenant.Site, live account.Account) (Member, error) {
	found, err := f.SyncAll(ctx, site, []account.Account{live})
	if err != nil {
		return Member{}, err
	}
	if len(found) == 0 {
		return Member{}, account.ErrNotFound
	}
	return found[0], nil
}

// SyncAll is like [Finder.Sync] for several accounts, in one write at most. It leaves out those that are no members.
func (f *Finder) SyncAll(ctx context.Context, site *tenant.Site, accounts []account.Account) ([]Member, error) {
	var found []Member
	var outdated []int
	for _, live := range accounts {
		if live.ID == "" {
			return nil, errNoID
		}
		record, err := f.store.Read(ctx).OutsideAccount(site.OrgID, live.ID)
		isNew := errors.Is(err, store.ErrNotFound)
		if err != nil && !isNew {
			return nil, err
		}
		if isNew && site.SharesDirectory() {
			continue
		}
		if isNew || refreshed(record, live) != record {
			outdated = append(outdated, len(found))
		}
		found = append(found, Member{record, live})
	}
	if len(outdated) == 0 {
		return found, nil
	}

	err := f.store.Write(ctx, func(tx *store.Tx) (err error) {
		for _, i := range outdated {
			found[i].Account, err = syncAt(tx, site, found[i].Live)
			if err != nil && !errors.Is(err, store.ErrNotFound) {
				return err
			}
		}
		return nil
	})
	wasErasedMeanwhile := func(m Member) bool { return m.ID == "" }
	return slices.DeleteFunc(found, wasErasedMeanwhile), err
}

func syncAt(tx *store.Tx, site *tenant.Site, live account.Account) (store.Account, error) {
	switch {
	case site.SharesDirectory():
		return refreshRecord(tx, site.OrgID, live)
	case site.HasDelegate():
		return SyncDelegated(tx, site.OrgID, live, live.Email)
	default:
		return SyncRecord(tx, site.OrgID, live)
	}
}

// SyncRecord makes or refreshes an organization's record of an outside account, and returns it locked. In an
// organization that shares a directory, that adds the account to the organization.
func SyncRecord(tx *store.Tx, org site.OrgID, live account.Account) (store.Account, error) {
	if live.ID == "" {
		return store.Account{}, errNoID
	}
	record := refreshed(store.Account{
		ID:         store.NewID(tx.Now),
		OrgID:      org,
		ExternalID: live.ID,
		Role:       site.Member,
		Active:     true,
		CreatedAt:  tx.Now,
	}, live)
	added, err := tx.AddAccountIfNew(record)
	if err != nil {
		return store.Account{}, err
	}
	if !added {
		return refreshRecord(tx, org, live)
	}
	return inheritForcedChange(tx, record)
}

// inheritForcedChange makes a new record demand a new password if another organization's record of the person does.
func inheritForcedChange(tx *store.Tx, record store.Account) (store.Account, error) {
	if record.MustChange {
		return record, nil
	}
	all, err := tx.SamePerson(record.ID)
	if err != nil {
		return store.Account{}, err
	}
	record.MustChange = slices.ContainsFunc(all, func(other store.Account) bool { return other.MustChange })
	if !record.MustChange {
		return record, nil
	}
	return record, tx.SaveAccount(record)
}

// refreshRecord is like [SyncRecord], but returns [store.ErrNotFound] instead of making a record.
func refreshRecord(tx *store.Tx, org site.OrgID, live account.Account) (store.Account, error) {
	record, err := lockOutside(tx, org, live.ID)
	if err != nil {
		return store.Account{}, err
	}
	// Only a session opened after the flag was set may choose a password without giving the present one.
	if live.MustChangePassword && !record.MustChange {
		if err := tx.EndSessions(record.ID, ""); err != nil {
			return store.Account{}, err
		}
	}
	record = refreshed(record, live)
	return record, tx.SaveAccount(record)
}

func lockOutside(tx *store.Tx, org site.OrgID, id account.ID) (store.Account, error) {
	record, err := tx.OutsideAccount(org, id)
	if err != nil {
		return store.Account{}, err
	}
	return tx.LockAccount(record.ID)
}

func refreshed(record store.Account, live account.Account) store.Account {
	record.Email = live.Email
	record.Handle = live.Handle
	record.Name = cmp.Or(live.Name, record.Name)
	record.Language = cmp.Or(live.Language, record.Language)
	record.DisabledOutside = live.Disabled
	// A session does not ask the directory at each request, so the directory's flag has to be kept here.
	record.MustChange = record.MustChange || live.MustChangePassword
	return record
}
