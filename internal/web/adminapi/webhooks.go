package adminapi

import (
	"net/http"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/webhooks"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

func describeWebhook(hook webhooks.Webhook) Webhook {
	return Webhook{
		ID:             hook.ID,
		URL:            hook.URL,
		OrganizationID: string(hook.OrgID),
		Types:          mapSlice(hook.Types, func(t audit.Type) string { return string(t) }),
		Disabled:       hook.Disabled,
		LastAnswer:     hook.LastAnswer,
		LastCallAt:     hook.LastCallAt,
		CreatedAt:      hook.CreatedAt,
	}
}

func (s server) ListWebhooks(w http.ResponseWriter, r *http.Request, params ListWebhooksParams) {
	page, err := s.services.Webhooks.List(r.Context(), actorOf(r), admin.Paging(params))
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, WebhookList{Webhooks: mapSlice(page.Items, describeWebhook), Next: page.Next})
}

func (s server) CreateWebhook(w http.ResponseWriter, r *http.Request) {
	in, err := readJSON[NewWebhook](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	created, secret, err := s.services.Webhooks.Create(r.Context(), actorOf(r), webhooks.NewWebhook{
		URL:   in.URL,
		Org:   site.OrgID(in.OrganizationID),
		Types: mapSlice(in.Types, func(t string) audit.Type { return audit.Type(t) }),
	})
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	out := describeWebhook(created)
	out.Secret = secret
	web.WriteJSON(w, http.StatusCreated, out)
}

func (s server) DeleteWebhook(w http.ResponseWriter, r *http.Request, id ID) {
	err := s.services.Webhooks.Delete(r.Context(), actorOf(r), id)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, Success{Success: true})
}
