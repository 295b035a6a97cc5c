package console

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/courier"
	"github.com/relatch/relatch/internal/site"
)

func (x *exchange) sitePath(s *site.Site, under string, pairs ...string) string {
	return x.path("/sites/"+s.Slug+under, pairs...)
}

func (x *exchange) logoPath(s *site.Site) string { return x.sitePath(s, "/logo", "v", s.Logo.Version) }

func (x *exchange) siteCell(s *site.Site) cell {
	if s.IsConsole() {
		return cell{Text: "Console"}
	}
	return cell{Text: s.Title(), Href: x.sitePath(s, "")}
}

func (x *exchange) site() (admin.SiteView, error) {
	return x.staff.Site(x.ctx, x.by, x.r.PathValue("site"))
}

func bareURL(u site.URL) string {
	_, rest, _ := strings.Cut(u.String(), "://")
	return rest
}

func (x *exchange) listSites() error {
	p := &page{Title: "Sites", Intro: "Each site has its own address, brand and senders.", Actions: x.forAdmin(
		button{Label: "New franchise", Href: x.path("/franchises/create")}, button{Label: "New site", Href: x.path("/sites/-/new"), Primary: true})}
	q := admin.SiteQuery{Org: site.OrgID(x.query("org"))}
	x.filter(p, "Search", func() error {
		found, err := x.staff.ListSites(x.ctx, x.by, q, x.paging())
		p.Table = tableOf(x, found, empty{Title: "No sites found", Text: "A search matches the start of a site's name or slug."}, func(s admin.SiteView) []cell {
			name := x.siteCell(&s.Site)
			name.Note, name.Logo = s.Slug, x.logoPath(&s.Site)
			return []cell{name, {Text: bareURL(s.URL)}, {Text: s.OrgName}, {Time: s.Own.CreatedAt}}
		}, "Site", "Address", "Organization", "Created")
		return err
	}, text("q", "Name or slug", &q.Text).as("search"))
	return x.show(p)
}

func (x *exchange) slugHint() string {
	return "Lower-case letters, digits and hyphens. The site is at " + bareURL(x.home.URL.AtHost("{slug}."+x.staff.Sites.SiteDomain)) + "."
}

const ownURLHint = "Optional. A domain of its own, with or without a sub-path. Point its DNS at this service first."

func (x *exchange) newSite() error {
	var in admin.NewSite
	sibling := x.query("site")
	return x.serveForm(&page{Title: "New site", Parent: &link{Label: "Sites", Href: x.path("/sites")}, Form: &form{
		Submit: "Create site", Cancel: x.path("/sites"), Groups: []group{
			{Title: "Name and address", Fields: []*field{
				text("name", "Name", &in.Name).needed(), text("slug", "Slug", &in.Slug).needed().hint(x.slugHint()),
				text("url", "Own URL", &in.URL).as("url").like("https://id.example.com").hint(ownURLHint),
			}},
			{Title: "Organization", Intro: "The sites of one organization share their accounts and password policy.", Fields: []*field{
				x.siteField("Share accounts with", &sibling).like("No other site").hint("The slug of a site in an existing organization. Left empty, the site gets a new organization."),
			}},
		},
	}}, func() (err error) {
		if in.Org, err = x.orgOf(sibling); err != nil {
			return err
		}
		made, err := x.staff.CreateSite(x.ctx, x.by, in)
		if err != nil {
			return err
		}
		return x.done(x.sitePath(&made.Site, ""), "Site created.")
	})
}

// orgOf returns a site's organization, or none for no slug.
func (x *exchange) orgOf(slug string) (site.OrgID, error) {
	if slug == "" {
		return "", nil
	}
	s, err := x.staff.Site(x.ctx, x.by, slug)
	return s.OrgID, err
}

func (x *exchange) siteLogo() error {
	s, err := x.site()
	if err != nil {
		return err
	}
	if draft := (site.Settings{Brand: x.query("brand"), Colour: site.Colour(x.query("colour"))}); draft.Validate() == nil {
		s.Settings = draft.Over(s.Settings)
	}
	x.public.ServeLogo(x.w, x.r, &s.Site)
	return nil
}

type siteView struct {
	page
	Owners []ownerRow
	// OwnersProblem says why the owners could not be listed.
	OwnersProblem, Retry string
	NoOwners             empty
	URLs                 []copyable
	Open                 string
	Facts                []cell
	Links                []link
}

type ownerRow struct {
	Who, State, Do cell
	Initial        string
	// Sent is set for the owner whose reset has just been sent.
	Sent bool
}

func (x *exchange) showSite() error {
	s, err := x.site()
	if err != nil {
		return err
	}
	v := &siteView{
		page: page{
			Title: s.Title(), Intro: bareURL(s.URL), Logo: x.logoPath(&s.Site), Parent: &link{Label: "Sites", Href: x.path("/sites")}, Notice: x.takeNotice(),
			Actions: x.forAdmin(button{Label: "Settings", Href: x.sitePath(&s.Site, "/settings/brand")}),
		},
		Retry: x.sitePath(&s.Site, ""), Open: s.URL.Link(site.SignInPath),
		NoOwners: empty{Title: "No owners found", Text: "This site's organization has no active owner."},
		URLs: []copyable{
			{"site-url", "Site URL", s.URL.String()}, {"sign-in-url", "Sign-in page", s.SignInLink()}, {"forgot-url", "Forgot-password page", s.URL.Link(site.ForgotPath)},
		},
		Links: []link{
			{Label: "Accounts", Href: x.path("/accounts", "site", s.Slug)}, {Label: "Invitations", Href: x.path("/franchises", "site", s.Slug)},
			{Label: "Reset figures", Href: x.path("/", "site", s.Slug)}, {Label: "Audit log", Href: x.path("/audit", "site", s.Slug)},
		},
	}
	if x.isAdmin() {
		v.NoOwners.Action = &button{Label: "Invite an owner", Href: x.path("/accounts/new", "site", s.Slug, "role", string(site.Owner))}
		v.Links = append(v.Links, link{Label: "Add a site to this organization", Href: x.path("/sites/-/new", "site", s.Slug)})
	}
	if v.Facts, err = x.siteFacts(s); err != nil {
		return err
	}
	owners, err := x.staff.Owners(x.ctx, x.by, s.Slug)
	if err != nil {
		v.OwnersProblem, _ = x.explain(err)
	}
	for _, o := range owners {
		v.Owners = append(v.Owners, x.ownerRow(&s.Site, o, v.Notice))
	}
	return x.render("site", v)
}

func (x *exchange) ownerRow(s *site.Site, o admin.AccountView, n notice) ownerRow {
	row := ownerRow{Who: x.accountCell(o), Initial: strings.ToUpper(string([]rune(cmp.Or(o.Name, o.Email, "?"))[:1])), Sent: n.ResetLink != "" && n.ResetFor == o.Email}
	if isWaiting(o) {
		row.State.Badges = append([]badge{standing(o)}, deliveryCell(o.Invitation).Badges...)
		row.Do.Buttons = x.resendButton(o, s.Slug)
		if o.Invitation.MessageID == "" && s.PhonePasswords.IsOn() {
			row.Do.Buttons = append(row.Do.Buttons, x.forAdmin(button{Label: "Temporary password", About: "for " + o.Email, Href: x.accountPath(o, "/temporary-password", "site", s.Slug)})...)
		}
	}
	row.Do.Buttons = append(row.Do.Buttons, button{Label: "Send reset", About: "to " + o.Email, Href: x.sitePath(s, "/owner-reset", "email", o.Email), Post: true})
	return row
}

func (x *exchange) siteFacts(s admin.SiteView) ([]cell, error) {
	org, err := x.staff.Organization(x.ctx, x.by, s.OrgID)
	if err != nil {
		return nil, err
	}
	at, err := x.staff.Sites.Site(x.ctx, s.Slug)
	if err != nil {
		return nil, err
	}
	directory, senders := "Built-in", "The installation's"
	if !at.BuiltIn {
		directory = capital(cmp.Or(org.Directory.Preset, "outside"))
	}
	if s.Senders.Has(courier.Email) {
		senders = "Its own"
	}
	facts := []cell{
		{Label: "Organization", Text: s.OrgName, Href: x.path("/sites", "org", string(s.OrgID))}, {Label: "Directory", Text: directory},
		{Label: "Password policy", Text: capital(s.Policy.Rules(false).Preset)}, {Label: "Reset mail", Text: deliveryName(at.Delivery)}, {Label: "Senders", Text: senders},
		{Label: "Language", Text: languageName(s.Language)}, {Label: "Time zone", Text: s.Location().String()}, {Label: "Created", Time: s.Own.CreatedAt},
	}
	var metadata map[string]json.RawMessage
	_ = json.Unmarshal(s.Own.Metadata, &metadata) // there may be none
	for _, key := range slices.Sorted(maps.Keys(metadata)) {
		value := string(metadata[key])
		_ = json.Unmarshal(metadata[key], &value) // anything but a string is shown as it is written
		facts = append(facts, cell{Label: cmp.Or(key, "–"), Text: value})
	}
	return facts, nil
}

func (x *exchange) sendOwnerReset() error {
	s, err := x.site()
	if err != nil {
		return err
	}
	resetLink, err := x.staff.SendOwnerReset(x.ctx, x.by, s.Slug, x.query("email"))
	return x.conclude(x.sitePath(&s.Site, ""), notice{ResetLink: resetLink, ResetFor: x.query("email")}, err)
}
