package store

import (
	"encoding/json"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
)

// Organization is an organization as stored, before inheritance.
type Organization struct {
	ID       site.OrgID
	Name     string
	Settings site.OrgSettings
	// Directory is a sealed directory.Config, or empty.
	Directory secret.Sealed
	CreatedAt time.Time
}

var organizations = newTable("organizations", "id name settings directory created_at")

func (o *Organization) fields() []any {
	return []any{&o.ID, &o.Name, document{&o.Settings}, &o.Directory, &o.CreatedAt}
}

// Organization returns one organization.
func (r Reader) Organization(id site.OrgID) (Organization, error) {
	return one[Organization](r, organizations.selectAll+"WHERE id = ?", id)
}

// LockOrganization returns an organization that no one else can change until the commit.
func (tx *Tx) LockOrganization(id site.OrgID) (Organization, error) {
	return one[Organization](tx.Reader, organizations.selectAll+"WHERE id = ?"+forUpdate, id)
}

// Organizations returns a page of organizations by id, the staff's included.
func (r Reader) Organizations(after site.OrgID, limit int) ([]Organization, error) {
	return all[Organization](r, organizations.selectAll+"WHERE id > ? ORDER BY id LIMIT ?", after, limit)
}

// AddOrganization stores a new organization.
func (tx *Tx) AddOrganization(o Organization) error {
	return tx.exec(organizations.insert, o.fields()...)
}

// SaveOrganization writes back a locked organization.
func (tx *Tx) SaveOrganization(o Organization) error { return tx.save(organizations, o.fields()) }

// Site is a site as stored, before inheritance.
type Site struct {
	ID    site.ID
	OrgID site.OrgID
	Slug  string
	Name  string
	// URL is the site's own address, or empty for the one that its slug gives.
	URL      string
	Settings site.Settings
	// Senders is a sealed senders.Config, or empty.
	Senders secret.Sealed
	// Metadata is a JSON object that Relatch keeps and does not read.
	Metadata  json.RawMessage
	Logo      site.LogoRef
	CreatedAt time.Time

	nameKey, host, prefix string
}

var sites = newTable("sites", "id org_id slug name name_key url host prefix settings senders metadata logo_type logo_version created_at")

func (s *Site) fields() []any {
	return []any{
		&s.ID, &s.OrgID, &s.Slug, &s.Name, &s.nameKey, &s.URL, optional{&s.host}, &s.prefix, document{&s.Settings}, &s.Senders,
		document{&s.Metadata}, &s.Logo.MediaType, &s.Logo.Version, &s.CreatedAt,
	}
}

func (s *Site) indexed() []any {
	own, _ := site.ParseURL(s.URL) // an empty URL has no host
	s.nameKey, s.host, s.prefix = strings.ToLower(s.Name), own.Host(), own.Prefix()
	if len(s.Metadata) == 0 {
		s.Metadata = json.RawMessage("{}")
	}
	return s.fields()
}

// Site returns the site with the given id, or else the given slug.
func (r Reader) Site(idOrSlug string) (Site, error) {
	return one[Site](r, sites.selectAll+"WHERE id = ? OR slug = ? ORDER BY id = ? DESC", idOrSlug, idOrSlug, idOrSlug)
}

// LockSite returns a site that no one else can change until the commit.
func (tx *Tx) LockSite(id site.ID) (Site, error) {
	return one[Site](tx.Reader, sites.selectAll+"WHERE id = ?"+forUpdate, id)
}

// SitesAt returns the sites whose own URL is on the host.
func (r Reader) SitesAt(host string) ([]Site, error) {
	return all[Site](r, sites.selectAll+"WHERE host = ?", host)
}

// SitesOf returns a page of an organization's sites, by slug.
func (r Reader) SitesOf(org site.OrgID, afterSlug string, limit int) ([]Site, error) {
	return all[Site](r, sites.selectAll+"WHERE org_id = ? AND slug > ? ORDER BY slug LIMIT ?", org, afterSlug, limit)
}

// Sites returns a page, by slug, of the sites whose slug or name begins with
// the lower-case prefix. The console's is among them.
func (r Reader) Sites(prefix, afterSlug string, limit int) ([]Site, error) {
	if prefix == "" {
		return all[Site](r, sites.selectAll+"WHERE slug > ? ORDER BY slug LIMIT ?", afterSlug, limit)
	}
	return all[Site](r, sites.selectAll+`WHERE id IN (
			SELECT id FROM sites WHERE slug >= ? AND slug < ? UNION SELECT id FROM sites WHERE name_key >= ? AND name_key < ?
		) AND slug > ? ORDER BY slug LIMIT ?`, prefix, afterPrefix(prefix), prefix, afterPrefix(prefix), afterSlug, limit)
}

// AddSite stores a new site. It returns [ErrTaken] for a slug or URL in use.
func (tx *Tx) AddSite(s Site) error { return tx.exec(sites.insert, s.indexed()...) }

// SaveSite writes back a locked site. It returns [ErrTaken] for a slug or URL in use.
func (tx *Tx) SaveSite(s Site) error { return tx.save(sites, s.indexed()) }

// Logo returns a site's own picture, which may be empty.
func (r Reader) Logo(id site.ID) ([]byte, error) {
	return scalar[[]byte](r, "SELECT logo FROM sites WHERE id = ?", id)
}

// SetLogo replaces a site's picture, or removes it for the zero Logo.
func (tx *Tx) SetLogo(id site.ID, logo site.Logo) error {
	return tx.execOne("UPDATE sites SET logo = ?, logo_type = ?, logo_version = ? WHERE id = ?", logo.Data, logo.MediaType, logo.Version, id)
}

// FirstSiteOf returns the id of an organization's oldest site.
func (r Reader) FirstSiteOf(org site.OrgID) (site.ID, error) {
	return scalar[site.ID](r, "SELECT id FROM sites WHERE org_id = ? ORDER BY created_at, id LIMIT 1", org)
}
