package signin

import (
	"context"
	"errors"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/fault"
	"github.com/relatch/relatch/internal/letter"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// CheckLink returns the address that a sign-in link would sign in, without spending it.
func (s *Service) CheckLink(ctx context.Context, at *tenant.Site, token string) (string, error) {
	if !at.MagicLinks.IsOn() {
		return "", fault.TurnedOff()
	}
	ticket, err := s.Present(ctx, at, store.SignInLink, token)
	return ticket.Member.Email, err
}

// WithLink spends a mailed sign-in link and opens a session.
func (s *Service) WithLink(ctx context.Context, at *tenant.Site, by audit.Actor, token string) (Session, error) {
	if !at.MagicLinks.IsOn() {
		return Session{}, fault.TurnedOff()
	}
	return s.withTicket(ctx, at, by, store.SignInLink, store.ByLink, token)
}

// WithHandOver spends a token from [Service.HandOver] and opens a session at its site.
func (s *Service) WithHandOver(ctx context.Context, at *tenant.Site, by audit.Actor, token string) (Session, error) {
	return s.withTicket(ctx, at, by, store.HandOver, store.ByHandOver, token)
}

func (s *Service) withTicket(ctx context.Context, at *tenant.Site, by audit.Actor, p store.Purpose, method store.Method, token string) (session Session, err error) {
	ticket, err := s.Present(ctx, at, p, token)
	if err != nil {
		s.RecordRefusal(ctx, by, audit.New(&at.Site, by, audit.SignInFailed).With(audit.DeadLink, string(method)))
		return session, err
	}
	if ticket.Member.Live.SecondFactor {
		return session, errSignInElsewhere()
	}
	err = s.Store.Write(ctx, func(tx *store.Tx) (err error) {
		if session, err = s.open(tx, at, by, ticket.Member, method); err != nil {
			return err
		}
		if err := ticket.Spend(tx); err != nil || method != store.ByLink {
			return err
		}
		return recovery.Notify(tx, at, session.Member.Account, letter.SignedInByLink, "")
	})
	return session, err
}

// mostSites bounds the picker's list.
const mostSites = 500

// Choices returns the sites that a member can go to: all of the organization's
// for an owner, and otherwise only this one.
func (s *Service) Choices(ctx context.Context, at *tenant.Site, current Session) ([]site.Site, error) {
	if current.Member.Role != site.Owner || current.Owed() != nil {
		return []site.Site{at.Site}, nil
	}
	rows, err := s.Store.Read(ctx).SitesOf(at.OrgID, "", mostSites)
	choices := make([]site.Site, len(rows))
	for i, row := range rows {
		choices[i] = s.Sites.Resolve(store.Organization{}, row)
	}
	return choices, err
}

// HandOver returns a one-time address at which the member arrives signed in on
// another site of the organization. Cookies do not cross hosts, so a token must.
func (s *Service) HandOver(ctx context.Context, at *tenant.Site, current Session, idOrSlug string) (string, error) {
	to, err := s.Sites.Site(ctx, idOrSlug)
	if errors.Is(err, store.ErrNotFound) || err == nil && (to.OrgID != at.OrgID || to.IsConsole()) {
		return "", fault.New(fault.NotFound, "error.not_found")
	}
	if err != nil {
		return "", err
	}
	if current, err = s.refresh(ctx, at, current); err != nil {
		return "", err
	}
	var token string
	err = s.Store.Write(ctx, func(tx *store.Tx) (err error) {
		if _, err = recovery.LockSignedIn(tx, current.Session); err == nil {
			token, err = s.Mint(tx, to, store.HandOver, current.Member, nil)
		}
		return err
	})
	return to.URL.LinkWith(site.HandOverPath, "token", token), err
}
