package forcereset

import (
	"context"
	"errors"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// A job works in short batches, with a pause between them so that people's own resets go first.
const (
	maxBatchSteps = 20
	maxBatchTime  = 5 * time.Second
	batchPause    = 100 * time.Millisecond
	// maxPause lets a waiting worker notice soon that another has ended its turn.
	maxPause = 2 * time.Second
	// turnLife is how long a worker that has crashed keeps others away from its part. A turn is over by then.
	turnLife = 30 * time.Second
)

// Worker carries out forced resets. It first chooses a job's accounts (choose.go), then resets them (reset.go), and
// waits out a directory's failures (retry.go). All of its progress is stored, so any node can go on after a crash.
type Worker struct {
	store      *store.Store
	access     *admin.Access
	sites      *tenant.Registry
	members    *members.Finder
	challenges *challenge.Service
	backlog    *outbox.Backlog
	clock      clock.Clock
}

// NewWorker returns the worker.
func NewWorker(
	db *store.Store, access *admin.Access, sites *tenant.Registry, members *members.Finder,
	challenges *challenge.Service, backlog *outbox.Backlog, clock clock.Clock,
) *Worker {
	return &Worker{
		store:      db,
		access:     access,
		sites:      sites,
		members:    members,
		challenges: challenges,
		backlog:    backlog,
		clock:      clock,
	}
}

// RunBatch does some of a job's work. It returns how long to pause before the next batch, or zero when the job is
// done. Several callers may work on one job at once.
func (w *Worker) RunBatch(ctx context.Context, jobID string) (pause time.Duration, err error) {
	ctx = directory.InBulk(ctx)
	deadline := w.clock.Now().Add(maxBatchTime)
	for range maxBatchSteps {
		job, err := w.store.Read(ctx).ForceReset(jobID)
		if err != nil || !job.FinishedAt.IsZero() {
			return 0, store.IgnoreNotFound(err)
		}
		pause, err := w.step(ctx, job, deadline)
		if err != nil || pause > 0 {
			return pause, err
		}
		if w.clock.Now().After(deadline) {
			break
		}
	}
	return batchPause, nil
}

// step does the next piece of work, or returns how long it is until there is one.
func (w *Worker) step(ctx context.Context, job Job, deadline time.Time) (pause time.Duration, err error) {
	if !job.Chosen {
		return 0, w.chooseRecords(ctx, job)
	}
	parts, err := w.store.Read(ctx).ForceResetParts(job.ID)
	if err != nil {
		return 0, err
	}
	if len(parts) == 0 {
		return 0, w.finish(ctx, job.ID)
	}
	if wait := parts[0].DueAt.Sub(w.clock.Now()); wait > 0 {
		return min(wait, maxPause), nil
	}
	if job.Notify && !parts[0].Listing && w.backlog.CheckRoom() != nil {
		return time.Minute, nil
	}
	return 0, w.takeTurn(ctx, job, parts[0].ID, deadline)
}

// takeTurn works on one part, and keeps other workers away from it meanwhile. A second revocation of an account would
// void the link that the first had mailed.
func (w *Worker) takeTurn(ctx context.Context, job Job, partID string, deadline time.Time) error {
	var part store.ForceResetPart
	err := w.store.Write(ctx, func(tx *store.Tx) (err error) {
		part, err = tx.TakeForceResetPart(partID, tx.Now.Add(turnLife))
		return err
	})
	if err != nil {
		return store.IgnoreNotFound(err)
	}

	part.DueAt = time.Time{} // unless the turn ends in a wait
	isFinished := false
	if part.Listing {
		err = w.chooseFromDirectory(ctx, job, &part)
	} else {
		isFinished, err = w.resetSome(ctx, job, &part, deadline)
	}
	return errors.Join(err, w.endTurn(context.WithoutCancel(ctx), part, isFinished))
}

func (w *Worker) endTurn(ctx context.Context, part store.ForceResetPart, isFinished bool) error {
	return w.store.Write(ctx, func(tx *store.Tx) error {
		if isFinished {
			return tx.DeleteForceResetPart(part.ID)
		}
		stored := part
		if stored.DueAt.IsZero() {
			stored.DueAt = tx.Now // behind the job's other parts
		}
		return store.IgnoreNotFound(tx.SaveForceResetPart(stored))
	})
}

func (w *Worker) finish(ctx context.Context, jobID string) error {
	return w.store.Write(ctx, func(tx *store.Tx) error {
		job, err := tx.LockForceReset(jobID)
		if err != nil || !job.FinishedAt.IsZero() {
			return err
		}
		erasedMeanwhile := max(job.Total-job.Done, 0)
		job.Skipped += erasedMeanwhile
		job.Done += erasedMeanwhile
		job.Total = job.Done
		job.FinishedAt = tx.Now
		return tx.SaveForceReset(job)
	})
}
