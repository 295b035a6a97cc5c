package console

import (
	"bytes"
	"cmp"
	"embed"
	"fmt"
	"hash/crc32"
	"html/template"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/web"
	"github.com/relatch/relatch/internal/web/pages"
)

//go:embed templates static
var files embed.FS

var templates = sync.OnceValue(func() *template.Template {
	return template.Must(template.New("").Funcs(template.FuncMap{"count": count}).ParseFS(files, "templates/*.html"))
})

// staticVersion changes with either file, which lets browsers keep them for good.
var staticVersion = sync.OnceValue(func() string {
	styles, _ := files.ReadFile("static/console.css")
	script, _ := files.ReadFile("static/console.js")
	return fmt.Sprintf("%08x", crc32.ChecksumIEEE(append(styles, script...)))
})

func serveStatic(name, mediaType string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Query().Get("v") == staticVersion() {
			w.Header().Set("Cache-Control", "public, max-age=31536000, immutable")
		}
		w.Header().Set("Content-Type", mediaType+"; charset=utf-8")
		http.ServeFileFS(w, r, files, "static/"+name)
	}
}

// page is what every page has. Most are no more than a form or a table; the others embed it in a view of their own.
type page struct {
	Title, Intro string
	// Parent leads one level up.
	Parent  *link
	Logo    string
	Badges  []badge
	Actions []button
	Tabs    []link
	// Filter is a form that narrows the page.
	Filter *form
	Form   *form
	Table  *table
	Notice notice
	// Problem is a refusal that belongs to no field.
	Problem string

	Shell shell
}

type view interface{ base() *page }

func (p *page) base() *page { return p }

// shell is what stands around a page.
type shell struct {
	Brand, Logo, Home string
	Styles, Scripts   []string
	Menu              []menuGroup
	Me                link
	Role              string
	SignOut           string
	Ribbon            pages.Ribbon
	Failed            bool
}

type link struct {
	Label, Href string
	Current     bool
	// Icon is the outline of a 20 by 20 picture.
	Icon string
}

type menuGroup struct {
	Title string
	Links []link
}

// button is a link, or with Post a form of its own.
type button struct {
	Label, Href string
	// About completes the label for a screen reader, where a list has many alike.
	About           string
	Post            bool
	Primary, Danger bool
	// Download says that the page stays after a press.
	Download bool
}

// copyable is a value with a Copy button.
type copyable struct{ ID, Label, Value string }

func (req *request) menu() []menuGroup {
	var groups []menuGroup
	for _, item := range []struct {
		group, label, path string
		role               site.Role
		icon               string
	}{
		{"", "Overview", "/", site.Support, "M4 16v-5M8 16V4M12 16V8M16 16v-3"},
		{"", "Sites", "/sites", site.Support, "M10 3a7 7 0 1 0 0 14 7 7 0 0 0 0-14ZM3 10h14M10 3c-3.5 4-3.5 10 0 14M10 3c3.5 4 3.5 10 0 14"},
		{"", "Franchises", "/franchises", site.Support, "M3 8l1.5-4h11L17 8ZM4.5 8v8h11V8M8.5 16v-4h3v4"},
		{"People", "Accounts", "/accounts", site.Support, "M10 3.5a3 3 0 1 0 0 6 3 3 0 0 0 0-6ZM4 16.5c.5-5.5 11.5-5.5 12 0"},
		{"People", "Mail timeline", "/timeline", site.Support, "M3 5h14v10H3ZM3 6l7 5 7-5"},
		{"People", "Forced resets", "/forced-resets", site.Support, "M16 10a6 6 0 1 1-2-4.5M14.5 2.5v3.5H11"},
		{"People", "Import and export", "/import", site.Admin, "M7 16V4M4 7l3-3 3 3M13 4v12M10 13l3 3 3-3"},
		{"Administration", "Audit log", "/audit", site.Support, "M5 3h10v14H5ZM8 7h4M8 10h4M8 13h2"},
		{"Administration", "Staff", "/staff", site.Admin, "M10 3l6 2v5c0 3.5-3 6-6 7-3-1-6-3.5-6-7V5ZM7.5 10l2 2 3-4"},
		{"Administration", "API tokens", "/tokens", site.Admin, "M6.5 10a3.25 3.25 0 1 0 .01 0ZM9 11l7-7M13.5 6.5l2.5 2.5"},
		{"Administration", "Webhooks", "/webhooks", site.Admin, "M11 3 4.5 11H10l-1 6 6.5-8H10Z"},
	} {
		if item.role == site.Admin && !req.isAdmin() {
			continue
		}
		if len(groups) == 0 || groups[len(groups)-1].Title != item.group {
			groups = append(groups, menuGroup{Title: item.group})
		}
		here, last := strings.Replace(req.r.URL.Path, "/export", "/import", 1), &groups[len(groups)-1]
		last.Links = append(last.Links, link{item.label, req.path(item.path), here == item.path || strings.HasPrefix(here, item.path+"/"), item.icon})
	}
	return groups
}

// show answers with a page that has no template of its own.
func (req *request) show(p *page) error { return req.render("page", p) }

func (req *request) render(name string, v view) error {
	p, root := v.base(), req.home.URL
	p.Shell = shell{
		Brand: req.home.Brand, Logo: pages.LogoPath(req.home), Home: req.path("/"), Menu: req.menu(), Styles: req.styles(),
		Scripts: []string{pages.AssetPath(root, "forms.js"), req.path("/static/console.js", "v", staticVersion())},
		Me:      link{Label: req.me.Email, Href: req.path(sitepath.Account)}, Role: capital(req.actor.Role), SignOut: req.path(pages.SignOutPath),
		Failed: req.status >= http.StatusBadRequest,
	}
	if req.public.Ribbon != nil {
		p.Shell.Ribbon = req.public.Ribbon(req.home)
	}
	if p.Notice == (notice{}) {
		p.Notice = req.takeNotice()
	}
	pages.SetSecurityHeaders(req.w, req.home, "frame-src 'self'", "frame-ancestors 'none'", "form-action 'self'")
	return write(req, name, v)
}

func (req *request) styles() []string {
	root := req.home.URL
	return []string{pages.AssetPath(root, "base.css"), pages.ThemePath(root, req.home.Colour), req.path("/static/console.css", "v", staticVersion())}
}

func write[T any](req *request, name string, data T) error {
	var body bytes.Buffer
	if err := templates().ExecuteTemplate(&body, name+".html", data); err != nil {
		return err
	}
	req.w.Header().Set("Content-Length", strconv.Itoa(body.Len()))
	req.w.WriteHeader(req.status)
	_, _ = body.WriteTo(req.w) // an error here means that the client has gone
	return nil
}

// notice is what the page after a redirect says of the step before it. It travels in a cookie, so it holds no secret.
type notice struct {
	Text   string
	Failed bool
	// ResetLink is where the code mailed to ResetFor is entered.
	ResetLink, ResetFor string
}

const noticeCookie = "notice"

// Reset returns the link to pass on.
func (n notice) Reset() copyable { return copyable{"reset-link", "Reset link", n.ResetLink} }

// done sends the browser on to a page that says the text.
func (req *request) done(path, text string) error { return req.redirect(path, notice{Text: text}) }

func (req *request) redirect(path string, n notice) error {
	// Percent-encoded, this still fits a cookie.
	const longest = 900
	text := strings.ToValidUTF8(n.Text[:min(len(n.Text), longest)], "")
	values := url.Values{"text": {text}, "failed": {strconv.FormatBool(n.Failed)}, "link": {n.ResetLink}, "for": {n.ResetFor}}
	web.SetCookie(req.w, web.VisitOf(req.r).Site, noticeCookie, values.Encode(), time.Minute)
	req.w.Header().Set("Location", path)
	req.w.WriteHeader(http.StatusSeeOther)
	return nil
}

// conclude ends an action that has no form of its own: the page at path says n, or why it failed.
func (req *request) conclude(path string, n notice, err error) error {
	if apperr.Is(err, apperr.Forbidden) {
		return err
	}
	if err != nil {
		message, _ := req.explain(err)
		n = notice{Text: message, Failed: true}
	}
	return req.redirect(path, n)
}

func (req *request) takeNotice() notice {
	site := web.VisitOf(req.r).Site
	values, _ := url.ParseQuery(web.Cookie(req.r, site, noticeCookie))
	if len(values) > 0 {
		web.SetCookie(req.w, site, noticeCookie, "", 0)
	}
	return notice{values.Get("text"), values.Get("failed") == "true", values.Get("link"), values.Get("for")}
}

// secretView shows a secret, this once.
type secretView struct {
	page
	Values []copyable
	Advice string
	Done   string
}

// download sets the headers of a CSV file with its first byte, so that a refusal before it is still a page.
type download struct {
	x       *request
	name    string
	started bool
}

func (d *download) Write(p []byte) (int, error) {
	if !d.started {
		d.started = true
		web.AllowTime(d.x.w, time.Hour)
		d.x.w.Header().Set("Content-Type", "text/csv; charset=utf-8")
		d.x.w.Header().Set("Content-Disposition", fmt.Sprintf("attachment; filename=%q", d.name+"-"+d.x.staff.Clock.Now().UTC().Format(time.DateOnly)+".csv"))
	}
	return d.x.w.Write(p)
}

// end breaks the connection of a file that failed half way, or the browser would save it as whole.
func (d *download) end(err error) error {
	if err != nil && d.started {
		d.x.explain(err)
		panic(http.ErrAbortHandler)
	}
	return err
}

// count writes a number with commas between its thousands.
func count(n int) string {
	digits := strconv.Itoa(n)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func plural(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return count(n) + " " + noun + "s"
}

// capital turns a name of ours, such as wrong_code, into words.
func capital[T ~string](name T) string {
	words := strings.NewReplacer("_", " ", ".", " ").Replace(cmp.Or(string(name), " "))
	return strings.TrimSpace(strings.ToUpper(words[:1]) + words[1:])
}
