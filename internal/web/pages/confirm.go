package pages

import (
	"cmp"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/recovery/reset"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/tenant/members"
)

// The mailed links here act only on the press of a button, so a mail scanner that opens them spends nothing.

// confirmation returns the page that asks for that press.
func (req request) confirmation(key, page, token string) *notice {
	n := &notice{frame: req.frame(key+".title", nil), Icon: "shield", Token: token, Back: true}
	n.Text, n.Button, n.URL = []string{n.T(key + ".intro")}, n.T(key+".action"), n.Path(page)
	return n
}

// conclusion returns the page that says what the press did.
func (req request) conclusion(icon, titleKey, text string) *notice {
	return &notice{frame: req.frame(titleKey, nil), Icon: icon, Text: []string{text}, Back: true}
}

func (req request) noticeOrFail(n *notice, err error) {
	if err != nil {
		req.fail(err)
		return
	}
	req.render("notice", n)
}

func (req request) showCancel() {
	token := req.query("request")
	req.noticeOrFail(req.confirmation("cancel", sitepath.Cancel, token), req.services.Resets.CheckCancel(req.r.Context(), req.Site, token))
}

func (req request) submitCancel() {
	err := req.services.Resets.Cancel(req.r.Context(), req.Site, req.Actor, cmp.Or(req.form("token"), req.query("request")))
	req.noticeOrFail(req.conclusion("check", "cancel.done_title", req.Words.T("cancel.done")), err)
}

func (req request) showNotMe() {
	n := req.confirmation("not_me", sitepath.NotMe, req.token())
	n.Danger = true
	req.noticeOrFail(n, req.services.Takeovers.CheckLink(req.r.Context(), req.Site, req.token()))
}

func (req request) submitNotMe() {
	result, err := req.services.Takeovers.Report(req.r.Context(), req.Site, req.Actor, req.token())
	n := req.conclusion("check", "not_me.done_title", req.Words.T("not_me.done_ask_support"))
	if result.ResetSent {
		n.Text[0] = n.T("not_me.done", "address", isolate(result.Hint))
	}
	req.noticeOrFail(n, err)
}

func (req request) showSignInLink() {
	if !req.r.Form.Has("token") {
		req.signInLinkPage(nil)
		return
	}
	email, err := req.services.Links.Check(req.r.Context(), req.Site, req.token())
	if apperr.Is(err, apperr.InvalidToken) {
		req.signInLinkPage(err)
		return
	}
	n := req.confirmation("magic_confirm", sitepath.MagicLink, req.token())
	n.Text[0] = n.T("magic_confirm.intro", "address", isolate(email))
	req.noticeOrFail(n, err)
}

func (req request) signInLinkPage(err error) {
	if !req.Site.MagicLinks.IsOn() {
		req.fail(errNotFound())
		return
	}
	req.render("magic", &askView{frame: req.frame("magic.title", err), Identifier: req.typed()})
}

func (req request) submitSignInLink() {
	if req.r.Form.Has("token") {
		if session, err := req.services.Links.SignIn(req.r.Context(), req.Site, req.Actor, req.token()); err != nil {
			req.signInLinkPage(err)
		} else {
			req.enter(session)
		}
		return
	}
	receipt, err := req.services.Requests.Request(req.r.Context(), req.Site, req.Actor, members.Login{Identifier: req.form("identifier")}, reset.BySignInLink)
	if err != nil {
		req.signInLinkPage(err)
		return
	}
	req.render("notice", req.conclusion("mail", "code.title", req.Words.T("magic.sent", "duration", req.Words.Duration(receipt.Life))))
}
