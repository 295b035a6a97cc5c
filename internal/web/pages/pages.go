// Package pages serves the pages that a site's users see. They work without
// JavaScript, and load nothing from another host.
//
// In a handler's name, showX answers a GET and submitX a POST. Both may call renderX, which
// draws the page with the refusal that it is given, if any.
package pages

import (
	"context"
	"net/http"

	"github.com/relatch/relatch/internal/admin/staff"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/locale"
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
	codePath     = "/forgot-password/code"
	identifyPath = "/forgot-password/identify"
	resendPath   = "/forgot-password/resend"
	donePath     = "/reset-password/done"
	recoverPath  = "/recover"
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

// Register adds the pages' routes.
func (p *Pages) Register(mux *http.ServeMux) {
	get := func(show func(request), paths ...string) {
		for _, path := range paths {
			mux.Handle("GET "+path, p.handler(show))
		}
	}
	page := func(show, submit func(request), paths ...string) {
		get(show, paths...)
		for _, path := range paths {
			mux.Handle("POST "+path, p.handler(submit))
		}
	}
	// An action only takes a form. A GET leads back to the form's page, for someone who reloads after an error.
	action := func(submit func(request), path, back string) {
		goBack := func(req request) { req.redirect(back, req.r.URL.Query()) }
		page(goBack, submit, path)
	}

	// A page's further paths are those that existing front ends link to. They are a contract too.
	page(request.showSignIn, request.submitSignIn, sitepath.SignIn, sitepath.OwnerSignIn, "/login/wb")
	page(request.showForgot, request.submitForgot, sitepath.Forgot, "/reset-password", "/login/forgotpw")
	action(request.submitCode, codePath, sitepath.Forgot)
	action(request.submitIdentify, identifyPath, sitepath.Forgot)
	action(request.submitResend, resendPath, sitepath.Forgot)
	page(request.showLink, request.submitLink, sitepath.Confirm, "/login/resetpw")
	page(request.showSetPassword, request.submitSetPassword, sitepath.SetPassword)
	get(request.showDone, donePath)
	page(request.showRecover, request.submitRecover, recoverPath)
	page(request.showSignInLink, request.submitSignInLink, sitepath.MagicLink)
	page(request.showCancel, request.submitCancel, sitepath.Cancel)
	page(request.showNotMe, request.submitNotMe, sitepath.NotMe)
	page(request.showSetup, request.submitSetup, sitepath.Setup)
	page(request.redirectCheck, request.submitSiteChoice, sitepath.RedirectCheck)
	get(request.takeHandOver, sitepath.HandOver)
	action(request.submitSignOut, SignOutPath, sitepath.Account)
	page(request.showAccount, request.submitAccount, sitepath.Account, "/admin", "/.well-known/change-password")
	get(request.showHome, "/{$}")
	get(request.toConsole, "/hqadmin", "/hqadmin/{$}", "/hqadmin/franchises/create")

	get(request.serveAsset, "/assets/{name}")
	get(request.serveTheme, themePath)
	get(request.serveLogo, sitepath.Logo, "/favicon.ico")
}

// handler parses the query and the form before it calls handle. Only a POST is refused if they cannot be read.
func (p *Pages) handler(handle func(request)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		req := p.newRequest(w, r)
		err := r.ParseForm()
		if err != nil && r.Method == http.MethodPost {
			req.fail(web.BodyRefusal(err))
			return
		}
		handle(req)
	}
}

// ShowError answers with a page that says what went wrong.
func (p *Pages) ShowError(w http.ResponseWriter, r *http.Request, err error) {
	p.newRequest(w, r).fail(err)
}

func (req request) showHome() { req.redirect(sitepath.RedirectCheck, nil) }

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
