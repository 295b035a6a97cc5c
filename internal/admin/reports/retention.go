package reports

import (
	"context"
	"strconv"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

const (
	maxRetentionDays = 3650
	// sweepPause lets requests be written between two batches.
	sweepPause = 20 * time.Millisecond
)

// Retention holds how long audit events are kept, and deletes them and all other rows that have expired.
type Retention struct {
	store *store.Store
	clock clock.Clock
	// defaultDays holds until staff set another figure.
	defaultDays int
}

// NewRetention returns the service.
func NewRetention(db *store.Store, clock clock.Clock, defaultDays int) *Retention {
	return &Retention{store: db, clock: clock, defaultDays: defaultDays}
}

// Days returns the number of days that events are kept.
func (r *Retention) Days(ctx context.Context, actor audit.Actor) (int, error) {
	if err := admin.Require(actor, site.Support); err != nil {
		return 0, err
	}
	stored, err := r.store.Read(ctx).Setting(store.AuditRetentionDays)
	if err != nil || stored == "" {
		return r.defaultDays, err
	}
	return strconv.Atoi(stored)
}

// SetDays sets the number of days that events are kept. Older ones go within minutes.
func (r *Retention) SetDays(ctx context.Context, actor audit.Actor, days int) error {
	if err := admin.Require(actor, site.Admin); err != nil {
		return err
	}
	if days < 1 || days > maxRetentionDays {
		return apperr.Invalid("auditRetentionDays", "Keep the log for 1 to 3,650 days.")
	}
	value := strconv.Itoa(days)
	return r.store.Write(ctx, func(tx *store.Tx) error {
		if err := tx.SetSetting(store.AuditRetentionDays, value); err != nil {
			return err
		}
		return tx.Record(admin.InstallationEvent(actor, audit.SettingsUpdated, "audit retention "+value+" days"))
	})
}

// Sweep deletes what has expired, a batch at a time, so that the database stops growing.
func (r *Retention) Sweep(ctx context.Context) error {
	days, err := r.Days(ctx, admin.CLI)
	if err != nil {
		return err
	}
	for ctx.Err() == nil {
		var more bool
		err := r.store.Write(ctx, func(tx *store.Tx) (err error) {
			more, err = tx.SweepSome(tx.Now.AddDate(0, 0, -days))
			return err
		})
		if err != nil || !more {
			return err
		}
		r.clock.Sleep(ctx, sweepPause)
	}
	return nil
}
