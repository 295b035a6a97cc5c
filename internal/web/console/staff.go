package console

import (
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/site"
)

func (req *request) listStaff() error {
	found, err := req.services.Staff.List(req.ctx, req.actor, req.paging())
	if err != nil {
		return err
	}
	view := &accountsView{Accounts: req.accountRows(found.Items)}
	view.nextCursor = found.Next
	return req.render("staff", view)
}

func (req *request) newStaff() error {
	wanted := accounts.NewAccount{Role: site.Support, Invite: true}
	view := &page{Form: newForm(
		textField("email", &wanted.Email).required(),
		textField("name", &wanted.Name),
		textField("role", &wanted.Role),
	)}
	return req.serveForm("staff-new", view, func() error {
		added, err := req.services.AccountCreator.CreateStaff(req.ctx, req.actor, wanted)
		if err != nil {
			return err
		}
		return req.done(req.path("/staff"), "An invitation was sent to "+added.Email+".")
	})
}
