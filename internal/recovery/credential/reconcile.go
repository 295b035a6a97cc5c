package credential

import (
	"context"
	"errors"
	"log/slog"
	"net/netip"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Reconciler ends, in the background, the claims that their writers left behind after a crash or an unclear failure.
type Reconciler struct {
	store       *store.Store
	sites       *tenant.Registry
	members     *members.Finder
	claims      *Claims
	credentials *Service
	clock       clock.Clock
	log         *slog.Logger
}

// NewReconciler returns the service.
func NewReconciler(
	db *store.Store, sites *tenant.Registry, members *members.Finder, claims *Claims, credentials *Service,
	clock clock.Clock, log *slog.Logger,
) *Reconciler {
	return &Reconciler{
		store:       db,
		sites:       sites,
		members:     members,
		claims:      claims,
		credentials: credentials,
		clock:       clock,
		log:         log,
	}
}

// Reconcile asks the directory whether a claim's password was written, and then finishes the change or drops the
// claim. It returns how long to wait before trying again, or zero when there is no more to do.
func (r *Reconciler) Reconcile(ctx context.Context, claimID string) (retryIn time.Duration, err error) {
	db := r.store.Read(ctx)
	claim, err := db.Claim(claimID)
	if err != nil {
		return 0, store.IgnoreNotFound(err)
	}
	site, err := r.sites.Site(ctx, string(claim.SiteID))
	if err != nil {
		return 0, err
	}
	member, err := r.members.Get(ctx, site, claim.AccountID)
	if errors.Is(err, account.ErrNotFound) {
		return 0, r.claims.drop(ctx, claim.ID)
	}
	if err != nil {
		r.log.WarnContext(ctx, "cannot yet tell whether a password was stored", "site", site.Slug, "error", err)
		// The directory is down, so it is asked as often as it is for a mail that waits for it.
		return outbox.RetryDelay(r.clock.Now().Sub(claim.CreatedAt)), nil
	}
	method := Method(claim.Way)
	if method == ByTakeoverReport || !r.claims.wasWritten(claim, member) {
		return 0, r.claims.drop(ctx, claim.ID)
	}

	proof, err := db.Challenge(site.ID, claim.ChallengeID)
	if store.IgnoreNotFound(err) != nil {
		return 0, err
	}
	address, _ := netip.ParseAddr(claim.IP) // it may be empty
	change := Change{Site: site, Actor: audit.Actor{IP: address}, Member: member, Method: method, Challenge: proof}
	return 0, r.credentials.finishClaim(ctx, change, claim, "")
}
