package pages

import (
	"cmp"

	"github.com/relatch/relatch/internal/fault"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/signin"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

// chooseView is any page where a known person chooses a password.
type chooseView struct {
	frame
	Intro, Email, Name string
	Rules              password.Rules
	// Token is the link's, or empty for a forced change.
	Token  string
	Action string
}

func (x exchange) token() string { return cmp.Or(x.form("token"), x.query("token")) }

func (x exchange) showLink() { x.linkPage(nil) }

// linkPage keeps the token in the address, so that the page works wherever that is pasted.
func (x exchange) linkPage(refusal error) {
	link, err := x.People.Inspect(x.r.Context(), x.Site, x.token())
	if err != nil {
		x.fail(err)
		return
	}
	key, page := "link", site.ConfirmPath
	if link.Invitation {
		key, page = "invitation", site.SetPasswordPath
	}
	v := chooseView{frame: x.frame(key+".title", refusal), Email: link.Email, Rules: link.Rules, Token: x.token()}
	v.Intro, v.Action = v.T(key+".intro"), v.Path(page)+"?token="+v.Token
	x.render("choose", &v)
}

func (x exchange) submitLink() {
	link, err := x.People.Inspect(x.r.Context(), x.Site, x.token())
	if err == nil {
		err = x.People.Redeem(x.r.Context(), x.Site, x.Actor, recovery.Submission{Token: x.token(), NewPassword: x.newPassword()})
	}
	if err != nil {
		x.linkPage(err)
		return
	}
	x.rememberTyped(link.Email)
	x.redirect(donePath, nil)
}

// owingChange returns the session if it has a forced change to make, and otherwise sends the browser on.
func (x exchange) owingChange() (signin.Session, bool) {
	session, err := x.resume()
	switch {
	case err != nil:
		x.sendToNextStep(err)
	case !session.MustChange():
		x.redirect(site.RedirectCheckPath, nil)
	}
	return session, err == nil && session.MustChange()
}

func (x exchange) showSetPassword() {
	if x.r.Form.Has("token") {
		x.showLink()
	} else if session, ok := x.owingChange(); ok {
		x.forcedPage(session, nil)
	}
}

func (x exchange) forcedPage(session signin.Session, err error) {
	m := session.Member
	v := chooseView{frame: x.frame("forced.title", err), Email: m.Email, Rules: x.Site.Policy.Rules(m.Role.Privileged())}
	v.Intro, v.Action = v.T("forced.intro"), v.Path(site.SetPasswordPath)
	x.render("choose", &v)
}

func (x exchange) submitSetPassword() {
	if x.r.Form.Has("token") {
		x.submitLink()
		return
	}
	session, ok := x.owingChange()
	if !ok {
		return
	}
	next, err := x.People.Change(x.r.Context(), x.Site, x.Actor, session, "", x.newPassword())
	if err != nil {
		x.forcedPage(session, err)
		return
	}
	web.SetSession(x.w, x.r, next)
	// An application with its own sign-in knows nothing of our session.
	if next.Token == "" || x.Site.SignInURL != "" && x.Site.AppURL == "" {
		x.redirect(donePath, nil)
		return
	}
	x.redirect(site.RedirectCheckPath, passwordChanged)
}

func (x exchange) showSetup() { x.setupPage(nil) }

func (x exchange) setupPage(refusal error) {
	err := errNotFound()
	if x.Site.IsConsole() {
		err = x.Staff.CheckFirstAdminLink(x.r.Context(), x.token())
	}
	if fault.Is(err, fault.InvalidToken) {
		err = fault.English(fault.Forbidden, "This link has expired or was already used. If there is no admin yet, restart the server for a new one.")
	}
	if err != nil {
		x.fail(err)
		return
	}
	v := chooseView{frame: x.frame("setup.title", refusal), Email: x.form("email"), Name: x.form("name")}
	v.Rules, v.Action = x.Site.Policy.Rules(true), v.Path(site.SetupPath)+"?token="+x.token()
	x.render("setup", &v)
}

func (x exchange) submitSetup() {
	err := errNotFound()
	if x.Site.IsConsole() {
		err = x.Staff.CreateFirstAdmin(x.r.Context(), x.Actor, x.token(), x.form("email"), x.form("name"), x.newPassword())
	}
	if err != nil {
		x.setupPage(err)
		return
	}
	session, err := x.People.WithPassword(x.r.Context(), x.Site, x.Actor, recovery.Typed{Email: x.form("email")}, x.form("newPassword"))
	if err != nil {
		x.redirect(site.SignInPath, nil)
		return
	}
	x.enter(session)
}
