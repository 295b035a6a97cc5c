package members

import (
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// A delegate directory tells an account's id only to someone who signs in or resets. Until then, a record that staff
// have made has the address in place of that id.

// Named returns, locked, the record for an address in a delegate directory. It makes one if there is none, and reports
// whether it did.
func Named(tx *store.Tx, org site.OrgID, who account.Identifier) (record store.Account, isNew bool, err error) {
	known, err := tx.OutsideAccountsAt(org, who.Key())
	if err != nil {
		return store.Account{}, false, err
	}
	if len(known) > 0 {
		record, err = tx.LockAccount(known[len(known)-1].ID)
		return record, false, err
	}
	record, err = SyncRecord(tx, org, account.Account{ID: account.ID(who.Key()), Email: who.String()})
	return record, true, err
}

// SyncDelegated is [SyncRecord] for an account that a delegate directory has just let in, under the typed identifier.
// A record that staff made for one of its addresses becomes its record.
func SyncDelegated(tx *store.Tx, org site.OrgID, live account.Account, typed string) (store.Account, error) {
	for _, identifier := range []string{live.Email, typed} {
		who, err := account.ParseStoredIdentifier(identifier)
		if err != nil || !who.IsEmail() {
			continue
		}
		if live.ID == account.ID(who.Key()) {
			// The directory did not give its id this time either.
			record, _, err := Named(tx, org, who)
			if err != nil {
				return store.Account{}, err
			}
			live.ID = record.ExternalID
			break
		}
		if err := adopt(tx, org, live.ID, who); err != nil {
			return store.Account{}, err
		}
	}
	return SyncRecord(tx, org, live)
}

// adopt gives the directory's id to the record that stands for an address, if there is such a record.
func adopt(tx *store.Tx, org site.OrgID, id account.ID, address account.Identifier) error {
	named, err := lockOutside(tx, org, account.ID(address.Key()))
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	known, err := lockOutside(tx, org, id)
	if errors.Is(err, store.ErrNotFound) {
		named.ExternalID = id
		return tx.SaveAccount(named)
	}
	if err != nil {
		return err
	}

	// Staff named a further address of someone whom Relatch had met. What they decided holds for that person.
	if named.Role == site.Owner {
		known.Role = site.Owner
	}
	known.Active = known.Active && named.Active
	if err := tx.SaveAccount(known); err != nil {
		return err
	}
	return tx.DeleteAccount(named.ID)
}
