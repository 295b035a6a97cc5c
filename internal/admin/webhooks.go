package admin

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/webhook"
)

// NewWebhook describes a webhook to make.
type NewWebhook struct {
	URL string
	// Org and Types narrow the events; a zero one does not.
	Org   site.OrgID
	Types []audit.Type
}

// CreateWebhook returns a new webhook and, this once, its signing secret.
func (s *Service) CreateWebhook(ctx context.Context, actor audit.Actor, in NewWebhook) (store.Webhook, string, error) {
	w := store.Webhook{URL: strings.TrimSpace(in.URL), OrgID: in.Org, Types: in.Types}
	if err := Require(actor, site.Admin); err != nil {
		return w, "", err
	}
	if err := s.Dispatcher.CheckURL(w.URL); err != nil {
		return w, "", apperr.Invalid("url", sentence(err))
	}
	for _, t := range in.Types {
		if !slices.Contains(audit.Types, t) {
			return w, "", apperr.Invalid("types", fmt.Sprintf("There is no type of event %.40q.", t))
		}
	}
	if in.Org != "" {
		if _, err := s.organization(ctx, in.Org); err != nil {
			return w, "", err
		}
	}
	plain := webhook.NewSecret()
	err := s.Store.Write(ctx, func(tx *store.Tx) error {
		if others, err := tx.Webhooks("", webhook.MostWebhooks); err != nil || len(others) == webhook.MostWebhooks {
			return cmp.Or(err, error(apperr.English(apperr.Conflict, "There are 1,000 webhooks already. Delete one first.")))
		}
		w.ID, w.CreatedAt = store.NewID(tx.Now), tx.Now
		w.Secret = s.Keys.Seal(secret.Webhook, w.ID, []byte(plain))
		return cmp.Or(tx.AddWebhook(w), tx.Record(installationEvent(actor, audit.WebhookCreated, w.ID+" to "+site.OriginOf(w.URL))))
	})
	return w, plain, cmp.Or(err, s.Dispatcher.Refresh(ctx))
}

// Webhooks lists the webhooks.
func (s *Service) Webhooks(ctx context.Context, actor audit.Actor, p Paging) (Page[store.Webhook], error) {
	if err := Require(actor, site.Admin); err != nil {
		return Page[store.Webhook]{}, err
	}
	rows, err := s.Store.Read(ctx).Webhooks(p.Cursor, p.Size()+1)
	return pageOf(p, rows, func(w store.Webhook) string { return w.ID }), err
}

// DeleteWebhook removes a webhook. Calls that are waiting for it are dropped.
func (s *Service) DeleteWebhook(ctx context.Context, actor audit.Actor, id string) error {
	if err := Require(actor, site.Admin); err != nil {
		return err
	}
	err := s.Store.Write(ctx, func(tx *store.Tx) error {
		if err := tx.DeleteWebhook(id); err != nil {
			return missing(err, "webhook")
		}
		return tx.Record(installationEvent(actor, audit.WebhookDeleted, id))
	})
	return cmp.Or(err, s.Dispatcher.Refresh(ctx))
}
