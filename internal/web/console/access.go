package console

import (
	"cmp"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

func (req *request) listStaff() error {
	found, err := req.staff.Staff(req.ctx, req.actor, req.paging())
	if err != nil {
		return err
	}
	return req.show(&page{
		Title: "Staff", Intro: "Who can use this console. They are kept apart from all other accounts.", Actions: []button{{Label: "Invite staff", Href: req.path("/staff/new"), Primary: true}},
		Table: tableOf(req, found, empty{Title: "No more staff"}, func(a admin.AccountView) []cell {
			do := append(req.resendButton(a, ""), button{Label: "Edit", About: a.Email, Href: req.accountPath(a, "/edit")})
			return []cell{req.accountCell(a), {Text: capital(a.Role)}, {Badges: []badge{standing(a)}}, {Time: a.CreatedAt}, {Buttons: do}}
		}, "Member", "Role", "Status", "Added", ""),
	})
}

// under returns a page whose form leads back to a list.
func (req *request) under(listTitle, listPath, title string, f *form) *page {
	f.Cancel = req.path(listPath)
	return &page{Title: title, Parent: &link{Label: listTitle, Href: f.Cancel}, Form: f}
}

func (req *request) newStaff() error {
	in := admin.NewAccount{Role: site.Support, Invite: true}
	return req.serveForm(req.under("Staff", "/staff", "Invite staff", &form{Submit: "Send invitation", Groups: fields(
		text("email", "Email", &in.Email).as("email").needed().half(), text("name", "Name", &in.Name).half(), roleField(&in.Role, true),
	)}), func() error {
		a, err := req.staff.AddStaff(req.ctx, req.actor, in)
		if err != nil {
			return err
		}
		return req.done(req.path("/staff"), "An invitation was sent to "+a.Email+".")
	})
}

func (req *request) listTokens() error {
	found, err := req.staff.Tokens(req.ctx, req.actor, req.paging())
	if err != nil {
		return err
	}
	return req.show(&page{
		Title: "API tokens", Intro: "A token lets a program do through the admin API what its role can do here.", Actions: []button{{Label: "New token", Href: req.path("/tokens/new"), Primary: true}},
		Table: tableOf(req, found, empty{Title: "No tokens yet", Text: "Make one for each program, so that the audit log can tell them apart."}, func(t store.Token) []cell {
			state, do := badged("Revoked", neutral), cell{}
			if t.RevokedAt.IsZero() {
				state, do.Buttons = badged("Active", good), []button{{Label: "Revoke", About: t.Name, Href: req.path("/tokens/" + t.ID + "/revoke")}}
			}
			return []cell{{Text: t.Name, Note: "Made by " + strings.TrimPrefix(t.CreatedBy, "staff:")}, {Text: capital(t.Role)}, state, {Time: t.CreatedAt}, {Time: t.UsedAt}, do}
		}, "Token", "Role", "Status", "Created", "Last used", ""),
	})
}

func (req *request) newToken() error {
	name, role := "", site.Support
	p := req.under("API tokens", "/tokens", "New API token", &form{Submit: "Create token", Groups: fields(
		text("name", "Name", &name).needed().hint("The audit log names the token by this."), roleField(&role, true),
	)})
	return req.serveForm(p, func() error {
		_, plain, err := req.staff.CreateToken(req.ctx, req.actor, name, role)
		if err != nil {
			return err
		}
		return req.render("secret", &secretView{
			page: page{Title: "Token created", Intro: name, Parent: p.Parent}, Done: p.Form.Cancel,
			Advice: "Send it to the admin API as “Authorization: Bearer …”.", Values: []copyable{{"secret", "API token", plain}},
		})
	})
}

// find pages through a short list, for the item that a confirmation names.
func find[T any](list func(admin.Paging) (admin.Page[T], error), wanted func(T) bool) (none T, err error) {
	for p := (admin.Paging{Limit: 200}); ; {
		found, err := list(p)
		if i := slices.IndexFunc(found.Items, wanted); i >= 0 {
			return found.Items[i], nil
		}
		if p.Cursor = found.Next; p.Cursor == "" {
			return none, cmp.Or(err, error(apperr.English(apperr.NotFound, "It is not there, or no longer.")))
		}
	}
}

func (req *request) revokeToken() error {
	t, err := find(func(p admin.Paging) (admin.Page[store.Token], error) { return req.staff.Tokens(req.ctx, req.actor, p) },
		func(t store.Token) bool { return t.ID == req.r.PathValue("id") })
	if err != nil {
		return err
	}
	return req.serveForm(req.under("API tokens", "/tokens", "Revoke this token?", &form{
		Submit: "Revoke token", Warning: "Whatever uses “" + t.Name + "” is refused from now on. This cannot be undone.",
	}), func() error {
		return req.conclude(req.path("/tokens"), notice{Text: "The token was revoked."}, req.staff.RevokeToken(req.ctx, req.actor, t.ID))
	})
}

func (req *request) listWebhooks() error {
	found, err := req.staff.Webhooks(req.ctx, req.actor, req.paging())
	if err != nil {
		return err
	}
	return req.show(&page{
		Title: "Webhooks", Intro: "Signed calls that tell an application of audit events.", Actions: []button{{Label: "New webhook", Href: req.path("/webhooks/new"), Primary: true}},
		Table: tableOf(req, found, empty{Title: "No webhooks yet", Text: "With one, an application can end its own sessions when a password is reset."}, req.webhookRow,
			"Endpoint", "Events", "Status", "Last call", ""),
	})
}

func (req *request) webhookRow(w store.Webhook) []cell {
	endpoint, events, state := cell{Text: w.URL, Note: "All organizations"}, cell{Text: "All events"}, badged("Active", good)
	if w.OrgID != "" {
		org, _ := req.staff.Organization(req.ctx, req.actor, w.OrgID) // its id will do
		endpoint.Note = cmp.Or(org.Name, string(w.OrgID))
	}
	if len(w.Types) > 0 {
		events.Text = plural(len(w.Types), "type")
	}
	for _, t := range w.Types {
		events.Note = strings.TrimPrefix(events.Note+", "+string(t), ", ")
	}
	if w.Disabled {
		state = badged("Disabled", bad)
	}
	return []cell{endpoint, events, state, {Time: w.LastCallAt, Note: w.LastAnswer}, {Buttons: []button{{Label: "Delete", About: w.URL, Href: req.path("/webhooks/" + w.ID + "/delete")}}}}
}

func (req *request) newWebhook() error {
	var in admin.NewWebhook
	var slug string
	types := &field{Kind: "checks", Name: "types", Label: "Events", Hint: "Tick none to get them all.", Options: eventTypes(), set: func(values []string) error {
		for _, value := range values {
			in.Types = append(in.Types, audit.Type(value))
		}
		return nil
	}}
	p := req.under("Webhooks", "/webhooks", "New webhook", &form{Submit: "Create webhook", Groups: fields(
		text("url", "Endpoint URL", &in.URL).as("url").needed().like("https://app.example.com/hooks/passwords"),
		req.siteField("Only the organization of", &slug).like("All organizations").hint("Optional. A site's slug."), types,
	)})
	return req.serveForm(p, func() (err error) {
		if in.Org, err = req.orgOf(slug); err != nil {
			return err
		}
		_, plain, err := req.staff.CreateWebhook(req.ctx, req.actor, in)
		if err != nil {
			return err
		}
		return req.render("secret", &secretView{
			page: page{Title: "Webhook created", Intro: in.URL, Parent: p.Parent}, Done: p.Form.Cancel,
			Advice: "Check each call's signature with it, using a Standard Webhooks library.", Values: []copyable{{"secret", "Signing secret", plain}},
		})
	})
}

func (req *request) deleteWebhook() error {
	w, err := find(func(p admin.Paging) (admin.Page[store.Webhook], error) {
		return req.staff.Webhooks(req.ctx, req.actor, p)
	},
		func(w store.Webhook) bool { return w.ID == req.r.PathValue("id") })
	if err != nil {
		return err
	}
	return req.serveForm(req.under("Webhooks", "/webhooks", "Delete this webhook?", &form{
		Submit: "Delete webhook", Warning: w.URL + " is no longer called, and the calls that are waiting for it are dropped.",
	}), func() error {
		return req.conclude(req.path("/webhooks"), notice{Text: "The webhook was deleted."}, req.staff.DeleteWebhook(req.ctx, req.actor, w.ID))
	})
}
