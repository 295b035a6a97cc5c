package jobs

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/riverqueue/river"

	"github.com/relatch/relatch/internal/store"
)

const (
	retryAfterError = 3 * time.Second
	retryAfterPanic = time.Minute
)

func (q *Queue) send(ctx context.Context, job *river.Job[sendArgs]) error {
	l := q.urgent
	if job.Queue == bulkQueue {
		l = q.bulk
	}
	return q.runFor(ctx, l, job.JobRow, job.Args.Site, func() time.Duration { return q.sendAll(ctx, l, job.Args) })
}

// sendAll attempts each of a job's messages, and returns the shortest wait of those that are left. It attempts
// them all at once, because their rows are neighbours and so cost few pages in a shared commit.
func (q *Queue) sendAll(ctx context.Context, l *lane, job sendArgs) (retryIn time.Duration) {
	slots := l.slotsOf(job.Site)
	// An attempt that began later than this would have too little of the job's time left.
	acquireCtx, cancel := context.WithTimeout(ctx, jobTimeout/2)
	defer cancel()
	if err := slots.Acquire(acquireCtx, int64(len(job.Messages))); err != nil {
		return time.Second
	}

	waits := make([]time.Duration, len(job.Messages))
	var attempts sync.WaitGroup
	for i, id := range job.Messages {
		attempts.Go(func() {
			defer slots.Release(1)
			waits[i] = q.attempt(ctx, "send", l.deliver, id)
		})
	}
	attempts.Wait()

	unfinished := slices.DeleteFunc(waits, func(wait time.Duration) bool { return wait == 0 })
	if len(unfinished) == 0 {
		return 0
	}
	return slices.Min(unfinished)
}

func (q *Queue) runTask(ctx context.Context, job *river.Job[taskArgs]) error {
	kind := job.Args.Task
	step := q.steps.For(kind)
	if step == nil {
		return fmt.Errorf("this version has no task %q", kind)
	}
	work := func() time.Duration { return q.attempt(ctx, string(kind), step, job.Args.Ref) }
	if kind == store.ReconcileClaim {
		// Most claims are gone by now, and their step asks no directory.
		if claim, err := q.store.Read(ctx).Claim(job.Args.Ref); err == nil {
			return q.runFor(ctx, q.urgent, job.JobRow, claim.SiteID, work)
		}
	}
	if wait := work(); wait > 0 {
		return river.JobSnooze(wait)
	}
	return nil
}

// attempt runs a step once. It returns how long to wait before the next attempt, or zero if the work is done.
func (q *Queue) attempt(ctx context.Context, name string, step Step, ref string) (wait time.Duration) {
	defer func() {
		// A step may call an application's own directory, whose panic must not end the process.
		if cause := recover(); cause != nil {
			q.log.ErrorContext(ctx, "background work panicked and will be tried again",
				"work", name, "panic", cause, "stack", string(debug.Stack()))
			wait = retryAfterPanic
		}
	}()
	wait, err := step(store.InBackground(ctx), ref)
	if err != nil {
		q.log.ErrorContext(ctx, "background work failed and will be tried again", "work", name, "error", err)
		return retryAfterError
	}
	return wait
}
