package pages

import (
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/tenant/members"
)

// showSetup opens the link that creates the first admin. Only the console's site has this page.
func (req request) showSetup() { req.renderSetup(nil) }

func (req request) renderSetup(refusal error) {
	if !req.Site.IsConsole() {
		req.fail(errNotFound())
		return
	}
	err := req.services.FirstAdmin.CheckLink(req.ctx(), req.token())
	if apperr.Is(err, apperr.InvalidToken) {
		const message = "This link has expired or was already used. " +
			"If there is no admin yet, restart the server for a new one."
		req.fail(apperr.English(apperr.Forbidden, message))
		return
	}
	if err != nil {
		req.fail(err)
		return
	}
	req.render("setup", &chooseView{
		frame:  req.frame("setup.title", refusal),
		Email:  req.form("email"),
		Name:   req.form("name"),
		Rules:  req.Site.Policy.Rules(true),
		Action: req.Site.URL.Path(sitepath.Setup) + "?token=" + req.token(),
	})
}

func (req request) submitSetup() {
	if !req.Site.IsConsole() {
		req.fail(errNotFound())
		return
	}
	email := req.form("email")
	chosen := req.newPassword()
	err := req.services.FirstAdmin.Create(req.ctx(), req.Actor, req.token(), email, req.form("name"), chosen)
	if err != nil {
		req.renderSetup(err)
		return
	}
	login := members.Login{Email: email}
	session, err := req.services.Passwords.SignIn(req.ctx(), req.Site, req.Actor, login, chosen.Password)
	if err != nil {
		// The admin exists by now, and can sign in by hand.
		req.redirect(sitepath.SignIn, nil)
		return
	}
	req.finishSignIn(session)
}
