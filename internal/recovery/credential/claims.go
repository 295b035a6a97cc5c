package credential

import (
	"context"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant/members"
)

const (
	// claimLife is how long a claim keeps other writers out. Its own write is over by then.
	claimLife = outsideTimeout + 10*time.Second

	claimPollInterval = 100 * time.Millisecond
	maxClaimPolls     = 80
)

// Claims are locks on accounts whose password is being written to an outside directory. A claim is a row, so it holds
// across nodes, and it outlives a crash.
type Claims struct {
	store *store.Store
	keys  *secret.Ring
	clock clock.Clock
}

// NewClaims returns the service.
func NewClaims(db *store.Store, keys *secret.Ring, clock clock.Clock) *Claims {
	return &Claims{store: db, keys: keys, clock: clock}
}

// take claims the account if the change's proof still holds. It waits for an earlier claim to end, since that write
// may yet fail and leave this proof good.
func (c *Claims) take(ctx context.Context, change Change) (store.Claim, error) {
	claim := store.Claim{
		OrgID:       change.Site.OrgID,
		SiteID:      change.Site.ID,
		AccountID:   change.Member.ID,
		ChallengeID: change.Challenge.ID,
		Way:         string(change.Method),
		IP:          change.Actor.Address(),
		Held:        true,
	}
	if stamp := change.Member.Live.PasswordStamp; stamp != "" {
		claim.Stamp = c.keys.Digest(secret.Binding, stamp)
	}
	for range maxClaimPolls {
		var taken bool
		err := c.store.Write(ctx, func(tx *store.Tx) (err error) {
			taken, err = tryClaim(tx, change, &claim)
			return err
		})
		if taken || err != nil {
			return claim, err
		}
		c.clock.Sleep(ctx, claimPollInterval)
	}
	return claim, apperr.Wait(apperr.Busy, "error.busy", claimLife)
}

// tryClaim stores the claim, with the job that will reconcile it, unless another is held.
func tryClaim(tx *store.Tx, change Change, claim *store.Claim) (taken bool, err error) {
	others, err := tx.LockOtherRecords(change.Member.Account)
	if err != nil {
		return false, err
	}
	own, err := change.lockAccount(tx)
	if err != nil {
		return false, err
	}
	for _, record := range append(others, own) {
		isHeld, err := tx.IsClaimed(record.ID, tx.Now.Add(-claimLife))
		if isHeld || err != nil {
			return false, err
		}
	}
	claim.ID = store.NewID(tx.Now)
	claim.CreatedAt = tx.Now
	tx.Schedule(store.Task{Kind: store.ReconcileClaim, Ref: claim.ID, Delay: claimLife})
	return true, tx.AddClaim(*claim)
}

// drop forgets a claim whose write did not happen.
func (c *Claims) drop(ctx context.Context, claimID string) error {
	return c.store.Write(ctx, func(tx *store.Tx) error { return tx.DeleteClaim(claimID) })
}

// wasWritten reports whether the member's password has changed since the claim was taken.
func (c *Claims) wasWritten(claim store.Claim, member members.Member) bool {
	if claim.Stamp == nil {
		// Without a stamp we cannot tell. A claim that is still held means a crash, and then a needless notice is the
		// lesser harm. One that was released means a failure, after which the person was told to try again.
		return claim.Held
	}
	return !c.keys.Matches(claim.Stamp, secret.Binding, member.Live.PasswordStamp)
}
