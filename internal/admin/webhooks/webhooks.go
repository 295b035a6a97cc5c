// Package webhooks lets admins add and delete webhooks. Package webhook calls them.
package webhooks

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/webhook"
)

// Service manages webhooks.
type Service struct {
	store      *store.Store
	access     *admin.Access
	keys       *secret.Ring
	dispatcher *webhook.Dispatcher
}

// New returns the service.
func New(db *store.Store, access *admin.Access, keys *secret.Ring, dispatcher *webhook.Dispatcher) *Service {
	return &Service{store: db, access: access, keys: keys, dispatcher: dispatcher}
}

// Webhook is a webhook as staff see it. It has no Secret.
type Webhook store.Webhook

func describe(row store.Webhook) Webhook {
	row.Secret = nil
	return Webhook(row)
}

// NewWebhook describes a webhook to make.
type NewWebhook struct {
	URL string
	// Org and Types narrow the events. A zero one does not.
	Org   site.OrgID
	Types []audit.Type
}

// Create returns a new webhook and, this once, its signing secret.
func (s *Service) Create(ctx context.Context, actor audit.Actor, in NewWebhook) (Webhook, string, error) {
	in.URL = strings.TrimSpace(in.URL)
	if err := s.check(ctx, actor, in); err != nil {
		return Webhook{}, "", err
	}
	row := store.Webhook{URL: in.URL, OrgID: in.Org, Types: in.Types}
	signingSecret := webhook.NewSecret()
	err := s.store.Write(ctx, func(tx *store.Tx) error {
		others, err := tx.Webhooks("", webhook.MaxWebhooks)
		if err != nil {
			return err
		}
		if len(others) == webhook.MaxWebhooks {
			return admin.Conflict("There are 1,000 webhooks already. Delete one first.")
		}
		row.ID = store.NewID(tx.Now)
		row.CreatedAt = tx.Now
		row.Secret = s.keys.Seal(secret.Webhook, row.ID, []byte(signingSecret))
		if err := tx.AddWebhook(row); err != nil {
			return err
		}
		return tx.Record(admin.InstallationEvent(actor, audit.WebhookCreated, row.ID+" to "+site.OriginOf(row.URL)))
	})
	if err != nil {
		return Webhook{}, "", err
	}
	return describe(row), signingSecret, s.dispatcher.Refresh(ctx)
}

func (s *Service) check(ctx context.Context, actor audit.Actor, in NewWebhook) error {
	if err := admin.Require(actor, site.Admin); err != nil {
		return err
	}
	if err := s.dispatcher.CheckURL(in.URL); err != nil {
		return apperr.Invalid("url", admin.Sentence(err))
	}
	for _, eventType := range in.Types {
		if !slices.Contains(audit.Types, eventType) {
			return apperr.Invalid("types", fmt.Sprintf("There is no type of event %.40q.", eventType))
		}
	}
	if in.Org == "" {
		return nil
	}
	_, err := s.access.Organization(ctx, actor, site.Admin, in.Org)
	return err
}

// List returns a page of webhooks.
func (s *Service) List(ctx context.Context, actor audit.Actor, paging admin.Paging) (admin.Page[Webhook], error) {
	if err := admin.Require(actor, site.Admin); err != nil {
		return admin.Page[Webhook]{}, err
	}
	rows, err := s.store.Read(ctx).Webhooks(paging.Cursor, paging.Rows())
	if err != nil {
		return admin.Page[Webhook]{}, err
	}
	list := make([]Webhook, len(rows))
	for i, row := range rows {
		list[i] = describe(row)
	}
	return admin.PageOf(paging, list, func(hook Webhook) string { return hook.ID }), nil
}

// Delete removes a webhook. Calls that are waiting for it are dropped.
func (s *Service) Delete(ctx context.Context, actor audit.Actor, id string) error {
	if err := admin.Require(actor, site.Admin); err != nil {
		return err
	}
	err := s.store.Write(ctx, func(tx *store.Tx) error {
		if err := tx.DeleteWebhook(id); err != nil {
			return admin.OrNotFound(err, "webhook")
		}
		return tx.Record(admin.InstallationEvent(actor, audit.WebhookDeleted, id))
	})
	if err != nil {
		return err
	}
	return s.dispatcher.Refresh(ctx)
}
