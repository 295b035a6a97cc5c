package admin

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// SiteView is a site as staff see it.
type SiteView struct {
	// Site has everything inherited filled in.
	site.Site
	// Own is what the site itself has set. Its Senders are left out.
	Own     store.Site
	OrgName string
	// Senders are the site's own, with their secrets masked.
	Senders providers.Config
}

// Site returns one site by id or slug.
func (s *Service) Site(ctx context.Context, actor audit.Actor, ref string) (SiteView, error) {
	tenant, err := s.siteFor(ctx, actor, site.Support, ref)
	if err != nil {
		return SiteView{}, err
	}
	row, err := s.Store.Read(ctx).Site(string(tenant.ID))
	if err != nil {
		return SiteView{}, err
	}
	return s.siteView(ctx, row)
}

func (s *Service) siteView(ctx context.Context, row store.Site) (SiteView, error) {
	org, err := s.Store.Read(ctx).Organization(row.OrgID)
	v := SiteView{Site: s.Sites.Resolve(org, row), Own: row, OrgName: org.Name}
	// Settings that no key opens show as none, so that they can be entered again.
	own, _ := s.Sites.SendersOf(row)
	v.Own.Senders, v.Senders = nil, own.Redacted()
	return v, err
}

// SiteQuery selects sites. Zero fields select everything.
type SiteQuery struct {
	// Text is the start of a slug or name. It is not combined with Org.
	Text string
	Org  site.OrgID
}

// ListSites lists sites by slug.
func (s *Service) ListSites(ctx context.Context, actor audit.Actor, q SiteQuery, p Paging) (Page[SiteView], error) {
	if err := Require(actor, site.Support); err != nil {
		return Page[SiteView]{}, err
	}
	var rows []store.Site
	var err error
	// One more than for any other list, since the console's own site may be among them.
	if db := s.Store.Read(ctx); q.Org != "" {
		rows, err = db.SitesOf(q.Org, p.Cursor, p.Size()+2)
	} else {
		rows, err = db.Sites(strings.ToLower(strings.TrimSpace(q.Text)), p.Cursor, p.Size()+2)
	}
	if err != nil {
		return Page[SiteView]{}, err
	}
	rows = slices.DeleteFunc(rows, func(row store.Site) bool { return row.ID == site.Console })
	return mapPage(pageOf(p, rows, func(row store.Site) string { return row.Slug }), func(row store.Site) (SiteView, error) { return s.siteView(ctx, row) })
}

// NewSite describes a site to make.
type NewSite struct {
	// Org is the organization that it joins. If empty, it gets a new one of the same name.
	Org        site.OrgID
	Slug, Name string
	// URL is its own address, or empty for the one that its slug gives.
	URL      string
	Settings site.Settings
	// Metadata is a JSON object, or empty.
	Metadata json.RawMessage
}

// CreateSite makes a site. Every node serves it within seconds.
func (s *Service) CreateSite(ctx context.Context, actor audit.Actor, in NewSite) (SiteView, error) {
	org, row, err := s.newSite(ctx, actor, in)
	if err == nil {
		err = s.changeSites(ctx, func(tx *store.Tx) error { return s.addSite(tx, actor, org, row, in.Org == "") })
	}
	if err != nil {
		return SiteView{}, err
	}
	return s.Site(ctx, actor, string(row.ID))
}

func (s *Service) newSite(ctx context.Context, actor audit.Actor, in NewSite) (org store.Organization, row store.Site, err error) {
	if err := Require(actor, site.Admin); err != nil {
		return org, row, err
	}
	now := s.Clock.Now()
	row = store.Site{ID: site.ID(store.NewID(now)), CreatedAt: now}
	if err := s.apply(&row, SiteChange{Slug: &in.Slug, Name: &in.Name, URL: &in.URL, Settings: &in.Settings, Metadata: in.Metadata}); err != nil {
		return org, row, err
	}
	org = store.Organization{ID: site.OrgID(store.NewID(now)), Name: row.Name, CreatedAt: now}
	if in.Org != "" {
		org, err = s.organization(ctx, in.Org)
	}
	row.OrgID = org.ID
	return org, row, err
}

func (s *Service) addSite(tx *store.Tx, actor audit.Actor, org store.Organization, row store.Site, orgIsNew bool) error {
	if err := s.checkFree(tx, row); err != nil {
		return err
	}
	resolved := &site.Site{ID: row.ID, OrgID: row.OrgID}
	if orgIsNew {
		if err := tx.AddOrganization(org); err != nil {
			return err
		}
		if err := tx.Record(audit.New(resolved, actor, audit.OrganizationCreated).With(audit.OK, org.Name)); err != nil {
			return err
		}
	}
	if err := tx.AddSite(row); err != nil {
		return err
	}
	return tx.Record(audit.New(resolved, actor, audit.SiteCreated).With(audit.OK, row.Slug))
}

// SiteChange holds new values for a site. Nil fields stay as they are.
type SiteChange struct {
	Slug, Name, URL *string
	// Settings replace all of the site's own.
	Settings *site.Settings
	// EditSettings, in place of Settings, is given the present ones under a lock, so that no other change is lost.
	EditSettings func(site.Settings) site.Settings
	Metadata     json.RawMessage
	// Senders replace the site's own. A secret given as [providers.Mask] is kept. The zero Config inherits again.
	Senders *providers.Config
	// Logo replaces the picture. An empty one inherits again.
	Logo *[]byte
}

// UpdateSite changes a site. Every node sees it within seconds.
func (s *Service) UpdateSite(ctx context.Context, actor audit.Actor, ref string, c SiteChange) (SiteView, error) {
	tenant, err := s.siteFor(ctx, actor, site.Admin, ref)
	if err != nil {
		return SiteView{}, err
	}
	var logo site.Logo
	if c.Logo != nil && len(*c.Logo) > 0 {
		if logo, err = site.ParseLogo(*c.Logo); err != nil {
			return SiteView{}, apperr.Invalid("logo", sentence(err))
		}
	}
	err = s.changeSites(ctx, func(tx *store.Tx) error {
		row, err := tx.LockSite(tenant.ID)
		if c.EditSettings != nil {
			c.Settings = new(c.EditSettings(row.Settings))
		}
		if err == nil {
			err = s.apply(&row, c)
		}
		if err == nil {
			err = s.checkFree(tx, row)
		}
		if err == nil {
			err = tx.SaveSite(row)
		}
		if err == nil && c.Logo != nil {
			err = tx.SetLogo(row.ID, logo)
		}
		if err != nil {
			return err
		}
		return tx.Record(audit.New(&tenant.Site, actor, audit.SiteUpdated).With(audit.OK, listSet(
			part{"slug", c.Slug != nil}, part{"name", c.Name != nil}, part{"URL", c.URL != nil}, part{"settings", c.Settings != nil},
			part{"metadata", c.Metadata != nil}, part{"senders", c.Senders != nil}, part{"logo", c.Logo != nil})))
	})
	if err != nil {
		return SiteView{}, err
	}
	return s.Site(ctx, actor, string(tenant.ID))
}

// changeSites commits a change to sites or organizations, which this node sees at once.
func (s *Service) changeSites(ctx context.Context, do func(*store.Tx) error) error {
	defer s.Sites.Forget()
	if err := s.Store.Write(ctx, do); !errors.Is(err, store.ErrTaken) {
		return err
	}
	return errSlugTaken()
}
