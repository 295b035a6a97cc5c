// Package factor holds the other ways back in that a member can add: a phone number, recovery codes and passkeys.
// Each is an alternative to a password or a reset mail, and none is asked for as a second step.
//
// Adding or removing one asks for the password again, so that a session left open is not enough to keep an account.
// The account's owner is told of each change.
package factor

import (
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// change is the adding or removing of one factor.
type change struct {
	step   audit.Type
	notice message.Kind
	// about is what the notice mentions, such as the end of a phone number.
	about string
}

// record audits the change, and tells the account's owner.
func (c change) record(tx *store.Tx, site *tenant.Site, actor audit.Actor, owner store.Account) error {
	event := owner.Tag(audit.New(&site.Site, actor, c.step))
	if err := tx.Record(event.With(audit.OK, string(c.notice))); err != nil {
		return err
	}
	return outbox.Notify(tx, site, owner, c.notice, c.about)
}
