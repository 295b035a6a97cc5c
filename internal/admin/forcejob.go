package admin

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// A job works in short turns, one account at a time, with a rest between
// turns, so that people's own resets go first.
const (
	forceTurn     = 200
	forceTurnTime = 5 * time.Second
	forceRest     = 100 * time.Millisecond
)

// RunForceReset takes one turn at a job, and returns how long to rest before
// the next, or zero when the job is done. Any number of callers may take turns.
func (s *Service) RunForceReset(ctx context.Context, id string) (time.Duration, error) {
	db, start := s.Store.Read(ctx), s.Clock.Now()
	job, err := db.ForceReset(id)
	if errors.Is(err, store.ErrNotFound) || err == nil && !job.FinishedAt.IsZero() {
		return 0, nil
	}
	if err != nil {
		return 0, err
	}
	next, err := nextToForce(db, job)
	if err != nil {
		return 0, err
	}
	if len(next) == 0 {
		job.FinishedAt = start
		return 0, s.Store.Write(ctx, func(tx *store.Tx) error { return tx.AdvanceForceReset(job, job.LastAccountID) })
	}
	if job.Notify && s.CheckRoom() != nil {
		return time.Minute, nil
	}
	for _, accountID := range next {
		job, err = s.forceOne(ctx, job, accountID)
		if throttled, ok := errors.AsType[*account.ThrottledError](err); ok {
			return max(throttled.RetryAfter, time.Second), nil
		}
		if errors.Is(err, store.ErrNotFound) || s.Clock.Now().Sub(start) > forceTurnTime {
			// Another caller has moved the job on, or the turn is over.
			break
		}
		if err != nil {
			return 0, err
		}
	}
	return forceRest, nil
}

func nextToForce(db store.Reader, job store.ForceReset) ([]string, error) {
	if len(job.AccountIDs) > 0 {
		i, found := slices.BinarySearch(job.AccountIDs, job.LastAccountID)
		if found {
			i++
		}
		return job.AccountIDs[i:min(i+forceTurn, len(job.AccountIDs))], nil
	}
	rows, err := db.AccountsOf(job.OrgID, job.Role, job.LastAccountID, forceTurn)
	var ids []string
	for _, a := range rows {
		// An account made since has no password that the job was meant for.
		if !a.CreatedAt.After(job.CreatedAt) {
			ids = append(ids, a.ID)
		}
	}
	return ids, err
}

// forceOne resets one account and moves the job past it, both or neither.
func (s *Service) forceOne(ctx context.Context, job store.ForceReset, accountID string) (store.ForceReset, error) {
	from := job.LastAccountID
	job.LastAccountID, job.Done = accountID, job.Done+1
	a, err := s.Store.Read(ctx).Account(accountID)
	if errors.Is(err, store.ErrNotFound) {
		return job, s.Store.Write(ctx, func(tx *store.Tx) error { return tx.AdvanceForceReset(job, from) })
	}
	if err != nil {
		return job, err
	}
	site, err := s.siteOf(ctx, a, string(job.SiteID))
	if err != nil {
		return job, err
	}
	e := a.Tag(audit.New(&site.Site, audit.Actor{Name: job.Actor}, audit.ResetForced))
	m, achieved, failure := s.forceOutside(ctx, site, job, a)
	if _, ok := errors.AsType[*account.ThrottledError](failure); ok || ctx.Err() != nil {
		return job, errors.Join(failure, ctx.Err())
	}
	if failure != nil {
		job.Failed, job.Problem, e = job.Failed+1, failure.Error(), e.With(audit.DirectoryFailed, failure.Error())
	} else if e.Detail = achieved; !strings.Contains(job.Enforcement, achieved) {
		job.Enforcement += " " + achieved
	}
	// An outside account without a password has none to change, and must not be offered one.
	hasChange := site.Delegate() == nil && (site.BuiltIn || m.Live.HasPassword)
	return job, s.Store.Write(ctx, func(tx *store.Tx) (err error) {
		if err := tx.AdvanceForceReset(job, from); err != nil {
			return err
		}
		if m.Account, err = tx.LockAccount(a.ID); err != nil {
			return err
		}
		if m.MustChange = m.MustChange || hasChange; job.RevokePassword && m.PasswordHash != "" {
			// The revoked password is remembered, so that it cannot be chosen again.
			if err := tx.RememberHash(m.Account, m.PasswordHash, site.Policy.History+1); err != nil {
				return err
			}
			builtin.Put(&m.Account, "")
		}
		if err := recovery.InOrder(func() error { return tx.SaveAccount(m.Account) }, func() error { return void(tx, a.ID) }, func() error { return tx.Record(e) }); err != nil {
			return err
		}
		if !job.Notify || !hasChange {
			return nil
		}
		return s.TellOfForcedReset(tx, site, m)
	})
}

// forceOutside does the part that lies in an outside directory, and says what was achieved there.
func (s *Service) forceOutside(ctx context.Context, site *tenant.Site, job store.ForceReset, a store.Account) (m members.Member, achieved string, err error) {
	if site.BuiltIn || site.Delegate() != nil {
		return members.Member{Account: a}, "", nil
	}
	if m, err = s.Members.Get(ctx, site, a.ID); err != nil {
		return m, "", err
	}
	if job.RevokePassword && m.Live.HasPassword {
		if err := recovery.Scramble(ctx, site, m); err != nil {
			return m, "", err
		}
	}
	var did account.Enforcement
	if forcer, ok := site.Directory.(account.ChangeForcer); ok {
		did, err = forcer.ForceChange(ctx, m.ExternalID)
	}
	achieved = "In the directory, the application's sessions were not ended"
	if did.SessionsEnded || job.RevokePassword {
		achieved = "In the directory, the sessions that it can end were ended"
	}
	switch {
	case did.FlagEnforced:
		return m, achieved + ", and its own sign-in now demands a new password.", err
	case did.Flagged:
		return m, achieved + ", and a flag was set that the application has to check.", err
	}
	return m, achieved + ", and there is no flag to demand a new password.", err
}
