package signin

import (
	"context"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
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
func (s *Service) Confirm(ctx context.Context, site *tenant.Site, actor audit.Actor, current Session, password string) (Session, error) {
	if password == "" {
		return current, apperr.New(apperr.MissingFields, "error.missing_password").On(currentField)
	}
	if site.Delegate() != nil {
		return current, apperr.TurnedOff()
	}
	current, err := s.refresh(ctx, site, current)
	if err != nil {
		return current, err
	}
	wrong := apperr.New(apperr.InvalidCredentials, "error.wrong_password").On(currentField)
	_, a, err := s.check(ctx, site, actor, current.Member.EmailKey(), wrong, func() verdict {
		v := s.verify(ctx, site, current.Member, password)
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
	return current, s.takeHourly(ctx, store.Counter{Subject: store.OfAccount(site.OrgID, current.AccountID), Name: "changes"}, changesPerHour)
}

// refresh asks the directory now whether the session still stands.
func (s *Service) refresh(ctx context.Context, site *tenant.Site, current Session) (Session, error) {
	m, err := s.Members.Get(ctx, site, current.AccountID)
	switch {
	case err != nil:
		return current, apperr.Unavailable(err)
	case !m.Enabled(), site.Delegate() == nil && !s.Keys.Matches(current.Stamp, secret.Binding, m.Live.PasswordStamp):
		return current, apperr.NotSignedIn()
	}
	current.Member = m
	return current, nil
}

// Change stores a signed-in member's new password and ends all sessions. It
// returns the session that replaces the current one, which has no Token if the
// member has to sign in again. A forced change needs no present password: its
// session has only just been opened for it.
func (s *Service) Change(ctx context.Context, site *tenant.Site, actor audit.Actor, current Session, present string, in recovery.NewPassword) (Session, error) {
	var err error
	switch {
	case in.Password == "":
		err = apperr.New(apperr.MissingFields, "error.missing_new_password").On("newPassword")
	case current.MustChange() && present == "":
		current, err = s.refresh(ctx, site, current)
	default:
		current, err = s.Confirm(ctx, site, actor, current, present)
	}
	if err != nil {
		return Session{}, err
	}
	if in.Password == present {
		return Session{}, apperr.New(apperr.WeakPassword, "password.is_same").On("newPassword")
	}
	if err := s.ChangePassword(ctx, site, actor, current.Member, current.ID, in); err != nil {
		return Session{}, err
	}
	next, err := s.renew(ctx, site, actor, current)
	if err != nil {
		// The password has changed, and that is what the person must be told.
		s.Log.WarnContext(ctx, "no session follows a change of password", "error", err)
		return Session{}, nil
	}
	return next, nil
}

func (s *Service) renew(ctx context.Context, site *tenant.Site, actor audit.Actor, old Session) (next Session, err error) {
	if old.Member, err = s.Members.Get(ctx, site, old.AccountID); err != nil {
		return next, err
	}
	method := old.Method
	if method != store.ByPasskey {
		if method = store.ByPassword; s.passwordIsNotEnough(ctx, site, old.Member) != nil {
			return next, nil
		}
	}
	err = s.Store.Write(ctx, func(tx *store.Tx) (err error) {
		next, err = s.open(tx, site, actor, old.Member, method)
		return err
	})
	return next, err
}
