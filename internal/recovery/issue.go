package recovery

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant/members"
)

// mostSharingAddress bounds the mails that one request for a shared address can cause.
const mostSharingAddress = 10

// issue finds a message's account, puts its secrets on disk, and returns the
// letter. Every attempt gives the same secrets, with their time started afresh.
func (s *Service) issue(ctx context.Context, d *delivery) (message.Data, error) {
	if d.message.ChallengeID == "" || d.message.Kind == message.PasswordChanged {
		return s.issueNotice(ctx, d)
	}
	l, err := s.issueSecrets(ctx, d)
	if errors.Is(err, store.ErrNotFound) {
		// A resend of the same challenge got there first, or the challenge was closed meanwhile.
		if err := s.load(ctx, d, d.message.ID); err != nil {
			return l, err
		}
		return s.issueSecrets(ctx, d)
	}
	return l, err
}

func (s *Service) issueSecrets(ctx context.Context, d *delivery) (message.Data, error) {
	if err := s.findHolder(ctx, d); err != nil {
		return message.Data{}, err
	}
	c, m := d.challenge, d.member
	switch {
	case m.Withdrawn:
		return message.Data{}, skip(audit.Withdrawn)
	case c.Purpose == store.SignInLink && m.Live.SecondFactor:
		return message.Data{}, skip(audit.SecondFactor)
	case c.TokenDigest != nil && c.Sealed == nil:
		return message.Data{}, skip(audit.Expired)
	}
	withCode, err := s.codeStillWorks(ctx, c, m)
	if err != nil {
		return message.Data{}, err
	}
	passwordless := c.Purpose != store.Invite && c.Purpose != store.SignInLink && c.Purpose != store.VerifyPhone && !mayHavePassword(d.site.BuiltIn, d.site.OrgSettings, m)
	if err := address(d, withCode && !passwordless); err != nil {
		return message.Data{}, err
	}
	if passwordless {
		d.message.Kind = message.NoPassword
		return message.Data{Kind: message.NoPassword, Link: d.site.SignInLink()}, s.commitIssue(ctx, d, nil)
	}
	plain, err := s.armForSending(ctx, d)
	if err != nil {
		return message.Data{}, err
	}
	return s.letterWith(d, plain, withCode), nil
}

// mayHavePassword is false for an outside account that signs in some other way:
// giving it a password would open a door that its organization left shut.
func mayHavePassword(builtIn bool, org site.OrgSettings, m members.Member) bool {
	if m.Live.SignsInElsewhere {
		return false
	}
	return builtIn || m.Live.HasPassword || m.MustChange || org.FirstPassword.IsOn()
}

// findHolder sets the delivery's member, or says why there is nobody to write to.
func (s *Service) findHolder(ctx context.Context, d *delivery) error {
	c := d.challenge
	if c.AccountID != "" {
		m, outcome, err := s.holder(ctx, d.site, c)
		d.member = m
		switch {
		case err != nil:
			return err
		case c.Closed:
			return skip(audit.Superseded)
		case outcome != audit.OK:
			return skip(outcome)
		}
		return nil
	}
	who, err := account.ParseStoredIdentifier(c.Identifier)
	if err != nil || c.Closed {
		return skip(audit.Superseded)
	}
	found, err := s.Members.Find(ctx, d.site, who)
	if err != nil {
		return err
	}
	if len(found) == 0 {
		return skip(audit.NoAccount)
	}
	d.member = found[0]
	switch found = slices.DeleteFunc(found, func(m members.Member) bool { return !m.Enabled() }); {
	case len(found) == 0:
		return skip(audit.Disabled)
	case len(found) > 1:
		d.member = members.Member{}
		return s.splitRequest(ctx, d, found)
	}
	if d.member = found[0]; c.CreatedAt.Before(d.member.PasswordChangedAt) {
		return skip(audit.Superseded)
	}
	return nil
}

// splitRequest gives each account of a shared address a link of its own, labelled with its handle.
func (s *Service) splitRequest(ctx context.Context, d *delivery, members []members.Member) error {
	err := s.Store.Write(ctx, func(tx *store.Tx) error {
		// Ending the message here keeps a retry from splitting it again.
		done := d.message
		done.State, done.Problem = store.Skipped, string(audit.SeveralAccounts)
		if err := tx.UpdateMessage(done); err != nil {
			return err
		}
		for _, m := range members[:min(len(members), mostSharingAddress)] {
			c := s.challengeFor(d.site, d.challenge.Purpose, m, tx.Now)
			own := messageFor(c, d.message.Kind)
			own.Requested, own.Language, own.About = true, d.message.Language, cmp.Or(m.Handle, m.Name, "#"+string(m.ExternalID))
			if err := tx.AddChallenge(c); err != nil {
				return err
			}
			if _, err := tx.Queue(own, store.Urgent); err != nil {
				return err
			}
		}
		return tx.Record(d.event(audit.MessageSkipped, audit.SeveralAccounts, "each account gets a link of its own"))
	})
	return cmp.Or(err, error(skip(audit.SeveralAccounts)))
}

// address sets the recipient from what is stored. When a code is of no use, a text gives way to a mail.
func address(d *delivery, withCode bool) error {
	m := &d.message
	if m.Channel == sender.SMS && !withCode && d.challenge.Purpose != store.VerifyPhone {
		m.Channel = sender.Email
	}
	m.AccountID = d.member.ID
	switch to, err := account.ParseStoredIdentifier(d.member.Email); {
	case d.challenge.Purpose == store.VerifyPhone:
		m.Recipient = d.challenge.Identifier
	case m.Channel == sender.SMS:
		m.Recipient = d.member.VerifiedPhone()
	case err == nil && to.IsEmail():
		m.Recipient = to.String()
	default:
		m.Recipient = ""
	}
	switch {
	case m.Recipient == "":
		return skip(audit.NoAddress)
	case m.Channel == sender.SMS && !mayText(d.site.Settings, m.Recipient):
		return skip(audit.CountryNotAllowed)
	}
	return nil
}

// armForSending makes the challenge's secrets or opens them again, and commits their new lives.
func (s *Service) armForSending(ctx context.Context, d *delivery) (secrets, error) {
	c, t, now := d.challenge, s.terms(d.challenge.Purpose), s.Clock.Now()
	plain, err := s.unseal(c)
	if err != nil {
		return plain, err
	}
	if c.Sealed == nil {
		plain = s.newSecrets(d, t)
		c.Sealed, c.AccountID = s.seal(c.ID, plain), d.member.ID
		if c.Binding == nil && !t.lasting {
			c.Binding = s.binding(d.member)
		}
	}
	s.arm(&c, plain, now)
	if isResend := d.message.CreatedAt.Sub(c.CreatedAt) >= s.Limits.ResendAfter; isResend && t.resendable && d.challenge.Sealed != nil {
		// A resend starts the time again, but not past the end of resending.
		end := c.CreatedAt.Add(s.Limits.ResendFor)
		c.LinkExpiresAt = clamp(c.LinkExpiresAt, d.challenge.LinkExpiresAt, end)
		c.CodeExpiresAt = clamp(c.CodeExpiresAt, d.challenge.CodeExpiresAt, end)
		if !now.Before(c.LinkExpiresAt) {
			return plain, skip(audit.Expired)
		}
	}
	was := d.challenge.Sealed
	err = s.commitIssue(ctx, d, func(tx *store.Tx) error {
		if err := tx.ArmChallenge(c, was); err != nil || c.Purpose != store.Invite {
			return err
		}
		return tx.SetInvitationExpiry(c.AccountID, c.LinkExpiresAt)
	})
	if err == nil {
		d.challenge, d.armedAt = c, now
	}
	return plain, err
}

// clamp returns t, but no later than latest and, above all, no earlier than earliest.
func clamp(t, earliest, latest time.Time) time.Time {
	if t.After(latest) {
		t = latest
	}
	if t.Before(earliest) {
		t = earliest
	}
	return t
}

// newSecrets makes a token even where only a code is sent, in case codes stop working for the account.
func (s *Service) newSecrets(d *delivery, t terms) (plain secrets) {
	if t.link > 0 {
		plain.Token = secret.Token(s.Limits.TokenBytes)
	}
	switch {
	case d.challenge.Delivery == site.LinkOnly:
	case d.challenge.Purpose == store.Invite:
		plain.Code = password.Generate(s.Limits.TemporaryPasswordLength, d.site.Policy.Rules(true))
	default:
		plain.Code = secret.Digits(s.Limits.CodeDigits)
	}
	return plain
}

// commitIssue counts a requested message against the account's allowance, once,
// and runs arm if the allowance permits.
func (s *Service) commitIssue(ctx context.Context, d *delivery, arm func(*store.Tx) error) error {
	var allowed bool
	err := s.Store.WriteAlongside(ctx, func(tx *store.Tx) (err error) {
		if allowed = true; d.message.Requested {
			if allowed, err = s.takeAccountAllowance(tx, d); err != nil || !allowed {
				return err
			}
			if err := tx.MarkCounted(d.message); err != nil {
				return err
			}
		}
		if arm == nil {
			return nil
		}
		return arm(tx)
	})
	if err != nil {
		return err
	}
	if !allowed {
		return skip(audit.Limited)
	}
	d.message.Requested = false
	return nil
}

func (s *Service) takeAccountAllowance(tx *store.Tx, d *delivery) (bool, error) {
	// The hour runs from the request, as the identifier's does, however late the worker is.
	count, err := tx.Hit(store.Counter{Subject: store.OfAccount(d.site.OrgID, d.member.ID), Name: allowanceOf(d.challenge.Purpose, d.message.Channel)}, d.message.CreatedAt.Add(time.Hour))
	if err != nil || count.Hits > s.Limits.PerIdentifier || d.message.Channel != sender.SMS {
		return count.Hits <= s.Limits.PerIdentifier, err
	}
	count, err = tx.Hit(store.Counter{Subject: store.OfSite(d.site.OrgID, d.site.ID), Name: "texts"}, tx.Now.Add(day))
	return count.Hits <= d.site.SMSDailyCap, err
}

func (s *Service) letterWith(d *delivery, plain secrets, withCode bool) message.Data {
	c, url := d.challenge, d.site.URL
	l := message.Data{Kind: d.message.Kind, LinkLife: c.LinkExpiresAt.Sub(d.armedAt), CodeLife: c.CodeExpiresAt.Sub(d.armedAt)}
	if d.message.About != "" {
		l.Labelled, l.UserName = true, d.message.About
	}
	switch c.Purpose {
	case store.Invite:
		l.Link, l.TemporaryPassword = url.LinkWith(sitepath.SetPassword, "token", plain.Token), plain.Code
		return l
	case store.SignInLink:
		l.Link = url.LinkWith(sitepath.MagicLink, "token", plain.Token)
		return l
	case store.Reset, store.StaffReset:
		l.NotMe = url.LinkWith(sitepath.Cancel, "request", s.cancelToken(c.ID))
	}
	if withCode && c.CodeExpiresAt.After(d.armedAt) {
		l.Code, l.CodePage = plain.Code, url.LinkWith(sitepath.SignIn, "reset_sid", c.ID)
	}
	if c.Delivery != site.CodeOnly || l.Code == "" {
		l.Link = d.site.ResetLink(plain.Token)
	}
	return l
}
