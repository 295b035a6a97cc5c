package pages

import (
	"net/url"
	"strings"

	"github.com/relatch/relatch/internal/courier"
	"github.com/relatch/relatch/internal/fault"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

func (x exchange) showForgot() {
	switch {
	case x.query("reset_sid") != "":
		x.showCode(x.query("reset_sid"), nil)
	case x.query("token") != "":
		x.showLink()
	default:
		// Someone who comes from a dead link, or from their account page, does want a new one.
		if _, err := x.resume(); err == nil && x.query("new") == "" {
			x.redirect(site.RedirectCheckPath, nil)
			return
		}
		x.forgotPage(nil)
	}
}

func (x exchange) forgotPage(err error) {
	v := askView{frame: x.frame("forgot.title", err), Identifier: x.typed()}
	v.Step = 1
	x.render("forgot", &v)
}

func (x exchange) submitForgot() {
	way := recovery.ByMail
	if x.form("channel") == "sms" {
		way = recovery.BySMS
	}
	receipt, err := x.People.Request(x.r.Context(), x.Site, x.Actor, recovery.Typed{Identifier: x.form("identifier")}, way)
	if err != nil {
		x.forgotPage(err)
		return
	}
	x.rememberTyped(x.form("identifier"))
	x.remember(askedCookie, receipt.ID+" "+x.form("identifier"))
	x.redirect(site.ForgotPath, url.Values{"reset_sid": {receipt.ID}})
}

type codeView struct {
	frame
	recovery.Receipt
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
func (v *codeView) ByMail() bool  { return v.Channel == courier.Email }

func (x exchange) showCode(id string, refusal error) {
	receipt, err := x.People.Status(x.r.Context(), x.Site, id)
	if err != nil {
		x.forgotPage(err)
		return
	}
	v := codeView{
		frame: x.frame("code.title", refusal), Receipt: receipt,
		Code: x.form("code"), Rules: x.Site.Policy.Rules(x.Site.IsConsole()), ResendSeconds: web.Seconds(receipt.ResendIn),
		AskSecondFactor: fault.Is(refusal, fault.SecondFactorRequired) || x.r.PostForm.Has("secondFactorCode"),
	}
	v.Step, v.Kept = 2, x.keptPassword(&v.frame)
	if v.Identifier, v.AskedHere = strings.CutPrefix(x.recall(askedCookie), id+" "); !v.AskedHere {
		v.Identifier = x.form("identifier")
	}
	what := "code.sent_" + string(receipt.Delivery)
	switch {
	case !v.ByMail():
		v.Title, v.Intro = v.T("code.title_sms"), v.T("code.sent_sms")
	case receipt.Hint == recovery.NoHint:
		v.Intro = v.T(what + "_handle")
	default:
		v.Intro = v.T(what, "address", isolate(receipt.Hint))
	}
	if refusal == nil && x.query("resent") != "" {
		v.Success = v.T("code.resent")
	}
	x.render("code", &v)
}

// isolate keeps an address in its own direction inside a right-to-left sentence.
func isolate(text string) string { return "\u2066" + text + "\u2069" }

// keptPassword spares someone who mistyped a code from typing a good password
// twice again. It goes back only to the browser that has just sent it, uncached.
func (x exchange) keptPassword(f *frame) string {
	if f.problemField == "newPassword" || x.form("newPassword") != x.form("confirmPassword") {
		return ""
	}
	return x.form("newPassword")
}

func (x exchange) submitCode() {
	id := x.query("reset_sid")
	err := x.People.Redeem(x.r.Context(), x.Site, x.Actor, recovery.Submission{
		SignInID: id, Code: x.form("code"), SecondFactor: x.form("secondFactorCode"), NewPassword: x.newPassword(),
	})
	if err != nil {
		x.showCode(id, err)
		return
	}
	x.redirect(donePath, nil)
}

func (x exchange) submitResend() {
	id := x.query("reset_sid")
	if _, err := x.People.Resend(x.r.Context(), x.Site, x.Actor, id); err != nil {
		x.showCode(id, err)
		return
	}
	x.redirect(site.ForgotPath, url.Values{"reset_sid": {id}, "resent": {"1"}})
}

func (x exchange) showDone() {
	n := notice{frame: x.frame("done.title", nil), Icon: "check", Button: x.Words.T("done.action")}
	n.Step, n.Text = 3, []string{n.T("done.reset"), n.T("done.moving_on")}
	n.URL = withQuery(n.SignInPath(), url.Values{"reset": {"success"}})
	x.w.Header().Set("Refresh", "3; url="+n.URL)
	x.render("notice", &n)
}

type recoverView struct {
	frame
	Identifier, Code, Kept string
	Rules                  password.Rules
}

func (x exchange) showRecover() { x.recoverPage(nil) }

func (x exchange) recoverPage(err error) {
	if !x.Site.RecoveryCodes.IsOn() {
		x.fail(errNotFound())
		return
	}
	v := recoverView{
		frame:      x.frame("recover.title", err),
		Identifier: x.typed(), Code: x.form("recoveryCode"), Rules: x.Site.Policy.Rules(false),
	}
	v.Kept = x.keptPassword(&v.frame)
	x.render("recover", &v)
}

func (x exchange) submitRecover() {
	typed := recovery.Typed{Identifier: x.form("identifier")}
	if err := x.People.RedeemRecoveryCode(x.r.Context(), x.Site, x.Actor, typed, x.form("recoveryCode"), x.newPassword()); err != nil {
		x.recoverPage(err)
		return
	}
	x.rememberTyped(typed.Identifier)
	x.redirect(donePath, nil)
}
