package console

import (
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
)

func (req *request) target(a admin.AccountView) admin.Target {
	return admin.Target{AccountID: a.ID, Site: req.query("site")}
}

func (req *request) sendReset() error {
	a, err := req.account()
	if err != nil {
		return err
	}
	resetLink, err := req.staff.SendAccountReset(req.ctx, req.actor, req.target(a))
	return req.conclude(req.accountPath(a, ""), notice{ResetLink: resetLink, ResetFor: a.Email}, err)
}

func (req *request) resendInvite() error {
	a, err := req.account()
	if err != nil {
		return err
	}
	_, err = req.staff.ResendInvite(req.ctx, req.actor, req.target(a))
	return req.conclude(req.back(req.accountPath(a, "")), notice{Text: "A new invitation was sent to " + a.Email + ". Any earlier link or temporary password no longer works."}, err)
}

// accountForm returns a page under an account's own.
func (req *request) accountForm(a admin.AccountView, title string, f *form) *page {
	f.Cancel = req.accountPath(a, "")
	return &page{Title: title, Parent: &link{Label: nameOf(a), Href: f.Cancel}, Form: f}
}

func (req *request) revokeInvite() error {
	a, err := req.account()
	if err != nil {
		return err
	}
	return req.serveForm(req.accountForm(a, "Revoke the invitation?", &form{
		Submit:  "Revoke invitation",
		Warning: "The link and temporary password of " + nameOf(a) + " stop working. Without a password, the account cannot be reset either until an admin invites it again.",
	}), func() error {
		if _, err := req.staff.RevokeInvite(req.ctx, req.actor, a.ID); err != nil {
			return err
		}
		return req.done(req.accountPath(a, ""), "The invitation was revoked.")
	})
}

func (req *request) temporaryPassword() error {
	a, err := req.account()
	if err != nil {
		return err
	}
	var reason string
	p := req.accountForm(a, "Temporary password", &form{Submit: "Issue temporary password", Groups: fields(
		text("reason", "Reason", &reason).needed().hint("Why it is needed, and how you checked who is asking. This goes into the audit log."),
	)})
	p.Intro = "Whoever has it can take this account. Its owner is told by mail, and any earlier invitation link or temporary password stops working."
	return req.serveForm(p, func() error {
		issued, err := req.staff.TemporaryPassword(req.ctx, req.actor, req.target(a), reason)
		if err != nil {
			return err
		}
		return req.render("secret", &secretView{
			page: page{Title: p.Title, Parent: p.Parent}, Done: p.Form.Cancel,
			Advice: "Read it out by phone. Signing in with it allows nothing but choosing a new password.",
			Values: []copyable{{"secret", "Temporary password", issued.Password}, {"user-name", "User name", nameOf(a)}, {"sign-in-url", "Sign-in page", issued.SignInURL}},
		})
	})
}

func (req *request) editAccount() error {
	a, err := req.account()
	if err != nil {
		return err
	}
	now, verified := a.Account, !a.PhoneVerifiedAt.IsZero()
	person := []*field{
		text("email", "Email", &now.Email).as("email").hint("A change is told to the old address, and ends the account's links, codes and sessions."),
		text("handle", "Handle", &now.Handle),
	}
	change := admin.AccountChange{Email: &now.Email, Handle: &now.Handle, Name: &now.Name, Language: &now.Language, Phone: &now.Phone, PhoneVerified: &verified, Role: &now.Role, Active: &now.Active}
	var intro string
	if a.ExternalID != "" {
		person, change.Email, change.Handle, intro = nil, nil, nil, "The address and handle belong to the application's directory. Change them there."
	}
	return req.serveForm(req.accountForm(a, "Edit account", &form{Submit: "Save changes", Groups: []group{
		{Title: "Person", Intro: intro, Fields: append(person,
			text("name", "Name", &now.Name).half(), req.languageField(&now.Language, "The site's").half(), text("phone", "Phone", &now.Phone).as("tel"),
			check("phoneVerified", "The phone number is verified", &verified).hint("Only a verified number gets reset codes. Untick this if you change the number without checking it."))},
		{Title: "Access", Fields: []*field{
			roleField(&now.Role, a.Site.IsConsole()), check("active", "Active", &now.Active).hint("A disabled account can neither sign in nor be reset."),
		}},
	}}), func() error {
		if _, err := req.staff.UpdateAccount(req.ctx, req.actor, a.ID, change); err != nil {
			return err
		}
		return req.done(req.accountPath(a, ""), "Changes saved.")
	})
}

func (req *request) eraseAccount() error {
	a, err := req.account()
	if err != nil {
		return err
	}
	var typed string
	return req.serveForm(req.accountForm(a, "Erase this account?", &form{
		Submit: "Erase account", Groups: fields(text("confirm", "Type "+nameOf(a)+" to confirm", &typed).needed()),
		Warning: "This cannot be undone. The account's password, sessions and audit events are removed. A record in an outside directory is not touched.",
	}), func() error {
		if typed != nameOf(a) {
			return apperr.Invalid("confirm", "That is not this account's address.")
		}
		if err := req.staff.EraseAccount(req.ctx, req.actor, a.ID); err != nil {
			return err
		}
		return req.done(req.listOf(a).Href, "The account was erased.")
	})
}
