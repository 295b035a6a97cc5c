package outbox

import (
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Notify queues a notice to the address that the account has now. About is what the notice mentions. It is stored,
// so it must be no secret.
func Notify(tx *store.Tx, site *tenant.Site, to store.Account, kind message.Kind, about string) error {
	notice := store.Message{
		OrgID:     site.OrgID,
		SiteID:    site.ID,
		Kind:      kind,
		AccountID: to.ID,
		Recipient: to.Email,
		About:     about,
	}
	_, err := tx.Queue(notice, store.Urgent)
	return err
}
