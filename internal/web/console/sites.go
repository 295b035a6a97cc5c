package console

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
)

func (req *request) sitePath(s *site.Site, under string, pairs ...string) string {
	return req.path("/sites/"+s.Slug+under, pairs...)
}

func (req *request) logoPath(s *site.Site) string {
	return req.sitePath(s, "/logo", "v", s.Logo.Version)
}

func (req *request) siteCell(s *site.Site) cell {
	if s.IsConsole() {
		return cell{Text: "Console"}
	}
	return cell{Text: s.Title(), Href: req.sitePath(s, "")}
}

func (req *request) site() (admin.SiteView, error) {
	return req.staff.Site(req.ctx, req.actor, req.r.PathValue("site"))
}

func bareURL(u site.URL) string {
	_, rest, _ := strings.Cut(u.String(), "://")
	return rest
}

func (req *request) listSites() error {
	p := &page{Title: "Sites", Intro: "Each site has its own address, brand and senders.", Actions: req.forAdmin(
		button{Label: "New franchise", Href: req.path("/franchises/create")}, button{Label: "New site", Href: req.path("/sites/-/new"), Primary: true})}
	q := admin.SiteQuery{Org: site.OrgID(req.query("org"))}
	req.filter(p, "Search", func() error {
		found, err := req.staff.ListSites(req.ctx, req.actor, q, req.paging())
		p.Table = tableOf(req, found, empty{Title: "No sites found", Text: "A search matches the start of a site's name or slug."}, func(s admin.SiteView) []cell {
			name := req.siteCell(&s.Site)
			name.Note, name.Logo = s.Slug, req.logoPath(&s.Site)
			return []cell{name, {Text: bareURL(s.URL)}, {Text: s.OrgName}, {Time: s.Own.CreatedAt}}
		}, "Site", "Address", "Organization", "Created")
		return err
	}, text("q", "Name or slug", &q.Text).as("search"))
	return req.show(p)
}

func (req *request) slugHint() string {
	return "Lower-case letters, digits and hyphens. The site is at " + bareURL(req.home.URL.AtHost("{slug}."+req.staff.Sites.SiteDomain)) + "."
}

const ownURLHint = "Optional. A domain of its own, with or without a sub-path. Point its DNS at this service first."

func (req *request) newSite() error {
	var in admin.NewSite
	sibling := req.query("site")
	return req.serveForm(&page{Title: "New site", Parent: &link{Label: "Sites", Href: req.path("/sites")}, Form: &form{
		Submit: "Create site", Cancel: req.path("/sites"), Groups: []group{
			{Title: "Name and address", Fields: []*field{
				text("name", "Name", &in.Name).needed(), text("slug", "Slug", &in.Slug).needed().hint(req.slugHint()),
				text("url", "Own URL", &in.URL).as("url").like("https://id.example.com").hint(ownURLHint),
			}},
			{Title: "Organization", Intro: "The sites of one organization share their accounts and password policy.", Fields: []*field{
				req.siteField("Share accounts with", &sibling).like("No other site").hint("The slug of a site in an existing organization. Left empty, the site gets a new organization."),
			}},
		},
	}}, func() (err error) {
		if in.Org, err = req.orgOf(sibling); err != nil {
			return err
		}
		made, err := req.staff.CreateSite(req.ctx, req.actor, in)
		if err != nil {
			return err
		}
		return req.done(req.sitePath(&made.Site, ""), "Site created.")
	})
}

// orgOf returns a site's organization, or none for no slug.
func (req *request) orgOf(slug string) (site.OrgID, error) {
	if slug == "" {
		return "", nil
	}
	s, err := req.staff.Site(req.ctx, req.actor, slug)
	return s.OrgID, err
}

func (req *request) siteLogo() error {
	s, err := req.site()
	if err != nil {
		return err
	}
	if draft := (site.Settings{Brand: req.query("brand"), Colour: site.Colour(req.query("colour"))}); draft.Validate() == nil {
		s.Settings = draft.Over(s.Settings)
	}
	req.public.ServeLogo(req.w, req.r, &s.Site)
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

func (req *request) showSite() error {
	s, err := req.site()
	if err != nil {
		return err
	}
	v := &siteView{
		page: page{
			Title: s.Title(), Intro: bareURL(s.URL), Logo: req.logoPath(&s.Site), Parent: &link{Label: "Sites", Href: req.path("/sites")}, Notice: req.takeNotice(),
			Actions: req.forAdmin(button{Label: "Settings", Href: req.sitePath(&s.Site, "/settings/brand")}),
		},
		Retry: req.sitePath(&s.Site, ""), Open: s.URL.Link(sitepath.SignIn),
		NoOwners: empty{Title: "No owners found", Text: "This site's organization has no active owner."},
		URLs: []copyable{
			{"site-url", "Site URL", s.URL.String()}, {"sign-in-url", "Sign-in page", s.SignInLink()}, {"forgot-url", "Forgot-password page", s.URL.Link(sitepath.Forgot)},
		},
		Links: []link{
			{Label: "Accounts", Href: req.path("/accounts", "site", s.Slug)}, {Label: "Invitations", Href: req.path("/franchises", "site", s.Slug)},
			{Label: "Reset figures", Href: req.path("/", "site", s.Slug)}, {Label: "Audit log", Href: req.path("/audit", "site", s.Slug)},
		},
	}
	if req.isAdmin() {
		v.NoOwners.Action = &button{Label: "Invite an owner", Href: req.path("/accounts/new", "site", s.Slug, "role", string(site.Owner))}
		v.Links = append(v.Links, link{Label: "Add a site to this organization", Href: req.path("/sites/-/new", "site", s.Slug)})
	}
	if v.Facts, err = req.siteFacts(s); err != nil {
		return err
	}
	owners, err := req.staff.Owners(req.ctx, req.actor, s.Slug)
	if err != nil {
		v.OwnersProblem, _ = req.explain(err)
	}
	for _, o := range owners {
		v.Owners = append(v.Owners, req.ownerRow(&s.Site, o, v.Notice))
	}
	return req.render("site", v)
}

func (req *request) ownerRow(s *site.Site, o admin.AccountView, n notice) ownerRow {
	row := ownerRow{Who: req.accountCell(o), Initial: strings.ToUpper(string([]rune(cmp.Or(o.Name, o.Email, "?"))[:1])), Sent: n.ResetLink != "" && n.ResetFor == o.Email}
	if isWaiting(o) {
		row.State.Badges = append([]badge{standing(o)}, deliveryCell(o.Invitation).Badges...)
		row.Do.Buttons = req.resendButton(o, s.Slug)
		if o.Invitation.MessageID == "" && s.PhonePasswords.IsOn() {
			row.Do.Buttons = append(row.Do.Buttons, req.forAdmin(button{Label: "Temporary password", About: "for " + o.Email, Href: req.accountPath(o, "/temporary-password", "site", s.Slug)})...)
		}
	}
	row.Do.Buttons = append(row.Do.Buttons, button{Label: "Send reset", About: "to " + o.Email, Href: req.sitePath(s, "/owner-reset", "email", o.Email), Post: true})
	return row
}

func (req *request) siteFacts(s admin.SiteView) ([]cell, error) {
	org, err := req.staff.Organization(req.ctx, req.actor, s.OrgID)
	if err != nil {
		return nil, err
	}
	site, err := req.staff.Sites.Site(req.ctx, s.Slug)
	if err != nil {
		return nil, err
	}
	directory, senders := "Built-in", "The installation's"
	if !site.BuiltIn {
		directory = capital(cmp.Or(org.Directory.Preset, "outside"))
	}
	if s.Senders.Has(sender.Email) {
		senders = "Its own"
	}
	facts := []cell{
		{Label: "Organization", Text: s.OrgName, Href: req.path("/sites", "org", string(s.OrgID))}, {Label: "Directory", Text: directory},
		{Label: "Password policy", Text: capital(s.Policy.Rules(false).Preset)}, {Label: "Reset mail", Text: deliveryName(site.Delivery)}, {Label: "Senders", Text: senders},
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

func (req *request) sendOwnerReset() error {
	s, err := req.site()
	if err != nil {
		return err
	}
	resetLink, err := req.staff.SendOwnerReset(req.ctx, req.actor, s.Slug, req.query("email"))
	return req.conclude(req.sitePath(&s.Site, ""), notice{ResetLink: resetLink, ResetFor: req.query("email")}, err)
}
