// Package signin holds the rules of sessions: opening one by password, link or
// passkey, and what one may do while its account owes a change.
package signin

import (
	"context"
	"errors"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Limits are the figures that an operator can set.
type Limits struct {
	// FreeFailures are allowed for one identifier from one network before the waits begin.
	FreeFailures int
	LongestWait  time.Duration
	// PerNetwork is failures an hour.
	PerNetwork int
	// Streak is how many failures in a row shut out networks that an identifier has not signed in from.
	Streak int
	// SessionLife and SessionIdle end a session by age and by disuse.
	SessionLife, SessionIdle time.Duration
}

// Service carries out the rules. It shares the recovery service's parts.
type Service struct {
	*recovery.Service
	SignInLimits Limits
}

const (
	// recheckEvery is how often a session in use is written back, and an outside directory asked about it.
	recheckEvery = time.Minute

	staffSessionLife = 12 * time.Hour
	staffSessionIdle = time.Hour
	// shortSessionLife is for a session that can only choose a password, or whose directory cannot be asked about it again.
	shortSessionLife = time.Hour
)

// Session is a signed-in member at one site.
type Session struct {
	store.Session
	Member members.Member
	// Token is the cookie's value. It is known only when the session has just been opened.
	Token string
	// NeedsPasskey is set for staff who must add a passkey before anything else.
	NeedsPasskey bool
}

// MustChange reports whether the session may do nothing but choose a password and sign out.
func (s Session) MustChange() bool {
	return s.Method == store.ByTemporaryPassword || s.Member.OwesChange()
}

// Owed returns the refusal for a session that has a step to take first, or nil.
// The order is fixed, password before passkey, so that the steps cannot loop.
func (s Session) Owed() error {
	switch {
	case s.MustChange():
		return apperr.New(apperr.PasswordChangeRequired, "error.password_change_required")
	case s.NeedsPasskey:
		return apperr.New(apperr.PasskeyRequired, "error.passkey_needed")
	}
	return nil
}

// Authorize returns the cookie's session if it owes nothing.
func (s *Service) Authorize(ctx context.Context, site *tenant.Site, token string) (Session, error) {
	session, err := s.Resume(ctx, site, token)
	if err != nil {
		return Session{}, err
	}
	return session, session.Owed()
}

// Resume returns the cookie's session, whatever it owes. Only the steps that
// settle a debt, and signing out, may use it in place of [Service.Authorize].
func (s *Service) Resume(ctx context.Context, site *tenant.Site, token string) (Session, error) {
	if token == "" {
		return Session{}, apperr.NotSignedIn()
	}
	row, err := s.Store.Read(ctx).SessionByDigest(site.ID, s.Keys.Digests(secret.Session, token))
	if errors.Is(err, store.ErrNotFound) {
		return Session{}, apperr.NotSignedIn()
	}
	if err != nil {
		return Session{}, err
	}
	due, lookUp := s.Clock.Now().Sub(row.SeenAt) >= recheckEvery, s.Members.Recall
	if due {
		lookUp = s.Members.Get
	}
	m, err := lookUp(ctx, site, row.AccountID)
	if err != nil && !errors.Is(err, account.ErrNotFound) {
		return Session{}, apperr.Unavailable(err)
	}
	stampKnown := site.BuiltIn || due && site.Delegate() == nil
	if err != nil || !m.Enabled() || stampKnown && !s.Keys.Matches(row.Stamp, secret.Binding, m.Live.PasswordStamp) {
		return Session{}, apperr.NotSignedIn()
	}
	if due {
		err = s.Store.Write(ctx, func(tx *store.Tx) error { return tx.TouchSession(row.ID, s.expiry(site, row, tx.Now)) })
	}
	return s.session(site, row, m), err
}

func (s *Service) session(site *tenant.Site, row store.Session, m members.Member) Session {
	return Session{Session: row, Member: m, NeedsPasskey: s.needsPasskey(site) && row.Method != store.ByPasskey}
}

func (s *Service) needsPasskey(site *tenant.Site) bool { return site.IsConsole() && s.StaffNeedPasskey }

func (s *Service) expiry(site *tenant.Site, row store.Session, now time.Time) time.Time {
	life, idle := s.SignInLimits.SessionLife, s.SignInLimits.SessionIdle
	if site.IsConsole() {
		life, idle = min(life, staffSessionLife), min(idle, staffSessionIdle)
	}
	if row.Method == store.ByTemporaryPassword || site.Delegate() != nil {
		life = min(life, shortSessionLife)
	}
	return now.Add(min(idle, row.CreatedAt.Add(life).Sub(now)))
}

// errChanged says that the account changed between the check of a proof and the session's opening.
var errChanged = errors.New("the account changed meanwhile")

// open starts a session for a member whose proof has been checked. It takes the
// account's lock, so that a reset meanwhile either ends the session or prevents it.
func (s *Service) open(tx *store.Tx, site *tenant.Site, actor audit.Actor, m members.Member, method store.Method) (Session, error) {
	a, err := tx.LockAccount(m.ID)
	if err != nil {
		return Session{}, err
	}
	if !a.Active || a.PasswordStamp != m.PasswordStamp || !a.PasswordChangedAt.Equal(m.PasswordChangedAt) {
		return Session{}, errInvalidCredentials().Because(errChanged)
	}
	m.Account = a
	const longestUserAgent = 300
	token := secret.Token(32)
	row := store.Session{
		ID: store.NewID(tx.Now), OrgID: site.OrgID, SiteID: site.ID, AccountID: m.ID, Method: method, CreatedAt: tx.Now, SeenAt: tx.Now,
		Digest: s.Keys.Digest(secret.Session, token), Stamp: s.Keys.Digest(secret.Binding, m.Live.PasswordStamp),
		IP: actor.Address(), UserAgent: actor.UserAgent[:min(len(actor.UserAgent), longestUserAgent)],
	}
	row.ExpiresAt = s.expiry(site, row, tx.Now)
	session := s.session(site, row, m)
	session.Token = token
	return session, errors.Join(tx.AddSession(row), tx.Record(m.Tag(audit.New(&site.Site, actor, audit.SignedIn)).With(audit.OK, string(method))))
}

// Sessions returns the member's sessions at all of the organization's sites.
func (s *Service) Sessions(ctx context.Context, current Session) ([]store.Session, error) {
	return s.Store.Read(ctx).Sessions(current.AccountID)
}

// End ends one of the member's sessions, which may be the current one. One that has ended already is no error.
func (s *Service) End(ctx context.Context, site *tenant.Site, actor audit.Actor, current Session, id string) error {
	return s.Store.Write(ctx, func(tx *store.Tx) error {
		if err := tx.EndSession(current.AccountID, id); errors.Is(err, store.ErrNotFound) {
			return nil
		} else if err != nil {
			return err
		}
		return tx.Record(current.Member.Tag(audit.New(&site.Site, actor, audit.SessionEnded)))
	})
}

// SignOut ends the cookie's session, if it has one. It needs no directory.
func (s *Service) SignOut(ctx context.Context, site *tenant.Site, actor audit.Actor, token string) error {
	db := s.Store.Read(ctx)
	row, err := db.SessionByDigest(site.ID, s.Keys.Digests(secret.Session, token))
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	current := Session{Session: row}
	if err == nil {
		current.Member.Account, err = db.Account(row.AccountID)
	}
	if err != nil {
		return err
	}
	return s.End(ctx, site, actor, current, row.ID)
}

func errInvalidCredentials() *apperr.Error {
	return apperr.New(apperr.InvalidCredentials, "error.invalid_credentials")
}
