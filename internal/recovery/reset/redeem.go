package reset

import (
	"context"
	"log/slog"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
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

// Redeem stores the password if the proof holds. Only then is the proof spent. For a code that has proved right it
// returns the [Holder], even with an error.
func (s *Service) Redeem(ctx context.Context, site *tenant.Site, actor audit.Actor, in Submission) (Holder, error) {
	switch {
	case in.Token != "" && in.Password != "":
		return Holder{}, credential.UpdateFailure(s.redeemLink(ctx, site, actor, in))
	case in.Token != "" || in.SignInID == "" && in.Code == "":
		return Holder{}, apperr.New(apperr.MissingFields, "error.missing_token")
	case in.SignInID == "" || in.Code == "" || in.Password == "":
		return Holder{}, apperr.New(apperr.MissingFields, "error.missing_code")
	default:
		holder, err := s.redeemCode(ctx, site, actor, in)
		return holder, credential.UpdateFailure(err)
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

func invalidToken() *apperr.Error { return apperr.New(apperr.InvalidToken, "error.invalid_token") }
