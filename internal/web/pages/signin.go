package pages

import (
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/tenant/members"
	"github.com/relatch/relatch/internal/web"
)

// askView is any page that asks for an address or handle.
type askView struct {
	frame
	Identifier string
	Preview    bool
}

func (req request) showSignIn() {
	if id := req.query("reset_sid"); id != "" {
		req.renderCode(id, nil)
		return
	}
	req.renderSignIn(nil)
}

func (req request) renderSignIn(refusal error) {
	page := askView{frame: req.frame("signin.title", refusal), Identifier: req.typed()}
	if refusal == nil && req.query("reset") == "success" {
		page.Success = page.T("signin.after_reset")
	}
	req.render("signin", &page)
}

func (req request) submitSignIn() {
	login := members.Login{Identifier: req.form("identifier")}
	session, err := req.services.Passwords.SignIn(req.ctx(), req.Site, req.Actor, login, req.form("password"))
	if err != nil {
		req.rememberTyped(login.Identifier)
		req.renderSignIn(err)
		return
	}
	req.finishSignIn(session)
}

// finishSignIn forgets what was typed, gives the browser its new session, and sends it on.
func (req request) finishSignIn(session signin.Session) {
	req.rememberTyped("")
	req.remember(askedCookie, "")
	web.SetSession(req.w, req.r, session)
	req.redirect(sitepath.RedirectCheck, nil)
}

func (req request) submitSignOut() {
	err := req.services.Sessions.SignOut(req.ctx(), req.Site, req.Actor, web.SessionToken(req.r))
	if err != nil {
		req.fail(err)
		return
	}
	web.SetSession(req.w, req.r, signin.Session{})
	req.redirect(sitepath.SignIn, nil)
}
