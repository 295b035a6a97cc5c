package console

import (
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
)

// siteField takes the slug of a site that exists.
func (req *request) siteField(slug *string) *field {
	input := textField("site", slug).offering(req.siteOptions())
	input.check = func() error {
		*slug = strings.ToLower(*slug)
		_, err := req.services.Sites.Get(req.ctx, req.actor, *slug)
		if apperr.Is(err, apperr.NotFound) {
			return apperr.Invalid("site", "There is no site with this slug.")
		}
		return err
	}
	return input
}

// siteOptions suggests the first sites, since a list of thousands would help nobody.
func (req *request) siteOptions() []option {
	found, err := req.services.Sites.List(req.ctx, req.actor, sites.Query{}, admin.Paging{Limit: 100})
	if err != nil {
		return nil // The field works without suggestions.
	}
	var options []option
	for _, known := range found.Items {
		options = append(options, option{Value: known.Slug, Label: known.Title()})
	}
	return options
}

// languageField offers the catalogue's languages, and the present one even if it is not among them.
func (req *request) languageField(tag *string) *field {
	input := textField("language", tag).offering(req.languageOptions())
	if *tag != "" && !input.offers(*tag) {
		input.Options = append(input.Options, option{Value: *tag, Label: languageName(*tag)})
	}
	return input
}

func (req *request) languageOptions() []option {
	var options []option
	for _, tag := range req.services.Languages.Languages() {
		options = append(options, option{Value: tag, Label: languageName(tag)})
	}
	return options
}

var suggestedTimeZones = []string{
	"UTC",
	"America/St_Johns", "America/Halifax", "America/Toronto", "America/New_York", "America/Chicago",
	"America/Winnipeg", "America/Denver", "America/Edmonton", "America/Los_Angeles", "America/Vancouver",
	"America/Mexico_City", "America/Sao_Paulo",
	"Europe/London", "Europe/Berlin", "Europe/Madrid", "Europe/Paris",
	"Africa/Johannesburg",
	"Asia/Dubai", "Asia/Kolkata", "Asia/Singapore", "Asia/Tokyo",
	"Australia/Sydney", "Pacific/Auckland",
}

func timeZoneOptions() []option {
	var options []option
	for _, zone := range suggestedTimeZones {
		options = append(options, option{Value: zone})
	}
	return options
}

func eventTypeOptions() []option {
	var options []option
	for _, eventType := range audit.Types {
		options = append(options, option{Value: string(eventType), Label: string(eventType)})
	}
	return options
}
