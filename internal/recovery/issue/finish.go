package issue

import (
	"time"

	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/store"
)

// Finish implements [outbox.Composer]. It erases the encrypted copy of each message's secrets, unless a resend may
// need it.
func (c *Composer) Finish(tx *store.Tx, finished []outbox.Finished) error {
	var neverIssued, noLongerNeeded []string
	for _, one := range finished {
		d := one.Draft.(*draft)
		if d.challenge.ID == "" {
			continue
		}
		if d.challenge.Sealed == nil {
			neverIssued = append(neverIssued, d.challenge.ID)
			continue
		}
		if err := d.extendLifetimes(tx, one.SentAt); err != nil {
			return err
		}
		if !d.rules().Resendable {
			noLongerNeeded = append(noLongerNeeded, d.challenge.ID)
		}
	}
	if err := tx.EraseChallengeSeals(noLongerNeeded); err != nil {
		return err
	}
	// Issuing locks a challenge's row. These rows are locked too, so that a resend or a guess is as likely to wait
	// without an account as with one.
	return tx.TouchChallenges(neverIssued)
}

// extendLifetimes makes the secrets' lifetimes run from when the provider took the message, if that took a while.
func (d *draft) extendLifetimes(tx *store.Tx, sentAt time.Time) error {
	took := sentAt.Sub(d.issuedAt)
	if d.issuedAt.IsZero() || took <= time.Second {
		return nil
	}
	extended := d.challenge
	if !extended.LinkExpiresAt.IsZero() {
		extended.LinkExpiresAt = extended.LinkExpiresAt.Add(took)
	}
	if !extended.CodeExpiresAt.IsZero() {
		extended.CodeExpiresAt = extended.CodeExpiresAt.Add(took)
	}
	return tx.SetChallengeLife(extended)
}
