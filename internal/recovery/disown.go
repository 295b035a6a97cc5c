package recovery

import (
	"context"
	"errors"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// mostAdminsAlerted bounds the mails of one alert.
const mostAdminsAlerted = 20

// Disowned says what became of an account whose owner disowned a change.
type Disowned struct {
	// ResetSent is set if a fresh reset was mailed. Otherwise only staff can let the owner back in.
	ResetSent bool
	// Hint is the masked address that it went to.
	Hint string
}

// CheckDisown reports whether a "this wasn't me" link still works.
func (s *Service) CheckDisown(ctx context.Context, site *tenant.Site, token string) error {
	_, _, err := s.disownable(ctx, site, token)
	return err
}

// disownable lets a disabled account through: the owner may still take the thief's password away.
func (s *Service) disownable(ctx context.Context, site *tenant.Site, token string) (store.Challenge, members.Member, error) {
	c, m, outcome, err := s.openLink(ctx, site, token, store.Takeover)
	switch {
	case err != nil:
		return c, m, apperr.Unavailable(err)
	case outcome != audit.OK && outcome != audit.Disabled:
		return c, m, errDeadLink()
	}
	return c, m, nil
}

// Disown undoes what a thief may have done since the change that the link's
// notice told of, alerts staff, and mails a fresh reset to the address that was told.
func (s *Service) Disown(ctx context.Context, tenant *tenant.Site, actor audit.Actor, token string) (Disowned, error) {
	c, m, err := s.disownable(ctx, tenant, token)
	if err != nil {
		return Disowned{}, err
	}
	console, err := s.Sites.Site(ctx, string(site.Console))
	if err != nil {
		return Disowned{}, err
	}
	// This comes first, so that a failure leaves the link good for another press.
	passwordStands, err := s.scrambleClaimed(ctx, change{site: tenant, actor: actor, member: m, challenge: c, way: byDisowning, gone: errDeadLink()})
	if err != nil {
		return Disowned{}, err
	}
	result := Disowned{Hint: maskAddress(c.Identifier)}
	err = s.Store.Write(ctx, func(tx *store.Tx) (err error) {
		if m.Account, err = tx.LockAccount(m.ID); err != nil {
			return err
		}
		if err := (Ticket{ID: c.ID}).Spend(tx); err != nil {
			return err
		}
		m.Active = m.Active && !passwordStands
		detail, err := s.takeBack(tx, tenant, &m.Account, c)
		if err != nil {
			return err
		}
		if passwordStands {
			detail = "deactivated, because the directory would not take the password away"
		}
		if result.ResetSent = m.Enabled(); result.ResetSent {
			fresh := s.challengeFor(tenant, store.StaffReset, m, tx.Now)
			fresh.Binding = nil // the worker binds it to the password that has just been taken away
			if err := addAndQueue(tx, fresh, message.Reset, store.Urgent); err != nil {
				return err
			}
		}
		e := event(tenant, actor, audit.TakeoverReported, c).With(audit.OK, detail)
		e.ExternalID = string(m.ExternalID)
		return InOrder(func() error { return tx.Record(e) }, func() error { return alertAdmins(tx, console, c.Identifier) })
	})
	return result, err
}

// scrambleClaimed takes an outside account's password away under a claim, so that no
// change under way can land after it. It reports whether the directory refused.
func (s *Service) scrambleClaimed(ctx context.Context, ch change) (refused bool, err error) {
	if ch.site.BuiltIn {
		return false, nil
	}
	var claim store.Claim
	// Nothing else can claim an inactive account.
	if ch.member.Active {
		if claim, err = s.claim(ctx, ch); err != nil {
			return false, err
		}
	}
	failure := Scramble(context.WithoutCancel(ctx), ch.site, ch.member)
	if failure == nil || asRefusal(failure) != nil {
		return failure != nil, nil
	}
	return false, apperr.Unavailable(errors.Join(failure, s.Store.Write(ctx, func(tx *store.Tx) error { return tx.DeleteClaim(claim.ID) })))
}

// takeBack removes every way in that was opened since the challenge was made, and says what else it had to do.
func (s *Service) takeBack(tx *store.Tx, site *tenant.Site, a *store.Account, c store.Challenge) (detail string, err error) {
	if site.BuiltIn {
		builtin.Put(a, "")
	}
	a.MustChange, a.PasswordChangedAt = true, tx.Now
	if !a.PhoneVerifiedAt.Before(c.CreatedAt) {
		a.Phone, a.PhoneVerifiedAt = "", time.Time{}
	}
	if detail, err = restoreAddress(tx, site, a, c); err != nil {
		return "", err
	}
	if site.IsConsole() && s.StaffNeedPasskey {
		// Otherwise a mailbox alone could remove the passkey, and then add its own.
		a.Active, detail = false, "deactivated, because staff need a passkey"
	}
	return detail, InOrder(
		func() error { return tx.SaveAccount(*a) },
		func() error { return Void(tx, a.ID) },
		func() error { return tx.DeleteClaims(a.ID) },
		func() error { return tx.DeletePasskeys(a.ID, c.CreatedAt) },
		func() error { return tx.DeleteChallenges("", a.ID, store.RecoveryCode, c.CreatedAt) },
		// The thief was sent such links too. The earliest holder wins, whoever presses first.
		func() error { return tx.DeleteChallenges("", a.ID, store.Takeover, c.CreatedAt.Add(time.Millisecond)) },
	)
}

// restoreAddress puts back the address that was told of the change. Where it
// cannot, or would overrule staff, it deactivates the account: nobody knows which mailbox is the owner's.
func restoreAddress(tx *store.Tx, site *tenant.Site, a *store.Account, c store.Challenge) (detail string, err error) {
	address := c.Identifier
	told, err := account.ParseStoredIdentifier(address)
	if err != nil || told.Key() == a.EmailKey() {
		return "", err
	}
	_, err = tx.BuiltInAccount(site.OrgID, told)
	if err == nil || !site.BuiltIn || c.Hint == "" {
		a.Active = false
		return "deactivated, because the address is now " + a.Email + " and cannot be changed back", nil
	}
	if !errors.Is(err, store.ErrNotFound) {
		return "", err
	}
	detail, err = "the address was changed back from "+a.Email, TellOldAddress(tx, site, *a, address)
	a.Email = address
	return detail, err
}

// TellOldAddress queues the notice of a change of address. The account still has the old one.
func TellOldAddress(tx *store.Tx, site *tenant.Site, a store.Account, newAddress string) error {
	return Notify(tx, site, a, message.AddressChanged, maskAddress(newAddress))
}

func alertAdmins(tx *store.Tx, console *tenant.Site, address string) error {
	admins, err := tx.AccountsOf(site.StaffOrg, site.Admin, "", mostAdminsAlerted)
	for _, admin := range admins {
		if err == nil && admin.Active {
			err = Notify(tx, console, admin, message.Takeover, address)
		}
	}
	return err
}
