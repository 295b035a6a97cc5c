// Package signin opens, checks and ends sessions. A person signs in with a password or a link; package factor adds
// passkeys. A session whose account has a required action, such as a new password, can do nothing else until that is
// done.
package signin

import (
	"context"
	"errors"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

const (
	// recheckInterval is how often a session in use is written back, and an outside directory asked about it.
	recheckInterval = time.Minute

	staffSessionLife = 12 * time.Hour
	staffSessionIdle = time.Hour
	// shortSessionLife is for a session that can only choose a password, or whose directory cannot be asked about it.
	shortSessionLife = time.Hour

	sessionTokenBytes  = 32
	maxUserAgentLength = 300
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
	return s.Method == store.ByTemporaryPassword || s.Member.MustChangePassword()
}

// RequiredAction returns the refusal for a session that has a step to take first, or nil. The order is fixed, password
// before passkey, so that the steps cannot loop.
func (s Session) RequiredAction() error {
	switch {
	case s.MustChange():
		return apperr.New(apperr.PasswordChangeRequired, "error.password_change_required")
	case s.NeedsPasskey:
		return apperr.New(apperr.PasskeyRequired, "error.passkey_needed")
	}
	return nil
}

// Timeouts end a session by its age, and by disuse.
type Timeouts struct{ Life, Idle time.Duration }

// Sessions holds the rules of sessions, whichever way opened them.
type Sessions struct {
	store    *store.Store
	members  *members.Finder
	keys     *secret.Ring
	clock    clock.Clock
	timeouts Timeouts
}

// NewSessions returns the service.
func NewSessions(
	db *store.Store, members *members.Finder, keys *secret.Ring, clock clock.Clock, timeouts Timeouts,
) *Sessions {
	return &Sessions{store: db, members: members, keys: keys, clock: clock, timeouts: timeouts}
}

// Authorize returns the cookie's session, with a refusal if it has a required action.
func (s *Sessions) Authorize(ctx context.Context, site *tenant.Site, token string) (Session, error) {
	session, err := s.Resume(ctx, site, token)
	if err != nil {
		return Session{}, err
	}
	return session, session.RequiredAction()
}

// Resume returns the cookie's session, even if it has a required action. Only those actions, and signing out, may use
// it in place of [Sessions.Authorize].
func (s *Sessions) Resume(ctx context.Context, site *tenant.Site, token string) (Session, error) {
	if token == "" {
		return Session{}, apperr.NotSignedIn()
	}
	row, err := s.findByToken(ctx, site, token)
	if errors.Is(err, store.ErrNotFound) {
		return Session{}, apperr.NotSignedIn()
	}
	if err != nil {
		return Session{}, err
	}

	recheck := s.clock.Now().Sub(row.SeenAt) >= recheckInterval
	getMember := s.members.GetStored
	if recheck {
		getMember = s.members.Get
	}
	member, err := getMember(ctx, site, row.AccountID)
	if errors.Is(err, account.ErrNotFound) {
		return Session{}, apperr.NotSignedIn()
	}
	if err != nil {
		return Session{}, apperr.Unavailable(err)
	}
	stampIsKnown := site.BuiltIn || recheck && !site.HasDelegate()
	if !member.Enabled() || stampIsKnown && s.passwordHasChanged(row, member) {
		return Session{}, apperr.NotSignedIn()
	}

	if recheck {
		err = s.store.Write(ctx, func(tx *store.Tx) error {
			return tx.TouchSession(row.ID, s.expiry(site, row, tx.Now))
		})
	}
	return newSession(site, row, member), err
}

// refresh asks the directory now whether the session still stands, and returns it with its member as it is now.
func (s *Sessions) refresh(ctx context.Context, site *tenant.Site, current Session) (Session, error) {
	member, err := s.members.Get(ctx, site, current.AccountID)
	if err != nil {
		return current, apperr.Unavailable(err)
	}
	if !member.Enabled() || !site.HasDelegate() && s.passwordHasChanged(current.Session, member) {
		return current, apperr.NotSignedIn()
	}
	current.Member = member
	return current, nil
}

func (s *Sessions) findByToken(ctx context.Context, site *tenant.Site, token string) (store.Session, error) {
	return s.store.Read(ctx).SessionByDigest(site.ID, s.keys.Digests(secret.Session, token))
}

func (s *Sessions) passwordHasChanged(row store.Session, member members.Member) bool {
	return !s.keys.Matches(row.Stamp, secret.Binding, member.Live.PasswordStamp)
}

func newSession(site *tenant.Site, row store.Session, member members.Member) Session {
	return Session{Session: row, Member: member, NeedsPasskey: site.PasskeyRequired && row.Method != store.ByPasskey}
}

func (s *Sessions) expiry(site *tenant.Site, row store.Session, now time.Time) time.Time {
	life, idle := s.timeouts.Life, s.timeouts.Idle
	if site.IsConsole() {
		life, idle = min(life, staffSessionLife), min(idle, staffSessionIdle)
	}
	if row.Method == store.ByTemporaryPassword || site.HasDelegate() {
		life = min(life, shortSessionLife)
	}
	lifeLeft := row.CreatedAt.Add(life).Sub(now)
	return now.Add(min(idle, lifeLeft))
}

// errAccountChanged says that the account changed between the check of a proof and the opening of its session.
var errAccountChanged = errors.New("the account changed meanwhile")

// Open starts a session for a member whose proof has been checked. It locks the account, so that a reset at the same
// moment either ends the session or prevents it.
func (s *Sessions) Open(
	tx *store.Tx, site *tenant.Site, actor audit.Actor, member members.Member, method store.Method,
) (Session, error) {
	// No way of signing in may skip the application's second factor. A temporary password can only choose a password.
	if member.Live.SecondFactor && method != store.ByTemporaryPassword {
		return Session{}, signInElsewhere()
	}
	locked, err := tx.LockAccount(member.ID)
	if err != nil {
		return Session{}, err
	}
	samePassword := locked.PasswordStamp == member.PasswordStamp &&
		locked.PasswordChangedAt.Equal(member.PasswordChangedAt)
	isKeptOut := !locked.Active || locked.Withdrawn && site.SharesDirectory()
	if isKeptOut || !samePassword {
		return Session{}, invalidCredentials().Because(errAccountChanged)
	}
	member.Account = locked

	token := secret.Token(sessionTokenBytes)
	row := store.Session{
		ID:        store.NewID(tx.Now),
		OrgID:     site.OrgID,
		SiteID:    site.ID,
		AccountID: member.ID,
		Digest:    s.keys.Digest(secret.Session, token),
		Stamp:     s.keys.Digest(secret.Binding, member.Live.PasswordStamp),
		Method:    method,
		IP:        actor.Address(),
		UserAgent: actor.UserAgent[:min(len(actor.UserAgent), maxUserAgentLength)],
		CreatedAt: tx.Now,
		SeenAt:    tx.Now,
	}
	row.ExpiresAt = s.expiry(site, row, tx.Now)
	if err := tx.AddSession(row); err != nil {
		return Session{}, err
	}
	session := newSession(site, row, member)
	session.Token = token
	signedIn := member.Tag(audit.New(&site.Site, actor, audit.SignedIn))
	return session, tx.Record(signedIn.With(audit.OK, string(method)))
}

// SessionInfo is what a member is shown of one of their sessions.
type SessionInfo struct {
	ID                string
	IP, UserAgent     string
	CreatedAt, SeenAt time.Time
}

// List returns the member's sessions at all of the organization's sites, the latest seen first.
func (s *Sessions) List(ctx context.Context, current Session) ([]SessionInfo, error) {
	rows, err := s.store.Read(ctx).Sessions(current.AccountID)
	if err != nil {
		return nil, err
	}
	list := make([]SessionInfo, len(rows))
	for i, row := range rows {
		list[i] = SessionInfo{
			ID:        row.ID,
			IP:        row.IP,
			UserAgent: row.UserAgent,
			CreatedAt: row.CreatedAt,
			SeenAt:    row.SeenAt,
		}
	}
	return list, nil
}

func invalidCredentials() *apperr.Error {
	return apperr.New(apperr.InvalidCredentials, "error.invalid_credentials")
}

// signInElsewhere is the refusal of an account whose second factor only its application can check.
func signInElsewhere() *apperr.Error { return apperr.New(apperr.Forbidden, "error.sign_in_elsewhere") }
