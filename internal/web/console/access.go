package console

import (
	"cmp"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/fault"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

func (x *exchange) listStaff() error {
	found, err := x.staff.Staff(x.ctx, x.by, x.paging())
	if err != nil {
		return err
	}
	return x.show(&page{
		Title: "Staff", Intro: "Who can use this console. They are kept apart from all other accounts.", Actions: []button{{Label: "Invite staff", Href: x.path("/staff/new"), Primary: true}},
		Table: tableOf(x, found, empty{Title: "No more staff"}, func(a admin.AccountView) []cell {
			do := append(x.resendButton(a, ""), button{Label: "Edit", About: a.Email, Href: x.accountPath(a, "/edit")})
			return []cell{x.accountCell(a), {Text: capital(a.Role)}, {Badges: []badge{standing(a)}}, {Time: a.CreatedAt}, {Buttons: do}}
		}, "Member", "Role", "Status", "Added", ""),
	})
}

// under returns a page whose form leads back to a list.
func (x *exchange) under(listTitle, listPath, title string, f *form) *page {
	f.Cancel = x.path(listPath)
	return &page{Title: title, Parent: &link{Label: listTitle, Href: f.Cancel}, Form: f}
}

func (x *exchange) newStaff() error {
	in := admin.NewAccount{Role: site.Support, Invite: true}
	return x.serveForm(x.under("Staff", "/staff", "Invite staff", &form{Submit: "Send invitation", Groups: fields(
		text("email", "Email", &in.Email).as("email").needed().half(), text("name", "Name", &in.Name).half(), roleField(&in.Role, true),
	)}), func() error {
		a, err := x.staff.AddStaff(x.ctx, x.by, in)
		if err != nil {
			return err
		}
		return x.done(x.path("/staff"), "An invitation was sent to "+a.Email+".")
	})
}

func (x *exchange) listTokens() error {
	found, err := x.staff.Tokens(x.ctx, x.by, x.paging())
	if err != nil {
		return err
	}
	return x.show(&page{
		Title: "API tokens", Intro: "A token lets a program do through the admin API what its role can do here.", Actions: []button{{Label: "New token", Href: x.path("/tokens/new"), Primary: true}},
		Table: tableOf(x, found, empty{Title: "No tokens yet", Text: "Make one for each program, so that the audit log can tell them apart."}, func(t store.Token) []cell {
			state, do := badged("Revoked", neutral), cell{}
			if t.RevokedAt.IsZero() {
				state, do.Buttons = badged("Active", good), []button{{Label: "Revoke", About: t.Name, Href: x.path("/tokens/" + t.ID + "/revoke")}}
			}
			return []cell{{Text: t.Name, Note: "Made by " + strings.TrimPrefix(t.CreatedBy, "staff:")}, {Text: capital(t.Role)}, state, {Time: t.CreatedAt}, {Time: t.UsedAt}, do}
		}, "Token", "Role", "Status", "Created", "Last used", ""),
	})
}

func (x *exchange) newToken() error {
	name, role := "", site.Support
	p := x.under("API tokens", "/tokens", "New API token", &form{Submit: "Create token", Groups: fields(
		text("name", "Name", &name).needed().hint("The audit log names the token by this."), roleField(&role, true),
	)})
	return x.serveForm(p, func() error {
		_, plain, err := x.staff.CreateToken(x.ctx, x.by, name, role)
		if err != nil {
			return err
		}
		return x.render("secret", &secretView{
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
			return none, cmp.Or(err, error(fault.English(fault.NotFound, "It is not there, or no longer.")))
		}
	}
}

func (x *exchange) revokeToken() error {
	t, err := find(func(p admin.Paging) (admin.Page[store.Token], error) { return x.staff.Tokens(x.ctx, x.by, p) },
		func(t store.Token) bool { return t.ID == x.r.PathValue("id") })
	if err != nil {
		return err
	}
	return x.serveForm(x.under("API tokens", "/tokens", "Revoke this token?", &form{
		Submit: "Revoke token", Warning: "Whatever uses “" + t.Name + "” is refused from now on. This cannot be undone.",
	}), func() error {
		return x.conclude(x.path("/tokens"), notice{Text: "The token was revoked."}, x.staff.RevokeToken(x.ctx, x.by, t.ID))
	})
}

func (x *exchange) listWebhooks() error {
	found, err := x.staff.Webhooks(x.ctx, x.by, x.paging())
	if err != nil {
		return err
	}
	return x.show(&page{
		Title: "Webhooks", Intro: "Signed calls that tell an application of audit events.", Actions: []button{{Label: "New webhook", Href: x.path("/webhooks/new"), Primary: true}},
		Table: tableOf(x, found, empty{Title: "No webhooks yet", Text: "With one, an application can end its own sessions when a password is reset."}, x.webhookRow,
			"Endpoint", "Events", "Status", "Last call", ""),
	})
}

func (x *exchange) webhookRow(w store.Webhook) []cell {
	endpoint, events, state := cell{Text: w.URL, Note: "All organizations"}, cell{Text: "All events"}, badged("Active", good)
	if w.OrgID != "" {
		org, _ := x.staff.Organization(x.ctx, x.by, w.OrgID) // its id will do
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
	return []cell{endpoint, events, state, {Time: w.LastCallAt, Note: w.LastAnswer}, {Buttons: []button{{Label: "Delete", About: w.URL, Href: x.path("/webhooks/" + w.ID + "/delete")}}}}
}

func (x *exchange) newWebhook() error {
	var in admin.NewWebhook
	var slug string
	types := &field{Kind: "checks", Name: "types", Label: "Events", Hint: "Tick none to get them all.", Options: eventTypes(), set: func(values []string) error {
		for _, value := range values {
			in.Types = append(in.Types, audit.Type(value))
		}
		return nil
	}}
	p := x.under("Webhooks", "/webhooks", "New webhook", &form{Submit: "Create webhook", Groups: fields(
		text("url", "Endpoint URL", &in.URL).as("url").needed().like("https://app.example.com/hooks/passwords"),
		x.siteField("Only the organization of", &slug).like("All organizations").hint("Optional. A site's slug."), types,
	)})
	return x.serveForm(p, func() (err error) {
		if in.Org, err = x.orgOf(slug); err != nil {
			return err
		}
		_, plain, err := x.staff.CreateWebhook(x.ctx, x.by, in)
		if err != nil {
			return err
		}
		return x.render("secret", &secretView{
			page: page{Title: "Webhook created", Intro: in.URL, Parent: p.Parent}, Done: p.Form.Cancel,
			Advice: "Check each call's signature with it, using a Standard Webhooks library.", Values: []copyable{{"secret", "Signing secret", plain}},
		})
	})
}

func (x *exchange) deleteWebhook() error {
	w, err := find(func(p admin.Paging) (admin.Page[store.Webhook], error) { return x.staff.Webhooks(x.ctx, x.by, p) },
		func(w store.Webhook) bool { return w.ID == x.r.PathValue("id") })
	if err != nil {
		return err
	}
	return x.serveForm(x.under("Webhooks", "/webhooks", "Delete this webhook?", &form{
		Submit: "Delete webhook", Warning: w.URL + " is no longer called, and the calls that are waiting for it are dropped.",
	}), func() error {
		return x.conclude(x.path("/webhooks"), notice{Text: "The webhook was deleted."}, x.staff.DeleteWebhook(x.ctx, x.by, w.ID))
	})
}
