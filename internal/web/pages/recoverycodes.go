package pages

import (
	"html/template"
	"net/url"
	"strings"

	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/tenant/members"
)

// recoverView is the page that resets a password with a recovery code.
type recoverView struct {
	frame
	Identifier, Code, Kept string
	Rules                  password.Rules
}

func (req request) showRecover() { req.renderRecover(nil) }

func (req request) renderRecover(refusal error) {
	if !req.Site.RecoveryCodes.IsOn() {
		req.fail(errNotFound())
		return
	}
	page := recoverView{
		frame:      req.frame("recover.title", refusal),
		Identifier: req.typed(),
		Code:       req.form("recoveryCode"),
		Rules:      req.Site.Policy.Rules(false),
	}
	page.Kept = req.keptPassword(page.problemField)
	req.render("recover", &page)
}

func (req request) submitRecover() {
	login := members.Login{Identifier: req.form("identifier")}
	code := req.form("recoveryCode")
	err := req.services.RecoveryCodes.Redeem(req.ctx(), req.Site, req.Actor, login, code, req.newPassword())
	if err != nil {
		req.renderRecover(err)
		return
	}
	req.rememberTyped(login.Identifier)
	req.redirect(donePath, nil)
}

// codesView is the page that shows new recovery codes, once.
type codesView struct {
	frame
	Email string
	Codes []string
}

// Download returns the codes as a file that lives in the link itself, so that they are never asked for again.
func (v *codesView) Download() template.URL {
	heading := v.Site.Brand + "\r\n" + v.Email + "\r\n" + v.Site.URL.Link(recoverPath) + "\r\n"
	codes := strings.Join(v.Codes, "\r\n") + "\r\n"
	address := "data:text/plain;charset=utf-8," + url.PathEscape(heading+"\r\n"+codes)
	return template.URL(address) //nolint:gosec // the type is fixed and the text escaped
}
