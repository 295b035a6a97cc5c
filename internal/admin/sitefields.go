package admin

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// apply checks the new values, except the logo, and writes them into the row.
func (s *Service) apply(row *store.Site, c SiteChange) (err error) {
	if c.Name != nil {
		if row.Name, err = checkName(*c.Name); err != nil {
			return err
		}
	}
	if err := applyAddress(row, c); err != nil {
		return err
	}
	if c.Settings != nil {
		if err := s.checkSettings(*c.Settings); err != nil {
			return err
		}
		row.Settings = *c.Settings
	}
	if c.Metadata != nil {
		if !json.Valid(c.Metadata) || !strings.HasPrefix(strings.TrimSpace(string(c.Metadata)), "{") {
			return apperr.Invalid("metadata", "The metadata must be a JSON object.")
		}
		row.Metadata = c.Metadata
	}
	if c.Senders != nil {
		old, _ := s.Sites.SendersOf(*row) // what cannot be opened cannot be kept
		config := c.Senders.KeepingSecrets(old)
		if err := config.Validate(); err != nil {
			return apperr.Invalid("senders", sentence(err))
		}
		row.Senders, err = s.Sites.SealSenders(row.ID, config)
	}
	return err
}

func applyAddress(row *store.Site, c SiteChange) error {
	slug, url := strings.ToLower(strings.TrimSpace(*cmp.Or(c.Slug, &row.Slug))), strings.TrimSpace(*cmp.Or(c.URL, &row.URL))
	if row.ID == site.Default && (slug != row.Slug || url != "") {
		return apperr.Invalid("url", "The default site is at RELATCH_BASE_URL, and keeps its slug.")
	}
	if err := site.CheckSlug(slug); err != nil && row.ID != site.Default {
		return apperr.Invalid("slug", "This subdomain cannot be used: "+err.Error()+".")
	}
	if url != "" {
		parsed, err := site.ParseURL(url)
		if err != nil {
			return apperr.Invalid("url", "This URL cannot be used: "+err.Error()+".")
		}
		url = parsed.String()
	}
	row.Slug, row.URL = slug, url
	return nil
}

func (s *Service) checkSettings(settings site.Settings) error {
	if settings.Language != "" && !s.Languages.Has(settings.Language) {
		return apperr.Invalid("language", "Choose one of the languages "+strings.Join(s.Languages.Languages(), ", ")+".")
	}
	return cmp.Or(settings.Validate(), message.CheckWording(settings.Wording, s.Languages))
}

// checkFree refuses a slug or an address that would lead to another site.
func (s *Service) checkFree(tx *store.Tx, row store.Site) error {
	if row.ID == site.Default {
		return nil
	}
	// A slug that is another site's id is refused too, since either can name a site.
	if other, err := tx.Site(row.Slug); err == nil && other.ID != row.ID {
		return errSlugTaken()
	}
	url, field := s.Sites.URLOf(row), "url"
	if row.URL == "" {
		field = "slug"
	}
	others, err := tx.SitesAt(url.Host())
	if slug, ok := strings.CutSuffix(url.Host(), "."+s.Sites.SiteDomain); ok {
		if other, err := tx.Site(slug); err == nil && other.URL == "" && other.Slug == slug {
			others = append(others, other)
		}
	}
	if s.Sites.IsBaseHost(url.Host()) || slices.ContainsFunc(others, func(other store.Site) bool {
		return other.ID != row.ID && (other.URL == "" || row.URL == "" || s.Sites.URLOf(other).Prefix() == url.Prefix())
	}) {
		return apperr.English(apperr.Conflict, "Another site is already at "+url.Host()+url.Prefix()+".").On(field)
	}
	return err
}

func errSlugTaken() *apperr.Error {
	return apperr.English(apperr.Conflict, "This subdomain is already taken.").On("slug")
}

func checkName(typed string) (string, error) {
	name := strings.TrimSpace(typed)
	if name == "" || !site.IsLine(name, 80) {
		return "", apperr.Invalid("name", "Enter a name of up to 80 characters.")
	}
	return name, nil
}
