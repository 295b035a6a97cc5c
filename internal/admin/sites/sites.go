// Package sites lets staff create and change sites and organizations, preview their mail, and open franchises.
package sites

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Service lists, creates and changes sites. Every node sees a change within seconds.
type Service struct {
	store     *store.Store
	access    *admin.Access
	registry  *tenant.Registry
	languages *locale.Catalogue
	clock     clock.Clock
}

// New returns the service.
func New(
	db *store.Store, access *admin.Access, registry *tenant.Registry, languages *locale.Catalogue, clock clock.Clock,
) *Service {
	return &Service{store: db, access: access, registry: registry, languages: languages, clock: clock}
}

// View is a site as staff see it.
type View struct {
	// Site has everything that it inherits filled in.
	site.Site
	// Own is what the site itself has set. Its Senders are left out.
	Own     store.Site
	OrgName string
	// Senders are the site's own, with their secrets masked.
	Senders providers.Config
}

// Get returns one site by id or slug.
func (s *Service) Get(ctx context.Context, actor audit.Actor, ref string) (View, error) {
	site, err := s.access.Site(ctx, actor, site.Support, ref)
	if err != nil {
		return View{}, err
	}
	row, err := s.store.Read(ctx).Site(string(site.ID))
	if err != nil {
		return View{}, err
	}
	return s.viewOf(ctx, row)
}

func (s *Service) viewOf(ctx context.Context, row store.Site) (View, error) {
	org, err := s.store.Read(ctx).Organization(row.OrgID)
	if err != nil {
		return View{}, err
	}
	// Settings that no key decrypts show as none, so that they can be entered again.
	senders, _ := s.registry.SendersOf(row)
	view := View{Site: s.registry.Resolve(org, row), Own: row, OrgName: org.Name, Senders: senders.Redacted()}
	view.Own.Senders = nil
	return view, nil
}

// Query selects sites. Zero fields select everything.
type Query struct {
	// Text is the start of a slug or name. It is ignored if Org is set.
	Text string
	Org  site.OrgID
}

// List returns a page of sites, by slug.
func (s *Service) List(
	ctx context.Context, actor audit.Actor, query Query, paging admin.Paging,
) (admin.Page[View], error) {
	if err := admin.Require(actor, site.Support); err != nil {
		return admin.Page[View]{}, err
	}
	// One row more is read, since the console's own site may be among them and is left out.
	rows, err := query.read(s.store.Read(ctx), paging.Cursor, paging.Rows()+1)
	if err != nil {
		return admin.Page[View]{}, err
	}
	rows = slices.DeleteFunc(rows, func(row store.Site) bool { return row.ID == site.Console })
	page := admin.PageOf(paging, rows, func(row store.Site) string { return row.Slug })
	return admin.MapPage(page, func(row store.Site) (View, error) { return s.viewOf(ctx, row) })
}

func (q Query) read(db store.Reader, afterSlug string, limit int) ([]store.Site, error) {
	if q.Org != "" {
		return db.SitesOf(q.Org, afterSlug, limit)
	}
	return db.Sites(strings.ToLower(strings.TrimSpace(q.Text)), afterSlug, limit)
}

// NewSite describes a site to make.
type NewSite struct {
	// Org is the organization that it joins. If that is empty, it gets a new one of the same name.
	Org        site.OrgID
	Slug, Name string
	// URL is its own address, or empty for the one that its slug gives.
	URL      string
	Settings site.Settings
	// Metadata is a JSON object, or empty.
	Metadata json.RawMessage
}

// Create makes a site.
func (s *Service) Create(ctx context.Context, actor audit.Actor, in NewSite) (View, error) {
	checked, err := s.checkNew(ctx, actor, in)
	if err != nil {
		return View{}, err
	}
	err = writeSites(ctx, s.store, s.registry, func(tx *store.Tx) error { return s.add(tx, actor, checked) })
	if err != nil {
		return View{}, err
	}
	return s.Get(ctx, actor, string(checked.row.ID))
}

// checkedSite is a new site whose values have been checked. It is not stored yet.
type checkedSite struct {
	row      store.Site
	org      store.Organization
	orgIsNew bool
}

func (s *Service) checkNew(ctx context.Context, actor audit.Actor, in NewSite) (checkedSite, error) {
	if err := admin.Require(actor, site.Admin); err != nil {
		return checkedSite{}, err
	}
	now := s.clock.Now()
	row := store.Site{ID: site.ID(store.NewID(now)), CreatedAt: now}
	values := Change{Slug: &in.Slug, Name: &in.Name, URL: &in.URL, Settings: &in.Settings, Metadata: in.Metadata}
	if err := s.apply(&row, values); err != nil {
		return checkedSite{}, err
	}
	if in.Org == "" {
		org := store.Organization{ID: site.OrgID(store.NewID(now)), Name: row.Name, CreatedAt: now}
		row.OrgID = org.ID
		return checkedSite{row: row, org: org, orgIsNew: true}, nil
	}
	org, err := s.access.Organization(ctx, actor, site.Admin, in.Org)
	row.OrgID = org.ID
	return checkedSite{row: row, org: org}, err
}

func (s *Service) add(tx *store.Tx, actor audit.Actor, checked checkedSite) error {
	row := checked.row
	if err := s.checkAddressIsFree(tx.Reader, row); err != nil {
		return err
	}
	added := &site.Site{ID: row.ID, OrgID: row.OrgID}
	if checked.orgIsNew {
		if err := tx.AddOrganization(checked.org); err != nil {
			return err
		}
		created := audit.New(added, actor, audit.OrganizationCreated).With(audit.OK, checked.org.Name)
		if err := tx.Record(created); err != nil {
			return err
		}
	}
	if err := tx.AddSite(row); err != nil {
		return err
	}
	return tx.Record(audit.New(added, actor, audit.SiteCreated).With(audit.OK, row.Slug))
}

// Update changes a site.
func (s *Service) Update(ctx context.Context, actor audit.Actor, ref string, change Change) (View, error) {
	site, err := s.access.Site(ctx, actor, site.Admin, ref)
	if err != nil {
		return View{}, err
	}
	logo, err := change.parseLogo()
	if err != nil {
		return View{}, err
	}
	err = writeSites(ctx, s.store, s.registry, func(tx *store.Tx) error {
		row, err := tx.LockSite(site.ID)
		if err != nil {
			return err
		}
		if change.EditSettings != nil {
			change.Settings = new(change.EditSettings(row.Settings))
		}
		if err := s.apply(&row, change); err != nil {
			return err
		}
		if err := s.checkAddressIsFree(tx.Reader, row); err != nil {
			return err
		}
		if err := tx.SaveSite(row); err != nil {
			return err
		}
		if change.Logo != nil {
			if err := tx.SetLogo(row.ID, logo); err != nil {
				return err
			}
		}
		return tx.Record(audit.New(&site.Site, actor, audit.SiteUpdated).With(audit.OK, change.describe()))
	})
	if err != nil {
		return View{}, err
	}
	return s.Get(ctx, actor, string(site.ID))
}

// writeSites commits a change to sites or organizations, and has this node see it at once.
func writeSites(ctx context.Context, db *store.Store, registry *tenant.Registry, write func(*store.Tx) error) error {
	defer registry.Forget()
	return orSlugTaken(db.Write(ctx, write))
}

func orSlugTaken(err error) error {
	if errors.Is(err, store.ErrTaken) {
		return slugTaken()
	}
	return err
}
