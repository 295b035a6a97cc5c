package recovery

import (
	"context"
	"errors"
	"net/netip"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/store"
)

const (
	// outsideTimeout bounds a write to an outside directory.
	outsideTimeout = 20 * time.Second
	// claimLife is how long a claim keeps other writers out. Its own write is over by then.
	claimLife = outsideTimeout + 10*time.Second

	claimPoll  = 100 * time.Millisecond
	claimPolls = 80
)

// writeOutside stores a password where no transaction of ours reaches: claim
// the account, write there, finish here. The claim is settled later if we stop in between.
func (s *Service) writeOutside(ctx context.Context, ch change, password, hash string) error {
	claim, err := s.claim(ctx, ch)
	if err != nil {
		return err
	}
	// From here on, a client that leaves must not stop us half-way.
	ctx = context.WithoutCancel(ctx)
	writing, cancel := context.WithTimeout(ctx, outsideTimeout)
	defer cancel()
	failure := ch.site.Directory.SetPassword(writing, ch.member.ExternalID, password)
	if failure == nil {
		if err := s.finishClaim(ctx, ch, claim, hash); err != nil {
			// The password is stored, so the person is told so. Settling does the rest.
			s.Log.ErrorContext(ctx, "a password was stored in the directory, and will be recorded later", "error", err)
		}
		return nil
	}

	// A refusal wrote nothing. After any other failure we cannot know, so the claim stays to be settled.
	answer, outcome, end := failure, audit.DirectoryFailed, (*store.Tx).ReleaseClaim
	if refusal := asRefusal(failure); refusal != nil {
		answer, outcome, end = refusal, audit.DirectoryRefused, (*store.Tx).DeleteClaim
	} else if errors.Is(failure, account.ErrNotFound) {
		answer, outcome, end = ch.gone, audit.NoAccount, (*store.Tx).DeleteClaim
	}
	err = s.Store.Write(ctx, func(tx *store.Tx) error {
		if err := end(tx, claim.ID); err != nil {
			return err
		}
		return tx.Record(ch.event(audit.ResetRefused).With(outcome, failure.Error()))
	})
	if err != nil {
		s.Log.ErrorContext(ctx, "cannot release a claim; it will lapse", "error", err)
	}
	return answer
}

// claim waits its turn, since the write before it may yet fail and leave the proof good.
func (s *Service) claim(ctx context.Context, ch change) (store.Claim, error) {
	c := store.Claim{OrgID: ch.site.OrgID, SiteID: ch.site.ID, AccountID: ch.member.ID, ChallengeID: ch.challenge.ID, Way: ch.way, IP: ch.actor.Address(), Held: true}
	if stamp := ch.member.Live.PasswordStamp; stamp != "" {
		c.Stamp = s.Keys.Digest(secret.Binding, stamp)
	}
	for range claimPolls {
		var taken bool
		err := s.Store.Write(ctx, func(tx *store.Tx) error {
			_, err := ch.lock(tx)
			if err != nil {
				return err
			}
			if taken, err = tx.IsClaimed(c.AccountID, tx.Now.Add(-claimLife)); taken || err != nil {
				return err
			}
			c.ID, c.CreatedAt = store.NewID(tx.Now), tx.Now
			tx.Schedule(store.Task{Kind: store.SettleClaim, Ref: c.ID, Delay: claimLife})
			return tx.AddClaim(c)
		})
		if err != nil || !taken {
			return c, err
		}
		s.Clock.Sleep(ctx, claimPoll)
	}
	return c, apperr.Wait(apperr.Busy, "error.busy", claimLife)
}

// finishClaim finishes a change once, whether its writer or the settling gets there first.
func (s *Service) finishClaim(ctx context.Context, ch change, claim store.Claim, hash string) error {
	return s.Store.Write(ctx, func(tx *store.Tx) error {
		a, err := tx.LockAccount(claim.AccountID)
		if err == nil {
			_, err = tx.Claim(claim.ID)
		}
		if err != nil {
			return ignoreNotFound(err)
		}
		return s.finish(tx, ch, a, hash)
	})
}

// Settle decides a claim that its writer left behind, by asking the directory
// whether the password changed. It returns how long to wait before trying
// again, or zero when there is no more to do.
func (s *Service) Settle(ctx context.Context, claimID string) (time.Duration, error) {
	db := s.Store.Read(ctx)
	claim, err := db.Claim(claimID)
	if err != nil {
		return 0, ignoreNotFound(err)
	}
	site, err := s.Sites.Site(ctx, string(claim.SiteID))
	if err != nil {
		return 0, err
	}
	m, err := s.Members.Get(ctx, site, claim.AccountID)
	if err != nil && !errors.Is(err, account.ErrNotFound) {
		s.Log.WarnContext(ctx, "cannot yet tell whether a password was stored", "site", site.Slug, "error", err)
		return retryAfter(s.Clock.Now().Sub(claim.CreatedAt)), nil
	}
	// Without a stamp we cannot tell. After a crash, a notice too many is the lesser
	// harm; after a reported failure, the person was told that the secret is still good.
	written := claim.Held
	if claim.Stamp != nil {
		written = !s.Keys.Matches(claim.Stamp, secret.Binding, m.Live.PasswordStamp)
	}
	if err != nil || !written || claim.Way == byDisowning {
		return 0, s.Store.Write(ctx, func(tx *store.Tx) error { return tx.DeleteClaim(claim.ID) })
	}
	ch := change{site: site, member: m, way: claim.Way}
	ch.actor.IP, _ = netip.ParseAddr(claim.IP) // it may be empty
	if ch.challenge, err = db.Challenge(site.ID, claim.ChallengeID); ignoreNotFound(err) != nil {
		return 0, err
	}
	return 0, s.finishClaim(ctx, ch, claim, "")
}
