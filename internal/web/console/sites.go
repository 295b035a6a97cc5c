package console

import (
	"time"

	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/site"
)

const consoleName = "Console"

// siteRow is a site as lists and headings name it.
type siteRow struct {
	Title, Slug string
	// Address is the site's URL without its scheme.
	Address    string
	Path, Logo string
	IsConsole  bool
}

func (req *request) siteRow(shown *site.Site) siteRow {
	return siteRow{
		Title:     shown.Title(),
		Slug:      shown.Slug,
		Address:   bareURL(shown.URL),
		Path:      req.sitePath(shown, ""),
		Logo:      req.logoPath(shown),
		IsConsole: shown.IsConsole(),
	}
}

// Cell returns the site's name, with a link unless it is the console, which has no page.
func (s siteRow) Cell() cell {
	if s.IsConsole {
		return cell{Text: consoleName}
	}
	return cell{Text: s.Title, Href: s.Path}
}

// siteName returns what to call a site in a sentence. One that cannot be found goes by its id.
func (req *request) siteName(id site.ID) string {
	found, err := req.services.FindSite(req.ctx, string(id))
	if err != nil {
		return string(id)
	}
	if found.IsConsole() {
		return consoleName
	}
	return found.Title()
}

// site returns the site that the path names.
func (req *request) site() (sites.View, error) {
	return req.services.Sites.Get(req.ctx, req.actor, req.r.PathValue("site"))
}

// orgOf returns a site's organization, or none for no slug.
func (req *request) orgOf(slug string) (site.OrgID, error) {
	if slug == "" {
		return "", nil
	}
	found, err := req.services.Sites.Get(req.ctx, req.actor, slug)
	if err != nil {
		return "", err
	}
	return found.OrgID, nil
}

// addressPattern returns the address that a site gets from its slug.
func (req *request) addressPattern() string {
	return bareURL(req.home.URL.AtHost("{slug}." + req.services.Defaults.SiteDomain))
}

type sitesView struct {
	page
	Sites []listedSite
}

type listedSite struct {
	siteRow
	Organization string
	Created      time.Time
}

func (req *request) listSites() error {
	query := sites.Query{Org: site.OrgID(req.query("org"))}
	view := &sitesView{}
	view.Filter = req.newFilter(textField("q", &query.Text))
	if err := view.Filter.read(req.r.URL.Query()); err != nil {
		return req.renderRefusal("sites", view, err)
	}
	found, err := req.services.Sites.List(req.ctx, req.actor, query, req.paging())
	if err != nil {
		return req.renderRefusal("sites", view, err)
	}
	for _, item := range found.Items {
		view.Sites = append(view.Sites, listedSite{
			siteRow:      req.siteRow(&item.Site),
			Organization: item.OrgName,
			Created:      item.Own.CreatedAt,
		})
	}
	view.nextCursor = found.Next
	return req.render("sites", view)
}

// newSiteView is for the forms that make a site.
type newSiteView struct {
	page
	AddressPattern string
}

func (req *request) newSite() error {
	var wanted sites.NewSite
	sibling := req.query("site")
	view := &newSiteView{AddressPattern: req.addressPattern()}
	view.Form = newForm(
		textField("name", &wanted.Name).required(),
		textField("slug", &wanted.Slug).required(),
		textField("url", &wanted.URL),
		req.siteField(&sibling),
	)
	return req.serveForm("site-new", view, func() error {
		org, err := req.orgOf(sibling)
		if err != nil {
			return err
		}
		wanted.Org = org
		created, err := req.services.Sites.Create(req.ctx, req.actor, wanted)
		if err != nil {
			return err
		}
		return req.done(req.sitePath(&created.Site, ""), "Site created.")
	})
}
