package store

import (
	"encoding/json"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
)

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

var siteTable = newTable("sites", func(s *Site) []column {
	return []column{
		{"id", textField(&s.ID)},
		{"org_id", textField(&s.OrgID)},
		{"slug", textField(&s.Slug)},
		{"name", textField(&s.Name)},
		{"name_key", textField(&s.nameKey)},
		{"url", textField(&s.URL)},
		{"host", optionalTextField(&s.host)},
		{"prefix", textField(&s.prefix)},
		{"settings", jsonField(&s.Settings)},
		{"senders", blobField(&s.Senders)},
		{"metadata", jsonField(&s.Metadata)},
		{"logo_type", textField(&s.Logo.MediaType)},
		{"logo_version", textField(&s.Logo.Version)},
		{"created_at", millisField(&s.CreatedAt)},
	}
})

// normalized returns the site as it is stored: with the keys that its indexes use, and with some metadata.
func (s Site) normalized() Site {
	ownURL, _ := site.ParseURL(s.URL) // an empty URL has no host
	s.host = ownURL.Host()
	s.prefix = ownURL.Prefix()
	s.nameKey = strings.ToLower(s.Name)
	if len(s.Metadata) == 0 {
		s.Metadata = json.RawMessage("{}")
	}
	return s
}

// Site returns the site with the given id, or else the given slug.
func (r Reader) Site(idOrSlug string) (Site, error) {
	name := text(idOrSlug)
	return siteTable.get(r, "WHERE id = ? OR slug = ? ORDER BY id = ? DESC", name, name, name)
}

// LockSite returns a site that no one else can change until the commit.
func (tx *Tx) LockSite(id site.ID) (Site, error) {
	return siteTable.lock(tx, "WHERE id = ?", text(id))
}

// SitesAt returns the sites whose own URL is on the host.
func (r Reader) SitesAt(host string) ([]Site, error) {
	return siteTable.list(r, "WHERE host = ?", text(host))
}

// SitesOf returns a page of an organization's sites, by slug.
func (r Reader) SitesOf(org site.OrgID, afterSlug string, limit int) ([]Site, error) {
	const clauses = "WHERE org_id = ? AND slug > ? ORDER BY slug LIMIT ?"
	return siteTable.list(r, clauses, text(org), text(afterSlug), integer(limit))
}

// Sites returns a page, by slug, of the sites whose slug or name begins with
// the lower-case prefix. The console's is among them.
func (r Reader) Sites(prefix, afterSlug string, limit int) ([]Site, error) {
	if prefix == "" {
		return siteTable.list(r, "WHERE slug > ? ORDER BY slug LIMIT ?", text(afterSlug), integer(limit))
	}
	const clauses = `
		WHERE id IN (
			SELECT id FROM sites WHERE slug >= ? AND slug < ?
			UNION
			SELECT id FROM sites WHERE name_key >= ? AND name_key < ?
		) AND slug > ?
		ORDER BY slug
		LIMIT ?`
	start := text(prefix)
	end := text(afterPrefix(prefix))
	return siteTable.list(r, clauses, start, end, start, end, text(afterSlug), integer(limit))
}

// AddSite stores a new site. It returns [ErrTaken] for a slug or URL in use.
func (tx *Tx) AddSite(s Site) error {
	return siteTable.insert(tx, s.normalized())
}

// SaveSite writes back a locked site. It returns [ErrTaken] for a slug or URL in use.
func (tx *Tx) SaveSite(s Site) error {
	return siteTable.update(tx, s.normalized())
}

// Logo returns a site's own picture, which may be empty.
func (r Reader) Logo(id site.ID) ([]byte, error) {
	return queryValue[[]byte](r, blobField, "SELECT logo FROM sites WHERE id = ?", text(id))
}

// SetLogo replaces a site's picture, or removes it for the zero Logo.
func (tx *Tx) SetLogo(id site.ID, logo site.Logo) error {
	const query = "UPDATE sites SET logo = ?, logo_type = ?, logo_version = ? WHERE id = ?"
	return tx.execOne(query, blob(logo.Data), text(logo.MediaType), text(logo.Version), text(id))
}

// FirstSiteOf returns the id of an organization's oldest site.
func (r Reader) FirstSiteOf(org site.OrgID) (site.ID, error) {
	const query = "SELECT id FROM sites WHERE org_id = ? ORDER BY created_at, id LIMIT 1"
	return queryValue[site.ID](r, textField, query, text(org))
}
