package pages

import (
	"net/url"
	"strings"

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

func (req request) showForgot() {
	switch {
	case req.query("reset_sid") != "":
		req.showCode(req.query("reset_sid"), nil)
	case req.query("token") != "":
		req.showLink()
	default:
		// Someone who comes from a dead link, or from their account page, does want a new one.
		if _, err := req.resume(); err == nil && req.query("new") == "" {
			req.redirect(sitepath.RedirectCheck, nil)
			return
		}
		req.forgotPage(nil)
	}
}

func (req request) forgotPage(err error) {
	v := askView{frame: req.frame("forgot.title", err), Identifier: req.typed()}
	v.Step = 1
	req.render("forgot", &v)
}

func (req request) submitForgot() {
	way := reset.ByMail
	if req.form("channel") == "sms" {
		way = reset.BySMS
	}
	receipt, err := req.services.Requests.Request(req.r.Context(), req.Site, req.Actor, members.Login{Identifier: req.form("identifier")}, way)
	if err != nil {
		req.forgotPage(err)
		return
	}
	req.rememberTyped(req.form("identifier"))
	req.remember(askedCookie, receipt.ID+" "+req.form("identifier"))
	req.redirect(sitepath.Forgot, url.Values{"reset_sid": {receipt.ID}})
}

type codeView struct {
	frame
	reset.Receipt
	Intro, Identifier, Code string
	Rules                   password.Rules
	// AskedHere is set if this browser made the request, so that Identifier is surely its account.
	AskedHere bool
	// Kept is the password as it was submitted, when something else was at fault.
	Kept string
	// AskSecondFactor is set once a delegate directory has asked for one.
	AskSecondFactor bool
	ResendSeconds   int
}

func (v *codeView) HasCode() bool { return v.Delivery != site.LinkOnly }
func (v *codeView) ByMail() bool  { return v.Channel == sender.Email }

func (req request) showCode(id string, refusal error) {
	receipt, err := req.services.Requests.Status(req.r.Context(), req.Site, id)
	if err != nil {
		req.forgotPage(err)
		return
	}
	v := codeView{
		frame: req.frame("code.title", refusal), Receipt: receipt,
		Code: req.form("code"), Rules: req.Site.Policy.Rules(req.Site.IsConsole()), ResendSeconds: web.Seconds(receipt.ResendIn),
		AskSecondFactor: apperr.Is(refusal, apperr.SecondFactorRequired) || req.r.PostForm.Has("secondFactorCode"),
	}
	v.Step, v.Kept = 2, req.keptPassword(&v.frame)
	if v.Identifier, v.AskedHere = strings.CutPrefix(req.recall(askedCookie), id+" "); !v.AskedHere {
		v.Identifier = req.form("identifier")
	}
	what := "code.sent_" + string(receipt.Delivery)
	switch {
	case !v.ByMail():
		v.Title, v.Intro = v.T("code.title_sms"), v.T("code.sent_sms")
	case receipt.Hint == challenge.NoHint:
		v.Intro = v.T(what + "_handle")
	default:
		v.Intro = v.T(what, "address", isolate(receipt.Hint))
	}
	if refusal == nil && req.query("resent") != "" {
		v.Success = v.T("code.resent")
	}
	req.render("code", &v)
}

// isolate keeps an address in its own direction inside a right-to-left sentence.
func isolate(text string) string { return "\u2066" + text + "\u2069" }

// keptPassword spares someone who mistyped a code from typing a good password
// twice again. It goes back only to the browser that has just sent it, uncached.
func (req request) keptPassword(f *frame) string {
	if f.problemField == "newPassword" || req.form("newPassword") != req.form("confirmPassword") {
		return ""
	}
	return req.form("newPassword")
}

func (req request) submitCode() {
	id := req.query("reset_sid")
	err := req.services.Resets.Redeem(req.r.Context(), req.Site, req.Actor, reset.Submission{
		SignInID: id, Code: req.form("code"), SecondFactor: req.form("secondFactorCode"), NewPassword: req.newPassword(),
	})
	if err != nil {
		req.showCode(id, err)
		return
	}
	req.redirect(donePath, nil)
}

func (req request) submitResend() {
	id := req.query("reset_sid")
	if _, err := req.services.Requests.Resend(req.r.Context(), req.Site, req.Actor, id); err != nil {
		req.showCode(id, err)
		return
	}
	req.redirect(sitepath.Forgot, url.Values{"reset_sid": {id}, "resent": {"1"}})
}

func (req request) showDone() {
	n := notice{frame: req.frame("done.title", nil), Icon: "check", Button: req.Words.T("done.action")}
	n.Step, n.Text = 3, []string{n.T("done.reset"), n.T("done.moving_on")}
	n.URL = withQuery(n.SignInPath(), url.Values{"reset": {"success"}})
	req.w.Header().Set("Refresh", "3; url="+n.URL)
	req.render("notice", &n)
}

type recoverView struct {
	frame
	Identifier, Code, Kept string
	Rules                  password.Rules
}

func (req request) showRecover() { req.recoverPage(nil) }

func (req request) recoverPage(err error) {
	if !req.Site.RecoveryCodes.IsOn() {
		req.fail(errNotFound())
		return
	}
	v := recoverView{
		frame:      req.frame("recover.title", err),
		Identifier: req.typed(), Code: req.form("recoveryCode"), Rules: req.Site.Policy.Rules(false),
	}
	v.Kept = req.keptPassword(&v.frame)
	req.render("recover", &v)
}

func (req request) submitRecover() {
	typed := members.Login{Identifier: req.form("identifier")}
	if err := req.services.RecoveryCodes.Redeem(req.r.Context(), req.Site, req.Actor, typed, req.form("recoveryCode"), req.newPassword()); err != nil {
		req.recoverPage(err)
		return
	}
	req.rememberTyped(typed.Identifier)
	req.redirect(donePath, nil)
}
