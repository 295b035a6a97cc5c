// Package jobs runs background work on River. A job is inserted in the same
// transaction as its cause, so neither exists without the other.
package jobs

import (
	"context"
	"database/sql"
	"log/slog"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"github.com/relatch/relatch/internal/store"
)

// The queues are separate so that a person's reset waits behind nothing else.
const (
	urgentQueue  = "urgent"
	bulkQueue    = "bulk"
	forceQueue   = "force"
	webhookQueue = "webhooks"
)

// One site can have half of the workers for mail: see [pool].
const (
	urgentWorkers = 512
	bulkWorkers   = 64
)

const (
	// urgentSendingPerSite is enough to fill commits and keep the site's senders busy, without rendering every mail
	// in the queue.
	urgentSendingPerSite = 384
	// bulkSendingPerSite leaves most of the machine, and of the site's directory, to people's own resets.
	bulkSendingPerSite = 2 * bulkMessagesPerJob
)

const (
	jobTimeout = 25 * time.Second
	// rescueAfter is when a job that a crashed node was running is given to another.
	rescueAfter = jobTimeout + 5*time.Second
	// fetchInterval is too short for a person to notice, and long
	// enough that fetching jobs takes little of the time of SQLite's one writer.
	fetchInterval = 200 * time.Millisecond
	// stopTimeout is how long running jobs get to finish when the queue stops.
	stopTimeout = 10 * time.Second
)

// Queue inserts jobs, and works them while [Queue.Run] runs.
type Queue struct {
	client *river.Client[*sql.Tx]
	store  *store.Store
	steps  Steps
	log    *slog.Logger

	urgent, bulk *lane
}

// New returns the store's queue, and makes the store use it.
func New(db *store.Store, steps Steps, log *slog.Logger) (*Queue, error) {
	q := &Queue{
		store:  db,
		steps:  steps,
		log:    log,
		urgent: &lane{workers: newPool(urgentWorkers), deliver: steps.Deliver, sendingPerSite: urgentSendingPerSite},
		bulk:   &lane{workers: newPool(bulkWorkers), deliver: steps.DeliverBulk, sendingPerSite: bulkSendingPerSite},
	}
	client, err := river.NewClient(db.JobDriver(), q.riverConfig())
	if err != nil {
		return nil, err
	}
	q.client = client
	db.SetEnqueue(q.enqueue)
	return q, nil
}

func (q *Queue) riverConfig() *river.Config {
	workers := river.NewWorkers()
	river.AddWorker(workers, river.WorkFunc(q.send))
	river.AddWorker(workers, river.WorkFunc(q.runTask))
	return &river.Config{
		Workers: workers,
		Queues: map[string]river.QueueConfig{
			urgentQueue:  {MaxWorkers: urgentWorkers, FetchCooldown: fetchInterval, FetchPollInterval: fetchInterval},
			bulkQueue:    {MaxWorkers: bulkWorkers, FetchCooldown: fetchInterval},
			forceQueue:   {MaxWorkers: 8},
			webhookQueue: {MaxWorkers: 8},
		},
		Logger: slog.New(warningsOnly{q.log.Handler()}),

		FetchCooldown:     50 * time.Millisecond,
		FetchPollInterval: 500 * time.Millisecond,
		PollOnly:          true,

		JobTimeout:           jobTimeout,
		RescueStuckJobsAfter: rescueAfter,
		SoftStopTimeout:      stopTimeout,

		// Each step decides for itself when to give up, so River's limit is set out of reach.
		MaxAttempts: 10000,
		RetryPolicy: retryInASecond{},

		CompletedJobRetentionPeriod: time.Minute,
	}
}

// Run works jobs until ctx ends, then lets those under way finish.
func (q *Queue) Run(ctx context.Context) error {
	if err := q.client.Start(ctx); err != nil {
		return err
	}
	<-q.client.Stopped()
	return nil
}

// Steps returns how the queue does each kind of work, for a test that does it on a clock of its own.
func (q *Queue) Steps() Steps { return q.steps }

// retryInASecond replaces River's policy, whose delays grow with each attempt.
type retryInASecond struct{}

func (retryInASecond) NextRetry(*rivertype.JobRow) time.Time { return time.Now().Add(time.Second) }

// warningsOnly keeps River's routine messages out of the log.
type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}
