package admin

import (
	"context"
	"strconv"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// Retention returns the number of days that events are kept.
func (s *Service) Retention(ctx context.Context, actor audit.Actor) (int, error) {
	if err := Require(actor, site.Support); err != nil {
		return 0, err
	}
	stored, err := s.Store.Read(ctx).Setting(store.AuditRetentionDays)
	if err != nil || stored == "" {
		return s.RetentionDays, err
	}
	return strconv.Atoi(stored)
}

// SetRetention sets the number of days that events are kept. Older ones go within minutes.
func (s *Service) SetRetention(ctx context.Context, actor audit.Actor, days int) error {
	if err := Require(actor, site.Admin); err != nil {
		return err
	}
	if days < 1 || days > 3650 {
		return apperr.Invalid("auditRetentionDays", "Keep the log for 1 to 3,650 days.")
	}
	return s.Store.Write(ctx, func(tx *store.Tx) error {
		if err := tx.SetSetting(store.AuditRetentionDays, strconv.Itoa(days)); err != nil {
			return err
		}
		return tx.Record(installationEvent(actor, audit.SettingsUpdated, "audit retention "+strconv.Itoa(days)+" days"))
	})
}

// Sweep removes what has expired, a batch at a time, so that the database stops growing.
func (s *Service) Sweep(ctx context.Context) error {
	days, err := s.Retention(ctx, CLI)
	for more := true; more && err == nil && ctx.Err() == nil; {
		err = s.Store.Write(ctx, func(tx *store.Tx) (err error) {
			more, err = tx.SweepSome(tx.Now.AddDate(0, 0, -days))
			return err
		})
		if more {
			s.Clock.Sleep(ctx, 20*time.Millisecond)
		}
	}
	return err
}
