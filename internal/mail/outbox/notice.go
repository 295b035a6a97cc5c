package outbox

import (
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Notice returns a message to the address that the account has now. It is not queued yet.
func Notice(site *tenant.Site, to store.Account, kind message.Kind) store.Message {
	return store.Message{OrgID: site.OrgID, SiteID: site.ID, Kind: kind, AccountID: to.ID, Recipient: to.Email}
}

// Notify queues a [Notice]. About is what the notice mentions. It is stored, so it must be no secret.
func Notify(tx *store.Tx, site *tenant.Site, to store.Account, kind message.Kind, about string) error {
	notice := Notice(site, to, kind)
	notice.About = about
	_, err := tx.Queue(notice, store.Urgent)
	return err
}
