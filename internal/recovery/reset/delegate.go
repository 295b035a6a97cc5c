package reset

import (
	"context"
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// redeemAtDelegate passes a code on to a directory that runs resets itself. Only a known account costs a call there,
// so every failure before the code has proved right looks like a wrong code, and is padded to the same time.
func (s *Service) redeemAtDelegate(ctx context.Context, site *tenant.Site, actor audit.Actor, in Submission) error {
	start := s.clock.Now()
	proof, try, err := s.countTry(ctx, site, in.SignInID)
	if err != nil {
		return err
	}
	kept, err := s.challenges.Unseal(proof)
	if err != nil {
		return err
	}

	// From here on, a client that leaves must not stop us half-way.
	detached := context.WithoutCancel(ctx)
	live, failure := s.askDelegate(detached, site, proof, kept.State, in)
	if failure == nil {
		change := credential.Change{Site: site, Actor: actor, Method: credential.ByCode, Challenge: proof}
		s.credentials.RecordDelegated(detached, change, withTypedIdentifier(live, proof.Identifier))
		return nil
	}

	refused := challenge.Event(site, actor, audit.ResetRefused, proof)
	if _, codeWasRight := errors.AsType[*directory.ProvenError](failure); codeWasRight {
		return s.refuseAfterRightCode(detached, try, refused, in, failure)
	}
	outcome := audit.DirectoryFailed
	if errors.Is(failure, directory.ErrWrongSecret) {
		outcome = audit.WrongCode
	}
	s.limiter.RecordRefusal(ctx, actor, refused.With(outcome, failure.Error()))
	s.limiter.Pad(ctx, site, start)
	return challenge.WrongCode()
}

// countTry commits a try of a reset's code, before the directory is asked about it.
func (s *Service) countTry(
	ctx context.Context, site *tenant.Site, id string,
) (proof store.Challenge, try challenge.Try, err error) {
	var refusal *apperr.Error
	err = s.store.Write(ctx, func(tx *store.Tx) (err error) {
		proof, err = s.challenges.LockReset(tx, site, id)
		if errors.Is(err, store.ErrNotFound) {
			refusal = challenge.WrongCode()
			return nil
		}
		if err != nil {
			return err
		}
		try, refusal, err = s.challenges.CountTry(tx, proof)
		return err
	})
	if err == nil && refusal != nil {
		return proof, try, refusal
	}
	return proof, try, err
}

// askDelegate has the directory check the code and store the password. A nil state means that it never sent a code.
func (s *Service) askDelegate(
	ctx context.Context, site *tenant.Site, proof store.Challenge, state []byte, in Submission,
) (account.Account, error) {
	if state == nil {
		return account.Account{}, directory.ErrWrongSecret
	}
	attempt := directory.Attempt{Code: in.Code, Password: in.Password, SecondFactor: in.SecondFactor}
	state, live, failure := site.Delegate().Redeem(ctx, state, attempt)
	if failure == nil {
		return live, nil
	}
	if err := s.challenges.SaveState(ctx, proof.ID, state); err != nil {
		s.log.ErrorContext(ctx, "cannot keep a reset's state", "error", err)
	}
	return live, failure
}

// refuseAfterRightCode tells the true cause, which is safe now that the person has proved to hold the mailbox.
func (s *Service) refuseAfterRightCode(
	ctx context.Context, try challenge.Try, refused audit.Event, in Submission, failure error,
) error {
	answer, outcome := failure, audit.DirectoryFailed
	if refusal := credential.AsRefusal(failure); refusal != nil {
		answer, outcome = refusal, audit.DirectoryRefused
	} else if errors.Is(failure, directory.ErrSecondFactor) {
		answer = apperr.New(apperr.SecondFactorRequired, "error.second_factor").On("secondFactorCode")
		outcome = audit.SecondFactor
	}
	// A wrong second factor is a guess too, so its try is not refunded.
	wasGuess := outcome == audit.SecondFactor && in.SecondFactor != ""
	err := s.store.Write(ctx, func(tx *store.Tx) error {
		if !wasGuess {
			if err := try.Refund(tx); err != nil {
				return err
			}
		}
		return tx.Record(refused.With(outcome, failure.Error()))
	})
	return errors.Join(answer, err)
}

// withTypedIdentifier fills in what the directory did not say of the account.
func withTypedIdentifier(live account.Account, typed string) account.Account {
	who, err := account.ParseIdentifier(typed)
	if err != nil {
		return live
	}
	if live.Email == "" && who.IsEmail() {
		live.Email = who.String()
	}
	if live.ID == "" {
		live.ID = account.ID(who.Key())
	}
	return live
}
