package admin

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// serverKey is a digest of the key that a server last started with.
const serverKey store.Setting = "server_key"

func (s *Service) keyDigest() string { return hex.EncodeToString(s.Keys.Digest(secret.KeyCheck)) }

// NoteServerKey records that a server is starting with the current key.
func (s *Service) NoteServerKey(ctx context.Context) error {
	return s.Store.Write(ctx, func(tx *store.Tx) error { return tx.SetSetting(serverKey, s.keyDigest()) })
}

// ServerLacksKey reports whether the server that started last did so with
// another key, and so may be unable to read what is written with the current one.
func (s *Service) ServerLacksKey(ctx context.Context) (bool, error) {
	noted, err := s.Store.Read(ctx).Setting(serverKey)
	return noted != "" && noted != s.keyDigest(), err
}

// RotateKey runs replace, which changes the key file, and audits that. It holds
// SQLite's write lock meanwhile, so that of two rotations neither loses the other's key.
func (s *Service) RotateKey(ctx context.Context, replace func() error) error {
	return s.Store.Write(ctx, func(tx *store.Tx) error {
		if err := tx.Record(installationEvent(CLI, audit.SettingsUpdated, "key rotated")); err != nil {
			return err
		}
		return replace()
	})
}

// Resealed is what became of the stored secrets.
type Resealed struct {
	Sealed int
	// Unreadable names those that no key opens. They are left as they are.
	Unreadable []string
}

// Reseal seals every stored directory, sender and webhook secret under the current key.
func (s *Service) Reseal(ctx context.Context) (result Resealed, err error) {
	for _, reseal := range []func(context.Context, *Resealed) error{s.resealDirectories, s.resealSenders, s.resealWebhooks} {
		if err := reseal(ctx, &result); err != nil {
			return result, err
		}
	}
	return result, s.Store.Write(ctx, func(tx *store.Tx) error {
		return tx.Record(installationEvent(CLI, audit.SettingsUpdated, fmt.Sprintf("%d secrets sealed again", result.Sealed)))
	})
}

// resealOne gives a row a transaction of its own, so that requests are written in between.
func (s *Service) resealOne(ctx context.Context, result *Resealed, what string, do func(*store.Tx) error) error {
	switch err := s.Store.Write(ctx, do); {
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
	plain, err := s.Keys.Open(use, owner, sealed)
	if err != nil {
		return nil, err
	}
	return s.Keys.Seal(use, owner, plain), nil
}

func (s *Service) resealDirectories(ctx context.Context, result *Resealed) error {
	return s.WithOwnDirectory(ctx, func(listed store.Organization) error {
		return s.resealOne(ctx, result, "the directory of "+listed.Name, func(tx *store.Tx) error {
			org, err := tx.LockOrganization(listed.ID)
			if err != nil {
				return err
			}
			if org.Directory, err = s.sealAgain(secret.Directory, string(org.ID), org.Directory); err != nil {
				return err
			}
			return tx.SaveOrganization(org)
		})
	})
}

func (s *Service) resealSenders(ctx context.Context, result *Resealed) error {
	return s.WithOwnSenders(ctx, func(listed store.Site) error {
		return s.resealOne(ctx, result, "the senders of "+listed.Slug, func(tx *store.Tx) error {
			row, err := tx.LockSite(listed.ID)
			if err != nil {
				return err
			}
			if row.Senders, err = s.sealAgain(secret.Senders, string(row.ID), row.Senders); err != nil {
				return err
			}
			return tx.SaveSite(row)
		})
	})
}

func (s *Service) resealWebhooks(ctx context.Context, result *Resealed) error {
	return walk(s.Store.Read(ctx).Webhooks, func(w store.Webhook) string { return w.ID }, func(w store.Webhook) error {
		// A webhook's secret never changes, so it needs no lock.
		return s.resealOne(ctx, result, "the secret of the webhook to "+site.OriginOf(w.URL), func(tx *store.Tx) error {
			sealed, err := s.sealAgain(secret.Webhook, w.ID, w.Secret)
			if err != nil {
				return err
			}
			return tx.SetWebhookSecret(w.ID, sealed)
		})
	})
}

// WithOwnDirectory visits each organization that has sealed directory settings.
func (s *Service) WithOwnDirectory(ctx context.Context, visit func(store.Organization) error) error {
	return walk(s.Store.Read(ctx).Organizations, func(org store.Organization) site.OrgID { return org.ID }, func(org store.Organization) error {
		if len(org.Directory) == 0 {
			return nil
		}
		return visit(org)
	})
}

// WithOwnSenders visits each site that has sealed sender settings.
func (s *Service) WithOwnSenders(ctx context.Context, visit func(store.Site) error) error {
	page := func(after string, limit int) ([]store.Site, error) { return s.Store.Read(ctx).Sites("", after, limit) }
	return walk(page, func(row store.Site) string { return row.Slug }, func(row store.Site) error {
		if len(row.Senders) == 0 {
			return nil
		}
		return visit(row)
	})
}

// walk visits every row of a paged list.
func walk[Row any, Key ~string](page func(after Key, limit int) ([]Row, error), key func(Row) Key, visit func(Row) error) error {
	const size = 500
	for after := Key(""); ; {
		rows, err := page(after, size)
		if err != nil || len(rows) == 0 {
			return err
		}
		for _, row := range rows {
			if err := visit(row); err != nil {
				return err
			}
		}
		after = key(rows[len(rows)-1])
	}
}
