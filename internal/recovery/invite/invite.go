// Package invite starts and ends invitations and temporary passwords. Staff decide when: see package helpdesk. Each
// method works inside the caller's transaction, on an account that is locked or new in it.
//
// An invitation's link is redeemed by package reset, and a temporary password by package signin.
package invite

import (
	"errors"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/credential"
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
	// InBulk mails it after the messages that people are waiting for.
	InBulk
)

// Service holds the rules of invitations.
type Service struct{ challenges *challenge.Service }

// New returns the service.
func New(challenges *challenge.Service) *Service { return &Service{challenges: challenges} }

// Invite starts or renews a member's invitation. Earlier invitations and temporary passwords stop working.
func (s *Service) Invite(tx *store.Tx, site *tenant.Site, actor audit.Actor, member members.Member, how Sending) error {
	earlier, err := tx.Invitation(member.ID)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	if earlier.Franchise != "" && earlier.SiteID == site.ID && earlier.State != store.Accepted {
		return s.InviteOwner(tx, site, actor, member, how)
	}
	return s.start(tx, site, actor, member, how, "")
}

// InviteOwner is like [Service.Invite] for the owner of a new franchise, whose mail names that franchise.
func (s *Service) InviteOwner(
	tx *store.Tx, site *tenant.Site, actor audit.Actor, member members.Member, how Sending,
) error {
	return s.start(tx, site, actor, member, how, site.Name)
}

func (s *Service) start(
	tx *store.Tx, site *tenant.Site, actor audit.Actor, member members.Member, how Sending, franchise string,
) error {
	member.Withdrawn = false
	if err := saveAndRevokeEarlier(tx, member.Account); err != nil {
		return err
	}
	invitation := store.Invitation{
		AccountID: member.ID,
		OrgID:     site.OrgID,
		SiteID:    site.ID,
		State:     store.Pending,
		Franchise: franchise,
		CreatedAt: tx.Now,
		ExpiresAt: tx.Now.Add(s.challenges.RulesFor(store.Invite).LinkLife),
	}
	if how == Manual {
		return tx.PutInvitation(invitation)
	}

	link := s.challenges.NewFor(site, store.Invite, member, tx.Now)
	link.Delivery = deliveryAt(site)
	if err := tx.AddChallenge(link); err != nil {
		return err
	}
	priority := store.Urgent
	if how == InBulk {
		priority = store.Bulk
	}
	mail := challenge.Message(link, message.Invitation)
	mail.About = franchise
	messageID, err := tx.Queue(mail, priority)
	if err != nil {
		return err
	}
	invitation.MessageID = messageID
	if err := tx.PutInvitation(invitation); err != nil {
		return err
	}
	return tx.Record(member.Tag(challenge.Event(site, actor, audit.InvitationSent, link)))
}

// deliveryAt says what an invitation holds. Its code is the temporary password.
func deliveryAt(inviting *tenant.Site) site.Delivery {
	if inviting.InvitePassword.IsOn() {
		return site.LinkAndCode
	}
	return site.LinkOnly
}

// Revoke withdraws a member's pending invitation, and reports whether there was one. An account that has no password
// of its own yet can then not be reset either. In a shared directory a password can be had at another site, so
// there the account is always kept out.
func (s *Service) Revoke(tx *store.Tx, site *tenant.Site, actor audit.Actor, member members.Member) (bool, error) {
	wasPending, err := tx.EndInvitation(member.ID, store.Revoked)
	if err != nil || !wasPending {
		return false, err
	}
	member.Withdrawn = member.MustChange || !member.Live.HasPassword || site.SharesDirectory()
	if err := saveAndRevokeEarlier(tx, member.Account); err != nil {
		return false, err
	}
	if member.Withdrawn {
		if err := credential.RevokeSessionsAndLinks(tx, member.ID); err != nil {
			return false, err
		}
	}
	return true, tx.Record(member.Tag(audit.New(&site.Site, actor, audit.InvitationRevoked)))
}

// IssueTemporaryPassword returns a password that lets a member do nothing but choose another, and tells the member.
// It replaces any earlier one.
func (s *Service) IssueTemporaryPassword(
	tx *store.Tx, site *tenant.Site, actor audit.Actor, member members.Member, reason string,
) (string, error) {
	member.Withdrawn = false
	if err := saveAndRevokeEarlier(tx, member.Account); err != nil {
		return "", err
	}
	password := s.challenges.NewTemporaryPassword(site.Policy)
	temporary := s.challenges.NewFor(site, store.Temporary, member, tx.Now)
	s.challenges.SetSecrets(&temporary, challenge.Secrets{Code: password}, tx.Now)
	if err := tx.AddChallenge(temporary); err != nil {
		return "", err
	}
	if err := tx.SetInvitationExpiry(member.ID, temporary.CodeExpiresAt); err != nil {
		return "", err
	}
	if err := credential.ClearLockout(tx, member.Account); err != nil {
		return "", err
	}
	if err := outbox.Notify(tx, site, member.Account, message.TemporaryPassword, ""); err != nil {
		return "", err
	}
	event := member.Tag(challenge.Event(site, actor, audit.TemporaryPasswordIssued, temporary))
	return password, tx.Record(event.With(audit.OK, reason))
}

// saveAndRevokeEarlier saves the account, and ends its invitation links, its temporary passwords and the sessions that
// those opened.
func saveAndRevokeEarlier(tx *store.Tx, record store.Account) error {
	if err := tx.SaveAccount(record); err != nil {
		return err
	}
	for _, purpose := range []store.Purpose{store.Invite, store.Temporary} {
		if err := tx.DeleteChallenges("", record.ID, purpose, time.Time{}); err != nil {
			return err
		}
	}
	return tx.EndSessions(record.ID, store.ByTemporaryPassword)
}
