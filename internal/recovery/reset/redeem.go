package reset

import (
	"context"
	"errors"
	"log/slog"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/recovery/ratelimit"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Service redeems and cancels the links and codes of resets.
type Service struct {
	store       *store.Store
	challenges  *challenge.Service
	validator   *credential.Validator
	credentials *credential.Service
	limiter     *ratelimit.Limiter
	clock       clock.Clock
	log         *slog.Logger
}

// New returns the service.
func New(
	db *store.Store, challenges *challenge.Service, validator *credential.Validator, credentials *credential.Service,
	limiter *ratelimit.Limiter, clock clock.Clock, log *slog.Logger,
) *Service {
	return &Service{
		store:       db,
		challenges:  challenges,
		validator:   validator,
		credentials: credentials,
		limiter:     limiter,
		clock:       clock,
		log:         log,
	}
}

// passwordPurposes are those whose link sets a password.
var passwordPurposes = []store.Purpose{
	store.Reset, store.StaffReset, store.ForcedReset, store.PasskeyReset, store.Invite,
}

// Link is what the holder of a working link may be shown.
type Link struct {
	Email      string
	Rules      password.Rules
	Invitation bool
}

// Inspect checks a reset or invitation link without spending it.
func (s *Service) Inspect(ctx context.Context, site *tenant.Site, token string) (Link, error) {
	link, err := s.challenges.OpenLink(ctx, site, token, passwordPurposes...)
	if err != nil {
		return Link{}, apperr.Unavailable(err)
	}
	if link.Outcome != audit.OK {
		return Link{}, invalidToken()
	}
	return Link{
		Email:      link.Member.Email,
		Rules:      site.Policy.Rules(link.Member.Role.Privileged()),
		Invitation: link.Challenge.Purpose == store.Invite,
	}, nil
}

// Submission is a new password with its proof: a Token, or a SignInID and a Code.
type Submission struct {
	Token string
	// SignInID is the API's name for the reset's public id, the [Receipt.ID].
	SignInID string
	Code     string
	// SecondFactor is for a delegate directory that asks for one.
	SecondFactor string
	credential.NewPassword
}

// Redeem stores the password if the proof holds. Only then is the proof spent.
func (s *Service) Redeem(ctx context.Context, site *tenant.Site, actor audit.Actor, in Submission) error {
	switch {
	case in.Token != "" && in.Password != "":
		return credential.UpdateFailure(s.redeemLink(ctx, site, actor, in))
	case in.Token != "" || in.SignInID == "" && in.Code == "":
		return apperr.New(apperr.MissingFields, "error.missing_token")
	case in.SignInID == "" || in.Code == "" || in.Password == "":
		return apperr.New(apperr.MissingFields, "error.missing_code")
	default:
		return credential.UpdateFailure(s.redeemCode(ctx, site, actor, in))
	}
}

func (s *Service) redeemLink(ctx context.Context, site *tenant.Site, actor audit.Actor, in Submission) error {
	link, lookUpErr := s.challenges.OpenLink(ctx, site, in.Token, passwordPurposes...)
	if link.Outcome != audit.OK {
		// What is wrong for everyone is said first, as it is with a code.
		if err := s.validator.CheckForAnyone(ctx, site, actor, link.Challenge, in.NewPassword); err != nil {
			return err
		}
		event := challenge.Event(site, actor, audit.ResetRefused, link.Challenge).With(link.Outcome, "")
		return s.limiter.Refuse(ctx, actor, event, invalidToken(), lookUpErr)
	}
	method := credential.ByLink
	switch link.Challenge.Purpose {
	case store.Invite:
		method = credential.ByInvitation
	case store.PasskeyReset:
		method = credential.ByPasskey
	}
	change := credential.Change{
		Site:      site,
		Actor:     actor,
		Member:    link.Member,
		Method:    method,
		Challenge: link.Challenge,
		IfRevoked: invalidToken(),
	}
	return s.credentials.SetPassword(ctx, change, in.NewPassword)
}

func (s *Service) redeemCode(ctx context.Context, site *tenant.Site, actor audit.Actor, in Submission) error {
	code, err := s.challenges.ParseCode(in.Code)
	if err != nil {
		return err
	}
	in.Code = code
	if err := s.validator.CheckForAnyone(ctx, site, actor, store.Challenge{}, in.NewPassword); err != nil {
		return err
	}
	if site.HasDelegate() {
		return s.redeemAtDelegate(ctx, site, actor, in)
	}

	proof, err := s.checkCode(ctx, site, actor, in)
	refused := challenge.Event(site, actor, audit.ResetRefused, proof)
	if apperr.Is(err, apperr.CodeExpired) {
		s.limiter.RecordRefusal(ctx, actor, refused.With(audit.Expired, ""))
	}
	if err != nil {
		return err
	}
	member, outcome, lookUpErr := s.challenges.Owner(ctx, site, proof)
	if outcome != audit.OK {
		return s.limiter.Refuse(ctx, actor, refused.With(outcome, ""), challenge.WrongCode(), lookUpErr)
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
	return s.credentials.SetPassword(ctx, change, in.NewPassword)
}

// checkCode counts a try of the submission's code and compares it. The try is committed even if the code is refused.
func (s *Service) checkCode(
	ctx context.Context, site *tenant.Site, actor audit.Actor, in Submission,
) (proof store.Challenge, err error) {
	var refusal *apperr.Error
	err = s.store.Write(ctx, func(tx *store.Tx) (err error) {
		proof, err = s.challenges.LockReset(tx, site, in.SignInID)
		if errors.Is(err, store.ErrNotFound) {
			refusal = challenge.WrongCode()
			return nil
		}
		if err != nil {
			return err
		}
		ifWrong := challenge.Event(site, actor, audit.ResetRefused, proof)
		refusal, err = s.challenges.CheckCode(tx, proof, in.Code, ifWrong)
		return err
	})
	if err == nil && refusal != nil {
		return proof, refusal
	}
	return proof, err
}

func invalidToken() *apperr.Error { return apperr.New(apperr.InvalidToken, "error.invalid_token") }
