// Package pages serves the pages that a site's people see. They work without
// JavaScript, and load nothing from another host.
package pages

import (
	"context"
	"net/http"
	"net/url"

	"github.com/relatch/relatch/internal/admin/staff"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/recovery/factor"
	"github.com/relatch/relatch/internal/recovery/reset"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/recovery/takeover"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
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

// Services are all that the pages can call.
type Services struct {
	Requests        *reset.Requests
	Resets          *reset.Service
	Sessions        *signin.Sessions
	Passwords       *signin.Passwords
	PasswordChanges *signin.PasswordChanges
	Links           *signin.Links
	Phones          *factor.Phones
	RecoveryCodes   *factor.RecoveryCodes
	Passkeys        *factor.Passkeys
	Takeovers       *takeover.Service
	FirstAdmin      *staff.FirstAdmin
	Languages       *locale.Catalogue
	// LogoData returns a site's picture.
	LogoData func(context.Context, *site.Site) ([]byte, error)
}

// Pages holds the handlers.
type Pages struct {
	services Services
	ribbon   func(*site.Site) Ribbon
}

// New returns the pages. Ribbon, unless it is nil, gives a line that is shown above every page.
func New(services Services, ribbon func(*site.Site) Ribbon) *Pages {
	return &Pages{services: services, ribbon: ribbon}
}

// Ribbon returns the line to show above a site's pages. It is zero if there is none.
func (p *Pages) Ribbon(shown *site.Site) Ribbon {
	if p.ribbon == nil {
		return Ribbon{}
	}
	return p.ribbon(shown)
}

// Ribbon is a line of untranslated text with a link.
type Ribbon struct{ Text, LinkText, URL string }

// request is one request to a page.
type request struct {
	*Pages
	*web.Visit
	w http.ResponseWriter
	r *http.Request
}

// Register adds the pages' routes.
func (p *Pages) Register(mux *http.ServeMux) {
	handle := func(method string, do func(request), paths ...string) {
		for _, path := range paths {
			mux.HandleFunc(method+" "+path, func(w http.ResponseWriter, r *http.Request) {
				req := p.newRequest(w, r)
				if err := r.ParseForm(); err != nil && method == http.MethodPost {
					req.fail(web.BodyRefusal(err))
					return
				}
				do(req)
			})
		}
	}
	page := func(show, submit func(request), paths ...string) {
		handle(http.MethodGet, show, paths...)
		handle(http.MethodPost, submit, paths...)
	}
	// A form's own path leads back to its page, for someone who reloads after an error.
	action := func(submit func(request), path, back string) {
		page(func(req request) { req.redirect(back, req.r.URL.Query()) }, submit, path)
	}

	page(request.showSignIn, request.submitSignIn, sitepath.SignIn, sitepath.StaffReset, "/login/wb")
	page(request.showForgot, request.submitForgot, sitepath.Forgot, "/reset-password", "/login/forgotpw")
	action(request.submitCode, codePath, sitepath.Forgot)
	action(request.submitResend, resendPath, sitepath.Forgot)
	page(request.showLink, request.submitLink, sitepath.Confirm, "/login/resetpw")
	page(request.showSetPassword, request.submitSetPassword, sitepath.SetPassword)
	handle(http.MethodGet, request.showDone, donePath)
	page(request.showRecover, request.submitRecover, recoverPath)
	page(request.showSignInLink, request.submitSignInLink, sitepath.MagicLink)
	page(request.showCancel, request.submitCancel, sitepath.Cancel)
	page(request.showNotMe, request.submitNotMe, sitepath.NotMe)
	page(request.showSetup, request.submitSetup, sitepath.Setup)
	page(request.redirectCheck, request.submitSiteChoice, sitepath.RedirectCheck)
	handle(http.MethodGet, request.takeHandOver, sitepath.HandOver)
	action(request.submitSignOut, SignOutPath, sitepath.Account)
	page(request.showAccount, request.submitAccount, sitepath.Account, "/admin", "/.well-known/change-password")
	handle(http.MethodGet, func(req request) { req.redirect(sitepath.RedirectCheck, nil) }, "/{$}")
	handle(http.MethodGet, request.toConsole, "/hqadmin", "/hqadmin/{$}", "/hqadmin/franchises/create")

	handle(http.MethodGet, request.serveAsset, "/assets/{name}")
	handle(http.MethodGet, request.serveTheme, themePath)
	handle(http.MethodGet, request.serveLogo, sitepath.Logo, "/favicon.ico")
}

func (p *Pages) newRequest(w http.ResponseWriter, r *http.Request) request {
	return request{Pages: p, Visit: web.VisitOf(r), w: w, r: r}
}

// ShowError answers with a page that says what went wrong.
func (p *Pages) ShowError(w http.ResponseWriter, r *http.Request, err error) {
	p.newRequest(w, r).fail(err)
}

func (req request) query(name string) string { return req.r.URL.Query().Get(name) }
func (req request) form(name string) string  { return req.r.PostForm.Get(name) }

func (req request) newPassword() credential.NewPassword {
	return credential.NewPassword{Password: req.form("newPassword"), Confirmation: new(req.form("confirmPassword"))}
}

// redirect sends the browser to one of the site's own pages.
func (req request) redirect(page string, query url.Values) {
	req.leave(withQuery(req.Site.URL.Path(page), query))
}

// leave sends the browser to an address from the settings, never to one from the request.
func (req request) leave(address string) {
	req.w.Header().Set("Location", address)
	req.w.WriteHeader(http.StatusSeeOther)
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

func (req request) toConsole() {
	if req.Site.ID != site.Default {
		req.fail(errNotFound())
		return
	}
	page := sitepath.Console
	if req.r.URL.Path == "/hqadmin/franchises/create" {
		page += "/franchises/create"
	}
	req.redirect(page, req.r.URL.Query())
}

func errNotFound() error { return apperr.New(apperr.NotFound, "error.not_found") }
