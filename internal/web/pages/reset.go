package pages

import (
	"cmp"
	"net/url"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/reset"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/tenant/members"
	"github.com/relatch/relatch/internal/web"
)

// These pages ask for a reset and take its code. The page behind the mailed link is in choose_password.go.

func (req request) showForgot() {
	if id := req.query("reset_sid"); id != "" {
		req.renderCode(id, nil)
		return
	}
	if req.query("token") != "" {
		req.showLink()
		return
	}
	// Someone who is signed in is sent on, unless a dead link or the account page has asked for a new reset.
	_, err := req.resume()
	isSignedIn := err == nil
	if isSignedIn && req.query("new") == "" {
		req.redirect(sitepath.RedirectCheck, nil)
		return
	}
	req.renderForgot(nil)
}

func (req request) renderForgot(refusal error) {
	page := askView{frame: req.frame("forgot.title", refusal), Identifier: req.typed()}
	page.Step = 1
	req.render("forgot", &page)
}

func (req request) submitForgot() {
	way := reset.ByMail
	if req.form("channel") == "sms" {
		way = reset.BySMS
	}
	login := members.Login{Identifier: req.form("identifier")}
	receipt, err := req.services.Requests.Request(req.ctx(), req.Site, req.Actor, login, way)
	if err != nil {
		req.renderForgot(err)
		return
	}
	req.rememberTyped(login.Identifier)
	req.remember(askedCookie, receipt.ID+" "+login.Identifier)
	req.redirect(sitepath.Forgot, url.Values{"reset_sid": {receipt.ID}})
}

// codeView is a reset's second step, which says what was sent and takes the code.
type codeView struct {
	frame
	reset.Receipt
	Intro, Identifier, Code string
	Rules                   password.Rules
	// Named is set if Identifier is surely the reset's account.
	Named bool
	// CodeProblem stands beside the code while the page's own refusal is about the password.
	CodeProblem string
	// Kept is the password as it was submitted, when the refusal was about something else.
	Kept string
	// AskSecondFactor is set once a delegate directory has asked for one.
	AskSecondFactor bool
	ResendSeconds   int
}

func (v *codeView) HasCode() bool { return v.Delivery != site.LinkOnly }

func (v *codeView) ByMail() bool { return v.Channel == sender.Email }

// codeCheck is what a submission has shown of its code: the account's name if it is right, or else a refusal.
type codeCheck struct {
	name    string
	refusal error
}

func (req request) renderCode(id string, refusal error) {
	req.renderCheckedCode(id, refusal, codeCheck{})
}

func (req request) renderCheckedCode(id string, refusal error, checked codeCheck) {
	receipt, err := req.services.Requests.Status(req.ctx(), req.Site, id)
	if err != nil {
		req.renderForgot(err)
		return
	}
	name := cmp.Or(req.askedName(id), checked.name)
	page := codeView{
		frame:           req.frame("code.title", refusal),
		Receipt:         receipt,
		Identifier:      cmp.Or(name, req.form("identifier")),
		Named:           name != "",
		Code:            req.form("code"),
		Rules:           req.Site.Policy.Rules(req.Site.IsConsole()),
		ResendSeconds:   web.Seconds(receipt.ResendIn),
		AskSecondFactor: apperr.Is(refusal, apperr.SecondFactorRequired) || req.r.PostForm.Has("secondFactorCode"),
	}
	page.Step = 2
	page.Kept = req.keptPassword(page.problemField)
	if checked.refusal != nil {
		page.CodeProblem = web.Refusal(req.w, req.r, checked.refusal).Message(req.Words)
	}

	introKey := "code.sent_" + string(receipt.Delivery)
	switch {
	case !page.ByMail():
		page.Title = page.T("code.title_sms")
		page.Intro = page.T("code.sent_sms")
	case receipt.Hint == challenge.NoHint:
		page.Intro = page.T(introKey + "_handle")
	default:
		page.Intro = page.T(introKey, "address", isolate(receipt.Hint))
	}
	if refusal == nil && req.query("resent") != "" {
		page.Success = page.T("code.resent")
	}
	req.render("code", &page)
}

// keptPassword spares someone who mistyped a code from typing a good password
// twice again. It goes back only to the browser that has just sent it, uncached.
func (req request) keptPassword(problemField string) string {
	if problemField == "newPassword" || req.form("newPassword") != req.form("confirmPassword") {
		return ""
	}
	return req.form("newPassword")
}

func (req request) submitCode() {
	id := req.query("reset_sid")
	holder, err := req.services.Resets.Redeem(req.ctx(), req.Site, req.Actor, reset.Submission{
		SignInID:     id,
		Code:         req.form("code"),
		SecondFactor: req.form("secondFactorCode"),
		NewPassword:  req.newPassword(),
	})
	checked := codeCheck{name: cmp.Or(req.askedName(id), req.nameOf(holder))}
	if err == nil {
		req.rememberTyped(checked.name)
		req.remember(doneCookie, checked.name)
		req.redirect(donePath, nil)
		return
	}
	if checked.name == "" && isAboutPassword(err) {
		checked.name, checked.refusal = req.identify(id)
	}
	req.renderCheckedCode(id, err, checked)
}

func (req request) submitResend() {
	id := req.query("reset_sid")
	if _, err := req.services.Requests.Resend(req.ctx(), req.Site, req.Actor, id); err != nil {
		req.renderCode(id, err)
		return
	}
	req.redirect(sitepath.Forgot, url.Values{"reset_sid": {id}, "resent": {"1"}})
}

func (req request) showDone() {
	page := notice{
		frame:  req.frame("done.title", nil),
		Icon:   "check",
		Text:   []string{req.Words.T("done.reset"), req.Words.T("done.moving_on")},
		Button: req.Words.T("done.action"),
	}
	page.Step = 3
	page.Account = req.recall(doneCookie)
	if page.Account != "" {
		req.remember(doneCookie, "")
	}
	page.URL = withQuery(page.SignInPath(), url.Values{"reset": {"success"}})
	req.w.Header().Set("Refresh", "3; url="+page.URL)
	req.render("notice", &page)
}
