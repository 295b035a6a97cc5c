package reset

import (
	"context"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// CheckCancel reports whether a reset mail's cancel link still has something to cancel.
func (s *Service) CheckCancel(ctx context.Context, site *tenant.Site, token string) error {
	_, err := s.challenges.FindByCancelToken(ctx, site, token)
	return err
}

// Cancel revokes the link and code of the one request that the token came with.
func (s *Service) Cancel(ctx context.Context, site *tenant.Site, actor audit.Actor, token string) error {
	requested, err := s.challenges.FindByCancelToken(ctx, site, token)
	if err != nil {
		return err
	}
	return s.store.Write(ctx, func(tx *store.Tx) error {
		if err := challenge.Spend(tx, requested.ID); err != nil {
			return err
		}
		return tx.Record(challenge.Event(site, actor, audit.ResetCancelled, requested))
	})
}
