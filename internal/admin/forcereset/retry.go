package forcereset

import (
	"context"
	"errors"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// A failure is either the whole directory's, or one account's. The first is waited out. The second is tried a few
// times, and then counts as failed.

const (
	// maxOutage is how long a job waits for a directory that does not answer.
	maxOutage = time.Hour
	// maxWriteOutage is how long it waits for one that answers and yet fails for everyone, as during a fail-over.
	maxWriteOutage = 5 * time.Minute
	// everyone is the least number of accounts whose failure, without one success, is taken for the directory's.
	everyone = 10

	maxProbeTime = 3 * time.Second
)

// retryDelays are the pauses after each of an account's own failures.
var retryDelays = []time.Duration{2 * time.Second, 4 * time.Second, 8 * time.Second, 8 * time.Second}

// isOutage reports whether a failure is the whole directory's.
func isOutage(ctx context.Context, site *tenant.Site, failure error) bool {
	if _, isThrottled := errors.AsType[*account.ThrottledError](failure); isThrottled {
		return true
	}
	ctx, cancel := context.WithTimeout(ctx, maxProbeTime)
	defer cancel()
	return site.ProbeDirectory(ctx) != nil
}

// wait puts a part off because of a failure, and returns for how long it has been stuck.
func (w *Worker) wait(part *store.ForceResetPart, failure error) time.Duration {
	now := w.clock.Now()
	if part.StuckSince.IsZero() {
		part.StuckSince = now
	}
	stuckFor := now.Sub(part.StuckSince)
	pause := outbox.RetryDelay(stuckFor)
	if throttled, ok := errors.AsType[*account.ThrottledError](failure); ok {
		pause = min(max(throttled.RetryAfter, time.Second), maxOutage)
	}
	part.DueAt = now.Add(pause)
	part.Problem = failure.Error()
	return stuckFor
}

func unstick(part *store.ForceResetPart) {
	part.StuckSince = time.Time{}
	part.Problem = ""
}

// handleFailures decides what becomes of the attempts of one turn that failed.
func (w *Worker) handleFailures(ctx context.Context, job Job, part *store.ForceResetPart, done *turn) error {
	if done.settled > 0 {
		unstick(part)
	}
	if len(done.failed) == 0 {
		return nil
	}
	if done.outage != nil {
		part.GivenUp = w.wait(part, done.outage) >= maxOutage
		return nil
	}
	failedForEveryone := done.settled == 0 && len(done.failed) >= everyone
	isExcused := failedForEveryone && w.wait(part, done.failed[0].failure) < maxWriteOutage
	for _, failed := range done.failed {
		if err := w.retryOrGiveUp(ctx, job, failed, isExcused); err != nil {
			return err
		}
	}
	if !isExcused {
		part.DueAt = time.Time{}
	}
	return nil
}

// retryOrGiveUp puts an account behind the others. A failure that is excused does not count among its tries.
func (w *Worker) retryOrGiveUp(ctx context.Context, job Job, failed attempt, isExcused bool) error {
	chosen := failed.chosen
	chosen.DueAt = w.clock.Now()
	if !isExcused {
		if chosen.Tries >= len(retryDelays) {
			return w.settle(ctx, job, failed)
		}
		chosen.DueAt = chosen.DueAt.Add(retryDelays[chosen.Tries])
		chosen.Tries++
	}
	return w.store.Write(ctx, func(tx *store.Tx) error { return tx.PostponeForceReset(chosen) })
}
