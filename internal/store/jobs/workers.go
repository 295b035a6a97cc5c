package jobs

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/riverqueue/river"
	"golang.org/x/sync/semaphore"

	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// maxSendingPerSite is how many of a site's messages may be under way at once. It is enough to
// fill commits and keep the site's senders busy, without rendering every mail in the queue.
const maxSendingPerSite = 384

const (
	retryAfterError = 3 * time.Second
	retryAfterPanic = time.Minute
)

// send attempts each of a job's messages, and has the job run again while any is left. It attempts
// them all at once, because their rows are neighbours and so cost few pages in a shared commit.
func (q *Queue) send(ctx context.Context, job *river.Job[sendArgs]) error {
	ids := job.Args.Messages
	slots := q.slotsOf(job.Args.Site)
	// An attempt that began later than this would have too little of the job's time left.
	acquireCtx, cancel := context.WithTimeout(ctx, jobTimeout/2)
	defer cancel()
	if err := slots.Acquire(acquireCtx, int64(len(ids))); err != nil {
		return river.JobSnooze(time.Second)
	}

	waits := make([]time.Duration, len(ids))
	var attempts sync.WaitGroup
	for i, id := range ids {
		attempts.Go(func() {
			defer slots.Release(1)
			waits[i] = q.attempt(ctx, "send", q.steps.Deliver, id)
		})
	}
	attempts.Wait()

	unfinished := slices.DeleteFunc(waits, func(wait time.Duration) bool { return wait == 0 })
	if len(unfinished) == 0 {
		return nil
	}
	return river.JobSnooze(slices.Min(unfinished))
}

func (q *Queue) slotsOf(id site.ID) *semaphore.Weighted {
	slots, _ := q.siteSlots.LoadOrStore(id, semaphore.NewWeighted(maxSendingPerSite))
	return slots.(*semaphore.Weighted)
}

func (q *Queue) runTask(ctx context.Context, job *river.Job[taskArgs]) error {
	kind := job.Args.Task
	step := q.steps.For(kind)
	if step == nil {
		return fmt.Errorf("this version has no task %q", kind)
	}
	wait := q.attempt(ctx, string(kind), step, job.Args.Ref)
	if wait > 0 {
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
