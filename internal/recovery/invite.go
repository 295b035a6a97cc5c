package recovery

import (
	"context"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Sending says whether, and how soon, an invitation is mailed.
type Sending int

// The ways of sending.
const (
	// Manual mails nothing: staff read a temporary password out instead.
	Manual Sending = iota
	Now
	InBulk
)

// Invite starts or renews the invitation of a member whose account is locked or
// new in tx. Earlier invitations and temporary passwords stop working.
func (s *Service) Invite(tx *store.Tx, tenant *tenant.Site, actor audit.Actor, m members.Member, how Sending) error {
	if err := s.endTemporary(tx, &m, false); err != nil {
		return err
	}
	invitation := store.Invitation{AccountID: m.ID, OrgID: tenant.OrgID, SiteID: tenant.ID, State: store.Pending, CreatedAt: tx.Now, ExpiresAt: tx.Now.Add(s.Limits.InviteLife)}
	if how == Manual {
		return tx.PutInvitation(invitation)
	}
	c := s.challengeFor(tenant, store.Invite, m, tx.Now)
	if tenant.InvitePassword.IsOn() {
		c.Delivery = site.LinkAndCode
	}
	priority := store.Urgent
	if how == InBulk {
		priority = store.Bulk
	}
	return InOrder(
		func() error { return tx.AddChallenge(c) },
		func() (err error) {
			invitation.MessageID, err = tx.Queue(messageFor(c, message.Invitation), priority)
			return err
		},
		func() error { return tx.PutInvitation(invitation) },
		func() error { return tx.Record(m.Tag(event(tenant, actor, audit.InvitationSent, c))) },
	)
}

// RevokeInvitation withdraws a locked member's pending invitation, and reports
// whether there was one. An account that it was to open can then not be reset either.
func (s *Service) RevokeInvitation(tx *store.Tx, site *tenant.Site, actor audit.Actor, m members.Member) (bool, error) {
	if pending, err := tx.EndInvitation(m.ID, store.Revoked); !pending || err != nil {
		return false, err
	}
	withdrawn := m.MustChange || !m.Live.HasPassword
	return true, InOrder(
		func() error { return s.endTemporary(tx, &m, withdrawn) },
		func() error {
			if !withdrawn {
				return nil
			}
			return Void(tx, m.ID)
		},
		func() error { return tx.Record(m.Tag(audit.New(&site.Site, actor, audit.InvitationRevoked))) },
	)
}

// endTemporary ends a member's invitation links, temporary passwords and the sessions that those opened.
func (s *Service) endTemporary(tx *store.Tx, m *members.Member, withdrawn bool) error {
	m.Withdrawn = withdrawn
	return InOrder(
		func() error { return tx.SaveAccount(m.Account) },
		func() error { return tx.DeleteChallenges("", m.ID, store.Invite, time.Time{}) },
		func() error { return tx.DeleteChallenges("", m.ID, store.Temporary, time.Time{}) },
		func() error { return tx.EndSessions(m.ID, store.ByTemporaryPassword) },
	)
}

// IssueTemporaryPassword returns a password that lets a locked member do nothing
// but choose another, and tells the member. It replaces any earlier one.
func (s *Service) IssueTemporaryPassword(tx *store.Tx, site *tenant.Site, actor audit.Actor, m members.Member, reason string) (string, error) {
	plain := password.Generate(s.Limits.TemporaryPasswordLength, site.Policy.Rules(true))
	c := s.challengeFor(site, store.Temporary, m, tx.Now)
	s.arm(&c, secrets{Code: plain}, tx.Now)
	return plain, InOrder(
		func() error { return s.endTemporary(tx, &m, false) },
		func() error { return tx.AddChallenge(c) },
		func() error { return tx.SetInvitationExpiry(m.ID, c.CodeExpiresAt) },
		func() error { return Unlock(tx, m.Account) },
		func() error { return Notify(tx, site, m.Account, message.TemporaryPassword, "") },
		func() error {
			return tx.Record(m.Tag(event(site, actor, audit.TemporaryPasswordIssued, c)).With(audit.OK, reason))
		},
	)
}

// CheckTemporaryPassword returns the id of the challenge whose temporary
// password this is, or nothing. The holder of one that has expired is told so.
func (s *Service) CheckTemporaryPassword(ctx context.Context, site *tenant.Site, m members.Member, password string) (string, error) {
	c, found, err := s.matchTemporary(ctx, site, m.ID, password)
	switch {
	case err != nil || !found || !s.Keys.Matches(c.Binding, secret.Binding, m.ID, m.EmailKey(), m.Live.PasswordStamp):
		return "", err
	case !s.Clock.Now().Before(c.CodeExpiresAt):
		return "", apperr.New(apperr.InvalidCredentials, "error.temporary_password_expired")
	}
	return c.ID, nil
}

func (s *Service) matchTemporary(ctx context.Context, site *tenant.Site, accountID, password string) (store.Challenge, bool, error) {
	for _, purpose := range []store.Purpose{store.Invite, store.Temporary} {
		open, err := s.Store.Read(ctx).OpenChallenges(site.ID, accountID, purpose)
		if err != nil {
			return store.Challenge{}, false, err
		}
		for _, c := range open {
			// A generated password has no blanks, so any around it came from copying.
			if s.Keys.Matches(c.CodeDigest, secret.Code, c.ID, withoutSeparators(password)) {
				return c, true, nil
			}
		}
	}
	return store.Challenge{}, false, nil
}
