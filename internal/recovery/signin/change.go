package signin

import (
	"context"
	"log/slog"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// PasswordChanges lets a signed-in member choose a new password.
type PasswordChanges struct {
	store       *store.Store
	members     *members.Finder
	passwords   *Passwords
	sessions    *Sessions
	credentials *credential.Service
	log         *slog.Logger
}

// NewPasswordChanges returns the service.
func NewPasswordChanges(
	db *store.Store, members *members.Finder, passwords *Passwords, sessions *Sessions,
	credentials *credential.Service, log *slog.Logger,
) *PasswordChanges {
	return &PasswordChanges{
		store:       db,
		members:     members,
		passwords:   passwords,
		sessions:    sessions,
		credentials: credentials,
		log:         log,
	}
}

// Change stores the new password, which ends all of the member's sessions. It returns the session that replaces the
// current one. That has no Token if the member has to sign in again.
func (c *PasswordChanges) Change(
	ctx context.Context, site *tenant.Site, actor audit.Actor, current Session,
	present string, chosen credential.NewPassword,
) (Session, error) {
	if chosen.Password == "" {
		return Session{}, apperr.New(apperr.MissingFields, "error.missing_new_password").On("newPassword")
	}
	current, err := c.authorize(ctx, site, actor, current, present)
	if err != nil {
		return Session{}, err
	}
	if chosen.Password == present {
		return Session{}, apperr.New(apperr.WeakPassword, "password.is_same").On("newPassword")
	}
	if site.HasDelegate() {
		return Session{}, apperr.TurnedOff()
	}
	change := credential.Change{
		Site:      site,
		Actor:     actor,
		Member:    current.Member,
		Method:    credential.BySession,
		SessionID: current.ID,
		IfRevoked: apperr.NotSignedIn(),
	}
	if err := c.credentials.SetPassword(ctx, change, chosen); err != nil {
		return Session{}, credential.UpdateFailure(err)
	}

	next, err := c.renew(ctx, site, actor, current)
	if err != nil {
		// The password has changed, and that is what the person must be told.
		c.log.WarnContext(ctx, "no session follows a change of password", "error", err)
		return Session{}, nil
	}
	return next, nil
}

// authorize checks the present password. A forced change needs none, since its session was only just opened for it.
func (c *PasswordChanges) authorize(
	ctx context.Context, site *tenant.Site, actor audit.Actor, current Session, present string,
) (Session, error) {
	if current.MustChange() && present == "" {
		return c.sessions.refresh(ctx, site, current)
	}
	return c.passwords.Confirm(ctx, site, actor, current, present)
}

// renew opens the session that follows a change, or returns the zero Session where that would skip a second factor.
func (c *PasswordChanges) renew(
	ctx context.Context, site *tenant.Site, actor audit.Actor, old Session,
) (next Session, err error) {
	member, err := c.members.Get(ctx, site, old.AccountID)
	if err != nil {
		return Session{}, err
	}
	method := store.ByPasskey
	if old.Method != store.ByPasskey {
		if c.passwords.requireNoSecondFactor(ctx, site, member) != nil {
			return Session{}, nil
		}
		method = store.ByPassword
	}
	err = c.store.Write(ctx, func(tx *store.Tx) (err error) {
		next, err = c.sessions.Open(tx, site, actor, member, method)
		return err
	})
	return next, err
}
