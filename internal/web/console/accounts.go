package console

import (
	"cmp"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

func (req *request) accountPath(a admin.AccountView, under string, pairs ...string) string {
	return req.path("/accounts/"+a.ID+under, pairs...)
}

func nameOf(a admin.AccountView) string { return cmp.Or(a.Email, a.Handle, a.ID) }

func (req *request) accountCell(a admin.AccountView) cell {
	if a.Name == "" {
		return cell{Text: nameOf(a), Href: req.accountPath(a, "")}
	}
	return cell{Text: a.Name, Note: a.Email, Href: req.accountPath(a, "")}
}

func (req *request) account() (admin.AccountView, error) {
	return req.staff.Account(req.ctx, req.actor, req.r.PathValue("id"))
}

// standing says in a word or two whether the account can sign in.
func standing(a admin.AccountView) badge {
	switch {
	case !a.Active:
		return badge{"Disabled", neutral}
	case a.Withdrawn:
		return badge{"Invitation revoked", neutral}
	case isWaiting(a) && a.Invitation.State == store.Lapsed:
		return badge{"Invitation expired", bad}
	case isWaiting(a) && a.Invitation.State == store.Pending:
		return badge{"Invited", warn}
	case a.MustChange:
		return badge{"Must change password", warn}
	case !a.HasPassword:
		return badge{"No password", neutral}
	}
	return badge{"Active", good}
}

func (req *request) listAccounts() error {
	p := &page{Title: "Accounts", Intro: "Find someone by the start of their address, or by their whole handle."}
	var q admin.AccountQuery
	req.filter(p, "Search", func() error {
		found, err := req.staff.Accounts(req.ctx, req.actor, q, req.paging())
		none := empty{Title: "No accounts found", Text: "To look in an outside directory, give the site and the whole address."}
		if q.Text != "" {
			none.Action = &button{Label: "See this address's timeline", Href: req.path("/timeline", "address", q.Text)}
		}
		p.Table = tableOf(req, found, none, func(a admin.AccountView) []cell {
			return []cell{req.accountCell(a), req.siteCell(a.Site), {Text: capital(a.Role)}, {Badges: []badge{standing(a)}}, {Time: a.CreatedAt}}
		}, "Account", "Site", "Role", "Status", "Created")
		return err
	}, text("q", "Email or handle", &q.Text).as("search"), req.siteField("Site", &q.Site).like("All sites"))
	p.Actions = req.forAdmin(button{Label: "New account", Href: req.path("/accounts/new", "site", q.Site), Primary: true})
	return req.show(p)
}

func roleField(to *site.Role, staff bool) *field {
	if staff {
		return choice("role", "Role", to,
			option{"support", "Support", "Looks things up, sends resets and resends invitations. Can do nothing that would let it into an account."},
			option{"admin", "Admin", "Can do everything, such as changing addresses and settings, and issuing temporary passwords."}).as("radio")
	}
	return choice("role", "Role", to,
		option{"member", "Member", "An ordinary account."},
		option{"owner", "Owner", "Listed on the site's page, and held to the stronger password rules."}).as("radio")
}

func (req *request) languageField(to *string, otherwise string) *field {
	f := choice("language", "Language", to, option{Label: otherwise})
	f.Options = append(f.Options, req.languages()...)
	if *to != "" && !f.offers(*to) {
		f.Options = append(f.Options, option{Value: *to, Label: languageName(*to)})
	}
	return f
}

func (req *request) newAccount() error {
	in := admin.NewAccount{Site: cmp.Or(req.query("site"), string(site.Default)), Role: site.Role(cmp.Or(req.query("role"), string(site.Member))), Invite: true}
	return req.serveForm(&page{Title: "New account", Parent: &link{Label: "Accounts", Href: req.path("/accounts")}, Form: &form{
		Submit: "Create account", Cancel: req.path("/accounts"), Groups: []group{
			{Title: "Person", Fields: []*field{
				text("email", "Email", &in.Email).as("email").needed(), text("name", "Name", &in.Name).half(), text("handle", "Handle", &in.Handle).half(),
				text("phone", "Phone", &in.Phone).as("tel").half(), req.languageField(&in.Language, "The site's").half(),
			}},
			{Title: "Access", Fields: []*field{
				req.siteField("Site", &in.Site).needed().hint("The account can use every site of this one's organization."), roleField(&in.Role, false),
				check("invite", "Email an invitation now", &in.Invite).hint("Without one, the person gets in through “Forgot your password?” or a temporary password."),
			}},
		},
	}}, func() error {
		a, err := req.staff.CreateAccount(req.ctx, req.actor, in)
		if err != nil {
			return err
		}
		if in.Invite {
			return req.done(req.accountPath(a, ""), "An invitation was sent to "+a.Email+".")
		}
		return req.done(req.accountPath(a, ""), "Account created. Nothing was mailed.")
	})
}

type accountView struct {
	page
	Help, Danger []task
	Facts        []cell
	Invitation   []cell
	Recent       []entry
	Timeline     string
}

// task is something that staff can do for an account.
type task struct {
	Title, Text string
	Buttons     []button
}

func (req *request) showAccount() error {
	a, err := req.account()
	if err != nil {
		return err
	}
	v := &accountView{
		page: page{Title: nameOf(a), Intro: a.Name, Parent: req.listOf(a), Badges: []badge{standing(a)}, Actions: req.forAdmin(button{Label: "Edit", Href: req.accountPath(a, "/edit")})},
		Help: req.waysToHelp(a), Timeline: req.path("/timeline", "address", nameOf(a)),
	}
	at, phone := req.siteCell(a.Site), cell{Label: "Phone", Text: a.Phone}
	if at.Label = "Site"; !a.PhoneVerifiedAt.IsZero() {
		phone.Note = "Verified"
	}
	v.Facts = []cell{
		at, {Label: "Role", Text: capital(a.Role)}, {Label: "Handle", Text: a.Handle}, phone, {Label: "Language", Text: languageName(a.Language)},
		{Label: "Password set", Time: a.PasswordChangedAt}, {Label: "Created", Time: a.CreatedAt}, {Label: "ID", Text: a.ID},
	}
	if a.ExternalID != "" {
		v.Facts = append(v.Facts, cell{Label: "Directory ID", Text: string(a.ExternalID)})
	}
	if a.Invitation != nil {
		v.Invitation = []cell{invitationCell(a.Invitation), deliveryCell(a.Invitation), {Label: "Made", Time: a.Invitation.CreatedAt}}
		v.Invitation[0].Label, v.Invitation[1].Label = "State", "Mail"
	}
	if req.isAdmin() && !a.Site.IsConsole() {
		v.Danger = append(v.Danger, task{"Force a password change", "Ends the account's sessions, and makes it choose a new password.",
			[]button{{Label: "Force reset", Href: req.path("/forced-resets/new", "site", a.Site.Slug, "accounts", a.ID)}}})
	}
	if req.isAdmin() {
		v.Danger = append(v.Danger, task{"Erase this account", "Removes all that is kept of it here, its history included.",
			[]button{{Label: "Erase", Href: req.accountPath(a, "/erase"), Danger: true}}})
	}
	if who := cmp.Or(a.EmailKey(), a.HandleKey()); who != "" {
		recent, err := req.staff.Timeline(req.ctx, req.actor, who, admin.Paging{Limit: 5})
		if err != nil {
			return err
		}
		v.Recent = req.entries(recent.Items)
	}
	return req.render("account", v)
}

func (req *request) listOf(a admin.AccountView) *link {
	if a.Site.IsConsole() {
		return &link{Label: "Staff", Href: req.path("/staff")}
	}
	return &link{Label: "Accounts", Href: req.path("/accounts")}
}

func (req *request) waysToHelp(a admin.AccountView) (ways []task) {
	if !a.Active {
		return nil
	}
	if !a.Withdrawn {
		ways = append(ways, task{"Send a reset", "The link and the code go to the account's own mailbox, never to you.",
			[]button{{Label: "Send reset", Href: req.accountPath(a, "/reset"), Post: true, Primary: true}}})
	}
	if buttons := req.resendButton(a, ""); buttons != nil {
		if a.Invitation.State == store.Pending {
			buttons = append(req.forAdmin(button{Label: "Revoke", About: "the invitation", Href: req.accountPath(a, "/revoke-invite")}), buttons...)
		}
		ways = append(ways, task{"Send the invitation again", "The earlier link and temporary password stop working.", buttons})
	} else if a.Invitation == nil && !a.HasPassword && req.isAdmin() {
		ways = append(ways, task{"Send an invitation", "A welcome mail, with a way to choose the first password.",
			[]button{{Label: "Send invite", Href: req.accountPath(a, "/resend-invite"), Post: true}}})
	}
	if req.isAdmin() && a.Site.PhonePasswords.IsOn() {
		ways = append(ways, task{"Help by phone", "A password to read out. It only lets the person choose a new one.",
			[]button{{Label: "Temporary password", Href: req.accountPath(a, "/temporary-password")}}})
	}
	return ways
}
