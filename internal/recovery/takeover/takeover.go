// Package takeover handles "this wasn't me". The notice of a new password has a link with which the account's owner
// reports that someone else made the change, and takes the account back.
package takeover

import (
	"context"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// maxAdminsAlerted bounds the mails of one alert.
const maxAdminsAlerted = 20

// Service takes reports of account takeovers.
type Service struct {
	store       *store.Store
	sites       *tenant.Registry
	challenges  *challenge.Service
	credentials *credential.Service
}

// New returns the service.
func New(
	db *store.Store, sites *tenant.Registry, challenges *challenge.Service, credentials *credential.Service,
) *Service {
	return &Service{store: db, sites: sites, challenges: challenges, credentials: credentials}
}

// Result says what became of an account whose takeover was reported.
type Result struct {
	// ResetSent is set if a fresh reset was mailed. Otherwise only staff can let the owner back in.
	ResetSent bool
	// Hint is the masked address that it went to.
	Hint string
}

// CheckLink reports whether a "this wasn't me" link still works.
func (s *Service) CheckLink(ctx context.Context, site *tenant.Site, token string) error {
	_, err := s.openLink(ctx, site, token)
	return err
}

// openLink lets a disabled account through, since its owner may still want the intruder's password gone.
func (s *Service) openLink(ctx context.Context, site *tenant.Site, token string) (challenge.Link, error) {
	link, err := s.challenges.OpenLink(ctx, site, token, store.Takeover)
	if err != nil {
		return link, apperr.Unavailable(err)
	}
	if link.Outcome != audit.OK && link.Outcome != audit.Disabled {
		return link, challenge.DeadLink()
	}
	return link, nil
}

// Report undoes what an intruder may have done since the change that the link's notice told of. It alerts the admins,
// and mails a fresh reset to the address that got the notice.
func (s *Service) Report(ctx context.Context, site *tenant.Site, actor audit.Actor, token string) (Result, error) {
	link, err := s.openLink(ctx, site, token)
	if err != nil {
		return Result{}, err
	}
	console, err := s.sites.Console(ctx)
	if err != nil {
		return Result{}, err
	}
	change := credential.Change{
		Site:      site,
		Actor:     actor,
		Member:    link.Member,
		Method:    credential.ByTakeoverReport,
		Challenge: link.Challenge,
		IfRevoked: challenge.DeadLink(),
	}
	// The directory comes first, so that after a failure there the link can be used again.
	passwordRemains := false
	if !site.BuiltIn {
		passwordRemains, err = s.credentials.RevokeOutsidePassword(ctx, change)
		if err != nil {
			return Result{}, err
		}
	}

	result := Result{Hint: challenge.MaskAddress(link.Challenge.Identifier)}
	err = s.store.Write(ctx, func(tx *store.Tx) (err error) {
		result.ResetSent, err = s.takeBack(tx, change, passwordRemains)
		if err != nil {
			return err
		}
		return alertAdmins(tx, console, link.Challenge.Identifier)
	})
	return result, err
}

// takeBack spends the link, secures the account, and queues the fresh reset unless the account ends up disabled.
func (s *Service) takeBack(tx *store.Tx, change credential.Change, passwordRemains bool) (resetSent bool, err error) {
	site, link, member := change.Site, change.Challenge, change.Member
	others, err := tx.LockOtherRecords(member.Account)
	if err != nil {
		return false, err
	}
	member.Account, err = tx.LockAccount(member.ID)
	if err != nil {
		return false, err
	}
	if err := challenge.Spend(tx, link.ID); err != nil {
		return false, err
	}

	detail, err := restoreAddress(tx, site, &member.Account, link)
	if err != nil {
		return false, err
	}
	if site.PasskeyRequired {
		// Otherwise a mailbox alone could remove the passkey, and then add its own.
		member.Active = false
		detail = "deactivated, because staff need a passkey"
	}
	if passwordRemains {
		member.Active = false
		detail = "deactivated, because the directory would not take the password away"
	}
	if err := revokeAccessSince(tx, site, &member.Account, link.CreatedAt); err != nil {
		return false, err
	}
	for _, other := range others {
		other.Active = other.Active && !passwordRemains
		if err := revokeAccessSince(tx, site, &other, link.CreatedAt); err != nil {
			return false, err
		}
	}

	if member.Enabled() {
		// Like a reset that staff send, this one is free of the public limits, which the intruder may have used up.
		fresh := s.challenges.NewFor(site, store.StaffReset, member, tx.Now)
		fresh.Binding = nil // the password has just been replaced, so the link is bound to the new one when it is sent
		if err := challenge.AddAndQueue(tx, fresh, message.Reset, store.Urgent); err != nil {
			return false, err
		}
	}
	event := challenge.Event(site, change.Actor, audit.TakeoverReported, link).With(audit.OK, detail)
	event.ExternalID = string(member.ExternalID)
	return member.Enabled(), tx.Record(event)
}

// revokeAccessSince saves the account without its password, sessions and links, and without any way in that was added
// at or after the given time.
func revokeAccessSince(tx *store.Tx, site *tenant.Site, record *store.Account, since time.Time) error {
	if site.BuiltIn {
		builtin.Put(record, "")
	}
	record.MustChange = true
	record.PasswordChangedAt = tx.Now
	if !record.PhoneVerifiedAt.Before(since) {
		record.Phone = ""
		record.PhoneVerifiedAt = time.Time{}
	}
	if err := tx.SaveAccount(*record); err != nil {
		return err
	}
	if err := credential.RevokeSessionsAndLinks(tx, record.ID); err != nil {
		return err
	}
	if err := tx.DeleteClaims(record.ID); err != nil {
		return err
	}
	if err := tx.DeletePasskeys(record.ID, since); err != nil {
		return err
	}
	if err := tx.DeleteChallenges("", record.ID, store.RecoveryCode, since); err != nil {
		return err
	}
	// An intruder who changed the address got "this wasn't me" links too. Using a link revokes only later ones, so the
	// owner's, which is the earliest, still works if the intruder uses theirs first.
	return tx.DeleteChallenges("", record.ID, store.Takeover, since.Add(time.Millisecond))
}

func alertAdmins(tx *store.Tx, console *tenant.Site, address string) error {
	admins, err := tx.AccountsOf(site.StaffOrg, site.Admin, "", maxAdminsAlerted)
	if err != nil {
		return err
	}
	for _, admin := range admins {
		if !admin.Active {
			continue
		}
		if err := outbox.Notify(tx, console, admin, message.Takeover, address); err != nil {
			return err
		}
	}
	return nil
}
