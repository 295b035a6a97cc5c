package signin

import (
	"context"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/ratelimit"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Links signs in with a one-time token: a mailed sign-in link, or a hand-over from another site of the organization.
type Links struct {
	store      *store.Store
	sites      *tenant.Registry
	challenges *challenge.Service
	sessions   *Sessions
	limiter    *ratelimit.Limiter
}

// NewLinks returns the service.
func NewLinks(
	db *store.Store, sites *tenant.Registry, challenges *challenge.Service, sessions *Sessions,
	limiter *ratelimit.Limiter,
) *Links {
	return &Links{store: db, sites: sites, challenges: challenges, sessions: sessions, limiter: limiter}
}

// Check returns the address that a sign-in link would sign in, without spending the link.
func (l *Links) Check(ctx context.Context, site *tenant.Site, token string) (string, error) {
	if !site.MagicLinks.IsOn() {
		return "", apperr.TurnedOff()
	}
	valid, err := l.challenges.CheckToken(ctx, site, store.SignInLink, token)
	return valid.Member.Email, err
}

// SignIn spends a mailed sign-in link, opens a session, and tells the account's owner.
func (l *Links) SignIn(ctx context.Context, site *tenant.Site, actor audit.Actor, token string) (Session, error) {
	if !site.MagicLinks.IsOn() {
		return Session{}, apperr.TurnedOff()
	}
	return l.signIn(ctx, site, actor, store.SignInLink, store.ByLink, token)
}

func (l *Links) signIn(
	ctx context.Context, site *tenant.Site, actor audit.Actor, purpose store.Purpose, method store.Method, token string,
) (session Session, err error) {
	valid, err := l.challenges.CheckToken(ctx, site, purpose, token)
	if err != nil {
		failed := audit.New(&site.Site, actor, audit.SignInFailed).With(audit.DeadLink, string(method))
		l.limiter.RecordRefusal(ctx, actor, failed)
		return Session{}, err
	}
	err = l.store.Write(ctx, func(tx *store.Tx) (err error) {
		session, err = l.sessions.Open(tx, site, actor, valid.Member, method)
		if err != nil {
			return err
		}
		if err := challenge.Spend(tx, valid.ChallengeID); err != nil {
			return err
		}
		if method != store.ByLink {
			return nil
		}
		return outbox.Notify(tx, site, session.Member.Account, message.SignedInByLink, "")
	})
	return session, err
}
