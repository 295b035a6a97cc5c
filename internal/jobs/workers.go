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

// Job arguments are stored, so their kinds and fields never change. They name rows and hold no secret.
type sendArgs struct {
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

func (q *Queue) route(kind store.TaskKind) route {
	switch kind {
	case store.SettleClaim:
		return route{urgentQueue, q.steps.Settle}
	case store.RunForceReset:
		return route{forceQueue, q.steps.ForceReset}
	case store.CallWebhook:
		return route{webhookQueue, q.steps.CallWebhook}
	}
	return route{}
}

// send attempts a job's messages side by side, and comes back while any is left.
func (q *Queue) send(ctx context.Context, job *river.Job[sendArgs]) error {
	waits := make([]time.Duration, len(job.Args.Messages))
	var attempts sync.WaitGroup
	for i, id := range job.Args.Messages {
		attempts.Go(func() { waits[i] = q.attempt(ctx, "send", q.steps.Deliver, id) })
	}
	attempts.Wait()
	if waits = slices.DeleteFunc(waits, func(wait time.Duration) bool { return wait == 0 }); len(waits) > 0 {
		return river.JobSnooze(slices.Min(waits))
	}
	return nil
}

func (q *Queue) runTask(ctx context.Context, job *river.Job[taskArgs]) error {
	step := q.route(job.Args.Task).step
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
	wait, err := step(ctx, ref)
	if err != nil {
		q.log.ErrorContext(ctx, "background work failed and will be tried again", "work", name, "error", err)
		return afterError
	}
	return wait
}
