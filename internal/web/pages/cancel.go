package pages

import (
	"cmp"

	"github.com/relatch/relatch/internal/site/sitepath"
)

func (req request) showCancel() {
	token := req.query("request")
	if err := req.services.Resets.CheckCancel(req.ctx(), req.Site, token); err != nil {
		req.fail(err)
		return
	}
	req.render("notice", req.confirmation("cancel", sitepath.Cancel, token))
}

func (req request) submitCancel() {
	token := cmp.Or(req.form("token"), req.query("request"))
	if err := req.services.Resets.Cancel(req.ctx(), req.Site, req.Actor, token); err != nil {
		req.fail(err)
		return
	}
	req.renderOutcome("check", "cancel.done_title", req.Words.T("cancel.done"))
}
