package tenant

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/store"
)

const (
	// freshFor is how long another node's change can go unseen.
	freshFor = 2 * time.Second
	// maxCached bounds the cache against requests for invented hosts.
	maxCached = 4096
)

// Defaults are the settings from the environment.
type Defaults struct {
	BaseURL site.URL
	// SiteDomain is the parent of the hosts that slugs give.
	SiteDomain string
	Settings   site.Settings
	Org        site.OrgSettings
	Logo       site.Logo
	// StaffPasskeys lets staff use passkeys, and StaffNeedPasskey makes them.
	StaffPasskeys, StaffNeedPasskey bool
	// Directory is the default organization's, or nil for the built-in one.
	Directory account.Directory
	Senders   *sender.Chain
}

// Registry finds sites, and caches them for a moment.
type Registry struct {
	Defaults
	store       *store.Store
	keys        *secret.Ring
	clock       clock.Clock
	connectors  Connectors
	connections connections

	mu    sync.Mutex
	cache map[string]cached
}

type cached struct {
	sites []*Site
	until time.Time
}

// NewRegistry returns a registry. Close it to close what it has connected.
func NewRegistry(
	db *store.Store, keys *secret.Ring, clock clock.Clock, defaults Defaults, connectors Connectors,
) *Registry {
	return &Registry{
		Defaults:   defaults,
		store:      db,
		keys:       keys,
		clock:      clock,
		connectors: connectors,
		cache:      map[string]cached{},
	}
}

// Close closes the directories and senders that the registry opened.
func (r *Registry) Close() error { return r.connections.close() }

// Forget drops what is cached. Call it after changing a site or organization.
func (r *Registry) Forget() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.cache = map[string]cached{}
}

// Site returns the site with the given id or slug, or [store.ErrNotFound].
func (r *Registry) Site(ctx context.Context, idOrSlug string) (*Site, error) {
	found, err := r.lookUp(ctx, "id "+idOrSlug, func(db store.Reader) ([]store.Site, error) {
		return optional(db.Site(idOrSlug))
	})
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, store.ErrNotFound
	}
	return found[0], nil
}

// Console returns the staff's own site.
func (r *Registry) Console(ctx context.Context) (*Site, error) {
	return r.Site(ctx, string(site.Console))
}

// IsBaseHost reports whether the host is the base URL's. If that is a loopback name, all of them are.
func (r *Registry) IsBaseHost(host string) bool {
	return host == r.BaseURL.Host() || site.IsLoopback(host) && site.IsLoopback(r.BaseURL.Host())
}

// AtHost returns the sites on a host, the longest sub-path first.
func (r *Registry) AtHost(ctx context.Context, host string) ([]*Site, error) {
	return r.lookUp(ctx, "host "+host, func(db store.Reader) ([]store.Site, error) {
		if r.IsBaseHost(host) {
			return optional(db.Site(string(site.Default)))
		}
		rows, err := db.SitesAt(host)
		if err != nil || len(rows) > 0 {
			return rows, err
		}
		slug, isUnderSiteDomain := strings.CutSuffix(host, "."+r.SiteDomain)
		if !isUnderSiteDomain {
			return nil, nil
		}
		rows, err = optional(db.Site(slug))
		return slices.DeleteFunc(rows, func(row store.Site) bool { return r.URLOf(row).Host() != host }), err
	})
}

// Home returns the site that speaks for an organization: the first that it had.
func (r *Registry) Home(ctx context.Context, org site.OrgID) (*Site, error) {
	id, err := r.store.Read(ctx).FirstSiteOf(org)
	if err != nil {
		return nil, err
	}
	return r.Site(ctx, string(id))
}

// DirectoryHolders returns the first site of each organization that has an outside directory and does not merely
// share one. They are ordered by organization.
func (r *Registry) DirectoryHolders(ctx context.Context) ([]*Site, error) {
	withSettings, err := r.store.Read(ctx).OrganizationsWithDirectory()
	if err != nil {
		return nil, err
	}
	orgs := []site.OrgID{site.DefaultOrg}
	for _, org := range withSettings {
		orgs = append(orgs, org.ID)
	}
	slices.Sort(orgs)

	var holders []*Site
	for _, org := range slices.Compact(orgs) {
		home, err := r.Home(ctx, org)
		if err != nil {
			return nil, err
		}
		if !home.BuiltIn {
			holders = append(holders, home)
		}
	}
	return holders, nil
}

func optional(row store.Site, err error) ([]store.Site, error) {
	if errors.Is(err, store.ErrNotFound) {
		return nil, nil
	}
	return []store.Site{row}, err
}

func (r *Registry) lookUp(
	ctx context.Context, key string, load func(store.Reader) ([]store.Site, error),
) ([]*Site, error) {
	now := r.clock.Now()
	r.mu.Lock()
	// What is loaded goes into this map, so that it is dropped by a Forget meanwhile.
	cache := r.cache
	hit, ok := cache[key]
	r.mu.Unlock()
	if ok && now.Before(hit.until) {
		return hit.sites, nil
	}
	db := r.store.Read(ctx)
	rows, err := load(db)
	if err != nil {
		return nil, err
	}
	found := make([]*Site, len(rows))
	for i, row := range rows {
		org, err := db.Organization(row.OrgID)
		if err != nil {
			return nil, err
		}
		found[i], err = r.Connect(ctx, org, row)
		if err != nil {
			return nil, err
		}
	}
	slices.SortFunc(found, func(a, b *Site) int { return len(b.URL.Prefix()) - len(a.URL.Prefix()) })
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(cache) >= maxCached {
		clear(cache)
	}
	cache[key] = cached{found, now.Add(freshFor)}
	return found, nil
}

// URLOf returns a stored site's public address.
func (r *Registry) URLOf(row store.Site) site.URL {
	switch own, err := site.ParseURL(row.URL); {
	case row.ID == site.Default:
		return r.BaseURL
	case row.ID == site.Console:
		return r.BaseURL.Under(sitepath.Console)
	case err == nil:
		return own
	}
	return r.BaseURL.AtHost(row.Slug + "." + r.SiteDomain)
}

// Resolve fills in what a site inherits. The rows need not be stored, so it also serves a preview.
func (r *Registry) Resolve(org store.Organization, row store.Site) site.Site {
	s := site.Site{
		ID:          row.ID,
		OrgID:       row.OrgID,
		Slug:        row.Slug,
		Name:        row.Name,
		URL:         r.URLOf(row),
		Logo:        cmp.Or(row.Logo, r.Logo.LogoRef),
		Settings:    row.Settings.Over(r.Settings),
		OrgSettings: org.Settings.Over(r.Org),
	}
	switch row.ID {
	case site.Default:
		s.Settings = s.WithApplication(r.Settings)
		s.Brand = cmp.Or(s.Brand, "Relatch")
	case site.Console:
		s.Brand = cmp.Or(s.Brand, "Relatch")
		s.AppURL = s.URL.String()
		s.MagicLinks, s.SMS, s.RecoveryCodes, s.RealHints = site.Off, site.Off, site.Off, site.Off
		s.Passkeys = site.SwitchOf(r.StaffPasskeys)
	default:
		s.Brand = cmp.Or(s.Brand, row.Name)
	}
	return s
}

// LogoData returns the picture that the site's Logo names.
func (r *Registry) LogoData(ctx context.Context, site *site.Site) ([]byte, error) {
	if site.Logo == r.Logo.LogoRef {
		return r.Logo.Data, nil
	}
	return r.store.Read(ctx).Logo(site.ID)
}
