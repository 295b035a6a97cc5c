package challenge

import (
	"context"
	"time"

	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// ResendIn returns how long it is until a resend will be accepted, or zero if it would be now.
func (s *Service) ResendIn(challenge store.Challenge, now time.Time) time.Duration {
	return max(challenge.AskedAt.Add(s.settings.ResendAfter).Sub(now), 0)
}

func (s *Service) isTooOldToResend(challenge store.Challenge, now time.Time) bool {
	return now.Sub(challenge.CreatedAt) >= s.settings.ResendFor
}

// FindReset returns the reset with the given public id, or [store.ErrNotFound].
func (s *Service) FindReset(ctx context.Context, site *tenant.Site, id string) (store.Challenge, error) {
	challenge, err := s.store.Read(ctx).Challenge(site.ID, id)
	if err != nil {
		return store.Challenge{}, err
	}
	return s.onlyCurrentReset(challenge)
}

// LockReset is like [Service.FindReset], and locks the challenge.
func (s *Service) LockReset(tx *store.Tx, site *tenant.Site, id string) (store.Challenge, error) {
	challenge, err := tx.LockChallenge(site.ID, id)
	if err != nil {
		return store.Challenge{}, err
	}
	return s.onlyCurrentReset(challenge)
}

// onlyCurrentReset hides a challenge that is not a reset, or is too old for its code to be of use. It goes by age and
// not by whether the row still exists, since the time at which a row is deleted could show that it had an account.
func (s *Service) onlyCurrentReset(challenge store.Challenge) (store.Challenge, error) {
	rules := s.RulesFor(challenge.Purpose)
	age := s.clock.Now().Sub(challenge.CreatedAt)
	if !rules.Resendable || age >= s.sendableFor(rules) {
		return store.Challenge{}, store.ErrNotFound
	}
	return challenge, nil
}
