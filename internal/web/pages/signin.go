package pages

import (
	"cmp"
	"net/http"
	"net/url"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/tenant/members"
	"github.com/relatch/relatch/internal/web"
)

// Cookies carry what was typed from page to page, which keeps addresses out of URLs.
const (
	typedCookie = "typed"
	// askedCookie is the id of this browser's latest request, a blank, and whom it was for.
	askedCookie = "asked"
)

func (req request) remember(cookie, text string) {
	if value := url.QueryEscape(text); len(value) < 1024 {
		web.SetCookie(req.w, req.Site, cookie, value, 30*time.Minute)
	}
}

func (req request) recall(cookie string) string {
	text, _ := url.QueryUnescape(web.Cookie(req.r, req.Site, cookie))
	return text
}

func (req request) rememberTyped(identifier string) { req.remember(typedCookie, identifier) }

// typed is what to fill the identifier field with. An application's own link may bring it in the query.
func (req request) typed() string {
	return cmp.Or(req.form("identifier"), req.query("identifier"), req.query("email"), req.recall(typedCookie))
}

// askView is any page that asks for an address or handle.
type askView struct {
	frame
	Identifier string
	Preview    bool
}

func (req request) resume() (signin.Session, error) {
	return req.services.Sessions.Resume(req.r.Context(), req.Site, web.SessionToken(req.r))
}

// Guard returns the request's session if it owes nothing. Otherwise it sends
// the browser to the step that comes first, and reports false.
func (p *Pages) Guard(w http.ResponseWriter, r *http.Request) (signin.Session, bool) {
	return p.newRequest(w, r).guard()
}

func (req request) guard() (signin.Session, bool) {
	session, err := req.services.Sessions.Authorize(req.r.Context(), req.Site, web.SessionToken(req.r))
	if err != nil {
		req.sendToNextStep(err)
	}
	return session, err == nil
}

func (req request) sendToNextStep(refusal error) {
	switch apperr.From(refusal).Code {
	case apperr.Unauthenticated:
		req.redirect(sitepath.SignIn, nil)
	case apperr.PasswordChangeRequired:
		req.redirect(sitepath.SetPassword, nil)
	case apperr.PasskeyRequired:
		req.redirect(sitepath.Account, nil)
	default:
		req.fail(refusal)
	}
}

func (req request) showSignIn() {
	if id := req.query("reset_sid"); id != "" {
		req.showCode(id, nil)
		return
	}
	req.signInPage(nil)
}

func (req request) signInPage(err error) {
	v := askView{frame: req.frame("signin.title", err), Identifier: req.typed()}
	if err == nil && req.query("reset") == "success" {
		v.Success = v.T("signin.after_reset")
	}
	req.render("signin", &v)
}

func (req request) submitSignIn() {
	session, err := req.services.Passwords.SignIn(req.r.Context(), req.Site, req.Actor, members.Login{Identifier: req.form("identifier")}, req.form("password"))
	if err != nil {
		req.rememberTyped(req.form("identifier"))
		req.signInPage(err)
		return
	}
	req.enter(session)
}

func (req request) enter(session signin.Session) {
	req.rememberTyped("")
	req.remember(askedCookie, "")
	web.SetSession(req.w, req.r, session)
	req.redirect(sitepath.RedirectCheck, nil)
}

func (req request) submitSignOut() {
	if err := req.services.Sessions.SignOut(req.r.Context(), req.Site, req.Actor, web.SessionToken(req.r)); err != nil {
		req.fail(err)
		return
	}
	web.SetSession(req.w, req.r, signin.Session{})
	req.redirect(sitepath.SignIn, nil)
}

// passwordChanged is added to the address that follows a forced change, so that the application can say so.
var passwordChanged = url.Values{"password": {"changed"}}

type pickerView struct {
	frame
	Email   string
	Choices []site.Site
}

func (req request) redirectCheck() {
	session, ok := req.guard()
	if !ok {
		return
	}
	choices, err := req.services.Links.SiteChoices(req.r.Context(), req.Site, session)
	switch {
	case err != nil:
		req.fail(err)
	case len(choices) > 1:
		v := pickerView{frame: req.frame("picker.title", nil), Email: session.Member.Email, Choices: choices}
		if req.query("password") == "changed" {
			v.Success = v.T("account.done.password")
		}
		req.render("picker", &v)
	default:
		req.toApplication()
	}
}

func (req request) toApplication() {
	var query url.Values
	if req.query("password") == "changed" {
		query = passwordChanged
	}
	req.leave(withQuery(cmp.Or(req.Site.AppURL, req.Site.URL.Path(sitepath.Account)), query))
}

func (req request) submitSiteChoice() {
	session, ok := req.guard()
	if !ok {
		return
	}
	if req.form("site") == string(req.Site.ID) {
		req.toApplication()
		return
	}
	address, err := req.services.Links.HandOver(req.r.Context(), req.Site, session, req.form("site"))
	if err != nil {
		req.fail(err)
		return
	}
	req.leave(address)
}

// takeHandOver spends its token on a GET. That token is never mailed: it lives
// for a minute, inside one redirect, after a button was pressed.
func (req request) takeHandOver() {
	session, err := req.services.Links.TakeHandOver(req.r.Context(), req.Site, req.Actor, req.query("token"))
	if err != nil {
		req.redirect(sitepath.SignIn, nil)
		return
	}
	web.SetSession(req.w, req.r, session)
	req.toApplication()
}
