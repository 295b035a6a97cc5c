package reset

import (
	"context"
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Holder names the account of a reset. It is zero unless the reset's code has proved right.
type Holder struct{ Email, Handle string }

func holderOf(member members.Member) Holder {
	return Holder{Email: member.Email, Handle: member.Handle}
}

func holderNamed(identifier string) Holder {
	if who, _ := account.ParseIdentifier(identifier); who.IsEmail() {
		return Holder{Email: identifier}
	}
	return Holder{Handle: identifier}
}

// Identify checks a reset's code without spending it. A wrong one costs a try, as it does in [Service.Redeem].
func (s *Service) Identify(
	ctx context.Context, site *tenant.Site, actor audit.Actor, signInID, typedCode string,
) (Holder, error) {
	code, err := s.challenges.ParseCode(typedCode)
	if err != nil {
		return Holder{}, err
	}
	if site.HasDelegate() {
		holder, err := s.tryAtDelegate(ctx, site, actor, signInID, directory.Attempt{Code: code, CodeOnly: true})
		return holder, credential.UpdateFailure(err)
	}
	_, member, err := s.proveCode(ctx, site, actor, signInID, code)
	return holderOf(member), credential.UpdateFailure(err)
}

func (s *Service) redeemCode(ctx context.Context, site *tenant.Site, actor audit.Actor, in Submission) (Holder, error) {
	code, err := s.challenges.ParseCode(in.Code)
	if err != nil {
		return Holder{}, err
	}
	if err := s.validator.CheckForAnyone(ctx, site, actor, store.Challenge{}, in.NewPassword); err != nil {
		return Holder{}, err
	}
	if site.HasDelegate() {
		attempt := directory.Attempt{Code: code, Password: in.Password, SecondFactor: in.SecondFactor}
		return s.tryAtDelegate(ctx, site, actor, in.SignInID, attempt)
	}
	proof, member, err := s.proveCode(ctx, site, actor, in.SignInID, code)
	if err != nil {
		return Holder{}, err
	}

	method := credential.ByCode
	if proof.Channel == sender.SMS {
		method = credential.BySMS
	}
	change := credential.Change{
		Site:      site,
		Actor:     actor,
		Member:    member,
		Method:    method,
		Challenge: proof,
		IfRevoked: challenge.WrongCode(),
	}
	return holderOf(member), s.credentials.SetPassword(ctx, change, in.NewPassword)
}

// proveCode returns a reset and its member if the code is right, and the reset still holds.
func (s *Service) proveCode(
	ctx context.Context, site *tenant.Site, actor audit.Actor, id, code string,
) (store.Challenge, members.Member, error) {
	proof, err := s.checkCode(ctx, site, actor, id, code)
	refused := challenge.Event(site, actor, audit.ResetRefused, proof)
	if apperr.Is(err, apperr.CodeExpired) {
		s.limiter.RecordRefusal(ctx, actor, refused.With(audit.Expired, ""))
	}
	if err != nil {
		return proof, members.Member{}, err
	}
	member, outcome, lookUpErr := s.challenges.Owner(ctx, site, proof)
	if outcome != audit.OK {
		err := s.limiter.Refuse(ctx, actor, refused.With(outcome, ""), challenge.WrongCode(), lookUpErr)
		return proof, members.Member{}, err
	}
	return proof, member, nil
}

// checkCode counts a try of a reset's code and compares it.
func (s *Service) checkCode(
	ctx context.Context, site *tenant.Site, actor audit.Actor, id, code string,
) (store.Challenge, error) {
	return s.judge(ctx, site, id, func(tx *store.Tx, proof store.Challenge) (*apperr.Error, error) {
		ifWrong := challenge.Event(site, actor, audit.ResetRefused, proof)
		return s.challenges.CheckCode(tx, proof, code, ifWrong)
	})
}

// judge locks a reset and has decide look at a try of its code. What decide writes is committed even if it refuses, or
// the try would not count. An unknown id looks like a wrong code.
func (s *Service) judge(
	ctx context.Context, site *tenant.Site, id string, decide func(*store.Tx, store.Challenge) (*apperr.Error, error),
) (proof store.Challenge, err error) {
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
		refusal, err = decide(tx, proof)
		return err
	})
	if err == nil && refusal != nil {
		return proof, refusal
	}
	return proof, err
}
