// Package demo fills an empty installation with sample sites and accounts, and shows its mail on a page.
package demo

import (
	"context"
	"fmt"
	"io"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/admin/staff"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/web/pages"
)

// The sample accounts all start with one password.
const (
	Password = "Demo-Pass-2026!"
	Member   = "ana@example.com"
	Owner    = "owner@example.com"
	Admin    = "admin@example.com"
)

const (
	inboxPath  = "/inbox"
	privacyURL = "https://example.com/privacy"
)

// Ribbon returns the line above each page that says whom to try there.
func Ribbon(base site.URL) func(*site.Site) pages.Ribbon {
	return func(shown *site.Site) pages.Ribbon {
		who := Owner
		switch shown.ID {
		case site.Default:
			who = Member
		case site.Console:
			who = Admin
		}
		return pages.Ribbon{
			Text:     "Demo: try " + who + ", first password " + Password,
			LinkText: "Open the inbox",
			URL:      base.Link(inboxPath),
		}
	}
}

// Seed adds the samples unless they are there. It adds the admin last, so that a start which was cut off is finished
// by the next one.
func Seed(
	ctx context.Context, defaults tenant.Defaults, siteService *sites.Service, creator *accounts.Creator,
	staff *staff.Service,
) error {
	existing, err := staff.List(ctx, admin.CLI, admin.Paging{})
	if err != nil {
		return err
	}
	if len(existing.Items) > 0 {
		return nil
	}
	if defaults.Settings.Brand == "" {
		home := site.Settings{Brand: "Larkspur", PrivacyURL: privacyURL, SupportEmail: "help@example.com"}
		if _, err := siteService.Update(ctx, admin.CLI, "", sites.Change{Settings: &home}); err != nil {
			return err
		}
	}
	org, err := addVenue(ctx, siteService, "", venue{slug: "summit", name: "Summit Climbing", colour: "#0f766e"})
	if err != nil {
		return err
	}
	_, err = addVenue(ctx, siteService, org, venue{slug: "ember", name: "Ember Yoga", colour: "#c2410c"})
	if err != nil {
		return err
	}
	samples := []accounts.NewAccount{
		{Email: Member, Handle: "ana", Name: "Ana", Password: Password},
		{Site: "summit", Email: Owner, Role: site.Owner, Password: Password},
	}
	for _, sample := range samples {
		if _, err := creator.Create(ctx, admin.CLI, sample); err != nil && !apperr.Is(err, apperr.Conflict) {
			return err
		}
	}
	firstAdmin := accounts.NewAccount{Email: Admin, Role: site.Admin, Password: Password}
	_, err = creator.CreateStaff(ctx, admin.CLI, firstAdmin)
	return err
}

type venue struct {
	slug, name string
	colour     site.Colour
}

// addVenue makes a site with every way back in, unless it exists, and returns its organization.
func addVenue(ctx context.Context, siteService *sites.Service, org site.OrgID, sample venue) (site.OrgID, error) {
	settings := site.Settings{
		Brand:         sample.name,
		Colour:        sample.colour,
		PrivacyURL:    privacyURL,
		SupportEmail:  sample.slug + "@example.com",
		MagicLinks:    site.On,
		RecoveryCodes: site.On,
		Passkeys:      site.On,
		SMS:           site.On,
	}
	wanted := sites.NewSite{Org: org, Slug: sample.slug, Name: sample.name, Settings: settings}
	_, err := siteService.Create(ctx, admin.CLI, wanted)
	if err != nil && !apperr.Is(err, apperr.Conflict) {
		return "", err
	}
	made, err := siteService.Get(ctx, admin.CLI, sample.slug)
	return made.OrgID, err
}

// Greet says where to click.
func Greet(w io.Writer, defaults tenant.Defaults) {
	base := defaults.BaseURL
	signInAt := func(slug string) string { return base.AtHost(slug + "." + defaults.SiteDomain).Link(sitepath.SignIn) }
	fmt.Fprintf(w, `
The Relatch demo is running.

  1. Ask for a reset of %s    %s
  2. Take the code or link from the mail   %s
  3. Sign in with your new password        %s

  Two more brands, with every way back in, as %s
      %s
      %s
  The staff console, as %s
      %s

  Every sample account starts with the password %s
  Unless you set a sender, all mail goes to the inbox page, which anyone here can open. Ctrl+C stops the demo.

`, Member, base.Link(sitepath.Forgot), base.Link(inboxPath), base.Link(sitepath.SignIn),
		Owner, signInAt("summit"), signInAt("ember"), Admin, base.Link(sitepath.Console), Password)
}
