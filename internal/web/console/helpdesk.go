package console

import (
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
)

// target names the account, at the site that the query gives or else at its own.
func (req *request) target(account accounts.View) admin.Target {
	return admin.Target{AccountID: account.ID, Site: req.query("site")}
}

func (req *request) sendReset() error {
	account, err := req.account()
	if err != nil {
		return err
	}
	accountPage := req.accountPath(account, "")
	resetLink, err := req.services.HelpDesk.Send(req.ctx, req.actor, req.target(account))
	if err != nil {
		return req.redirectRefusal(accountPage, err)
	}
	return req.redirect(accountPage, notice{ResetLink: resetLink, ResetFor: account.Email})
}

func (req *request) resendInvite() error {
	account, err := req.account()
	if err != nil {
		return err
	}
	back := req.back(req.accountPath(account, ""))
	if _, err := req.services.Invitations.Resend(req.ctx, req.actor, req.target(account)); err != nil {
		return req.redirectRefusal(back, err)
	}
	sent := "A new invitation was sent to " + account.Email + "."
	return req.done(back, sent+" Any earlier link or temporary password no longer works.")
}

func (req *request) revokeInvite() error {
	account, err := req.account()
	if err != nil {
		return err
	}
	view := &accountFormView{Account: req.accountRow(account)}
	view.Form = newForm()
	return req.serveForm("invitation-revoke", view, func() error {
		if _, err := req.services.Invitations.Revoke(req.ctx, req.actor, account.ID); err != nil {
			return err
		}
		return req.done(view.Account.Path, "The invitation was revoked.")
	})
}

type issuedPasswordView struct {
	page
	Account             accountRow
	Password, SignInURL string
}

func (req *request) temporaryPassword() error {
	account, err := req.account()
	if err != nil {
		return err
	}
	var reason string
	view := &accountFormView{Account: req.accountRow(account)}
	view.Form = newForm(textField("reason", &reason).required())
	return req.serveForm("temporary-password", view, func() error {
		issued, err := req.services.Invitations.IssueTemporaryPassword(req.ctx, req.actor, req.target(account), reason)
		if err != nil {
			return err
		}
		return req.render("temporary-password-issued", &issuedPasswordView{
			Account:   view.Account,
			Password:  issued.Password,
			SignInURL: issued.SignInURL,
		})
	})
}
