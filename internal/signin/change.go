package signin

import (
	"context"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/fault"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

const currentField = "currentPassword"

// changesPerHour bounds the notices that one signed-in account can cause.
const changesPerHour = 60

// Confirm asks a signed-in member for the password again, under the same limits
// as signing in, and returns the session with its member as the directory has it now.
func (s *Service) Confirm(ctx context.Context, at *tenant.Site, by audit.Actor, current Session, password string) (Session, error) {
	if password == "" {
		return current, fault.New(fault.MissingFields, "error.missing_password").On(currentField)
	}
	if at.Delegate() != nil {
		return current, fault.TurnedOff()
	}
	current, err := s.refresh(ctx, at, current)
	if err != nil {
		return current, err
	}
	wrong := fault.New(fault.InvalidCredentials, "error.wrong_password").On(currentField)
	_, a, err := s.check(ctx, at, by, current.Member.EmailKey(), wrong, func() verdict {
		v := s.verify(ctx, at, current.Member, password)
		if v.temporary != "" && !current.MustChange() {
			v.outcome = audit.WrongPassword
		}
		return v
	})
	if err != nil {
		return current, err
	}
	if err := s.Store.Write(ctx, func(tx *store.Tx) error { return s.succeed(tx, a) }); err != nil {
		return current, err
	}
	return current, s.takeHourly(ctx, store.Counter{Subject: store.OfAccount(at.OrgID, current.AccountID), Name: "changes"}, changesPerHour)
}

// refresh asks the directory now whether the session still stands.
func (s *Service) refresh(ctx context.Context, at *tenant.Site, current Session) (Session, error) {
	m, err := s.Roster.Get(ctx, at, current.AccountID)
	switch {
	case err != nil:
		return current, fault.Unavailable(err)
	case !m.Enabled(), at.Delegate() == nil && !s.Keys.Matches(current.Stamp, secret.Binding, m.Live.PasswordStamp):
		return current, fault.NotSignedIn()
	}
	current.Member = m
	return current, nil
}

// Change stores a signed-in member's new password and ends all sessions. It
// returns the session that replaces the current one, which has no Token if the
// member has to sign in again. A forced change needs no present password: its
// session has only just been opened for it.
func (s *Service) Change(ctx context.Context, at *tenant.Site, by audit.Actor, current Session, present string, in recovery.NewPassword) (Session, error) {
	var err error
	switch {
	case in.Password == "":
		err = fault.New(fault.MissingFields, "error.missing_new_password").On("newPassword")
	case current.MustChange() && present == "":
		current, err = s.refresh(ctx, at, current)
	default:
		current, err = s.Confirm(ctx, at, by, current, present)
	}
	if err != nil {
		return Session{}, err
	}
	if in.Password == present {
		return Session{}, fault.New(fault.WeakPassword, "password.is_same").On("newPassword")
	}
	if err := s.ChangePassword(ctx, at, by, current.Member, current.ID, in); err != nil {
		return Session{}, err
	}
	next, err := s.renew(ctx, at, by, current)
	if err != nil {
		// The password has changed, and that is what the person must be told.
		s.Log.WarnContext(ctx, "no session follows a change of password", "error", err)
		return Session{}, nil
	}
	return next, nil
}

func (s *Service) renew(ctx context.Context, at *tenant.Site, by audit.Actor, old Session) (next Session, err error) {
	if old.Member, err = s.Roster.Get(ctx, at, old.AccountID); err != nil {
		return next, err
	}
	method := old.Method
	if method != store.ByPasskey {
		if method = store.ByPassword; s.passwordIsNotEnough(ctx, at, old.Member) != nil {
			return next, nil
		}
	}
	err = s.Store.Write(ctx, func(tx *store.Tx) (err error) {
		next, err = s.open(tx, at, by, old.Member, method)
		return err
	})
	return next, err
}
