package challenge

import (
	"context"
	"time"

	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

const day = 24 * time.Hour

// Lifetime says how long the challenges of one purpose live.
type Lifetime struct {
	// Link and Code are zero for a secret that the purpose does not have.
	Link, Code time.Duration
	// Resendable is set for the resets whose code can be asked for again.
	Resendable bool
	// Lasting challenges go on working after a change of address or password.
	Lasting bool

	// retry is how long the outbox tries the message, or zero if there is no message.
	retry time.Duration
	// remembered is how long the row outlives its secrets, so that their holder can be told that they expired.
	remembered time.Duration
}

// Lifetime returns the lifetimes of a purpose.
func (s *Service) Lifetime(purpose store.Purpose) Lifetime {
	link, code, invite := s.settings.LinkLife, s.settings.CodeLife, s.settings.InviteLife
	switch purpose {
	case store.Reset, store.StaffReset:
		return Lifetime{Link: link, Code: code, Resendable: true, retry: outbox.UrgentRetryPeriod}
	case store.ForcedReset:
		return Lifetime{Link: max(day, link), retry: outbox.RetryPeriod}
	case store.Invite:
		return Lifetime{Link: invite, Code: invite, retry: outbox.RetryPeriod, remembered: 90 * day}
	case store.Temporary:
		return Lifetime{Code: invite, remembered: 90 * day}
	case store.SignInLink:
		return Lifetime{Link: 10 * time.Minute, retry: outbox.UrgentRetryPeriod}
	case store.VerifyPhone:
		return Lifetime{Code: code, retry: outbox.UrgentRetryPeriod}
	case store.Takeover:
		return Lifetime{Link: 7 * day, Lasting: true, retry: outbox.RetryPeriod}
	case store.RecoveryCode:
		return Lifetime{Link: 100 * 365 * day, Lasting: true}
	case store.HandOver:
		return Lifetime{Link: time.Minute}
	case store.FirstAdmin:
		return Lifetime{Link: day}
	default: // PasskeyReset and Ceremony
		return Lifetime{Link: 10 * time.Minute}
	}
}

// sendableFor is how long after its making a challenge's secrets may still have to be sent.
func (s *Service) sendableFor(life Lifetime) time.Duration {
	if life.Resendable {
		return s.settings.ResendFor + life.retry
	}
	return life.retry
}

// ResendIn returns how long it is until a resend will be accepted, or zero if it would be now.
func (s *Service) ResendIn(challenge store.Challenge, now time.Time) time.Duration {
	return max(challenge.AskedAt.Add(s.settings.ResendAfter).Sub(now), 0)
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
	life := s.Lifetime(challenge.Purpose)
	age := s.clock.Now().Sub(challenge.CreatedAt)
	if !life.Resendable || age >= s.sendableFor(life) {
		return store.Challenge{}, store.ErrNotFound
	}
	return challenge, nil
}
