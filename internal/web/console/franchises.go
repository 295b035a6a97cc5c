package console

import (
	"encoding/json"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/store"
)

func zoneField(name string, to *string) *field {
	f := text(name, "Time zone", to)
	for _, zone := range []string{
		"UTC", "America/St_Johns", "America/Halifax", "America/Toronto", "America/New_York", "America/Chicago", "America/Winnipeg", "America/Denver", "America/Edmonton",
		"America/Los_Angeles", "America/Vancouver", "America/Mexico_City", "America/Sao_Paulo", "Europe/London", "Europe/Berlin", "Europe/Madrid", "Europe/Paris",
		"Africa/Johannesburg", "Asia/Dubai", "Asia/Kolkata", "Asia/Singapore", "Asia/Tokyo", "Australia/Sydney", "Pacific/Auckland",
	} {
		f.Options = append(f.Options, option{Value: zone})
	}
	return f
}

func (req *request) newFranchise() error {
	var in admin.Franchise
	var more struct {
		Country string `json:"country,omitzero"`
	}
	invite := true
	return req.serveForm(&page{
		Title: "New franchise", Intro: "Makes an organization, its site and its owner in one step.", Parent: &link{Label: "Franchises", Href: req.path("/franchises")},
		Form: &form{Submit: "Create franchise", Cancel: req.path("/franchises"), Groups: []group{
			{Title: "Location", Fields: []*field{
				text("city_name", "City", &in.City).needed(), text("subdomain", "Subdomain", &in.Subdomain).needed().hint(req.slugHint()),
				text("country", "Country", &more.Country).half(), zoneField("timezone", &in.TimeZone).like("UTC").half(),
			}},
			{Title: "Owner", Fields: []*field{
				text("owner_first_name", "First name", &in.FirstName).half(), text("owner_last_name", "Last name", &in.LastName).half(),
				text("owner_email", "Email", &in.Email).as("email").needed().half(), text("owner_phone", "Phone", &in.Phone).as("tel").half(),
				check("send_invite", "Email the invitation now", &invite).
					hint("Untick it to give the owner a temporary password by phone instead. Either way, the owner must choose a new password first."),
			}},
		}},
	}, func() (err error) {
		in.Manual = !invite
		if in.Metadata, err = json.Marshal(more); err != nil {
			return err
		}
		opened, err := req.staff.CreateFranchise(req.ctx, req.actor, in)
		if err != nil {
			return err
		}
		return req.done(req.sitePath(&opened.Site, ""), opened.Message)
	})
}

func (req *request) listInvitations() error {
	p := &page{
		Title: "Franchises", Intro: "Owners and everyone else who was invited, and what became of each invitation.",
		Actions: req.forAdmin(button{Label: "New franchise", Href: req.path("/franchises/create"), Primary: true}),
	}
	var slug string
	req.filter(p, "Show", func() error {
		found, err := req.staff.Invitations(req.ctx, req.actor, slug, req.paging())
		p.Table = tableOf(req, found, empty{Title: "No invitations yet", Text: "A new franchise invites its owner, who then shows up here."}, func(a admin.AccountView) []cell {
			at := req.siteCell(a.Site)
			at.Note, at.Logo = bareURL(a.Site.URL), req.logoPath(a.Site)
			return []cell{at, req.accountCell(a), invitationCell(a.Invitation), deliveryCell(a.Invitation), {Buttons: req.resendButton(a, "")}}
		}, "Site", "Invited", "Invitation", "Mail", "")
		return err
	}, req.siteField("Site", &slug).like("All sites"))
	return req.show(p)
}

// isWaiting reports whether the account was invited and has not come in yet.
func isWaiting(a admin.AccountView) bool {
	return a.Invitation != nil && a.Invitation.State != store.Accepted
}

// resendButton returns the button, if the invitation can be sent again by this member of staff.
func (req *request) resendButton(a admin.AccountView, slug string) []button {
	if !isWaiting(a) || !a.Active || a.Invitation.State == store.Revoked && !req.isAdmin() {
		return nil
	}
	return []button{{Label: "Resend invite", About: "to " + a.Email, Post: true, Href: req.accountPath(a, "/resend-invite", "site", slug, "back", req.r.URL.RequestURI())}}
}

func invitationCell(i *admin.InvitationView) cell {
	if i == nil {
		return cell{}
	}
	switch i.State {
	case store.Accepted:
		return badged("Accepted", good)
	case store.Pending:
		c := badged("Pending", warn)
		c.Note = "Until " + i.ExpiresAt.UTC().Format(dayForm)
		return c
	case store.Lapsed:
		return badged("Expired", bad)
	default:
		return badged(capital(i.State), neutral)
	}
}

func deliveryCell(i *admin.InvitationView) (c cell) {
	switch {
	case i == nil:
		return c
	case i.MessageID == "":
		c = badged("Manual", neutral)
	case i.Mail == "":
		// The message has been cleared away.
	case i.Mail == store.Queued && i.Problem != "":
		c = badged("Delayed", warn)
	case i.Mail == store.Queued, i.Mail == store.Sent, i.Mail == store.Skipped:
		c = badged(capital(i.Mail), neutral)
	case sender.Outcome(i.Mail) == sender.Delivered:
		c = badged("Delivered", good)
	default:
		c = badged(capital(i.Mail), bad)
	}
	c.Note = i.Problem
	return c
}
