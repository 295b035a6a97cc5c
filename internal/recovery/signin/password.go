package signin

import (
	"context"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/recovery/ratelimit"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

const (
	currentPasswordField = "currentPassword"
	// confirmationsPerHour bounds the changes that one signed-in account can make, and so the notices that it causes.
	confirmationsPerHour = 60
)

// Passwords checks passwords under the lockout: to sign in, and to confirm a change.
type Passwords struct {
	store    *store.Store
	verifier *Verifier
	sessions *Sessions
	gates    *credential.Gates
	limiter  *ratelimit.Limiter
	clock    clock.Clock
	lockout  Lockout
}

// NewPasswords returns the service.
func NewPasswords(
	db *store.Store, verifier *Verifier, sessions *Sessions, gates *credential.Gates, limiter *ratelimit.Limiter,
	clock clock.Clock, lockout Lockout,
) *Passwords {
	return &Passwords{
		store:    db,
		verifier: verifier,
		sessions: sessions,
		gates:    gates,
		limiter:  limiter,
		clock:    clock,
		lockout:  lockout,
	}
}

// SignIn opens a session for a password or a temporary password.
func (p *Passwords) SignIn(
	ctx context.Context, site *tenant.Site, actor audit.Actor, login members.Login, password string,
) (Session, error) {
	who, err := login.Parse(site)
	if err != nil {
		return Session{}, err
	}
	if password == "" {
		return Session{}, apperr.New(apperr.MissingFields, "error.missing_password").On("password")
	}
	check := p.newCheck(site, actor, who.Key(), invalidCredentials())
	result, err := p.run(ctx, check, func() verdict { return p.verifyForSignIn(ctx, site, who, password) })
	if err != nil {
		return Session{}, err
	}

	var session Session
	err = p.store.Write(ctx, func(tx *store.Tx) (err error) {
		session, err = p.open(tx, site, actor, result)
		if err != nil {
			return err
		}
		return p.lockout.succeed(tx, check.attempt)
	})
	return session, err
}

// verifyForSignIn turns even a right password down where a session would skip a second factor. A temporary password
// passes, since its session can only choose another password.
func (p *Passwords) verifyForSignIn(
	ctx context.Context, site *tenant.Site, who account.Identifier, password string,
) verdict {
	result := p.verifier.identify(ctx, site, who, password)
	if result.outcome != audit.OK || result.temporaryID != "" {
		return result
	}
	if refusal := p.requireNoSecondFactor(ctx, site, result.member); refusal != nil {
		result.outcome, result.refusal = audit.SecondFactor, refusal
	}
	return result
}

// requireNoSecondFactor returns a refusal if a password alone is not enough to sign the member in.
func (p *Passwords) requireNoSecondFactor(ctx context.Context, site *tenant.Site, member members.Member) *apperr.Error {
	if member.Live.SecondFactor {
		return signInElsewhere()
	}
	if !site.PasskeyRequired {
		return nil
	}
	passkeys, err := p.store.Read(ctx).Passkeys(site.ID, member.ID)
	if err != nil {
		return apperr.From(err)
	}
	if len(passkeys) > 0 {
		return apperr.New(apperr.PasskeyRequired, "error.passkey_required")
	}
	return nil
}

func (p *Passwords) open(tx *store.Tx, site *tenant.Site, actor audit.Actor, result verdict) (Session, error) {
	if result.temporaryID == "" {
		return p.sessions.Open(tx, site, actor, result.member, store.ByPassword)
	}
	session, err := p.sessions.Open(tx, site, actor, result.member, store.ByTemporaryPassword)
	if err != nil {
		return Session{}, err
	}
	// The account is locked now, so this sees whether the temporary password was revoked meanwhile.
	temporary, err := tx.Challenge(site.ID, result.temporaryID)
	if err != nil {
		return Session{}, invalidCredentials().Because(err)
	}
	if temporary.Closed {
		return Session{}, invalidCredentials().Because(errAccountChanged)
	}
	return session, nil
}

// Confirm asks a signed-in member for the password again, under the same limits as signing in. It returns the session
// with its member as the directory has it now.
func (p *Passwords) Confirm(
	ctx context.Context, site *tenant.Site, actor audit.Actor, current Session, password string,
) (Session, error) {
	if password == "" {
		return current, apperr.New(apperr.MissingFields, "error.missing_password").On(currentPasswordField)
	}
	if site.HasDelegate() {
		return current, apperr.TurnedOff()
	}
	current, err := p.sessions.refresh(ctx, site, current)
	if err != nil {
		return current, err
	}

	ifWrong := apperr.New(apperr.InvalidCredentials, "error.wrong_password").On(currentPasswordField)
	check := p.newCheck(site, actor, current.Member.EmailKey(), ifWrong)
	_, err = p.run(ctx, check, func() verdict {
		result := p.verifier.verify(ctx, site, current.Member, password)
		if result.temporaryID != "" && !current.MustChange() {
			result.outcome = audit.WrongPassword
		}
		return result
	})
	if err != nil {
		return current, err
	}
	err = p.store.Write(ctx, func(tx *store.Tx) error { return p.lockout.succeed(tx, check.attempt) })
	if err != nil {
		return current, err
	}
	changes := store.Counter{Subject: store.OfAccount(site.OrgID, current.AccountID), Name: "changes"}
	return current, p.limiter.TakeHourly(ctx, changes, confirmationsPerHour)
}
