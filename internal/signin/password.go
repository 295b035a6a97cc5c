package signin

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/fault"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/roster"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// mostCandidates bounds the hashes that one sign-in to a shared address can cost.
const mostCandidates = 3

// verdict is how a password check went.
type verdict struct {
	member  roster.Member
	outcome audit.Outcome
	detail  string
	// temporary is the challenge of the temporary password that matched, if one did.
	temporary string
	// refusal replaces the usual one. It is only for someone who gave the right
	// password, or for a fault that is the same for every identifier.
	refusal *fault.Error
}

// WithPassword opens a session for a password or a temporary password.
func (s *Service) WithPassword(ctx context.Context, at *tenant.Site, by audit.Actor, typed recovery.Typed, password string) (Session, error) {
	who, err := typed.Parse(at)
	if err != nil {
		return Session{}, err
	}
	if password == "" {
		return Session{}, fault.New(fault.MissingFields, "error.missing_password").On("password")
	}
	v, a, err := s.check(ctx, at, by, who.Key(), errInvalidCredentials(), func() verdict {
		return s.allowed(ctx, at, s.identify(ctx, at, who, password))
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
		if session, err = s.open(tx, at, by, v.member, method); err != nil {
			return err
		}
		if v.temporary != "" {
			if c, err := tx.Challenge(at.ID, v.temporary); err != nil || c.Closed {
				return errInvalidCredentials().Because(cmp.Or(err, errChanged))
			}
		}
		return s.succeed(tx, a)
	})
	return session, err
}

// check runs one throttled password check. A failure is audited and padded, and comes back as an error.
func (s *Service) check(ctx context.Context, at *tenant.Site, by audit.Actor, key string, wrong *fault.Error, judge func() verdict) (verdict, attempt, error) {
	start := s.Clock.Now()
	v, a, err := s.admit(ctx, at, by, key, judge)
	if err != nil || v.outcome == audit.OK {
		return v, a, err
	}
	return v, a, s.fail(ctx, at, by, start, key, a, v, wrong)
}

func (s *Service) admit(ctx context.Context, at *tenant.Site, by audit.Actor, key string, judge func() verdict) (verdict, attempt, error) {
	gate := s.GateOf(at)
	if err := gate.Enter(); err != nil {
		return verdict{}, attempt{}, err
	}
	defer gate.Leave()
	a, err := s.begin(ctx, at, by, key)
	if err != nil {
		return verdict{}, a, err
	}
	return judge(), a, nil
}

func (s *Service) fail(ctx context.Context, at *tenant.Site, by audit.Actor, start time.Time, key string, a attempt, v verdict, wrong *fault.Error) error {
	e := failureEvent(at, by, key).With(v.outcome, v.detail)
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
	s.Pad(ctx, at, start)
	return cmp.Or(err, error(cmp.Or(v.refusal, wrong)))
}

// failureEvent leaves a handle out: one that names nobody may be a password typed into the wrong field.
func failureEvent(at *tenant.Site, by audit.Actor, key string) audit.Event {
	e := audit.New(&at.Site, by, audit.SignInFailed)
	if who, _ := account.ParseStoredIdentifier(key); who.IsEmail() {
		e.Address = key
	}
	return e
}

// identify finds the member whose password this is.
func (s *Service) identify(ctx context.Context, at *tenant.Site, who account.Identifier, password string) verdict {
	if at.Delegate() != nil {
		return s.askDelegate(ctx, at, who, password)
	}
	found, err := s.Roster.Find(ctx, at, who)
	if err != nil {
		return verdict{outcome: audit.DirectoryFailed, detail: err.Error(), refusal: fault.Unavailable(err)}
	}
	v := verdict{outcome: audit.NoAccount}
	if len(found) > 0 {
		v = verdict{member: found[0], outcome: audit.Disabled}
	}
	if found = slices.DeleteFunc(found, func(m roster.Member) bool { return !m.Enabled() }); len(found) == 0 {
		// Under load the padding is overrun, so the work must be alike too.
		s.Hasher.Waste(ctx, password)
	}
	for _, m := range found[:min(len(found), mostCandidates)] {
		if v = s.verify(ctx, at, m, password); v.outcome == audit.OK || v.refusal != nil {
			break
		}
	}
	return v
}

// verify checks a password against a member's temporary passwords, then the real one.
func (s *Service) verify(ctx context.Context, at *tenant.Site, m roster.Member, password string) verdict {
	v := verdict{member: m, outcome: audit.OK}
	var err error
	if v.temporary, err = s.CheckTemporaryPassword(ctx, at, m, password); v.temporary != "" {
		return v
	}
	if fault.Is(err, fault.InvalidCredentials) {
		v.outcome, v.refusal = audit.Expired, fault.From(err)
		return v
	}
	right := false
	if verifier, ok := at.Directory.(account.Verifier); ok && err == nil {
		right, err = verifier.VerifyPassword(ctx, m.Live.ID, password)
	}
	switch refused, isRefusal := errors.AsType[*account.RefusedError](err); {
	case isRefusal:
		// A directory refuses only after the password has proved right.
		v.outcome, v.detail, v.refusal = audit.DirectoryRefused, refused.Message, fault.Say(fault.InvalidCredentials, recovery.RefusalText(refused))
	case err != nil:
		// Only a known account gets this far, so the failure must look like any other.
		v.outcome, v.detail = audit.DirectoryFailed, err.Error()
	case !right:
		v.outcome = audit.WrongPassword
	}
	return v
}

func (s *Service) askDelegate(ctx context.Context, at *tenant.Site, who account.Identifier, password string) verdict {
	live, err := at.Delegate().SignIn(ctx, who, password)
	_, proven := errors.AsType[*directory.ProvenError](err)
	refused, isRefusal := errors.AsType[*account.RefusedError](err)
	switch {
	case errors.Is(err, directory.ErrWrongSecret):
		return verdict{outcome: audit.WrongPassword}
	case proven && errors.Is(err, directory.ErrSecondFactor):
		return verdict{outcome: audit.SecondFactor, refusal: errSignInElsewhere()}
	case proven && isRefusal:
		return verdict{outcome: audit.DirectoryRefused, detail: refused.Message, refusal: fault.Say(fault.InvalidCredentials, recovery.RefusalText(refused))}
	}
	v := verdict{outcome: audit.OK}
	if err == nil {
		v.member, err = s.Roster.Adopt(ctx, at, live)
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
func (s *Service) allowed(ctx context.Context, at *tenant.Site, v verdict) verdict {
	if v.outcome != audit.OK || v.temporary != "" {
		return v
	}
	if v.refusal = s.passwordIsNotEnough(ctx, at, v.member); v.refusal != nil {
		v.outcome = audit.SecondFactor
	}
	return v
}

func (s *Service) passwordIsNotEnough(ctx context.Context, at *tenant.Site, m roster.Member) *fault.Error {
	if m.Live.SecondFactor {
		return errSignInElsewhere()
	}
	if !s.needsPasskey(at) {
		return nil
	}
	switch passkeys, err := s.Store.Read(ctx).Passkeys(at.ID, m.ID); {
	case err != nil:
		return fault.From(err)
	case len(passkeys) > 0:
		return fault.New(fault.PasskeyRequired, "error.passkey_required")
	}
	return nil
}

func errSignInElsewhere() *fault.Error {
	return fault.New(fault.Forbidden, "error.sign_in_elsewhere")
}
