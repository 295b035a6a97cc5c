package console

import (
	"cmp"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/apperr"
)

// account returns the account that the path names.
func (req *request) account() (accounts.View, error) {
	return req.services.Accounts.Get(req.ctx, req.actor, req.r.PathValue("id"))
}

type accountView struct {
	page
	Account accountRow
	Details accountDetails
	Recent  []entry
	// These say what help this member of staff can give.
	CanReset, CanInvite, CanRevokeInvitation, CanHelpByPhone bool
}

type accountDetails struct {
	ID, DirectoryID         string
	Handle, Phone, Language string
	PhoneVerified           bool
	PasswordSet             time.Time
	WasInvited              bool
	Invited                 time.Time
	// IsShutOutside is set if the outside directory has disabled or deleted the account.
	IsShutOutside bool
	// DirectoryProblem is what a directory answered that could not be asked.
	DirectoryProblem string
}

func (req *request) showAccount() error {
	account, err := req.account()
	if err != nil {
		return err
	}
	view := &accountView{Account: req.accountRow(account), Details: detailsOf(account)}
	if account.Enabled() {
		view.CanReset = !account.Withdrawn
	}
	if account.Enabled() && req.isAdmin() {
		view.CanInvite = account.Invitation == nil && !account.HasPassword
		view.CanRevokeInvitation = isWaiting(account) && account.Invitation.State == accounts.InvitationPending
		view.CanHelpByPhone = account.Site.PhonePasswords.IsOn()
	}
	if key := cmp.Or(account.EmailKey(), account.HandleKey()); key != "" {
		recent, err := req.services.Reports.Timeline(req.ctx, req.actor, key, admin.Paging{Limit: 5})
		if err != nil {
			return err
		}
		view.Recent = req.entries(recent.Items)
	}
	return req.render("account", view)
}

func detailsOf(account accounts.View) accountDetails {
	details := accountDetails{
		ID:               account.ID,
		DirectoryID:      string(account.ExternalID),
		Handle:           account.Handle,
		Phone:            account.Phone,
		Language:         account.Language,
		PhoneVerified:    !account.PhoneVerifiedAt.IsZero(),
		PasswordSet:      account.PasswordChangedAt,
		IsShutOutside:    account.Active && !account.Enabled(),
		DirectoryProblem: account.DirectoryProblem,
	}
	if account.Invitation != nil {
		details.WasInvited = true
		details.Invited = account.Invitation.CreatedAt
	}
	return details
}

// accountFormView is for a form about one account.
type accountFormView struct {
	page
	Account accountRow
}

type editAccountView struct {
	accountFormView
	// IsExternal is set if the address and handle belong to an outside directory.
	IsExternal bool
}

func (req *request) editAccount() error {
	account, err := req.account()
	if err != nil {
		return err
	}
	view := &editAccountView{IsExternal: account.ExternalID != ""}
	view.Account = req.accountRow(account)

	change := accounts.Change{
		Name:          new(account.Name),
		Language:      new(account.Language),
		Phone:         new(account.Phone),
		PhoneVerified: new(!account.PhoneVerifiedAt.IsZero()),
		Role:          new(account.Role),
		Active:        new(account.Active),
	}
	var fields []*field
	if !view.IsExternal {
		change.Email = new(account.Email)
		change.Handle = new(account.Handle)
		fields = append(fields, textField("email", change.Email), textField("handle", change.Handle))
	}
	fields = append(fields,
		textField("name", change.Name),
		req.languageField(change.Language),
		textField("phone", change.Phone),
		checkboxField("phoneVerified", change.PhoneVerified),
		textField("role", change.Role),
		checkboxField("active", change.Active),
	)
	view.Form = newForm(fields...)
	return req.serveForm("account-edit", view, func() error {
		if _, err := req.services.Accounts.Update(req.ctx, req.actor, account.ID, change); err != nil {
			return err
		}
		return req.done(view.Account.Path, "Changes saved.")
	})
}

func (req *request) eraseAccount() error {
	account, err := req.account()
	if err != nil {
		return err
	}
	list := "/accounts"
	if account.Site.IsConsole() {
		list = "/staff"
	}
	var typed string
	view := &accountFormView{Account: req.accountRow(account)}
	view.Form = newForm(textField("confirm", &typed).required())
	return req.serveForm("account-erase", view, func() error {
		if typed != identifierOf(account) {
			return apperr.Invalid("confirm", "That is not this account's address.")
		}
		if err := req.services.Accounts.Erase(req.ctx, req.actor, account.ID); err != nil {
			return err
		}
		return req.done(req.path(list), "The account was erased.")
	})
}
