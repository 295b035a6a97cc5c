// Package recovery holds the rules of getting back in. Resets, invitations,
// sign-in links and the rest are one mechanism, the challenge, with different
// purposes. A challenge is accepted without looking an account up, issued by a
// worker, and redeemed once.
package recovery

import (
	"context"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Limits are the figures that an operator can set.
type Limits struct {
	// TokenBytes is the randomness in a link.
	TokenBytes                     int
	LinkLife, CodeLife, InviteLife time.Duration
	CodeDigits                     int
	// CodeTries is per code. WrongCodes is per account, between two resets.
	CodeTries, WrongCodes int
	// ResendAfter is the least pause before a resend, and ResendFor how long after the request one is taken.
	ResendAfter, ResendFor time.Duration
	// PerIdentifier and PerNetwork are requests an hour.
	PerIdentifier, PerNetwork int
	TemporaryPasswordLength   int
	// MostQueued is how many messages may wait before requests are refused.
	MostQueued int
	// FailurePadding is how long a refusal takes when the work before it depends on the account.
	FailurePadding time.Duration
	// ExemptLoopback frees this machine from the limits per address.
	ExemptLoopback bool
}

// Exempts reports whether the actor is free of the limits per address.
func (l Limits) Exempts(actor audit.Actor) bool { return l.ExemptLoopback && actor.IP.IsLoopback() }

// BreachChecker says whether a password is known from a data breach.
type BreachChecker interface {
	Breached(ctx context.Context, password string) (bool, error)
}

// Service carries out the rules. Set all its fields before use.
type Service struct {
	Store     *store.Store
	Sites     *tenant.Registry
	Members   members.Finder
	Keys      *secret.Ring
	Clock     clock.Clock
	Languages *locale.Catalogue
	Hasher    *builtin.Hasher
	Gate      password.Gate
	Breaches  BreachChecker
	Limits    Limits
	Log       *slog.Logger
	// StaffNeedPasskey is set when staff cannot sign in by password alone.
	StaffNeedPasskey bool

	// queued is the backlog at the last count, plus what this node has accepted since.
	queued atomic.Int64
	// unrecorded holds, by message id, the deliveries that were under way when the database failed.
	unrecorded   sync.Map
	outsideGates sync.Map
}

// CountBacklog refreshes the figure behind [Limits.MostQueued]. Call it every few seconds.
func (s *Service) CountBacklog(ctx context.Context) error {
	backlog, err := s.Store.Read(ctx).Backlog()
	if err == nil {
		s.queued.Store(int64(backlog.Messages))
	}
	return err
}

// CheckRoom refuses while the queue of messages is full.
func (s *Service) CheckRoom() error {
	if s.queued.Load() >= int64(s.Limits.MostQueued) {
		return apperr.Wait(apperr.Busy, "error.busy", time.Minute)
	}
	return nil
}

// Queued adds messages that have just been committed to the backlog's figure.
func (s *Service) Queued(n int) { s.queued.Add(int64(n)) }

// GateOf returns the gate for a site's password checks. An outside directory has
// one of its own, so that its hanging keeps no other organization out.
func (s *Service) GateOf(site *tenant.Site) password.Gate {
	if site.BuiltIn {
		return s.Gate
	}
	gate, _ := s.outsideGates.LoadOrStore(site.OrgID, password.NewGate(cap(s.Gate)))
	return gate.(password.Gate)
}

// Pad waits until a whole number of paddings has passed since start, so that
// the time of a refusal says nothing of the work before it.
func (s *Service) Pad(ctx context.Context, site *tenant.Site, start time.Time) {
	padding := s.Limits.FailurePadding
	if !site.BuiltIn {
		// Another system's hash or network is slower than ours.
		padding *= 3
	}
	s.Clock.Sleep(ctx, padding-s.Clock.Now().Sub(start)%padding)
}

// mostRefusalsRecorded is per network and hour, and keeps a stranger from filling the disk.
const mostRefusalsRecorded = 200

// RecordRefusal audits a refusal that no other limit bounds. A failure to write
// is logged, and does not change the answer.
func (s *Service) RecordRefusal(ctx context.Context, actor audit.Actor, e audit.Event) {
	err := s.Store.Write(ctx, func(tx *store.Tx) error {
		count, err := tx.Hit(store.Counter{Subject: store.OfNetwork(e.OrgID, actor.Network()), Name: "refusals"}, tx.Now.Add(time.Hour))
		if err != nil || count.Hits > mostRefusalsRecorded {
			return err
		}
		return tx.Record(e)
	})
	if err != nil {
		s.Log.ErrorContext(ctx, "cannot record a refusal", "error", err)
	}
}
