package console

import (
	"cmp"
	"time"

	"github.com/relatch/relatch/internal/admin/webhooks"
)

type webhooksView struct {
	page
	Webhooks []webhookRow
}

type webhookRow struct {
	URL string
	// Organization and Types are empty for a webhook that takes them all.
	Organization string
	Types        []string
	Disabled     bool
	LastCall     time.Time
	LastAnswer   string
	DeletePath   string
}

func (req *request) listWebhooks() error {
	found, err := req.services.Webhooks.List(req.ctx, req.actor, req.paging())
	if err != nil {
		return err
	}
	view := &webhooksView{}
	for _, webhook := range found.Items {
		view.Webhooks = append(view.Webhooks, req.webhookRow(webhook))
	}
	view.nextCursor = found.Next
	return req.render("webhooks", view)
}

func (req *request) webhookRow(webhook webhooks.Webhook) webhookRow {
	row := webhookRow{
		URL:        webhook.URL,
		Disabled:   webhook.Disabled,
		LastCall:   webhook.LastCallAt,
		LastAnswer: webhook.LastAnswer,
		DeletePath: req.path("/webhooks/" + webhook.ID + "/delete"),
	}
	if webhook.OrgID != "" {
		org, _ := req.services.Organizations.Get(req.ctx, req.actor, webhook.OrgID) // its id will do
		row.Organization = cmp.Or(org.Name, string(webhook.OrgID))
	}
	for _, eventType := range webhook.Types {
		row.Types = append(row.Types, string(eventType))
	}
	return row
}

type webhookView struct {
	page
	URL string
	// Secret is known only just after the webhook is made.
	Secret string
}

func (req *request) newWebhook() error {
	var wanted webhooks.NewWebhook
	var slug string
	view := &page{Form: newForm(
		textField("url", &wanted.URL).required(),
		req.siteField(&slug),
		checkboxesField("types", &wanted.Types).offering(eventTypeOptions()),
	)}
	return req.serveForm("webhook-new", view, func() error {
		org, err := req.orgOf(slug)
		if err != nil {
			return err
		}
		wanted.Org = org
		_, secret, err := req.services.Webhooks.Create(req.ctx, req.actor, wanted)
		if err != nil {
			return err
		}
		return req.render("webhook-created", &webhookView{URL: wanted.URL, Secret: secret})
	})
}

func (req *request) deleteWebhook() error {
	id := req.r.PathValue("id")
	hasID := func(listed webhooks.Webhook) bool { return listed.ID == id }
	webhook, err := findListed(req, req.services.Webhooks.List, hasID)
	if err != nil {
		return err
	}
	view := &webhookView{URL: webhook.URL}
	view.Form = newForm()
	return req.serveForm("webhook-delete", view, func() error {
		if err := req.services.Webhooks.Delete(req.ctx, req.actor, webhook.ID); err != nil {
			return req.redirectRefusal(req.path("/webhooks"), err)
		}
		return req.done(req.path("/webhooks"), "The webhook was deleted.")
	})
}
