package challenge

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// ErrDeactivated stops a delegate directory's reset of an account that is deactivated in Relatch.
var ErrDeactivated = errors.New("the account is deactivated in Relatch")

// OnlyActive returns the check that stops a delegate's reset with [ErrDeactivated].
func (s *Service) OnlyActive(site *tenant.Site) directory.Admit {
	return func(ctx context.Context, names []account.Identifier) error {
		for _, name := range names {
			records, err := s.members.RecordsNamed(ctx, site, name)
			if err != nil {
				return err
			}
			if slices.ContainsFunc(records, func(record store.Account) bool { return !record.Active }) {
				return ErrDeactivated
			}
		}
		return nil
	}
}

// SendAtDelegate has the site's delegate directory mail the code of a stored reset. It returns what
// [directory.Delegate.SendCode] does, or [ErrDeactivated].
//
// Anyone can see when the code expires, so that must not depend on the account. Its life starts with the first call
// after the request or resend that the directory answers, whatever the answer.
func (s *Service) SendAtDelegate(
	ctx context.Context, site *tenant.Site, reset store.Challenge, who account.Identifier,
) error {
	kept, err := s.Unseal(reset)
	if err != nil {
		return err
	}
	began := s.clock.Now()
	state, sendErr := site.Delegate().SendCode(ctx, who, kept.State, s.OnlyActive(site))

	_, isOutage := errors.AsType[*directory.OutageError](sendErr)
	hasStarted := !reset.CodeExpiresAt.Before(reset.AskedAt.Add(s.settings.CodeLife))
	if !isOutage && !hasStarted {
		reset.CodeExpiresAt = began.Add(s.settings.CodeLife)
	}
	err = s.store.Write(context.WithoutCancel(ctx), func(tx *store.Tx) error {
		if state != nil {
			if err := tx.SetChallengeSeal(reset.ID, s.seal(reset.ID, Secrets{State: state})); err != nil {
				return err
			}
		}
		return tx.SetChallengeLife(reset)
	})
	if err != nil {
		return err
	}
	return sendErr
}

// HasExpiredAtDelegate reports whether the life of a delegate's code is over. Until the delegate has been reached, it
// runs from the request or resend.
func (s *Service) HasExpiredAtDelegate(reset store.Challenge, now time.Time) bool {
	return !now.Before(reset.CodeExpiresAt) && !now.Before(reset.AskedAt.Add(s.settings.CodeLife))
}
