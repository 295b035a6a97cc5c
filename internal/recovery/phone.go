package recovery

import (
	"context"
	"slices"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/phone"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// mayText reports whether the site pays for texts to the number. A site that lists no country has set no limit.
func mayText(settings site.Settings, e164 string) bool {
	number, ok := phone.Parse(e164)
	return ok && (len(settings.SMSCountries) == 0 || slices.Contains(settings.SMSCountries, number.Country))
}

// AddPhone texts a code to a number that the member wants to use, and returns the
// id that [Service.VerifyPhone] takes. The caller has asked for the password again.
func (s *Service) AddPhone(ctx context.Context, tenant *tenant.Site, actor audit.Actor, m members.Member, typed string) (string, error) {
	number, ok := phone.Parse(typed)
	switch {
	case !tenant.SMS.IsOn():
		return "", apperr.TurnedOff()
	case !ok:
		return "", apperr.New(apperr.InvalidRequest, "error.invalid_phone").On("phone")
	case !mayText(tenant.Settings, number.E164):
		return "", apperr.New(apperr.InvalidRequest, "error.phone_country").On("phone")
	}
	c := s.challengeFor(tenant, store.VerifyPhone, m, s.Clock.Now())
	c.Identifier, c.Channel, c.Delivery = number.E164, sender.SMS, site.CodeOnly
	return c.ID, s.accept(ctx, s.Store.Write, func(tx *store.Tx) (*apperr.Error, error) {
		e := m.Tag(event(tenant, actor, audit.PhoneCodeRequested, c))
		if refusal, err := s.takeAllowance(tx, actor, c, e); refusal != nil || err != nil {
			return refusal, err
		}
		return nil, InOrder(func() error { return tx.AddChallenge(c) }, func() error { return queueRequested(tx, actor, c, e) })
	})
}

// VerifyPhone makes the number the member's, if the code is the one sent to it.
func (s *Service) VerifyPhone(ctx context.Context, site *tenant.Site, actor audit.Actor, m members.Member, id, typed string) error {
	code, err := s.parseCode(typed)
	if err != nil {
		return err
	}
	var a store.Account
	lock := func(tx *store.Tx) (c store.Challenge, err error) {
		if a, err = tx.LockAccount(m.ID); err != nil {
			return c, err
		}
		if c, err = tx.LockChallenge(site.ID, id); err == nil && (c.Purpose != store.VerifyPhone || c.AccountID != m.ID) {
			err = store.ErrNotFound
		}
		return c, err
	}
	compare := s.comparing(site, actor, audit.FactorRefused, code)
	_, err = s.tryCode(ctx, lock, func(tx *store.Tx, g guess) (*apperr.Error, error) {
		if refusal, err := compare(tx, g); refusal != nil || err != nil {
			return refusal, err
		}
		a.Phone, a.PhoneVerifiedAt = g.challenge.Identifier, tx.Now
		return nil, InOrder(
			// This also voids a code that went to the number before it.
			func() error { return tx.CloseChallenges(a.ID) },
			func() error { return tx.SaveAccount(a) },
			func() error {
				return RecordFactor(tx, site, actor, a, audit.FactorAdded, message.PhoneAdded, phone.Ending(a.Phone))
			},
		)
	})
	return err
}

// RemovePhone forgets the member's number, and voids any code on its way to it.
// The caller has asked for the password again.
func (s *Service) RemovePhone(ctx context.Context, site *tenant.Site, actor audit.Actor, session store.Session) error {
	return s.Store.Write(ctx, func(tx *store.Tx) error {
		a, err := LockSignedIn(tx, session)
		if err != nil || a.Phone == "" {
			return err
		}
		ending := phone.Ending(a.Phone)
		a.Phone, a.PhoneVerifiedAt = "", time.Time{}
		return InOrder(
			func() error { return tx.SaveAccount(a) },
			func() error { return tx.CloseChallenges(a.ID) },
			func() error {
				return RecordFactor(tx, site, actor, a, audit.FactorRemoved, message.PhoneRemoved, ending)
			},
		)
	})
}
