package adminapi

import (
	"context"
	"net/http"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/webhooks"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
)

func describeWebhook(h webhooks.Webhook) Webhook {
	return Webhook{
		ID: h.ID, URL: h.URL, OrganizationID: string(h.OrgID), Types: each(h.Types, func(t audit.Type) string { return string(t) }),
		Disabled: h.Disabled, LastAnswer: h.LastAnswer, LastCallAt: h.LastCallAt, CreatedAt: h.CreatedAt,
	}
}

func (s server) ListWebhooks(w http.ResponseWriter, r *http.Request, q ListWebhooksParams) {
	reply(w, r, itself, func(ctx context.Context, actor audit.Actor) (WebhookList, error) {
		page, err := s.services.Webhooks.List(ctx, actor, admin.Paging(q))
		return WebhookList{Webhooks: each(page.Items, describeWebhook), Next: page.Next}, err
	})
}

func (s server) CreateWebhook(w http.ResponseWriter, r *http.Request) {
	create(w, r, itself, func(ctx context.Context, actor audit.Actor, in NewWebhook) (Webhook, error) {
		made, secret, err := s.services.Webhooks.Create(ctx, actor, webhooks.NewWebhook{
			URL: in.URL, Org: site.OrgID(in.OrganizationID), Types: each(in.Types, func(t string) audit.Type { return audit.Type(t) }),
		})
		out := describeWebhook(made)
		out.Secret = secret
		return out, err
	})
}

func (s server) DeleteWebhook(w http.ResponseWriter, r *http.Request, id ID) {
	remove(w, r, id, s.services.Webhooks.Delete)
}
