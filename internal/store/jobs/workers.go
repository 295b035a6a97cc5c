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

// Job arguments are stored, so their kinds and fields never change. They name rows and hold no secret.
type sendArgs struct {
	Site     site.ID  `json:"site"`
	Messages []string `json:"messages"`
}

func (sendArgs) Kind() string { return "send" }

type taskArgs struct {
	Task store.TaskKind `json:"task"`
	Ref  string         `json:"ref"`
}

func (taskArgs) Kind() string { return "task" }

type route struct {
	queue string
	step  Step
}

func (s Steps) route(kind store.TaskKind) route {
	switch kind {
	case store.SettleClaim:
		return route{urgentQueue, s.Settle}
	case store.RunForceReset:
		return route{forceQueue, s.ForceReset}
	case store.CallWebhook:
		return route{webhookQueue, s.CallWebhook}
	}
	return route{}
}

// Steps returns how the queue does each kind of work, for a test that does it on a clock of its own.
func (q *Queue) Steps() Steps { return q.steps }

// For returns the step that does a kind of task, or nil.
func (s Steps) For(kind store.TaskKind) Step { return s.route(kind).step }

// mostOfSite is how many of a site's messages may be under way: enough to fill
// commits and keep its senders busy, without a rendered mail for the whole queue.
const mostOfSite = 384

// send attempts a job's messages, and comes back while any is left. They go all at
// once, because their rows are neighbours and so cost few pages in a shared commit.
func (q *Queue) send(ctx context.Context, job *river.Job[sendArgs]) error {
	ids := job.Args.Messages
	shared, _ := q.underWay.LoadOrStore(job.Args.Site, semaphore.NewWeighted(mostOfSite))
	places := shared.(*semaphore.Weighted)
	// An attempt that began later would have too little of the job's time left.
	starting, cancel := context.WithTimeout(ctx, jobTimeout/2)
	defer cancel()
	if places.Acquire(starting, int64(len(ids))) != nil {
		return river.JobSnooze(time.Second)
	}
	waits := make([]time.Duration, len(ids))
	var attempts sync.WaitGroup
	for i, id := range ids {
		attempts.Go(func() {
			defer places.Release(1)
			waits[i] = q.attempt(ctx, "send", q.steps.Deliver, id)
		})
	}
	attempts.Wait()
	if waits = slices.DeleteFunc(waits, func(wait time.Duration) bool { return wait == 0 }); len(waits) > 0 {
		return river.JobSnooze(slices.Min(waits))
	}
	return nil
}

func (q *Queue) runTask(ctx context.Context, job *river.Job[taskArgs]) error {
	step := q.steps.For(job.Args.Task)
	if step == nil {
		return fmt.Errorf("this version has no task %q", job.Args.Task)
	}
	if wait := q.attempt(ctx, string(job.Args.Task), step, job.Args.Ref); wait > 0 {
		return river.JobSnooze(wait)
	}
	return nil
}

func (q *Queue) attempt(ctx context.Context, name string, step Step, ref string) (wait time.Duration) {
	defer func() {
		// An application's own directory runs in here, and its panic must not end the process.
		if cause := recover(); cause != nil {
			q.log.ErrorContext(ctx, "background work panicked and will be tried again", "work", name, "panic", cause, "stack", string(debug.Stack()))
			wait = time.Minute
		}
	}()
	wait, err := step(store.InBackground(ctx), ref)
	if err != nil {
		q.log.ErrorContext(ctx, "background work failed and will be tried again", "work", name, "error", err)
		return afterError
	}
	return wait
}
