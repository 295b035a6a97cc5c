package pages

import (
	"github.com/relatch/relatch/internal/site/sitepath"
)

// showNotMe opens the "this wasn't me" link, with which an account's owner reports a takeover.
func (req request) showNotMe() {
	if err := req.services.Takeovers.CheckLink(req.ctx(), req.Site, req.token()); err != nil {
		req.fail(err)
		return
	}
	page := req.confirmation("not_me", sitepath.NotMe, req.token())
	page.Danger = true
	req.render("notice", page)
}

func (req request) submitNotMe() {
	result, err := req.services.Takeovers.Report(req.ctx(), req.Site, req.Actor, req.token())
	if err != nil {
		req.fail(err)
		return
	}
	text := req.Words.T("not_me.done_ask_support")
	if result.ResetSent {
		text = req.Words.T("not_me.done", "address", isolate(result.Hint))
	}
	req.renderOutcome("check", "not_me.done_title", text)
}
