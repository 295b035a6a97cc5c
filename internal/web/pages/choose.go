package pages

import (
	"cmp"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/recovery/reset"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/tenant/members"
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

func (req request) token() string { return cmp.Or(req.form("token"), req.query("token")) }

func (req request) showLink() { req.linkPage(nil) }

// linkPage keeps the token in the address, so that the page works wherever that is pasted.
func (req request) linkPage(refusal error) {
	link, err := req.services.Resets.Inspect(req.r.Context(), req.Site, req.token())
	if err != nil {
		req.fail(err)
		return
	}
	key, page := "link", sitepath.Confirm
	if link.Invitation {
		key, page = "invitation", sitepath.SetPassword
	}
	v := chooseView{frame: req.frame(key+".title", refusal), Email: link.Email, Rules: link.Rules, Token: req.token()}
	v.Intro, v.Action = v.T(key+".intro"), v.Path(page)+"?token="+v.Token
	req.render("choose", &v)
}

func (req request) submitLink() {
	link, err := req.services.Resets.Inspect(req.r.Context(), req.Site, req.token())
	if err == nil {
		err = req.services.Resets.Redeem(req.r.Context(), req.Site, req.Actor, reset.Submission{Token: req.token(), NewPassword: req.newPassword()})
	}
	if err != nil {
		req.linkPage(err)
		return
	}
	req.rememberTyped(link.Email)
	req.redirect(donePath, nil)
}

// owingChange returns the session if it has a forced change to make, and otherwise sends the browser on.
func (req request) owingChange() (signin.Session, bool) {
	session, err := req.resume()
	switch {
	case err != nil:
		req.sendToNextStep(err)
	case !session.MustChange():
		req.redirect(sitepath.RedirectCheck, nil)
	}
	return session, err == nil && session.MustChange()
}

func (req request) showSetPassword() {
	if req.r.Form.Has("token") {
		req.showLink()
	} else if session, ok := req.owingChange(); ok {
		req.forcedPage(session, nil)
	}
}

func (req request) forcedPage(session signin.Session, err error) {
	m := session.Member
	v := chooseView{frame: req.frame("forced.title", err), Email: m.Email, Rules: req.Site.Policy.Rules(m.Role.Privileged())}
	v.Intro, v.Action = v.T("forced.intro"), v.Path(sitepath.SetPassword)
	req.render("choose", &v)
}

func (req request) submitSetPassword() {
	if req.r.Form.Has("token") {
		req.submitLink()
		return
	}
	session, ok := req.owingChange()
	if !ok {
		return
	}
	next, err := req.services.PasswordChanges.Change(req.r.Context(), req.Site, req.Actor, session, "", req.newPassword())
	if err != nil {
		req.forcedPage(session, err)
		return
	}
	web.SetSession(req.w, req.r, next)
	// An application with its own sign-in knows nothing of our session.
	if next.Token == "" || req.Site.SignInURL != "" && req.Site.AppURL == "" {
		req.redirect(donePath, nil)
		return
	}
	req.redirect(sitepath.RedirectCheck, passwordChanged)
}

func (req request) showSetup() { req.setupPage(nil) }

func (req request) setupPage(refusal error) {
	err := errNotFound()
	if req.Site.IsConsole() {
		err = req.services.FirstAdmin.CheckLink(req.r.Context(), req.token())
	}
	if apperr.Is(err, apperr.InvalidToken) {
		err = apperr.English(apperr.Forbidden, "This link has expired or was already used. If there is no admin yet, restart the server for a new one.")
	}
	if err != nil {
		req.fail(err)
		return
	}
	v := chooseView{frame: req.frame("setup.title", refusal), Email: req.form("email"), Name: req.form("name")}
	v.Rules, v.Action = req.Site.Policy.Rules(true), v.Path(sitepath.Setup)+"?token="+req.token()
	req.render("setup", &v)
}

func (req request) submitSetup() {
	err := errNotFound()
	if req.Site.IsConsole() {
		err = req.services.FirstAdmin.Create(req.r.Context(), req.Actor, req.token(), req.form("email"), req.form("name"), req.newPassword())
	}
	if err != nil {
		req.setupPage(err)
		return
	}
	session, err := req.services.Passwords.SignIn(req.r.Context(), req.Site, req.Actor, members.Login{Email: req.form("email")}, req.form("newPassword"))
	if err != nil {
		req.redirect(sitepath.SignIn, nil)
		return
	}
	req.enter(session)
}
