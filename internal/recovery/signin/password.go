package signin

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// mostCandidates bounds the hashes that one sign-in to a shared address can cost.
const mostCandidates = 3

// verdict is how a password check went.
type verdict struct {
	member  members.Member
	outcome audit.Outcome
	detail  string
	// temporary is the challenge of the temporary password that matched, if one did.
	temporary string
	// refusal replaces the usual one. It is only for someone who gave the right
	// password, or for a fault that is the same for every identifier.
	refusal *apperr.Error
}

// WithPassword opens a session for a password or a temporary password.
func (s *Service) WithPassword(ctx context.Context, site *tenant.Site, actor audit.Actor, typed recovery.Typed, password string) (Session, error) {
	who, err := typed.Parse(site)
	if err != nil {
		return Session{}, err
	}
	if password == "" {
		return Session{}, apperr.New(apperr.MissingFields, "error.missing_password").On("password")
	}
	v, a, err := s.check(ctx, site, actor, who.Key(), errInvalidCredentials(), func() verdict {
		return s.allowed(ctx, site, s.identify(ctx, site, who, password))
	})
	if err != nil {
		return Session{}, err
	}
	var session Session
	err = s.Store.Write(ctx, func(tx *store.Tx) (err error) {
		method := store.ByPassword
		if v.temporary != "" {
			method = store.ByTemporaryPassword
		}
		if session, err = s.open(tx, site, actor, v.member, method); err != nil {
			return err
		}
		if v.temporary != "" {
			if c, err := tx.Challenge(site.ID, v.temporary); err != nil || c.Closed {
				return errInvalidCredentials().Because(cmp.Or(err, errChanged))
			}
		}
		return s.succeed(tx, a)
	})
	return session, err
}

// check runs one throttled password check. A failure is audited and padded, and comes back as an error.
func (s *Service) check(ctx context.Context, site *tenant.Site, actor audit.Actor, key string, wrong *apperr.Error, judge func() verdict) (verdict, attempt, error) {
	start := s.Clock.Now()
	v, a, err := s.admit(ctx, site, actor, key, judge)
	if err != nil || v.outcome == audit.OK {
		return v, a, err
	}
	return v, a, s.fail(ctx, site, actor, start, key, a, v, wrong)
}

func (s *Service) admit(ctx context.Context, site *tenant.Site, actor audit.Actor, key string, judge func() verdict) (verdict, attempt, error) {
	gate := s.GateOf(site)
	if err := gate.Enter(); err != nil {
		return verdict{}, attempt{}, err
	}
	defer gate.Leave()
	a, err := s.begin(ctx, site, actor, key)
	if err != nil {
		return verdict{}, a, err
	}
	return judge(), a, nil
}

func (s *Service) fail(ctx context.Context, site *tenant.Site, actor audit.Actor, start time.Time, key string, a attempt, v verdict, wrong *apperr.Error) error {
	e := failureEvent(site, actor, key).With(v.outcome, v.detail)
	if v.member.ID != "" {
		e = v.member.Tag(e)
	}
	err := s.Store.Write(ctx, func(tx *store.Tx) error {
		if v.refusal != nil {
			if err := a.withdraw(tx); err != nil {
				return err
			}
		}
		return tx.Record(e)
	})
	s.Pad(ctx, site, start)
	return cmp.Or(err, error(cmp.Or(v.refusal, wrong)))
}

// failureEvent leaves a handle out: one that names nobody may be a password typed into the wrong field.
func failureEvent(site *tenant.Site, actor audit.Actor, key string) audit.Event {
	e := audit.New(&site.Site, actor, audit.SignInFailed)
	if who, _ := account.ParseStoredIdentifier(key); who.IsEmail() {
		e.Address = key
	}
	return e
}

// identify finds the member whose password this is.
func (s *Service) identify(ctx context.Context, site *tenant.Site, who account.Identifier, password string) verdict {
	if site.Delegate() != nil {
		return s.askDelegate(ctx, site, who, password)
	}
	found, err := s.Members.Find(ctx, site, who)
	if err != nil {
		return verdict{outcome: audit.DirectoryFailed, detail: err.Error(), refusal: apperr.Unavailable(err)}
	}
	v := verdict{outcome: audit.NoAccount}
	if len(found) > 0 {
		v = verdict{member: found[0], outcome: audit.Disabled}
	}
	if found = slices.DeleteFunc(found, func(m members.Member) bool { return !m.Enabled() }); len(found) == 0 {
		// Under load the padding is overrun, so the work must be alike too.
		s.Hasher.Waste(ctx, password)
	}
	for _, m := range found[:min(len(found), mostCandidates)] {
		if v = s.verify(ctx, site, m, password); v.outcome == audit.OK || v.refusal != nil {
			break
		}
	}
	return v
}

// verify checks a password against a member's temporary passwords, then the real one.
func (s *Service) verify(ctx context.Context, site *tenant.Site, m members.Member, password string) verdict {
	v := verdict{member: m, outcome: audit.OK}
	var err error
	if v.temporary, err = s.CheckTemporaryPassword(ctx, site, m, password); v.temporary != "" {
		return v
	}
	if apperr.Is(err, apperr.InvalidCredentials) {
		v.outcome, v.refusal = audit.Expired, apperr.From(err)
		return v
	}
	right := false
	if verifier, ok := site.Directory.(account.Verifier); ok && err == nil {
		right, err = verifier.VerifyPassword(ctx, m.Live.ID, password)
	}
	switch refused, isRefusal := errors.AsType[*account.RefusedError](err); {
	case isRefusal:
		// A directory refuses only after the password has proved right.
		v.outcome, v.detail, v.refusal = audit.DirectoryRefused, refused.Message, apperr.Say(apperr.InvalidCredentials, recovery.RefusalText(refused))
	case err != nil:
		// Only a known account gets this far, so the failure must look like any other.
		v.outcome, v.detail = audit.DirectoryFailed, err.Error()
	case !right:
		v.outcome = audit.WrongPassword
	}
	return v
}

func (s *Service) askDelegate(ctx context.Context, site *tenant.Site, who account.Identifier, password string) verdict {
	live, err := site.Delegate().SignIn(ctx, who, password)
	_, proven := errors.AsType[*directory.ProvenError](err)
	refused, isRefusal := errors.AsType[*account.RefusedError](err)
	switch {
	case errors.Is(err, directory.ErrWrongSecret):
		return verdict{outcome: audit.WrongPassword}
	case proven && errors.Is(err, directory.ErrSecondFactor):
		return verdict{outcome: audit.SecondFactor, refusal: errSignInElsewhere()}
	case proven && isRefusal:
		return verdict{outcome: audit.DirectoryRefused, detail: refused.Message, refusal: apperr.Say(apperr.InvalidCredentials, recovery.RefusalText(refused))}
	}
	v := verdict{outcome: audit.OK}
	if err == nil {
		v.member, err = s.Members.Adopt(ctx, site, live)
	}
	switch {
	case err != nil:
		v.outcome, v.detail = audit.DirectoryFailed, err.Error()
	case !v.member.Enabled():
		v.outcome = audit.Disabled
	}
	return v
}

// allowed turns a right password down where a session would skip a second
// factor. A temporary password passes, since it can only choose another.
func (s *Service) allowed(ctx context.Context, site *tenant.Site, v verdict) verdict {
	if v.outcome != audit.OK || v.temporary != "" {
		return v
	}
	if v.refusal = s.passwordIsNotEnough(ctx, site, v.member); v.refusal != nil {
		v.outcome = audit.SecondFactor
	}
	return v
}

func (s *Service) passwordIsNotEnough(ctx context.Context, site *tenant.Site, m members.Member) *apperr.Error {
	if m.Live.SecondFactor {
		return errSignInElsewhere()
	}
	if !s.needsPasskey(site) {
		return nil
	}
	switch passkeys, err := s.Store.Read(ctx).Passkeys(site.ID, m.ID); {
	case err != nil:
		return apperr.From(err)
	case len(passkeys) > 0:
		return apperr.New(apperr.PasskeyRequired, "error.passkey_required")
	}
	return nil
}

func errSignInElsewhere() *apperr.Error {
	return apperr.New(apperr.Forbidden, "error.sign_in_elsewhere")
}
