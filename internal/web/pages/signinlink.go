package pages

import (
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/recovery/reset"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/tenant/members"
)

// showSignInLink opens a mailed sign-in link or, without a token, shows the form that asks for one.
func (req request) showSignInLink() {
	if !req.r.Form.Has("token") {
		req.renderSignInLink(nil)
		return
	}
	email, err := req.services.Links.Check(req.ctx(), req.Site, req.token())
	if apperr.Is(err, apperr.InvalidToken) {
		req.renderSignInLink(err)
		return
	}
	if err != nil {
		req.fail(err)
		return
	}
	page := req.confirmation("magic_confirm", sitepath.MagicLink, req.token())
	page.Text = []string{page.T("magic_confirm.intro", "address", isolate(email))}
	req.render("notice", page)
}

func (req request) renderSignInLink(refusal error) {
	if !req.Site.MagicLinks.IsOn() {
		req.fail(errNotFound())
		return
	}
	req.render("magic", &askView{frame: req.frame("magic.title", refusal), Identifier: req.typed()})
}

func (req request) submitSignInLink() {
	if req.r.Form.Has("token") {
		req.useSignInLink()
		return
	}
	login := members.Login{Identifier: req.form("identifier")}
	receipt, err := req.services.Requests.Request(req.ctx(), req.Site, req.Actor, login, reset.BySignInLink)
	if err != nil {
		req.renderSignInLink(err)
		return
	}
	text := req.Words.T("magic.sent", "duration", req.Words.Duration(receipt.Life))
	req.renderOutcome("mail", "code.title", text)
}

func (req request) useSignInLink() {
	session, err := req.services.Links.SignIn(req.ctx(), req.Site, req.Actor, req.token())
	if err != nil {
		req.renderSignInLink(err)
		return
	}
	req.finishSignIn(session)
}
