package console

import (
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/web/pages"
)

// page is what every template can use. A page that needs more embeds it in a view of its own.
type page struct {
	// Form is posted, and Filter is read from the query. Either may be nil.
	Form, Filter *form
	Notice       notice
	// Problem is a refusal that belongs to no field.
	Problem string
	// nextCursor is where the page's list goes on, if it does.
	nextCursor string

	// The rest is set by render.
	Shell   shell
	IsAdmin bool
	// Failed is set when the answer has an error's status.
	Failed bool
	root   site.URL
	url    *url.URL
}

// pageView is a page, or a view that embeds one.
type pageView interface{ base() *page }

func (p *page) base() *page { return p }

// shell is what the layout puts around a page.
type shell struct {
	Brand, Logo              string
	Styles, Scripts          []string
	Email, Role              string
	AccountPath, SignOutPath string
	Ribbon                   pages.Ribbon
}

// Path returns the path of a console page. The pairs are as for [queryOf].
func (p *page) Path(path string, pairs ...string) string {
	return pathUnder(p.root, path, queryOf(pairs))
}

// destination is where an item of a menu or a tab leads.
type destination struct {
	Href    string
	Current bool
}

// MenuItem returns the destination of the menu's item for a path. It is current on every page under that path.
func (p *page) MenuItem(path string) destination {
	here := strings.Replace(p.url.Path, "/export", "/import", 1) // The two share an item.
	return destination{Href: p.Path(path), Current: here == path || strings.HasPrefix(here, path+"/")}
}

// pager has the paths of a list's first and next pages, where it has others than this one.
type pager struct{ First, Next string }

// Pager returns the ways on from this page of a list.
func (p *page) Pager() pager {
	var links pager
	query := p.url.Query()
	if query.Has("after") {
		query.Del("after")
		links.First = pathUnder(p.root, p.url.Path, query)
	}
	if p.nextCursor != "" {
		query.Set("after", p.nextCursor)
		links.Next = pathUnder(p.root, p.url.Path, query)
	}
	return links
}

// render answers with the named page.
func (req *request) render(name string, view pageView) error {
	base := view.base()
	base.Shell = req.shell()
	base.IsAdmin = req.isAdmin()
	base.Failed = req.status >= http.StatusBadRequest
	base.root = req.home.URL
	base.url = req.r.URL
	if base.Notice == (notice{}) {
		base.Notice = req.takeNotice()
	}
	pages.SetSecurityHeaders(req.w, req.home, "frame-src 'self'", "frame-ancestors 'none'", "form-action 'self'")
	body, err := execute(name, view)
	if err != nil {
		return err
	}
	req.write(body)
	return nil
}

func (req *request) shell() shell {
	around := shell{
		Brand:       req.home.Brand,
		Logo:        pages.LogoPath(req.home),
		Styles:      req.styles(),
		Scripts:     req.scripts(),
		Email:       req.me.Email,
		Role:        capital(req.actor.Role),
		AccountPath: req.path(sitepath.Account),
		SignOutPath: req.path(pages.SignOutPath),
	}
	around.Ribbon = req.public.Ribbon(req.home)
	return around
}

func (req *request) write(body []byte) {
	req.w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	req.w.WriteHeader(req.status)
	_, _ = req.w.Write(body) // an error here means that the client has gone
}
