package recovery

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// settingPurposes are those whose link sets a password.
var settingPurposes = []store.Purpose{store.Reset, store.StaffReset, store.ForcedReset, store.PasskeyReset, store.Invite}

// Link is what the holder of a working link may be shown.
type Link struct {
	Email      string
	Rules      password.Rules
	Invitation bool
}

// Inspect checks a reset or invitation link without spending it.
func (s *Service) Inspect(ctx context.Context, site *tenant.Site, token string) (Link, error) {
	c, m, outcome, err := s.openLink(ctx, site, token, settingPurposes...)
	switch {
	case err != nil:
		return Link{}, apperr.Unavailable(err)
	case outcome != audit.OK:
		return Link{}, errBadLink()
	}
	return Link{Email: m.Email, Rules: site.Policy.Rules(m.Role.Privileged()), Invitation: c.Purpose == store.Invite}, nil
}

// openLink returns a link's challenge and member, or else why the link is dead.
func (s *Service) openLink(ctx context.Context, site *tenant.Site, token string, purposes ...store.Purpose) (store.Challenge, members.Member, audit.Outcome, error) {
	c, err := s.byToken(ctx, site, strings.TrimSpace(token), purposes...)
	if errors.Is(err, store.ErrNotFound) {
		return c, members.Member{}, audit.DeadLink, nil
	}
	if err != nil {
		return c, members.Member{}, "", err
	}
	m, outcome, err := s.holder(ctx, site, c)
	return c, m, outcome, err
}

// Submission is a new password with its proof: a Token, or a SignInID and a Code.
type Submission struct {
	Token          string
	SignInID, Code string
	// SecondFactor is for a delegate directory that asks for one.
	SecondFactor string
	NewPassword
}

// Redeem stores the password if the proof holds. Only then is the proof spent.
func (s *Service) Redeem(ctx context.Context, site *tenant.Site, actor audit.Actor, in Submission) error {
	var err error
	switch {
	case in.Token != "" && in.Password != "":
		err = s.redeemLink(ctx, site, actor, in)
	case in.Token != "" || in.SignInID == "" && in.Code == "":
		err = apperr.New(apperr.MissingFields, "error.missing_token")
	case in.SignInID == "" || in.Code == "" || in.Password == "":
		err = apperr.New(apperr.MissingFields, "error.missing_code")
	default:
		err = s.redeemCode(ctx, site, actor, in)
	}
	return updateFailure(err)
}

func (s *Service) redeemLink(ctx context.Context, site *tenant.Site, actor audit.Actor, in Submission) error {
	c, m, outcome, err := s.openLink(ctx, site, in.Token, settingPurposes...)
	if outcome != audit.OK {
		// What is wrong for everyone is said first, as it is with a code.
		if err := s.checkForAnyone(ctx, site, actor, c, in.NewPassword); err != nil {
			return err
		}
		return s.refuseProof(ctx, site, actor, c, outcome, err, errBadLink())
	}
	way := "link"
	switch c.Purpose {
	case store.Invite:
		way = "invitation"
	case store.PasskeyReset:
		way = "passkey"
	}
	return s.setPassword(ctx, change{site: site, actor: actor, member: m, challenge: c, way: way, gone: errBadLink()}, in.NewPassword)
}

func (s *Service) redeemCode(ctx context.Context, site *tenant.Site, actor audit.Actor, in Submission) error {
	code, err := s.parseCode(in.Code)
	if err != nil {
		return err
	}
	if err := s.checkForAnyone(ctx, site, actor, store.Challenge{}, in.NewPassword); err != nil {
		return err
	}
	lock := func(tx *store.Tx) (store.Challenge, error) {
		return s.stillAsked(tx.LockChallenge(site.ID, in.SignInID))
	}
	if site.Delegate() != nil {
		in.Code = code
		return s.redeemAtDelegate(ctx, site, actor, lock, in)
	}
	g, err := s.tryCode(ctx, lock, s.comparing(site, actor, audit.ResetRefused, code))
	c := g.challenge
	if apperr.Is(err, apperr.CodeExpired) {
		return s.refuseProof(ctx, site, actor, c, audit.Expired, nil, err)
	}
	if err != nil {
		return err
	}
	m, outcome, err := s.holder(ctx, site, c)
	if outcome != audit.OK {
		return s.refuseProof(ctx, site, actor, c, outcome, err, errWrongCode())
	}
	way := "code"
	if c.Channel == sender.SMS {
		way = "sms"
	}
	return s.setPassword(ctx, change{site: site, actor: actor, member: m, challenge: c, way: way, gone: errWrongCode()}, in.NewPassword)
}

// refuseProof audits why a proof was not honoured. It returns cause if there is one, else refusal.
func (s *Service) refuseProof(ctx context.Context, site *tenant.Site, actor audit.Actor, c store.Challenge, outcome audit.Outcome, cause, refusal error) error {
	detail := ""
	if cause != nil {
		detail = cause.Error()
	}
	if outcome != "" {
		s.RecordRefusal(ctx, actor, event(site, actor, audit.ResetRefused, c).With(outcome, detail))
	}
	return cmp.Or(cause, refusal)
}

func errBadLink() *apperr.Error { return apperr.New(apperr.InvalidToken, "error.invalid_token") }

// updateFailure says of any internal error that the secret is still good.
func updateFailure(err error) error {
	if err == nil {
		return nil
	}
	return apperr.Or(err, apperr.UpdateFailed, "error.update_failed")
}
