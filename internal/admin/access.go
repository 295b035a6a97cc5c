package admin

import (
	"cmp"
	"context"
	"errors"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Access checks an actor's role, and then finds the site or account that the actor wants to act on.
type Access struct {
	store   *store.Store
	sites   *tenant.Registry
	members *members.Finder
}

// NewAccess returns the service.
func NewAccess(db *store.Store, sites *tenant.Registry, members *members.Finder) *Access {
	return &Access{store: db, sites: sites, members: members}
}

// Site returns a customer's site by id or slug, or the default one for "".
func (a *Access) Site(ctx context.Context, actor audit.Actor, role site.Role, ref string) (*tenant.Site, error) {
	if err := Require(actor, role); err != nil {
		return nil, err
	}
	found, err := a.sites.Site(ctx, cmp.Or(ref, string(site.Default)))
	if err != nil {
		return nil, OrNotFound(err, "site")
	}
	if found.IsConsole() {
		return nil, NotFound("site")
	}
	return found, nil
}

// Console returns the staff's own site, to an admin.
func (a *Access) Console(ctx context.Context, actor audit.Actor) (*tenant.Site, error) {
	if err := Require(actor, site.Admin); err != nil {
		return nil, err
	}
	return a.sites.Console(ctx)
}

// Organization returns a customer's organization.
func (a *Access) Organization(
	ctx context.Context, actor audit.Actor, role site.Role, id site.OrgID,
) (store.Organization, error) {
	if err := Require(actor, role); err != nil {
		return store.Organization{}, err
	}
	if id == site.StaffOrg {
		return store.Organization{}, NotFound("organization")
	}
	org, err := a.store.Read(ctx).Organization(id)
	return org, OrNotFound(err, "organization")
}

// Target names an account to act on.
type Target struct {
	AccountID string
	// Site is where its mail and secrets belong: the id or slug of a site of its organization. If it is empty, that is
	// the site that invited the account, or else the organization's first.
	Site string
}

// Account returns the target's site and Relatch's record of it. Only an admin may act on staff.
func (a *Access) Account(
	ctx context.Context, actor audit.Actor, role site.Role, target Target,
) (*tenant.Site, store.Account, error) {
	if err := Require(actor, role); err != nil {
		return nil, store.Account{}, err
	}
	record, err := a.store.Read(ctx).Account(target.AccountID)
	if err != nil {
		return nil, record, OrNotFound(err, "account")
	}
	if record.OrgID == site.StaffOrg {
		if err := Require(actor, site.Admin); err != nil {
			return nil, record, err
		}
	}
	home, err := a.SiteOf(ctx, record, target.Site)
	return home, record, err
}

// Member is like [Access.Account], and also asks the directory about the account.
func (a *Access) Member(
	ctx context.Context, actor audit.Actor, role site.Role, target Target,
) (*tenant.Site, members.Member, error) {
	site, record, err := a.Account(ctx, actor, role, target)
	if err != nil {
		return nil, members.Member{}, err
	}
	member, err := a.members.Get(ctx, site, record.ID)
	return site, member, DirectoryFailure(OrNotFound(err, "account in the directory"))
}

// SiteOf returns the site that an account's mail belongs to, as [Target.Site] describes. It checks no role.
func (a *Access) SiteOf(ctx context.Context, record store.Account, ref string) (*tenant.Site, error) {
	if ref == "" {
		invitation, err := a.store.Read(ctx).Invitation(record.ID)
		if errors.Is(err, store.ErrNotFound) {
			return a.sites.Home(ctx, record.OrgID)
		}
		if err != nil {
			return nil, err
		}
		ref = string(invitation.SiteID)
	}
	const what = "site in this account's organization"
	site, err := a.sites.Site(ctx, ref)
	if err != nil {
		return nil, OrNotFound(err, what)
	}
	if site.OrgID != record.OrgID {
		return nil, NotFound(what)
	}
	return site, nil
}
