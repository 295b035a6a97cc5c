package reset

import (
	"bytes"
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

// tryAtDelegate counts a try and passes the attempt on. Until the code has proved right, the answer is an outage that
// any reset would have met, or else a wrong code. Both are padded, so that their time does not show an account.
func (s *Service) tryAtDelegate(
	ctx context.Context, site *tenant.Site, actor audit.Actor, id string, attempt directory.Attempt,
) (Holder, error) {
	start := s.clock.Now()
	proof, try, err := s.countTry(ctx, site, id)
	refused := challenge.Event(site, actor, audit.ResetRefused, proof)
	if apperr.Is(err, apperr.CodeExpired) {
		s.limiter.RecordRefusal(ctx, actor, refused.With(audit.Expired, ""))
	}
	if err != nil {
		return Holder{}, err
	}

	// From here on, a client that leaves must not stop us half-way.
	detached := context.WithoutCancel(ctx)
	live, failure := s.askDelegate(detached, site, proof, attempt)
	_, codeWasRight := errors.AsType[*directory.ProvenError](failure)
	switch {
	case failure == nil && attempt.CodeOnly:
		return holderNamed(proof.Identifier), s.store.Write(detached, try.Refund)
	case failure == nil:
		change := credential.Change{Site: site, Actor: actor, Method: credential.ByCode, Challenge: proof}
		s.credentials.RecordDelegated(detached, change, withTypedIdentifier(live, proof.Identifier))
		return holderNamed(proof.Identifier), nil
	case codeWasRight && !errors.Is(failure, challenge.ErrDeactivated):
		return holderNamed(proof.Identifier), s.refuseAfterRightCode(detached, try, refused, attempt, failure)
	}

	answer := s.refuseWithoutProof(detached, actor, try, refused, failure)
	s.limiter.Pad(ctx, site, start)
	return Holder{}, answer
}

// countTry commits a try of a reset's code, before the directory is asked about it. A code that has expired costs
// none. That goes by our own clock, since only a reset with an account could be called expired by the directory.
func (s *Service) countTry(
	ctx context.Context, site *tenant.Site, id string,
) (proof store.Challenge, try challenge.Try, err error) {
	proof, err = s.judge(ctx, site, id, func(tx *store.Tx, locked store.Challenge) (refusal *apperr.Error, err error) {
		try, refusal, err = s.challenges.CountTry(tx, locked)
		if err != nil || refusal != nil || !s.challenges.HasExpiredAtDelegate(locked, tx.Now) {
			return refusal, err
		}
		return apperr.New(apperr.CodeExpired, "error.code_expired").On("code"), try.Refund(tx)
	})
	return proof, try, err
}

// askDelegate passes the attempt on, and keeps the directory's record of a reset that is still open.
func (s *Service) askDelegate(
	ctx context.Context, site *tenant.Site, proof store.Challenge, attempt directory.Attempt,
) (account.Account, error) {
	kept, err := s.challenges.Unseal(proof)
	if err != nil {
		return account.Account{}, err
	}
	state, live, failure := site.Delegate().Redeem(ctx, kept.State, attempt, s.challenges.OnlyActive(site))
	isFinished := failure == nil && !attempt.CodeOnly
	// A state that has not changed could overwrite what a simultaneous submission has saved.
	if isFinished || bytes.Equal(state, kept.State) {
		return live, failure
	}
	if err := s.challenges.SaveState(ctx, proof.ID, state); err != nil {
		s.log.ErrorContext(ctx, "cannot keep a reset's state", "error", err)
	}
	return live, failure
}

// refuseWithoutProof refunds the try of a code that an outage kept from being judged. Any other failure looks like a
// wrong code, and costs its try, since a reset without an account could not have met it.
func (s *Service) refuseWithoutProof(
	ctx context.Context, actor audit.Actor, try challenge.Try, refused audit.Event, failure error,
) error {
	outcome := audit.DirectoryFailed
	if errors.Is(failure, directory.ErrWrongSecret) {
		outcome = audit.WrongCode
	} else if errors.Is(failure, challenge.ErrDeactivated) {
		outcome = audit.Disabled
	}
	s.limiter.RecordRefusal(ctx, actor, refused.With(outcome, failure.Error()))
	if _, isOutage := errors.AsType[*directory.OutageError](failure); isOutage {
		return errors.Join(credential.TryLater(failure), s.store.Write(ctx, try.Refund))
	}
	return challenge.WrongCode()
}

// refuseAfterRightCode tells the true cause, which is safe now that the person has proved to hold the mailbox.
func (s *Service) refuseAfterRightCode(
	ctx context.Context, try challenge.Try, refused audit.Event, attempt directory.Attempt, failure error,
) error {
	answer, outcome := failure, audit.DirectoryFailed
	if refusal := credential.AsRefusal(failure); refusal != nil {
		answer, outcome = refusal, audit.DirectoryRefused
	} else if errors.Is(failure, directory.ErrSecondFactor) {
		answer = apperr.New(apperr.SecondFactorRequired, "error.second_factor").On("secondFactorCode")
		outcome = audit.SecondFactor
	} else if errors.As(failure, new(*account.ThrottledError)) {
		answer = credential.TryLater(failure)
	}
	// A wrong second factor is a guess too, so its try is not refunded.
	wasGuess := outcome == audit.SecondFactor && attempt.SecondFactor != ""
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
