package pages

import (
	"cmp"
	"net/http"
	"strings"

	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/web"
)

// frame is what every page has. A page's own view embeds it.
type frame struct {
	*locale.Printer
	Site  *site.Site
	Title string
	// Step is which of a reset's three steps this is, or zero.
	Step    int
	Wide    bool
	Success string
	Ribbon  Ribbon
	// LogoURL and Root differ from the site's own only in a preview.
	LogoURL string
	Root    site.URL

	status int
	// problem is the refusal's message. It stands beside problemField, or on top if that is empty.
	problem, hint, problemField string
	// problemForm says which form the problem belongs to, on a page with several.
	problemForm string
	// problemPlaced is set once the template has come to problemField.
	problemPlaced bool
}

// view is the data of a page's template: any struct that embeds a frame.
type view interface{ base() *frame }

func (f *frame) base() *frame { return f }

// frame starts a page. If err is not nil, the page shows it: beside its field if the page has that, else on top.
func (req request) frame(titleKey string, err error) frame {
	page := newFrame(&req.Site.Site, req.Words, titleKey)
	page.Ribbon = req.Ribbon(page.Site)
	if err != nil {
		refusal := web.Refusal(req.w, req.r, err)
		page.status = web.Status(refusal.Code)
		page.problem = refusal.Message(req.Words)
		page.hint = req.Words.Say(refusal.Hint)
		page.problemField = refusal.Field
	}
	return page
}

func newFrame(site *site.Site, words *locale.Printer, titleKey string) frame {
	return frame{
		Printer: words,
		Site:    site,
		Title:   words.T(titleKey, "brand", site.Brand),
		LogoURL: LogoPath(site),
		Root:    site.URL,
		status:  http.StatusOK,
	}
}

// Path returns the path of one of the site's pages.
func (f *frame) Path(page string) string { return f.Site.URL.Path(page) }

// SignInPath returns where the site's users sign in.
func (f *frame) SignInPath() string { return cmp.Or(f.Site.SignInURL, f.Path(sitepath.SignIn)) }

func (f *frame) Asset(name string) string { return AssetPath(f.Root, name) }

func (f *frame) Theme() string { return ThemePath(f.Root, f.Site.Colour) }

func (f *frame) Failed() bool { return f.problem != "" }

// Steps reports, for each of a reset's steps, whether it has been reached.
func (f *frame) Steps() [3]bool { return [3]bool{f.Step >= 1, f.Step >= 2, f.Step >= 3} }

// Problem returns the refusal that belongs to no field.
func (f *frame) Problem() string {
	if f.problemField != "" {
		return ""
	}
	return strings.TrimSpace(f.problem + " " + f.hint)
}

// isolate keeps an address in its own direction inside a right-to-left sentence.
func isolate(text string) string { return "\u2066" + text + "\u2069" }
