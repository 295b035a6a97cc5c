package console

import (
	"cmp"
	"time"

	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/site"
)

// accountRow is an account as lists and headings show it.
type accountRow struct {
	// Identifier is the address, or else the handle or the id.
	Identifier        string
	Name, Email, Role string
	Path              string
	Site              siteRow
	Created           time.Time
	Status            badge
	// Invitation and Delivery are zero for an account that was never invited.
	Invitation, Delivery badge
	// ResendPath is set if this member of staff can send the invitation again.
	ResendPath string
}

func (req *request) accountRow(account accounts.View) accountRow {
	row := accountRow{
		Identifier: identifierOf(account),
		Name:       account.Name,
		Email:      account.Email,
		Role:       capital(account.Role),
		Path:       req.accountPath(account, ""),
		Site:       req.siteRow(account.Site),
		Created:    account.CreatedAt,
		Status:     accountBadge(account),
		ResendPath: req.resendPath(account, ""),
	}
	if account.Invitation != nil {
		row.Invitation = invitationBadge(account.Invitation)
		row.Delivery = deliveryBadge(account.Invitation)
	}
	return row
}

func (req *request) accountRows(accounts []accounts.View) []accountRow {
	rows := make([]accountRow, len(accounts))
	for i, account := range accounts {
		rows[i] = req.accountRow(account)
	}
	return rows
}

func identifierOf(account accounts.View) string {
	return cmp.Or(account.Email, account.Handle, account.ID)
}

// resendPath returns the action that sends an invitation again and comes back here, or nothing if it is not offered.
func (req *request) resendPath(account accounts.View, slug string) string {
	if !isWaiting(account) || !account.Enabled() {
		return ""
	}
	if account.Invitation.State == accounts.InvitationRevoked && !req.isAdmin() {
		return ""
	}
	return req.accountPath(account, "/resend-invite", "site", slug, "back", req.r.URL.RequestURI())
}

// accountsView is for any page that lists accounts.
type accountsView struct {
	page
	Accounts []accountRow
}

type accountSearchView struct {
	accountsView
	Search, Slug string
	// Gaps say which accounts the search cannot see.
	Gaps []string
}

func (req *request) listAccounts() error {
	view := &accountSearchView{}
	view.Filter = req.newFilter(textField("q", &view.Search), req.siteField(&view.Slug))
	if err := view.Filter.read(req.r.URL.Query()); err != nil {
		return req.renderRefusal("accounts", view, err)
	}
	query := accounts.Query{Text: view.Search, Site: view.Slug}
	found, err := req.services.Accounts.Search(req.ctx, req.actor, query, req.paging())
	if err != nil {
		return req.renderRefusal("accounts", view, err)
	}
	view.Accounts = req.accountRows(found.Items)
	view.Gaps = found.Gaps
	view.nextCursor = found.Next
	return req.render("accounts", view)
}

func (req *request) newAccount() error {
	wanted := accounts.NewAccount{
		Site:   cmp.Or(req.query("site"), string(site.Default)),
		Role:   cmp.Or(site.Role(req.query("role")), site.Member),
		Invite: true,
	}
	view := &page{Form: newForm(
		textField("email", &wanted.Email).required(),
		textField("name", &wanted.Name),
		textField("handle", &wanted.Handle),
		textField("phone", &wanted.Phone),
		req.languageField(&wanted.Language),
		req.siteField(&wanted.Site).required(),
		textField("role", &wanted.Role),
		checkboxField("invite", &wanted.Invite),
	)}
	return req.serveForm("account-new", view, func() error {
		created, err := req.services.AccountCreator.Create(req.ctx, req.actor, wanted)
		if err != nil {
			return err
		}
		if wanted.Invite {
			return req.done(req.accountPath(created, ""), "An invitation was sent to "+created.Email+".")
		}
		return req.done(req.accountPath(created, ""), "Account created. Nothing was mailed.")
	})
}
