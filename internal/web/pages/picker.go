package pages

import (
	"cmp"
	"net/url"

	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/web"
)

// passwordChanged is added to the address that follows a forced change, so that the application can say so.
var passwordChanged = url.Values{"password": {"changed"}}

type pickerView struct {
	frame
	Email   string
	Choices []site.Site
}

// redirectCheck sends someone who is signed in to the application, or lets them pick if they have several sites.
func (req request) redirectCheck() {
	session, ok := req.guard()
	if !ok {
		return
	}
	choices, err := req.services.Links.SiteChoices(req.ctx(), req.Site, session)
	if err != nil {
		req.fail(err)
		return
	}
	if len(choices) <= 1 {
		req.toApplication()
		return
	}
	page := pickerView{frame: req.frame("picker.title", nil), Email: session.Member.Email, Choices: choices}
	if req.query("password") == "changed" {
		page.Success = page.T("account.done.password")
	}
	req.render("picker", &page)
}

// toApplication sends the browser to the site's application, or to the account page if the site names none.
func (req request) toApplication() {
	address := cmp.Or(req.Site.AppURL, req.Site.URL.Path(sitepath.Account))
	if req.query("password") == "changed" {
		address = withQuery(address, passwordChanged)
	}
	req.leave(address)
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
	address, err := req.services.Links.HandOver(req.ctx(), req.Site, session, req.form("site"))
	if err != nil {
		req.fail(err)
		return
	}
	req.leave(address)
}

// takeHandOver spends its token on a GET. That token is never mailed: it lives
// for a minute, inside one redirect, after a button was pressed.
func (req request) takeHandOver() {
	session, err := req.services.Links.TakeHandOver(req.ctx(), req.Site, req.Actor, req.query("token"))
	if err != nil {
		req.redirect(sitepath.SignIn, nil)
		return
	}
	web.SetSession(req.w, req.r, session)
	req.toApplication()
}
