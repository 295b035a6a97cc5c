package signin

import (
	"context"
	"errors"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// CheckLink returns the address that a sign-in link would sign in, without spending it.
func (s *Service) CheckLink(ctx context.Context, site *tenant.Site, token string) (string, error) {
	if !site.MagicLinks.IsOn() {
		return "", apperr.TurnedOff()
	}
	ticket, err := s.Present(ctx, site, store.SignInLink, token)
	return ticket.Member.Email, err
}

// WithLink spends a mailed sign-in link and opens a session.
func (s *Service) WithLink(ctx context.Context, site *tenant.Site, actor audit.Actor, token string) (Session, error) {
	if !site.MagicLinks.IsOn() {
		return Session{}, apperr.TurnedOff()
	}
	return s.withTicket(ctx, site, actor, store.SignInLink, store.ByLink, token)
}

// WithHandOver spends a token from [Service.HandOver] and opens a session at its site.
func (s *Service) WithHandOver(ctx context.Context, site *tenant.Site, actor audit.Actor, token string) (Session, error) {
	return s.withTicket(ctx, site, actor, store.HandOver, store.ByHandOver, token)
}

func (s *Service) withTicket(ctx context.Context, site *tenant.Site, actor audit.Actor, p store.Purpose, method store.Method, token string) (session Session, err error) {
	ticket, err := s.Present(ctx, site, p, token)
	if err != nil {
		s.RecordRefusal(ctx, actor, audit.New(&site.Site, actor, audit.SignInFailed).With(audit.DeadLink, string(method)))
		return session, err
	}
	if ticket.Member.Live.SecondFactor {
		return session, errSignInElsewhere()
	}
	err = s.Store.Write(ctx, func(tx *store.Tx) (err error) {
		if session, err = s.open(tx, site, actor, ticket.Member, method); err != nil {
			return err
		}
		if err := ticket.Spend(tx); err != nil || method != store.ByLink {
			return err
		}
		return recovery.Notify(tx, site, session.Member.Account, message.SignedInByLink, "")
	})
	return session, err
}

// mostSites bounds the picker's list.
const mostSites = 500

// Choices returns the sites that a member can go to: all of the organization's
// for an owner, and otherwise only this one.
func (s *Service) Choices(ctx context.Context, tenant *tenant.Site, current Session) ([]site.Site, error) {
	if current.Member.Role != site.Owner || current.Owed() != nil {
		return []site.Site{tenant.Site}, nil
	}
	rows, err := s.Store.Read(ctx).SitesOf(tenant.OrgID, "", mostSites)
	choices := make([]site.Site, len(rows))
	for i, row := range rows {
		choices[i] = s.Sites.Resolve(store.Organization{}, row)
	}
	return choices, err
}

// HandOver returns a one-time address at which the member arrives signed in on
// another site of the organization. Cookies do not cross hosts, so a token must.
func (s *Service) HandOver(ctx context.Context, site *tenant.Site, current Session, idOrSlug string) (string, error) {
	to, err := s.Sites.Site(ctx, idOrSlug)
	if errors.Is(err, store.ErrNotFound) || err == nil && (to.OrgID != site.OrgID || to.IsConsole()) {
		return "", apperr.New(apperr.NotFound, "error.not_found")
	}
	if err != nil {
		return "", err
	}
	if current, err = s.refresh(ctx, site, current); err != nil {
		return "", err
	}
	var token string
	err = s.Store.Write(ctx, func(tx *store.Tx) (err error) {
		if _, err = recovery.LockSignedIn(tx, current.Session); err == nil {
			token, err = s.Mint(tx, to, store.HandOver, current.Member, nil)
		}
		return err
	})
	return to.URL.LinkWith(sitepath.HandOver, "token", token), err
}
