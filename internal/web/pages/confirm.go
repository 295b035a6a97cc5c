package pages

import (
	"cmp"

	"github.com/relatch/relatch/internal/fault"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/site"
)

// The mailed links here act only on the press of a button, so a mail scanner that opens them spends nothing.

// confirmation returns the page that asks for that press.
func (x exchange) confirmation(key, page, token string) *notice {
	n := &notice{frame: x.frame(key+".title", nil), Icon: "shield", Token: token, Back: true}
	n.Text, n.Button, n.URL = []string{n.T(key + ".intro")}, n.T(key+".action"), n.Path(page)
	return n
}

// conclusion returns the page that says what the press did.
func (x exchange) conclusion(icon, titleKey, text string) *notice {
	return &notice{frame: x.frame(titleKey, nil), Icon: icon, Text: []string{text}, Back: true}
}

func (x exchange) noticeOrFail(n *notice, err error) {
	if err != nil {
		x.fail(err)
		return
	}
	x.render("notice", n)
}

func (x exchange) showCancel() {
	token := x.query("request")
	x.noticeOrFail(x.confirmation("cancel", site.CancelPath, token), x.People.CheckCancel(x.r.Context(), x.Site, token))
}

func (x exchange) submitCancel() {
	err := x.People.Cancel(x.r.Context(), x.Site, x.Actor, cmp.Or(x.form("token"), x.query("request")))
	x.noticeOrFail(x.conclusion("check", "cancel.done_title", x.Words.T("cancel.done")), err)
}

func (x exchange) showNotMe() {
	n := x.confirmation("not_me", site.NotMePath, x.token())
	n.Danger = true
	x.noticeOrFail(n, x.People.CheckDisown(x.r.Context(), x.Site, x.token()))
}

func (x exchange) submitNotMe() {
	result, err := x.People.Disown(x.r.Context(), x.Site, x.Actor, x.token())
	n := x.conclusion("check", "not_me.done_title", x.Words.T("not_me.done_ask_support"))
	if result.ResetSent {
		n.Text[0] = n.T("not_me.done", "address", isolate(result.Hint))
	}
	x.noticeOrFail(n, err)
}

func (x exchange) showSignInLink() {
	if !x.r.Form.Has("token") {
		x.signInLinkPage(nil)
		return
	}
	email, err := x.People.CheckLink(x.r.Context(), x.Site, x.token())
	if fault.Is(err, fault.InvalidToken) {
		x.signInLinkPage(err)
		return
	}
	n := x.confirmation("magic_confirm", site.MagicLinkPath, x.token())
	n.Text[0] = n.T("magic_confirm.intro", "address", isolate(email))
	x.noticeOrFail(n, err)
}

func (x exchange) signInLinkPage(err error) {
	if !x.Site.MagicLinks.IsOn() {
		x.fail(errNotFound())
		return
	}
	x.render("magic", &askView{frame: x.frame("magic.title", err), Identifier: x.typed()})
}

func (x exchange) submitSignInLink() {
	if x.r.Form.Has("token") {
		if session, err := x.People.WithLink(x.r.Context(), x.Site, x.Actor, x.token()); err != nil {
			x.signInLinkPage(err)
		} else {
			x.enter(session)
		}
		return
	}
	receipt, err := x.People.Request(x.r.Context(), x.Site, x.Actor, recovery.Typed{Identifier: x.form("identifier")}, recovery.BySignInLink)
	if err != nil {
		x.signInLinkPage(err)
		return
	}
	x.render("notice", x.conclusion("mail", "code.title", x.Words.T("magic.sent", "duration", x.Words.Duration(receipt.Life))))
}
