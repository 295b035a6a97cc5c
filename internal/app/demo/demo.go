// Package demo fills an empty installation with sample sites and accounts, and shows its mail on a page.
package demo

import (
	"context"
	"fmt"
	"io"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/app"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/mail/sender/inbox"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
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

// Start adds the samples unless they are there, and the inbox page.
func Start(ctx context.Context, instance *app.App, public *pages.Pages, mail *inbox.Inbox) error {
	base := instance.Sites.BaseURL
	public.Ribbon = func(resolved *site.Site) pages.Ribbon {
		who := Owner
		switch resolved.ID {
		case site.Default:
			who = Member
		case site.Console:
			who = Admin
		}
		return pages.Ribbon{Text: "Demo: try " + who + ", first password " + Password, LinkText: "Open the inbox", URL: base.Link(inboxPath)}
	}
	registerInbox(instance.Public, base, mail)
	if staff, err := instance.Staff.Staff(ctx, admin.CLI, admin.Paging{}); err != nil || len(staff.Items) > 0 {
		return err
	}
	return seed(ctx, instance.Staff)
}

// seed adds the admin last, so that a start which was cut off is finished by the next.
func seed(ctx context.Context, s *admin.Service) error {
	home := site.Settings{Brand: "Larkspur", PrivacyURL: privacyURL, SupportEmail: "help@example.com"}
	if s.Sites.Settings.Brand == "" {
		if _, err := s.UpdateSite(ctx, admin.CLI, "", admin.SiteChange{Settings: &home}); err != nil {
			return err
		}
	}
	var org site.OrgID
	for _, venue := range []struct {
		slug, name string
		colour     site.Colour
	}{{"summit", "Summit Climbing", "#0f766e"}, {"ember", "Ember Yoga", "#c2410c"}} {
		_, err := s.CreateSite(ctx, admin.CLI, admin.NewSite{Org: org, Slug: venue.slug, Name: venue.name, Settings: site.Settings{
			Brand: venue.name, Colour: venue.colour, PrivacyURL: privacyURL, SupportEmail: venue.slug + "@example.com",
			MagicLinks: site.On, RecoveryCodes: site.On, Passkeys: site.On, SMS: site.On,
		}})
		if err != nil && !apperr.Is(err, apperr.Conflict) {
			return err
		}
		made, err := s.Site(ctx, admin.CLI, venue.slug)
		if org = made.OrgID; err != nil {
			return err
		}
	}
	for _, a := range []admin.NewAccount{
		{Email: Member, Handle: "ana", Name: "Ana", Password: Password},
		{Site: "summit", Email: Owner, Role: site.Owner, Password: Password},
	} {
		if _, err := s.CreateAccount(ctx, admin.CLI, a); err != nil && !apperr.Is(err, apperr.Conflict) {
			return err
		}
	}
	_, err := s.AddStaff(ctx, admin.CLI, admin.NewAccount{Email: Admin, Role: site.Admin, Password: Password})
	return err
}

// Greet says where to click.
func Greet(w io.Writer, instance *app.App) {
	base := instance.Sites.BaseURL
	venue := func(slug string) string {
		return base.AtHost(slug + "." + instance.Sites.SiteDomain).Link(sitepath.SignIn)
	}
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
		Owner, venue("summit"), venue("ember"), Admin, base.Link(sitepath.Console), Password)
}
