package takeover

import (
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// restoreAddress puts back the address that got the link, and says what it did. Where it cannot, or would overrule
// staff, it deactivates the account, since nobody knows which mailbox is the owner's.
func restoreAddress(
	tx *store.Tx, site *tenant.Site, record *store.Account, link store.Challenge,
) (detail string, err error) {
	earlier, err := account.ParseStoredIdentifier(link.Identifier)
	if err != nil {
		return "", err
	}
	if earlier.Key() == record.EmailKey() {
		return "", nil
	}
	_, err = tx.BuiltInAccount(site.OrgID, earlier)
	isTaken := err == nil
	changedByStaff := link.Hint == "" // see [store.Tx.KeepAddress]
	if isTaken || changedByStaff || !site.BuiltIn {
		record.Active = false
		return "deactivated, because the address is now " + record.Email + " and cannot be changed back", nil
	}
	if !errors.Is(err, store.ErrNotFound) {
		return "", err
	}

	if err := NotifyOldAddress(tx, site, *record, link.Identifier); err != nil {
		return "", err
	}
	detail = "the address was changed back from " + record.Email
	record.Email = link.Identifier
	return detail, nil
}

// NotifyOldAddress queues the notice of a change of address. The record must still have the old address.
func NotifyOldAddress(tx *store.Tx, site *tenant.Site, record store.Account, newAddress string) error {
	return outbox.Notify(tx, site, record, message.AddressChanged, challenge.MaskAddress(newAddress))
}
