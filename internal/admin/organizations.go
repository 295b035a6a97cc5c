package admin

import (
	"cmp"
	"context"
	"io"
	"net/url"
	"slices"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/courier/senders"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/fault"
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
func (s *Service) Organization(ctx context.Context, by audit.Actor, id site.OrgID) (OrgView, error) {
	if err := Require(by, site.Support); err != nil {
		return OrgView{}, err
	}
	org, err := s.organization(ctx, id)
	if err != nil {
		return OrgView{}, err
	}
	return s.orgView(org)
}

// Organizations lists organizations, oldest first.
func (s *Service) Organizations(ctx context.Context, by audit.Actor, p Paging) (Page[OrgView], error) {
	if err := Require(by, site.Support); err != nil {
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
func (s *Service) UpdateOrganization(ctx context.Context, by audit.Actor, id site.OrgID, c OrgChange) (OrgView, error) {
	if err := Require(by, site.Admin); err != nil {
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
		return cmp.Or(err, tx.Record(audit.New(&site.Site{ID: home, OrgID: id}, by, audit.OrganizationUpdated).With(audit.OK, detail)))
	})
	if err != nil {
		return OrgView{}, err
	}
	return s.Organization(ctx, by, id)
}

func (s *Service) applyDirectory(org *store.Organization, config directory.Config) error {
	old, _ := s.Sites.DirectoryOf(*org) // what cannot be opened cannot be kept
	// A secret is kept only for the same server, or it could be sent to another and read there.
	if config.URL == masked(old).URL && config.Preset == old.Preset {
		config.URL = old.URL
		if config.Key == senders.Mask {
			config.Key = old.Key
		}
		if config.Pepper == senders.Mask {
			config.Pepper = old.Pepper
		}
	}
	if config.Key == senders.Mask || config.Pepper == senders.Mask {
		return fault.Invalid("directory", "Enter the key or pepper again: a saved one is kept only while the preset and URL stay the same.")
	}
	if config.IsBuiltIn() {
		org.Directory = nil
		return nil
	}
	opened, err := s.Sites.OpenDirectory(config)
	if err != nil {
		return fault.Invalid("directory", sentence(err))
	}
	if closer, ok := opened.(io.Closer); ok {
		_ = closer.Close() // it has made no call yet
	}
	org.Directory, err = s.Sites.SealDirectory(org.ID, config)
	return err
}

func masked(c directory.Config) directory.Config {
	for _, secret := range []*string{&c.Key, &c.Pepper} {
		if *secret != "" {
			*secret = senders.Mask
		}
	}
	parsed, err := url.Parse(c.URL)
	if err != nil {
		c.URL = senders.Mask
		return c
	}
	if query := parsed.Query(); query.Has("password") {
		query.Set("password", "xxxxx")
		parsed.RawQuery = query.Encode()
	}
	c.URL = parsed.Redacted()
	return c
}

// CheckDirectory has the site's directory examine its own set-up. It writes nothing.
func (s *Service) CheckDirectory(ctx context.Context, by audit.Actor, siteRef string, proof directory.Proof) ([]directory.Finding, error) {
	at, err := s.siteFor(ctx, by, site.Admin, siteRef)
	if err != nil {
		return nil, err
	}
	if checker, ok := at.Directory.(directory.Checker); ok {
		return checker.Check(ctx, proof), nil
	}
	if at.BuiltIn {
		return []directory.Finding{{Level: directory.OK, Text: "the accounts are in the built-in store"}}, nil
	}
	who, _ := parseEmail("nobody@example.com")
	if _, err := at.Directory.Find(ctx, who); err != nil {
		return []directory.Finding{{Level: directory.Failure, Text: err.Error()}}, nil
	}
	return []directory.Finding{{Level: directory.OK, Text: "the directory answers a look-up"}}, nil
}
