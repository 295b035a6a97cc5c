package issue

import (
	"cmp"
	"context"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant/members"
)

// maxAccountsPerAddress bounds the mails that one request for a shared address can cause.
const maxAccountsPerAddress = 10

// findMember sets the draft's member, or returns an [outbox.Skip] that says why there is nobody to write to.
func (d *draft) findMember(ctx context.Context) error {
	if d.challenge.AccountID == "" {
		return d.findMemberByIdentifier(ctx)
	}
	member, outcome, err := d.composer.challenges.Owner(ctx, d.site, d.challenge)
	d.member = member
	switch {
	case err != nil:
		return err
	case d.challenge.Closed:
		return outbox.Skip(audit.Superseded)
	case outcome != audit.OK:
		return outbox.Skip(outcome)
	}
	return nil
}

func (d *draft) findMemberByIdentifier(ctx context.Context) error {
	who, err := account.ParseStoredIdentifier(d.challenge.Identifier)
	if err != nil || d.challenge.Closed {
		return outbox.Skip(audit.Superseded)
	}
	found, err := d.composer.members.Find(ctx, d.site, who)
	if err != nil {
		return err
	}
	if len(found) == 0 {
		return outbox.Skip(audit.NoAccount)
	}
	enabled := members.OnlyEnabled(found)
	if len(enabled) == 0 {
		d.member = found[0]
		return outbox.Skip(audit.Disabled)
	}
	if len(enabled) > 1 {
		d.member = members.Member{}
		return d.splitRequest(ctx, enabled[:min(len(enabled), maxAccountsPerAddress)])
	}
	d.member = enabled[0]
	if d.challenge.CreatedAt.Before(d.member.PasswordChangedAt) {
		return outbox.Skip(audit.Superseded)
	}
	return nil
}

// splitRequest replaces the request for a shared address with one for each account, labelled with its handle.
func (d *draft) splitRequest(ctx context.Context, sharing []members.Member) error {
	// Ending the message in the same transaction keeps a retry from splitting it again.
	replaced := *d.message
	replaced.State = store.Skipped
	replaced.Problem = string(audit.SeveralAccounts)
	event := outbox.Describe(d.Event(audit.MessageSkipped), replaced, audit.SeveralAccounts,
		"each account gets a link of its own")

	err := d.composer.store.Write(ctx, func(tx *store.Tx) error {
		if err := tx.UpdateMessage(replaced); err != nil {
			return err
		}
		for _, member := range sharing {
			if err := d.requestFor(tx, member); err != nil {
				return err
			}
		}
		return tx.Record(event)
	})
	if err != nil {
		return err
	}
	return outbox.Skip(audit.SeveralAccounts)
}

func (d *draft) requestFor(tx *store.Tx, member members.Member) error {
	own := d.composer.challenges.NewFor(d.site, d.challenge.Purpose, member, tx.Now)
	if err := tx.AddChallenge(own); err != nil {
		return err
	}
	mail := challenge.Message(own, d.message.Kind)
	mail.Requested = true
	mail.Language = d.message.Language
	mail.About = cmp.Or(member.Handle, member.Name, "#"+string(member.ExternalID))
	_, err := tx.Queue(mail, store.Urgent)
	return err
}

// setRecipient takes the address or number from the account, never from the request. Where a code would be of no
// use, a mail is sent in place of a text.
func (d *draft) setRecipient(withCode bool) error {
	queued := d.message
	if queued.Channel == sender.SMS && !withCode && d.challenge.Purpose != store.VerifyPhone {
		queued.Channel = sender.Email
	}
	queued.AccountID = d.member.ID
	queued.Recipient = d.recipient()
	if queued.Recipient == "" {
		return outbox.Skip(audit.NoAddress)
	}
	if queued.Channel == sender.SMS && !d.site.MayText(queued.Recipient) {
		return outbox.Skip(audit.CountryNotAllowed)
	}
	return nil
}

func (d *draft) recipient() string {
	if d.challenge.Purpose == store.VerifyPhone {
		return d.challenge.Identifier // the number that is being verified
	}
	if d.message.Channel == sender.SMS {
		return d.member.VerifiedPhone()
	}
	to, err := account.ParseStoredIdentifier(d.member.Email)
	if err != nil || !to.IsEmail() {
		return ""
	}
	return to.String()
}
