// Package ratelimit holds the limits that several features share. The limits on reset requests are in package
// challenge, and those on failed sign-ins are in package signin.
package ratelimit

import (
	"context"
	"log/slog"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// maxRefusalEvents is per network and hour. It keeps a stranger from filling the disk with audit events.
const maxRefusalEvents = 200

// Limiter counts in the database, so that all nodes share its counts.
type Limiter struct {
	store   *store.Store
	clock   clock.Clock
	log     *slog.Logger
	padding time.Duration
}

// New returns a limiter. Padding is the duration that [Limiter.Pad] rounds up to.
func New(db *store.Store, clock clock.Clock, log *slog.Logger, padding time.Duration) *Limiter {
	return &Limiter{store: db, clock: clock, log: log, padding: padding}
}

// TakeHourly counts one use of an hourly limit, and returns a refusal once the limit is passed.
func (l *Limiter) TakeHourly(ctx context.Context, counter store.Counter, limit int) error {
	var count store.Count
	err := l.store.Write(ctx, func(tx *store.Tx) (err error) {
		count, err = tx.Hit(counter, tx.Now.Add(time.Hour))
		return err
	})
	if err != nil {
		return err
	}
	if count.Hits > limit {
		return TooManyAttempts(count.ExpiresAt.Sub(l.clock.Now()))
	}
	return nil
}

// TooManyAttempts is the refusal that says how long to wait.
func TooManyAttempts(wait time.Duration) *apperr.Error {
	return apperr.Wait(apperr.TooManyAttempts, "error.too_many_attempts", wait)
}

// RecordRefusal audits a refusal that no other limit bounds. If that fails it only logs, so the answer stays the same.
func (l *Limiter) RecordRefusal(ctx context.Context, actor audit.Actor, event audit.Event) {
	refusals := store.Counter{Subject: store.OfNetwork(event.OrgID, actor.Network()), Name: "refusals"}
	err := l.store.Write(ctx, func(tx *store.Tx) error {
		count, err := tx.Hit(refusals, tx.Now.Add(time.Hour))
		if err != nil {
			return err
		}
		if count.Hits > maxRefusalEvents {
			return nil
		}
		return tx.Record(event)
	})
	if err != nil {
		l.log.ErrorContext(ctx, "cannot record a refusal", "error", err)
	}
}

// Pad waits until a whole number of paddings has passed since start, so that the time that a refusal takes does not
// show whether the account exists.
func (l *Limiter) Pad(ctx context.Context, site *tenant.Site, start time.Time) {
	padding := l.padding
	if !site.BuiltIn {
		// Another system's hash or network is slower than ours.
		padding *= 3
	}
	elapsed := l.clock.Now().Sub(start)
	l.clock.Sleep(ctx, padding-elapsed%padding)
}

// Refuse audits why a link or code was not honoured, and returns the refusal. If looking it up failed, that error is
// audited and returned instead. An event without an outcome is not recorded.
func (l *Limiter) Refuse(ctx context.Context, actor audit.Actor, event audit.Event, refusal, lookUpErr error) error {
	answer := refusal
	if lookUpErr != nil {
		answer = lookUpErr
		event.Detail = lookUpErr.Error()
	}
	if event.Outcome != "" {
		l.RecordRefusal(ctx, actor, event)
	}
	return answer
}
