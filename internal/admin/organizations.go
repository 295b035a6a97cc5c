package admin

import (
	"cmp"
	"context"
	"slices"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// OrgView is an organization as staff see it. One is made with its first site.
type OrgView struct {
	ID   site.OrgID
	Name string
	// Own is what it has set itself, and Settings what holds after inheritance.
	Own, Settings site.OrgSettings
	// Directory is its own, with the secrets masked. It is zero for the built-in
	// one, and for the default organization's when that comes from the settings.
	Directory directory.Config
}

func (s *Service) organization(ctx context.Context, id site.OrgID) (store.Organization, error) {
	org, err := s.Store.Read(ctx).Organization(id)
	if id == site.StaffOrg {
		err = store.ErrNotFound
	}
	return org, missing(err, "organization")
}

func (s *Service) orgView(org store.Organization) (OrgView, error) {
	config, _ := s.Sites.DirectoryOf(org) // settings that no key opens show as none
	return OrgView{ID: org.ID, Name: org.Name, Own: org.Settings, Settings: org.Settings.Over(s.Sites.Org), Directory: masked(config)}, nil
}

// Organization returns one organization.
func (s *Service) Organization(ctx context.Context, actor audit.Actor, id site.OrgID) (OrgView, error) {
	if err := Require(actor, site.Support); err != nil {
		return OrgView{}, err
	}
	org, err := s.organization(ctx, id)
	if err != nil {
		return OrgView{}, err
	}
	return s.orgView(org)
}

// Organizations lists organizations, oldest first.
func (s *Service) Organizations(ctx context.Context, actor audit.Actor, p Paging) (Page[OrgView], error) {
	if err := Require(actor, site.Support); err != nil {
		return Page[OrgView]{}, err
	}
	rows, err := s.Store.Read(ctx).Organizations(site.OrgID(p.Cursor), p.Size()+2)
	if err != nil {
		return Page[OrgView]{}, err
	}
	rows = slices.DeleteFunc(rows, func(org store.Organization) bool { return org.ID == site.StaffOrg })
	return mapPage(pageOf(p, rows, func(org store.Organization) string { return string(org.ID) }), s.orgView)
}

// OrgChange holds new values for an organization. Nil fields stay as they are.
type OrgChange struct {
	Name     *string
	Settings *site.OrgSettings
	// EditSettings is like [SiteChange.EditSettings].
	EditSettings func(site.OrgSettings) site.OrgSettings
	// Directory replaces its own. What comes back as it was shown, masked, is
	// kept. The zero Config returns to the built-in one.
	Directory *directory.Config
}

// UpdateOrganization changes an organization. Every node sees it within seconds.
func (s *Service) UpdateOrganization(ctx context.Context, actor audit.Actor, id site.OrgID, c OrgChange) (OrgView, error) {
	if err := Require(actor, site.Admin); err != nil {
		return OrgView{}, err
	}
	if _, err := s.organization(ctx, id); err != nil {
		return OrgView{}, err
	}
	err := s.changeSites(ctx, func(tx *store.Tx) error {
		org, err := tx.LockOrganization(id)
		if c.EditSettings != nil {
			c.Settings = new(c.EditSettings(org.Settings))
		}
		if err == nil && c.Name != nil {
			org.Name, err = checkName(*c.Name)
		}
		if err == nil && c.Settings != nil {
			org.Settings, err = *c.Settings, c.Settings.Validate()
		}
		if err == nil && c.Directory != nil {
			err = s.applyDirectory(&org, *c.Directory)
		}
		if err == nil {
			err = tx.SaveOrganization(org)
		}
		if err != nil {
			return err
		}
		home, err := tx.FirstSiteOf(id)
		detail := listSet(part{"name", c.Name != nil}, part{"settings", c.Settings != nil}, part{"directory", c.Directory != nil})
		return cmp.Or(err, tx.Record(audit.New(&site.Site{ID: home, OrgID: id}, actor, audit.OrganizationUpdated).With(audit.OK, detail)))
	})
	if err != nil {
		return OrgView{}, err
	}
	return s.Organization(ctx, actor, id)
}
