package recovery

import (
	"context"
	"encoding/hex"
	"errors"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// cancelToken is the challenge's id and a digest of it, so it needs no storing.
func (s *Service) cancelToken(id string) string {
	return id + hex.EncodeToString(s.Keys.Digest(secret.CancelLink, id))
}

// CheckCancel reports whether a reset mail's cancel link still has something to cancel.
func (s *Service) CheckCancel(ctx context.Context, site *tenant.Site, token string) error {
	_, err := s.cancellable(ctx, site, token)
	return err
}

// Cancel voids the link and code of the one request that the token came with.
func (s *Service) Cancel(ctx context.Context, site *tenant.Site, actor audit.Actor, token string) error {
	c, err := s.cancellable(ctx, site, token)
	if err != nil {
		return err
	}
	return s.Store.Write(ctx, func(tx *store.Tx) error {
		if err := (Ticket{ID: c.ID}).Spend(tx); err != nil {
			return err
		}
		return tx.Record(event(site, actor, audit.ResetCancelled, c))
	})
}

func (s *Service) cancellable(ctx context.Context, site *tenant.Site, token string) (store.Challenge, error) {
	const digestLength = 64
	cut := max(len(token)-digestLength, 0)
	digest, err := hex.DecodeString(token[cut:])
	if err != nil || !s.Keys.Matches(digest, secret.CancelLink, token[:cut]) {
		return store.Challenge{}, errDeadLink()
	}
	c, err := s.Store.Read(ctx).Challenge(site.ID, token[:cut])
	if errors.Is(err, store.ErrNotFound) || c.Closed {
		return c, errDeadLink()
	}
	return c, err
}
