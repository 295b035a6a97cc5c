// Package pages serves the pages that a site's people see. They work without
// JavaScript, and load nothing from another host.
package pages

import (
	"net/http"
	"net/url"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/fault"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/signin"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

// The paths that only these pages name.
const (
	codePath    = "/forgot-password/code"
	resendPath  = "/forgot-password/resend"
	donePath    = "/reset-password/done"
	recoverPath = "/recover"
	// SignOutPath takes a POST.
	SignOutPath = "/sign-out"
)

// Pages holds the handlers.
type Pages struct {
	People *signin.Service
	// Staff serves only the page that makes the first admin.
	Staff *admin.Service
	// Ribbon, if set, is shown above every page.
	Ribbon func(*site.Site) Ribbon
}

// Ribbon is a line of untranslated text with a link.
type Ribbon struct{ Text, LinkText, URL string }

// exchange is one request to a page.
type exchange struct {
	*Pages
	*web.Visit
	w http.ResponseWriter
	r *http.Request
}

// Register adds the pages' routes.
func (p *Pages) Register(mux *http.ServeMux) {
	handle := func(method string, do func(exchange), paths ...string) {
		for _, path := range paths {
			mux.HandleFunc(method+" "+path, func(w http.ResponseWriter, r *http.Request) {
				x := p.exchange(w, r)
				if err := r.ParseForm(); err != nil && method == http.MethodPost {
					x.fail(web.BodyRefusal(err))
					return
				}
				do(x)
			})
		}
	}
	page := func(show, submit func(exchange), paths ...string) {
		handle(http.MethodGet, show, paths...)
		handle(http.MethodPost, submit, paths...)
	}
	// A form's own path leads back to its page, for someone who reloads after an error.
	action := func(submit func(exchange), path, back string) {
		page(func(x exchange) { x.redirect(back, x.r.URL.Query()) }, submit, path)
	}

	page(exchange.showSignIn, exchange.submitSignIn, site.SignInPath, site.StaffResetPath, "/login/wb")
	page(exchange.showForgot, exchange.submitForgot, site.ForgotPath, "/reset-password", "/login/forgotpw")
	action(exchange.submitCode, codePath, site.ForgotPath)
	action(exchange.submitResend, resendPath, site.ForgotPath)
	page(exchange.showLink, exchange.submitLink, site.ConfirmPath, "/login/resetpw")
	page(exchange.showSetPassword, exchange.submitSetPassword, site.SetPasswordPath)
	handle(http.MethodGet, exchange.showDone, donePath)
	page(exchange.showRecover, exchange.submitRecover, recoverPath)
	page(exchange.showSignInLink, exchange.submitSignInLink, site.MagicLinkPath)
	page(exchange.showCancel, exchange.submitCancel, site.CancelPath)
	page(exchange.showNotMe, exchange.submitNotMe, site.NotMePath)
	page(exchange.showSetup, exchange.submitSetup, site.SetupPath)
	page(exchange.redirectCheck, exchange.submitSiteChoice, site.RedirectCheckPath)
	handle(http.MethodGet, exchange.takeHandOver, site.HandOverPath)
	action(exchange.submitSignOut, SignOutPath, site.AccountPath)
	page(exchange.showAccount, exchange.submitAccount, site.AccountPath, "/admin", "/.well-known/change-password")
	handle(http.MethodGet, func(x exchange) { x.redirect(site.RedirectCheckPath, nil) }, "/{$}")
	handle(http.MethodGet, exchange.toConsole, "/hqadmin", "/hqadmin/{$}", "/hqadmin/franchises/create")

	handle(http.MethodGet, exchange.serveAsset, "/assets/{name}")
	handle(http.MethodGet, exchange.serveTheme, themePath)
	handle(http.MethodGet, exchange.serveLogo, site.LogoPath, "/favicon.ico")
}

func (p *Pages) exchange(w http.ResponseWriter, r *http.Request) exchange {
	return exchange{Pages: p, Visit: web.VisitOf(r), w: w, r: r}
}

// ShowError answers with a page that says what went wrong.
func (p *Pages) ShowError(w http.ResponseWriter, r *http.Request, err error) {
	p.exchange(w, r).fail(err)
}

func (x exchange) query(name string) string { return x.r.URL.Query().Get(name) }
func (x exchange) form(name string) string  { return x.r.PostForm.Get(name) }

func (x exchange) newPassword() recovery.NewPassword {
	return recovery.NewPassword{Password: x.form("newPassword"), Confirmation: new(x.form("confirmPassword"))}
}

// redirect sends the browser to one of the site's own pages.
func (x exchange) redirect(page string, query url.Values) {
	x.leave(withQuery(x.Site.URL.Path(page), query))
}

// leave sends the browser to an address from the settings, never to one from the request.
func (x exchange) leave(address string) {
	x.w.Header().Set("Location", address)
	x.w.WriteHeader(http.StatusSeeOther)
}

func withQuery(address string, query url.Values) string {
	parsed, err := url.Parse(address)
	if err != nil || len(query) == 0 {
		return address
	}
	if parsed.RawQuery != "" {
		parsed.RawQuery += "&"
	}
	parsed.RawQuery += query.Encode()
	return parsed.String()
}

func (x exchange) toConsole() {
	if x.Site.ID != site.Default {
		x.fail(errNotFound())
		return
	}
	page := site.ConsolePath
	if x.r.URL.Path == "/hqadmin/franchises/create" {
		page += "/franchises/create"
	}
	x.redirect(page, x.r.URL.Query())
}

func errNotFound() error { return fault.New(fault.NotFound, "error.not_found") }
