package jobs

import (
	"context"
	"sync"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"
	"golang.org/x/sync/semaphore"

	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// lane is a queue whose jobs belong to sites.
type lane struct {
	workers *pool
	deliver Step
	// sendingPerSite is how many of a site's messages may be under way at once.
	sendingPerSite int64
	// siteSlots maps a site's id to the semaphore that holds it to that.
	siteSlots sync.Map
}

func (l *lane) slotsOf(id site.ID) *semaphore.Weighted {
	slots, _ := l.siteSlots.LoadOrStore(id, semaphore.NewWeighted(l.sendingPerSite))
	return slots.(*semaphore.Weighted)
}

// runFor does a site's work if the site may have the worker, and has the job run again while any is left.
func (q *Queue) runFor(
	ctx context.Context, l *lane, job *rivertype.JobRow, id site.ID, work func() (retryIn time.Duration),
) error {
	// If the site cannot be read, the work meets the same error and reports it.
	directory, _ := q.steps.DirectoryOf(ctx, id)
	o := owner{site: id, directory: directory}
	wait := l.workers.enter(o)
	if wait == 0 {
		wait = work()
		l.workers.leave(o, wait == 0)
	}
	if wait == 0 {
		return nil
	}
	if job.Priority == river.PriorityDefault {
		q.putBehindNewJobs(ctx, job)
	}
	return river.JobSnooze(wait)
}

// putBehindNewJobs keeps a site's retries, however many are due, from being fetched before another site's new mail.
func (q *Queue) putBehindNewJobs(ctx context.Context, job *rivertype.JobRow) {
	err := q.store.Write(store.InBackground(ctx), func(tx *store.Tx) error {
		return tx.SetJobPriority(job.ID, river.PriorityDefault+1)
	})
	if err != nil {
		// The job is retried all the same, and this with it.
		q.log.DebugContext(ctx, "cannot lower a job's priority", "error", err)
	}
}
