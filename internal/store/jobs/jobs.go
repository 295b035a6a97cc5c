// Package jobs runs background work on River. A job is inserted in the same
// transaction as its cause, so neither exists without the other.
package jobs

import (
	"context"
	"database/sql"
	"log/slog"
	"slices"
	"sync"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// Step makes one attempt at the work on one row. It returns how long to wait
// before the next, or zero when it is done. After an error it is run again soon.
type Step func(ctx context.Context, ref string) (retryIn time.Duration, err error)

// Steps say how each kind of work is done.
type Steps struct {
	Deliver, Settle, ForceReset, CallWebhook Step
	// Fanout returns the tasks that a commit's events call for. It must not use the database.
	Fanout func([]audit.Event) []store.Task
}

// The queues are apart so that a person's reset waits behind nothing else.
const (
	urgentQueue  = "urgent"
	bulkQueue    = "bulk"
	forceQueue   = "force"
	webhookQueue = "webhooks"
)

const (
	jobTimeout = 25 * time.Second
	// rescueAfter is when a job that a crashed node was running is given to another.
	rescueAfter = jobTimeout + 5*time.Second
	// fetchEvery is too short for a person to notice, and long enough that fetching takes little of SQLite's one writer.
	fetchEvery = 200 * time.Millisecond
	afterError = 3 * time.Second
	stopWithin = 10 * time.Second
)

// Queue inserts jobs, and works them while [Queue.Run] runs.
type Queue struct {
	client *river.Client[*sql.Tx]
	steps  Steps
	log    *slog.Logger
	// underWay holds a semaphore for each site.
	underWay sync.Map
}

// New returns the store's queue, and makes the store use it.
func New(db *store.Store, steps Steps, log *slog.Logger) (*Queue, error) {
	q := &Queue{steps: steps, log: log}
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(q.send))
	river.AddWorker(workers, river.WorkFunc(q.runTask))
	var err error
	q.client, err = river.NewClient(db.JobDriver(), &river.Config{
		Workers: workers,
		Queues: map[string]river.QueueConfig{
			urgentQueue:  {MaxWorkers: 256, FetchCooldown: fetchEvery, FetchPollInterval: fetchEvery},
			bulkQueue:    {MaxWorkers: 2},
			forceQueue:   {MaxWorkers: 1},
			webhookQueue: {MaxWorkers: 8},
		},
		FetchCooldown: 50 * time.Millisecond, FetchPollInterval: 500 * time.Millisecond, PollOnly: true,
		JobTimeout: jobTimeout, RescueStuckJobsAfter: rescueAfter, SoftStopTimeout: stopWithin,
		// Each step decides for itself when to give up, so River never may.
		MaxAttempts: 10000, RetryPolicy: soon{},
		CompletedJobRetentionPeriod: time.Minute,
		Logger:                      slog.New(warningsOnly{log.Handler()}),
	})
	db.SetEnqueue(q.enqueue)
	return q, err
}

// Run works jobs until ctx ends, then lets those under way finish.
func (q *Queue) Run(ctx context.Context) error {
	if err := q.client.Start(ctx); err != nil {
		return err
	}
	<-q.client.Stopped()
	return nil
}

type soon struct{}

func (soon) NextRetry(*rivertype.JobRow) time.Time { return time.Now().Add(time.Second) }

type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}

func (q *Queue) enqueue(ctx context.Context, tx *sql.Tx, w store.Work) error {
	jobs := sendJobs(w.Messages)
	for _, task := range slices.Concat(w.Tasks, q.steps.Fanout(w.Events)) {
		options := &river.InsertOpts{Queue: q.steps.route(task.Kind).queue}
		if task.Delay > 0 {
			options.ScheduledAt = time.Now().Add(task.Delay)
		}
		jobs = append(jobs, river.InsertManyParams{Args: taskArgs{Task: task.Kind, Ref: task.Ref}, InsertOpts: options})
	}
	if len(jobs) == 0 {
		return nil
	}
	_, err := q.client.InsertManyFastTx(ctx, tx, jobs)
	return err
}

// sendJobs gives one job to the messages of a whole commit, since a job costs
// more than a mail. Sites are kept apart, so that one's slow provider holds no other's mail.
func sendJobs(messages []store.QueuedMessage) []river.InsertManyParams {
	type group struct {
		site     site.ID
		priority store.Priority
	}
	groups := map[group][]string{}
	for _, m := range messages {
		g := group{m.SiteID, m.Priority}
		groups[g] = append(groups[g], m.ID)
	}
	var jobs []river.InsertManyParams
	for g, ids := range groups {
		queue, size := urgentQueue, 64
		if g.priority == store.Bulk {
			// Two workers with this many leave most of a sender's connections to urgent mail.
			queue, size = bulkQueue, 4
		}
		for chunk := range slices.Chunk(ids, size) {
			jobs = append(jobs, river.InsertManyParams{Args: sendArgs{Site: g.site, Messages: chunk}, InsertOpts: &river.InsertOpts{Queue: queue}})
		}
	}
	return jobs
}
