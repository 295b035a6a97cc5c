package pages

import (
	"cmp"
	"net/http"
	"net/url"
	"time"

	"github.com/relatch/relatch/internal/fault"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/signin"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

// Cookies carry what was typed from page to page, which keeps addresses out of URLs.
const (
	typedCookie = "typed"
	// askedCookie is the id of this browser's latest request, a blank, and whom it was for.
	askedCookie = "asked"
)

func (x exchange) remember(cookie, text string) {
	if value := url.QueryEscape(text); len(value) < 1024 {
		web.SetCookie(x.w, x.Site, cookie, value, 30*time.Minute)
	}
}

func (x exchange) recall(cookie string) string {
	text, _ := url.QueryUnescape(web.Cookie(x.r, x.Site, cookie))
	return text
}

func (x exchange) rememberTyped(identifier string) { x.remember(typedCookie, identifier) }

// typed is what to fill the identifier field with. An application's own link may bring it in the query.
func (x exchange) typed() string {
	return cmp.Or(x.form("identifier"), x.query("identifier"), x.query("email"), x.recall(typedCookie))
}

// askView is any page that asks for an address or handle.
type askView struct {
	frame
	Identifier string
	Preview    bool
}

func (x exchange) resume() (signin.Session, error) {
	return x.People.Resume(x.r.Context(), x.Site, web.SessionToken(x.r))
}

// Guard returns the request's session if it owes nothing. Otherwise it sends
// the browser to the step that comes first, and reports false.
func (p *Pages) Guard(w http.ResponseWriter, r *http.Request) (signin.Session, bool) {
	return p.exchange(w, r).guard()
}

func (x exchange) guard() (signin.Session, bool) {
	session, err := x.People.Authorize(x.r.Context(), x.Site, web.SessionToken(x.r))
	if err != nil {
		x.sendToNextStep(err)
	}
	return session, err == nil
}

func (x exchange) sendToNextStep(refusal error) {
	switch fault.From(refusal).Code {
	case fault.Unauthenticated:
		x.redirect(site.SignInPath, nil)
	case fault.PasswordChangeRequired:
		x.redirect(site.SetPasswordPath, nil)
	case fault.PasskeyRequired:
		x.redirect(site.AccountPath, nil)
	default:
		x.fail(refusal)
	}
}

func (x exchange) showSignIn() {
	if id := x.query("reset_sid"); id != "" {
		x.showCode(id, nil)
		return
	}
	x.signInPage(nil)
}

func (x exchange) signInPage(err error) {
	v := askView{frame: x.frame("signin.title", err), Identifier: x.typed()}
	if err == nil && x.query("reset") == "success" {
		v.Success = v.T("signin.after_reset")
	}
	x.render("signin", &v)
}

func (x exchange) submitSignIn() {
	session, err := x.People.WithPassword(x.r.Context(), x.Site, x.Actor, recovery.Typed{Identifier: x.form("identifier")}, x.form("password"))
	if err != nil {
		x.rememberTyped(x.form("identifier"))
		x.signInPage(err)
		return
	}
	x.enter(session)
}

func (x exchange) enter(session signin.Session) {
	x.rememberTyped("")
	x.remember(askedCookie, "")
	web.SetSession(x.w, x.r, session)
	x.redirect(site.RedirectCheckPath, nil)
}

func (x exchange) submitSignOut() {
	if err := x.People.SignOut(x.r.Context(), x.Site, x.Actor, web.SessionToken(x.r)); err != nil {
		x.fail(err)
		return
	}
	web.SetSession(x.w, x.r, signin.Session{})
	x.redirect(site.SignInPath, nil)
}

// passwordChanged is added to the address that follows a forced change, so that the application can say so.
var passwordChanged = url.Values{"password": {"changed"}}

type pickerView struct {
	frame
	Email   string
	Choices []site.Site
}

func (x exchange) redirectCheck() {
	session, ok := x.guard()
	if !ok {
		return
	}
	choices, err := x.People.Choices(x.r.Context(), x.Site, session)
	switch {
	case err != nil:
		x.fail(err)
	case len(choices) > 1:
		v := pickerView{frame: x.frame("picker.title", nil), Email: session.Member.Email, Choices: choices}
		if x.query("password") == "changed" {
			v.Success = v.T("account.done.password")
		}
		x.render("picker", &v)
	default:
		x.toApplication()
	}
}

func (x exchange) toApplication() {
	var query url.Values
	if x.query("password") == "changed" {
		query = passwordChanged
	}
	x.leave(withQuery(cmp.Or(x.Site.AppURL, x.Site.URL.Path(site.AccountPath)), query))
}

func (x exchange) submitSiteChoice() {
	session, ok := x.guard()
	if !ok {
		return
	}
	if x.form("site") == string(x.Site.ID) {
		x.toApplication()
		return
	}
	address, err := x.People.HandOver(x.r.Context(), x.Site, session, x.form("site"))
	if err != nil {
		x.fail(err)
		return
	}
	x.leave(address)
}

// takeHandOver spends its token on a GET. That token is never mailed: it lives
// for a minute, inside one redirect, after a button was pressed.
func (x exchange) takeHandOver() {
	session, err := x.People.WithHandOver(x.r.Context(), x.Site, x.Actor, x.query("token"))
	if err != nil {
		x.redirect(site.SignInPath, nil)
		return
	}
	web.SetSession(x.w, x.r, session)
	x.toApplication()
}
