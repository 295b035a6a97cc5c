package issue

import (
	"context"
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/store"
)

// challengeData finds the account of a message that carries secrets, stores those, and returns what the message says.
func (d *draft) challengeData(ctx context.Context) (message.Data, error) {
	if err := d.findMember(ctx); err != nil {
		return message.Data{}, err
	}
	switch {
	case d.member.Withdrawn:
		return message.Data{}, outbox.Skip(audit.Withdrawn)
	case d.challenge.Purpose == store.SignInLink && d.member.Live.SecondFactor:
		return message.Data{}, outbox.Skip(audit.SecondFactor)
	case d.secretsWereErased():
		return message.Data{}, outbox.Skip(audit.Expired)
	}
	withCode, err := d.composer.challenges.CodeWouldWork(ctx, d.challenge, d.member.Account)
	if err != nil {
		return message.Data{}, err
	}
	if d.rules().IsReset && !d.mayHavePassword() {
		return d.noPasswordData(ctx)
	}
	if err := d.setRecipient(withCode); err != nil {
		return message.Data{}, err
	}
	secrets, err := d.issueSecrets(ctx)
	if err != nil {
		return message.Data{}, err
	}
	return d.dataWith(secrets, withCode), nil
}

// secretsWereErased reports whether the challenge was issued and its secrets can no longer be sent. Issuing it again
// would revoke a link that has been mailed.
func (d *draft) secretsWereErased() bool {
	return d.challenge.TokenDigest != nil && d.challenge.Sealed == nil
}

// mayHavePassword is false for an outside account that signs in some other way. Giving it a password would open a
// way in that its organization chose not to have.
func (d *draft) mayHavePassword() bool {
	if d.member.Live.SignsInElsewhere {
		return false
	}
	return d.site.BuiltIn || d.member.Live.HasPassword || d.member.MustChange || d.site.FirstPassword.IsOn()
}

// noPasswordData turns a reset into a mail that says how the account signs in.
func (d *draft) noPasswordData(ctx context.Context) (message.Data, error) {
	if err := d.setRecipient(false); err != nil {
		return message.Data{}, err
	}
	d.message.Kind = message.NoPassword
	if err := d.commit(ctx, nil); err != nil {
		return message.Data{}, err
	}
	return message.Data{Kind: message.NoPassword, Link: d.site.SignInLink()}, nil
}

func (d *draft) dataWith(secrets challenge.Secrets, withCode bool) message.Data {
	url := d.site.URL
	data := message.Data{
		Kind:     d.message.Kind,
		LinkLife: d.challenge.LinkExpiresAt.Sub(d.issuedAt),
		CodeLife: d.challenge.CodeExpiresAt.Sub(d.issuedAt),
	}
	if d.message.About != "" && d.challenge.Purpose != store.Invite {
		data.Labelled = true
		data.UserName = d.message.About
	}
	switch d.challenge.Purpose {
	case store.Invite:
		data.Link = url.LinkWith(sitepath.SetPassword, "token", secrets.Token)
		data.TemporaryPassword = secrets.Code
		data.Franchise = d.message.About
		data.KeepsPassword = d.member.HasPasswordInUse()
		return data
	case store.SignInLink:
		data.Link = url.LinkWith(sitepath.MagicLink, "token", secrets.Token)
		return data
	case store.Reset, store.StaffReset:
		data.NotMe = url.LinkWith(sitepath.Cancel, "request", d.composer.challenges.CancelToken(d.challenge.ID))
	}
	if withCode && data.CodeLife > 0 {
		data.Code = secrets.Code
		data.CodePage = url.LinkWith(sitepath.SignIn, "reset_sid", d.challenge.ID)
	}
	if d.challenge.Delivery != site.CodeOnly || data.Code == "" {
		data.Link = d.site.ResetLink(secrets.Token)
	}
	return data
}

// noticeData returns what a notice says. A notice goes out whatever has become of the account, and needs no directory.
func (d *draft) noticeData(ctx context.Context) (message.Data, error) {
	to, err := account.ParseStoredIdentifier(d.message.Recipient)
	if err != nil || !to.IsEmail() {
		return message.Data{}, outbox.Skip(audit.NoAddress)
	}
	d.message.Recipient = to.String()
	d.member, err = d.composer.members.GetStored(ctx, d.site, d.message.AccountID)
	if err != nil && !errors.Is(err, account.ErrNotFound) {
		return message.Data{}, err
	}

	data := message.Data{Kind: d.message.Kind, At: d.message.CreatedAt}
	hasNotMeLink := d.challenge.Purpose == store.Takeover && !d.challenge.Closed && d.member.ID != ""
	if !hasNotMeLink {
		return data, nil
	}
	if d.secretsWereErased() {
		return message.Data{}, outbox.Skip(audit.Expired)
	}
	secrets, err := d.issueSecrets(ctx)
	if err != nil {
		return message.Data{}, err
	}
	data.NotMe = d.site.URL.LinkWith(sitepath.NotMe, "token", secrets.Token)
	return data, nil
}
