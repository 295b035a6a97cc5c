package keys

import (
	"context"
	"errors"
	"fmt"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/webhook"
)

// Resealed is what became of the stored secrets.
type Resealed struct {
	Sealed int
	// Unreadable names the secrets that no key decrypts. They are left as they are.
	Unreadable []string
}

// Reseal encrypts every stored directory, sender and webhook secret under the current key.
func (s *Service) Reseal(ctx context.Context) (Resealed, error) {
	var result Resealed
	if err := s.resealDirectories(ctx, &result); err != nil {
		return result, err
	}
	if err := s.resealSenders(ctx, &result); err != nil {
		return result, err
	}
	if err := s.resealWebhooks(ctx, &result); err != nil {
		return result, err
	}
	detail := fmt.Sprintf("%d secrets sealed again", result.Sealed)
	event := admin.InstallationEvent(admin.CLI, audit.SettingsUpdated, detail)
	return result, s.store.Write(ctx, func(tx *store.Tx) error { return tx.Record(event) })
}

// resealOne gives a row a transaction of its own, so that requests are written in between, and counts the outcome.
func (s *Service) resealOne(ctx context.Context, result *Resealed, what string, write func(*store.Tx) error) error {
	err := s.store.Write(ctx, write)
	switch {
	case err == nil:
		result.Sealed++
	case errors.Is(err, secret.ErrCannotOpen):
		result.Unreadable = append(result.Unreadable, what)
	case !errors.Is(err, store.ErrNotFound):
		return err
	}
	return ctx.Err()
}

// sealAgain returns [store.ErrNotFound] if the secret has been removed meanwhile.
func (s *Service) sealAgain(use secret.Use, owner string, sealed secret.Sealed) (secret.Sealed, error) {
	if len(sealed) == 0 {
		return nil, store.ErrNotFound
	}
	plain, err := s.ring.Open(use, owner, sealed)
	if err != nil {
		return nil, err
	}
	return s.ring.Seal(use, owner, plain), nil
}

func (s *Service) resealDirectories(ctx context.Context, result *Resealed) error {
	organizations, err := s.store.Read(ctx).OrganizationsWithDirectory()
	if err != nil {
		return err
	}
	for _, listed := range organizations {
		err := s.resealOne(ctx, result, "the directory of "+listed.Name, func(tx *store.Tx) error {
			org, err := tx.LockOrganization(listed.ID)
			if err != nil {
				return err
			}
			org.Directory, err = s.sealAgain(secret.Directory, string(org.ID), org.Directory)
			if err != nil {
				return err
			}
			return tx.SaveOrganization(org)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) resealSenders(ctx context.Context, result *Resealed) error {
	sites, err := tenant.WithOwnSenders(s.store.Read(ctx))
	if err != nil {
		return err
	}
	for _, listed := range sites {
		err := s.resealOne(ctx, result, "the senders of "+listed.Slug, func(tx *store.Tx) error {
			row, err := tx.LockSite(listed.ID)
			if err != nil {
				return err
			}
			row.Senders, err = s.sealAgain(secret.Senders, string(row.ID), row.Senders)
			if err != nil {
				return err
			}
			return tx.SaveSite(row)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (s *Service) resealWebhooks(ctx context.Context, result *Resealed) error {
	afterID := ""
	for {
		page, err := s.store.Read(ctx).Webhooks(afterID, webhook.MaxWebhooks)
		if err != nil || len(page) == 0 {
			return err
		}
		for _, hook := range page {
			afterID = hook.ID
			what := "the secret of the webhook to " + site.OriginOf(hook.URL)
			// A webhook's secret never changes, so it needs no lock.
			err := s.resealOne(ctx, result, what, func(tx *store.Tx) error {
				sealed, err := s.sealAgain(secret.Webhook, hook.ID, hook.Secret)
				if err != nil {
					return err
				}
				return tx.SetWebhookSecret(hook.ID, sealed)
			})
			if err != nil {
				return err
			}
		}
	}
}
