package jobs

import (
	"context"
	"database/sql"
	"slices"
	"time"

	"github.com/riverqueue/river"

	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// Job arguments are stored, so their kinds and fields never change. They name rows and hold no secret.
type (
	sendArgs struct {
		Site     site.ID  `json:"site"`
		Messages []string `json:"messages"`
	}
	taskArgs struct {
		Task store.TaskKind `json:"task"`
		Ref  string         `json:"ref"`
	}
)

func (sendArgs) Kind() string { return "send" }
func (taskArgs) Kind() string { return "task" }

// enqueue inserts the jobs for a commit's work, inside its transaction.
func (q *Queue) enqueue(ctx context.Context, tx *sql.Tx, work store.Work) error {
	jobs := sendJobs(work.Messages)
	tasks := slices.Concat(work.Tasks, q.steps.Fanout(work.Events))
	for _, task := range tasks {
		jobs = append(jobs, q.taskJob(task))
	}
	if len(jobs) == 0 {
		return nil
	}
	_, err := q.client.InsertManyFastTx(ctx, tx, jobs)
	return err
}

func (q *Queue) taskJob(task store.Task) river.InsertManyParams {
	options := &river.InsertOpts{Queue: q.steps.route(task.Kind).queue}
	if task.Delay > 0 {
		options.ScheduledAt = time.Now().Add(task.Delay)
	}
	return river.InsertManyParams{Args: taskArgs{Task: task.Kind, Ref: task.Ref}, InsertOpts: options}
}

const (
	urgentMessagesPerJob = 64
	// bulkMessagesPerJob is small because few of a site's bulk messages are under way at once.
	bulkMessagesPerJob = 4
)

// sendJobs puts many of a commit's messages in each job, since a job costs more than a mail.
// A job holds the messages of only one site, so that a slow provider delays no other site's mail.
func sendJobs(messages []store.QueuedMessage) []river.InsertManyParams {
	type group struct {
		siteID   site.ID
		priority store.Priority
	}
	idsByGroup := map[group][]string{}
	for _, m := range messages {
		key := group{siteID: m.SiteID, priority: m.Priority}
		idsByGroup[key] = append(idsByGroup[key], m.ID)
	}

	var jobs []river.InsertManyParams
	for key, ids := range idsByGroup {
		queue, perJob := urgentQueue, urgentMessagesPerJob
		if key.priority == store.Bulk {
			queue, perJob = bulkQueue, bulkMessagesPerJob
		}
		for chunk := range slices.Chunk(ids, perJob) {
			jobs = append(jobs, river.InsertManyParams{
				Args:       sendArgs{Site: key.siteID, Messages: chunk},
				InsertOpts: &river.InsertOpts{Queue: queue},
			})
		}
	}
	return jobs
}
