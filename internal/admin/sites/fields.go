package sites

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// maxNameLength is in characters.
const maxNameLength = 80

// Change holds new values for a site. Nil fields stay as they are.
type Change struct {
	Slug, Name, URL *string
	// Settings replace all of the site's own.
	Settings *site.Settings
	// EditSettings can be set in place of Settings. It is given the present ones under a lock, so that no other change
	// is lost.
	EditSettings func(site.Settings) site.Settings
	Metadata     json.RawMessage
	// Senders replace the site's own. A secret given as [providers.Mask] is kept. The zero Config inherits again.
	Senders *providers.Config
	// Logo replaces the picture. An empty one inherits again.
	Logo *[]byte
}

func (c Change) describe() string {
	var detail admin.Detail
	detail.AddIf(c.Slug != nil, "slug")
	detail.AddIf(c.Name != nil, "name")
	detail.AddIf(c.URL != nil, "URL")
	detail.AddIf(c.Settings != nil, "settings")
	detail.AddIf(c.Metadata != nil, "metadata")
	detail.AddIf(c.Senders != nil, "senders")
	detail.AddIf(c.Logo != nil, "logo")
	return detail.String()
}

// parseLogo returns the zero Logo if the change has no picture.
func (c Change) parseLogo() (site.Logo, error) {
	if c.Logo == nil || len(*c.Logo) == 0 {
		return site.Logo{}, nil
	}
	logo, err := site.ParseLogo(*c.Logo)
	if err != nil {
		return site.Logo{}, apperr.Invalid("logo", admin.Sentence(err))
	}
	return logo, nil
}

// apply checks the new values, except the logo, and writes them into the row.
func (s *Service) apply(row *store.Site, change Change) error {
	if change.Name != nil {
		name, err := checkName(*change.Name)
		if err != nil {
			return err
		}
		row.Name = name
	}
	if err := applyAddress(row, change); err != nil {
		return err
	}
	if change.Settings != nil {
		if err := s.checkSettings(*change.Settings); err != nil {
			return err
		}
		row.Settings = *change.Settings
	}
	if change.Metadata != nil {
		isObject := strings.HasPrefix(strings.TrimSpace(string(change.Metadata)), "{")
		if !isObject || !json.Valid(change.Metadata) {
			return apperr.Invalid("metadata", "The metadata must be a JSON object.")
		}
		row.Metadata = change.Metadata
	}
	if change.Senders != nil {
		return s.applySenders(row, *change.Senders)
	}
	return nil
}

func (s *Service) applySenders(row *store.Site, entered providers.Config) (err error) {
	saved, _ := s.registry.SendersOf(*row) // what cannot be decrypted cannot be kept
	config := entered.KeepingSecrets(saved)
	if err := config.Validate(); err != nil {
		return apperr.Invalid("senders", admin.Sentence(err))
	}
	row.Senders, err = s.registry.SealSenders(row.ID, config)
	return err
}

func applyAddress(row *store.Site, change Change) error {
	slug, url := row.Slug, row.URL
	if change.Slug != nil {
		slug = strings.ToLower(strings.TrimSpace(*change.Slug))
	}
	if change.URL != nil {
		url = strings.TrimSpace(*change.URL)
	}
	if row.ID == site.Default {
		if slug != row.Slug || url != "" {
			return apperr.Invalid("url", "The default site is at RELATCH_BASE_URL, and keeps its slug.")
		}
		return nil
	}
	if err := site.CheckSlug(slug); err != nil {
		return apperr.Invalid("slug", "This subdomain cannot be used: "+err.Error()+".")
	}
	if url != "" {
		parsed, err := site.ParseURL(url)
		if err != nil {
			return apperr.Invalid("url", "This URL cannot be used: "+err.Error()+".")
		}
		url = parsed.String()
	}
	row.Slug = slug
	row.URL = url
	return nil
}

func (s *Service) checkSettings(settings site.Settings) error {
	if settings.Language != "" && !s.languages.Has(settings.Language) {
		offered := strings.Join(s.languages.Languages(), ", ")
		return apperr.Invalid("language", "Choose one of the languages "+offered+".")
	}
	if err := settings.Validate(); err != nil {
		return err
	}
	return message.CheckWording(settings.Wording, s.languages)
}

// checkAddressIsFree refuses a slug or a URL that would lead to another site.
func (s *Service) checkAddressIsFree(db store.Reader, row store.Site) error {
	if row.ID == site.Default {
		return nil
	}
	// A slug that is another site's id is refused too, since either can name a site.
	if other, err := db.Site(row.Slug); err == nil && other.ID != row.ID {
		return slugTaken()
	}
	url := s.registry.URLOf(row)
	onSameHost, err := s.sitesOnHost(db, url.Host())
	if err != nil {
		return err
	}
	isInTheWay := func(other store.Site) bool {
		// Two sites can share a host only if each has a URL of its own, and their sub-paths differ.
		canShare := other.URL != "" && row.URL != "" && s.registry.URLOf(other).Prefix() != url.Prefix()
		return other.ID != row.ID && !canShare
	}
	if !s.registry.IsBaseHost(url.Host()) && !slices.ContainsFunc(onSameHost, isInTheWay) {
		return nil
	}
	field := "url"
	if row.URL == "" {
		field = "slug"
	}
	return admin.Conflict("Another site is already at " + url.Host() + url.Prefix() + ".").On(field)
}

// sitesOnHost returns the sites whose own URL is on the host, and the one whose slug gives that host.
func (s *Service) sitesOnHost(db store.Reader, host string) ([]store.Site, error) {
	found, err := db.SitesAt(host)
	if err != nil {
		return nil, err
	}
	slug, isUnderSiteDomain := strings.CutSuffix(host, "."+s.registry.SiteDomain)
	if !isUnderSiteDomain {
		return found, nil
	}
	if bySlug, err := db.Site(slug); err == nil && bySlug.URL == "" && bySlug.Slug == slug {
		found = append(found, bySlug)
	}
	return found, nil
}

func slugTaken() *apperr.Error { return admin.Conflict("This subdomain is already taken.").On("slug") }

func checkName(typed string) (string, error) {
	name := strings.TrimSpace(typed)
	if name == "" || !site.IsLine(name, maxNameLength) {
		return "", apperr.Invalid("name", "Enter a name of up to 80 characters.")
	}
	return name, nil
}
