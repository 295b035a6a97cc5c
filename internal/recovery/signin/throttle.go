package signin

import (
	"context"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

const (
	firstWait = 10 * time.Second
	// A pair's failures are forgotten after a quiet day. A streak, and a network
	// that an identifier has signed in from, are kept for a quiet year.
	pairMemory = 24 * time.Hour
	longMemory = 365 * 24 * time.Hour
)

// attempt is one password check, counted as a failure until it proves otherwise.
// It is keyed by what was typed, so it is the same with and without an account.
type attempt struct {
	network, pair, streak, known store.Counter
	streakLength                 int
}

// begin counts an attempt before the password is looked at, so that parallel ones share one budget.
func (s *Service) begin(ctx context.Context, site *tenant.Site, actor audit.Actor, key string) (attempt, error) {
	who, from := store.OfIdentifier(site.OrgID, key), actor.Network()
	a := attempt{
		network: store.Counter{Subject: store.OfNetwork(site.OrgID, from), Name: "sign_ins"},
		pair:    store.Counter{Subject: who, Name: store.SignInCounters + "from/" + from},
		streak:  store.Counter{Subject: who, Name: store.SignInCounters + "streak"},
		known:   store.Counter{Subject: who, Name: "known/" + from},
	}
	var refusal *apperr.Error
	err := s.Store.Write(ctx, func(tx *store.Tx) (err error) {
		refusal, err = s.count(tx, actor, &a)
		return err
	})
	if err != nil || refusal == nil {
		return a, err
	}
	s.RecordRefusal(ctx, actor, failureEvent(site, actor, key).With(audit.Limited, ""))
	return a, refusal
}

func (s *Service) count(tx *store.Tx, actor audit.Actor, a *attempt) (*apperr.Error, error) {
	// A refused attempt tried no password, so it counts for nothing.
	refuse := func(refusal *apperr.Error, counted ...store.Counter) (*apperr.Error, error) {
		for _, c := range counted {
			if err := tx.Refund(c); err != nil {
				return nil, err
			}
		}
		return refusal, nil
	}
	wait := func(until time.Time) *apperr.Error {
		return apperr.Wait(apperr.TooManyAttempts, "error.too_many_attempts", until.Sub(tx.Now))
	}

	network, err := tx.Hit(a.network, tx.Now.Add(time.Hour))
	if err != nil {
		return nil, err
	}
	if network.Hits > s.SignInLimits.PerNetwork && !s.Limits.Exempts(actor) {
		return refuse(wait(network.ExpiresAt), a.network)
	}
	pair, err := tx.Hit(a.pair, tx.Now.Add(pairMemory))
	if err != nil {
		return nil, err
	}
	if over := pair.Hits - s.SignInLimits.FreeFailures; over > 0 {
		if until := pair.LastAt.Add(min(firstWait<<min(over-1, 20), s.SignInLimits.LongestWait)); tx.Now.Before(until) {
			return refuse(wait(until), a.network, a.pair)
		}
	}
	streak, err := tx.Hit(a.streak, tx.Now.Add(longMemory))
	if err != nil {
		return nil, err
	}
	if a.streakLength = streak.Hits; streak.Hits > s.SignInLimits.Streak {
		if known, err := tx.Hits(a.known); err != nil {
			return nil, err
		} else if known == 0 {
			return refuse(apperr.Wait(apperr.TooManyAttempts, "error.locked", s.SignInLimits.LongestWait), a.network, a.pair, a.streak)
		}
	}
	if err := tx.Touch(a.pair, tx.Now.Add(pairMemory)); err != nil {
		return nil, err
	}
	return nil, tx.Touch(a.streak, tx.Now.Add(longMemory))
}

// succeed takes the attempt back and remembers its network. A streak that has
// reached its limit stays, since only a reset lifts that lock.
func (s *Service) succeed(tx *store.Tx, a attempt) error {
	if err := tx.Refund(a.network); err != nil {
		return err
	}
	if err := tx.Clear(a.pair); err != nil {
		return err
	}
	if a.streakLength <= s.SignInLimits.Streak {
		if err := tx.Clear(a.streak); err != nil {
			return err
		}
	}
	if _, err := tx.Hit(a.known, tx.Now.Add(longMemory)); err != nil {
		return err
	}
	return tx.Touch(a.known, tx.Now.Add(longMemory))
}

// withdraw clears the identifier of an attempt that was no wrong guess. The network still pays for it.
func (a attempt) withdraw(tx *store.Tx) error {
	for _, c := range []store.Counter{a.pair, a.streak} {
		if err := tx.Refund(c); err != nil {
			return err
		}
	}
	return nil
}

// takeHourly counts one use of an hourly allowance, and refuses past it.
func (s *Service) takeHourly(ctx context.Context, c store.Counter, limit int) error {
	var count store.Count
	err := s.Store.Write(ctx, func(tx *store.Tx) (err error) {
		count, err = tx.Hit(c, tx.Now.Add(time.Hour))
		return err
	})
	if err == nil && count.Hits > limit {
		return apperr.Wait(apperr.TooManyAttempts, "error.too_many_attempts", count.ExpiresAt.Sub(s.Clock.Now()))
	}
	return err
}
