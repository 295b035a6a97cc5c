package recovery

import (
	"context"
	"errors"
	"slices"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// askDelegate has a directory that runs resets itself mail its code.
func (s *Service) askDelegate(ctx context.Context, d *delivery) error {
	c := d.challenge
	who, err := account.ParseIdentifier(c.Identifier)
	if err != nil || c.Closed {
		return skip(audit.Superseded)
	}
	known, err := s.Store.Read(ctx).AccountsNamed(who.Key(), mostSharingAddress)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(known, func(a store.Account) bool { return members.BelongsTo(d.site, a) && !a.Active }) {
		return skip(audit.Disabled)
	}
	plain, err := s.unseal(c)
	if err != nil {
		return err
	}
	state, failure := d.site.Delegate().SendCode(ctx, who, plain.State)
	if err := s.keepState(ctx, c, state); err != nil {
		return err
	}
	if errors.Is(failure, account.ErrNotFound) {
		return skip(audit.NoAccount)
	}
	return failure
}

func (s *Service) keepState(ctx context.Context, c store.Challenge, state []byte) error {
	if state == nil {
		return nil
	}
	sealed := s.seal(c.ID, secrets{State: state})
	return s.Store.Write(ctx, func(tx *store.Tx) error { return tx.SetChallengeSeal(c.ID, sealed) })
}

// redeemAtDelegate passes a code on. Only a known account costs a call, so every
// failure before the code has proved right looks like a wrong code, and is padded.
func (s *Service) redeemAtDelegate(ctx context.Context, site *tenant.Site, actor audit.Actor, lock func(*store.Tx) (store.Challenge, error), in Submission) error {
	start := s.Clock.Now()
	g, err := s.tryCode(ctx, lock, func(*store.Tx, guess) (*apperr.Error, error) { return nil, nil })
	if err != nil {
		return err
	}
	c := g.challenge
	plain, err := s.unseal(c)
	if err != nil {
		return err
	}
	var live account.Account
	failure, outside := directory.ErrWrongSecret, context.WithoutCancel(ctx)
	if plain.State != nil {
		var state []byte
		state, live, failure = site.Delegate().Redeem(outside, plain.State, directory.Attempt{Code: in.Code, Password: in.Password, SecondFactor: in.SecondFactor})
		if failure == nil {
			return s.finishAtDelegate(outside, change{site: site, actor: actor, challenge: c, way: "code"}, live)
		}
		if err := s.keepState(outside, c, state); err != nil {
			s.Log.ErrorContext(ctx, "cannot keep a reset's state", "error", err)
		}
	}
	if _, proven := errors.AsType[*directory.ProvenError](failure); !proven {
		outcome := audit.DirectoryFailed
		if errors.Is(failure, directory.ErrWrongSecret) {
			outcome = audit.WrongCode
		}
		s.RecordRefusal(ctx, actor, event(site, actor, audit.ResetRefused, c).With(outcome, failure.Error()))
		s.Pad(ctx, site, start)
		return errWrongCode()
	}

	answer, outcome := failure, audit.DirectoryFailed
	if refusal := asRefusal(failure); refusal != nil {
		answer, outcome = refusal, audit.DirectoryRefused
	} else if errors.Is(failure, directory.ErrSecondFactor) {
		answer, outcome = apperr.New(apperr.SecondFactorRequired, "error.second_factor").On("secondFactorCode"), audit.SecondFactor
	}
	err = s.Store.Write(outside, func(tx *store.Tx) error {
		// A wrong second factor is a guess too, so it keeps its try.
		if outcome != audit.SecondFactor || in.SecondFactor == "" {
			if err := g.refund(tx); err != nil {
				return err
			}
		}
		return tx.Record(event(site, actor, audit.ResetRefused, c).With(outcome, failure.Error()))
	})
	return errors.Join(answer, err)
}

func (s *Service) finishAtDelegate(ctx context.Context, ch change, live account.Account) error {
	if who, err := account.ParseIdentifier(ch.challenge.Identifier); err == nil {
		if live.Email == "" && who.IsEmail() {
			live.Email = who.String()
		}
		if live.ID == "" {
			live.ID = account.ID(who.Key())
		}
	}
	err := s.Store.Write(ctx, func(tx *store.Tx) error {
		a, err := members.Keep(tx, ch.site.OrgID, live)
		if err != nil {
			return err
		}
		// The challenge never had an account, so finishing would not close it.
		if err := tx.CloseChallenge(ch.challenge.ID); err != nil {
			return ignoreNotFound(err)
		}
		return s.finish(tx, ch, a, "")
	})
	if err != nil {
		s.Log.ErrorContext(ctx, "a password was stored in the directory, but could not be recorded", "error", err)
	}
	return nil
}
