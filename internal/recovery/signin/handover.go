package signin

import (
	"context"
	"errors"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// maxSiteChoices bounds the site picker's list.
const maxSiteChoices = 500

// SiteChoices returns the sites that a member can go to: all of the organization's for an owner, and otherwise only
// the one that they are at.
func (l *Links) SiteChoices(ctx context.Context, here *tenant.Site, current Session) ([]site.Site, error) {
	if current.Member.Role != site.Owner || current.RequiredAction() != nil {
		return []site.Site{here.Site}, nil
	}
	rows, err := l.store.Read(ctx).SitesOf(here.OrgID, "", maxSiteChoices)
	if err != nil {
		return nil, err
	}
	choices := make([]site.Site, len(rows))
	for i, row := range rows {
		choices[i] = l.sites.Resolve(store.Organization{}, row)
	}
	return choices, nil
}

// HandOver returns a one-time address at which the member arrives signed in on another site of the organization.
// Cookies do not cross hosts, so a token has to.
func (l *Links) HandOver(ctx context.Context, from *tenant.Site, current Session, idOrSlug string) (string, error) {
	to, err := l.sites.Site(ctx, idOrSlug)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return "", err
	}
	if err != nil || to.OrgID != from.OrgID || to.IsConsole() {
		return "", apperr.New(apperr.NotFound, "error.not_found")
	}
	current, err = l.sessions.refresh(ctx, from, current)
	if err != nil {
		return "", err
	}
	var token string
	err = l.store.Write(ctx, func(tx *store.Tx) (err error) {
		if _, err := credential.LockSignedIn(tx, current.Session); err != nil {
			return err
		}
		token, err = l.challenges.CreateToken(tx, to, store.HandOver, current.Member, nil)
		return err
	})
	return to.URL.LinkWith(sitepath.HandOver, "token", token), err
}

// TakeHandOver spends a token from [Links.HandOver], and opens a session at its site.
func (l *Links) TakeHandOver(ctx context.Context, site *tenant.Site, actor audit.Actor, token string) (Session, error) {
	return l.signIn(ctx, site, actor, store.HandOver, store.ByHandOver, token)
}
