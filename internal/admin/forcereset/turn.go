package forcereset

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/store"
)

const (
	accountsPerTurn = 100
	// accountsAtOnce lets the calls to a directory overlap, and the writes here share their commits.
	accountsAtOnce = 4
)

// turn collects what has become of the accounts that one worker has taken on.
type turn struct {
	mu sync.Mutex
	// settled counts the accounts that have an outcome, and failed are those that may be tried again.
	settled int
	failed  []attempt
	// outage is the failure that showed the whole directory to be down, or nil.
	outage error
	// people are the outside accounts that have been taken on. A person's further records are settled with the first.
	people []account.ID
}

// resetSome resets the part's accounts that are due, and reports whether the part has none left.
func (w *Worker) resetSome(
	ctx context.Context, job Job, part *store.ForceResetPart, deadline time.Time,
) (isFinished bool, err error) {
	waiting, err := w.store.Read(ctx).WaitingForForceReset(*part, accountsPerTurn)
	if err != nil || len(waiting) == 0 {
		return err == nil, err
	}
	now := w.clock.Now()
	if waiting[0].DueAt.After(now) {
		part.DueAt = waiting[0].DueAt
		return false, nil
	}

	done := &turn{}
	var group errgroup.Group
	group.SetLimit(accountsAtOnce)
	for i, chosen := range waiting {
		if chosen.DueAt.After(now) {
			break
		}
		group.Go(func() error {
			isLate := i >= accountsAtOnce && w.clock.Now().After(deadline)
			if isLate || done.hasOutage() {
				return nil
			}
			return w.resetOne(ctx, job, *part, chosen, done)
		})
	}
	if err := group.Wait(); err != nil {
		return false, err
	}
	return false, w.handleFailures(ctx, job, part, done)
}

func (w *Worker) resetOne(
	ctx context.Context, job Job, part store.ForceResetPart, chosen store.ForceResetAccount, done *turn,
) error {
	try, err := w.prepare(ctx, job, chosen)
	if err != nil || !done.takeOn(try.member.ExternalID) {
		return store.IgnoreNotFound(err)
	}
	if part.GivenUp {
		try.failure = errors.New(part.Problem)
		return w.settle(ctx, job, try)
	}

	w.resetInDirectory(ctx, job, &try)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if _, isRefused := errors.AsType[*account.RefusedError](try.failure); try.failure != nil && !isRefused {
		done.noteFailure(try, isOutage(ctx, try.site, try.failure))
		return nil
	}
	done.noteSettled()
	return w.settle(ctx, job, try)
}

// takeOn reports false for an outside account that this turn has already met under another record.
func (t *turn) takeOn(id account.ID) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if id != "" && slices.Contains(t.people, id) {
		return false
	}
	t.people = append(t.people, id)
	return true
}

func (t *turn) hasOutage() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.outage != nil
}

func (t *turn) noteFailure(failed attempt, isOutage bool) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.failed = append(t.failed, failed)
	if isOutage {
		t.outage = failed.failure
	}
}

func (t *turn) noteSettled() {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.settled++
}
