package forcereset

import (
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/credential"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// A job works in short batches, one account at a time, with a pause between batches so that people's own resets go
// first.
const (
	batchSize    = 200
	maxBatchTime = 5 * time.Second
	batchPause   = 100 * time.Millisecond
)

// Worker carries out forced resets.
type Worker struct {
	store      *store.Store
	access     *admin.Access
	members    *members.Finder
	challenges *challenge.Service
	backlog    *outbox.Backlog
	clock      clock.Clock
}

// NewWorker returns the worker.
func NewWorker(
	db *store.Store, access *admin.Access, members *members.Finder, challenges *challenge.Service,
	backlog *outbox.Backlog, clock clock.Clock,
) *Worker {
	return &Worker{store: db, access: access, members: members, challenges: challenges, backlog: backlog, clock: clock}
}

// RunBatch resets a job's next accounts. It returns how long to pause before the next batch, or zero when the job is
// done. Several callers may work on one job at once.
func (w *Worker) RunBatch(ctx context.Context, jobID string) (pause time.Duration, err error) {
	db, start := w.store.Read(ctx), w.clock.Now()
	job, err := db.ForceReset(jobID)
	if errors.Is(err, store.ErrNotFound) {
		return 0, nil
	}
	if err != nil || !job.FinishedAt.IsZero() {
		return 0, err
	}
	batch, err := nextBatch(db, job)
	if err != nil {
		return 0, err
	}
	if len(batch) == 0 {
		job.FinishedAt = start
		return 0, w.saveProgress(ctx, job, job.LastAccountID)
	}
	if job.Notify && w.backlog.CheckRoom() != nil {
		return time.Minute, nil
	}

	for _, accountID := range batch {
		job, err = w.resetOne(ctx, job, accountID)
		if throttled, ok := errors.AsType[*account.ThrottledError](err); ok {
			return max(throttled.RetryAfter, time.Second), nil
		}
		movedOnByAnother := errors.Is(err, store.ErrNotFound)
		if movedOnByAnother || w.clock.Now().Sub(start) > maxBatchTime {
			break
		}
		if err != nil {
			return 0, err
		}
	}
	return batchPause, nil
}

func nextBatch(db store.Reader, job Job) (accountIDs []string, err error) {
	if len(job.AccountIDs) > 0 {
		next, found := slices.BinarySearch(job.AccountIDs, job.LastAccountID)
		if found {
			next++
		}
		return job.AccountIDs[next:min(next+batchSize, len(job.AccountIDs))], nil
	}
	records, err := db.AccountsOf(job.OrgID, job.Role, job.LastAccountID, batchSize)
	for _, record := range records {
		// An account that was made after the job has no password that the job was meant for.
		if !record.CreatedAt.After(job.CreatedAt) {
			accountIDs = append(accountIDs, record.ID)
		}
	}
	return accountIDs, err
}

func (w *Worker) saveProgress(ctx context.Context, job Job, previousAccountID string) error {
	return w.store.Write(ctx, func(tx *store.Tx) error { return tx.AdvanceForceReset(job, previousAccountID) })
}

// resetOne resets one account and moves the job past it, both or neither.
func (w *Worker) resetOne(ctx context.Context, job Job, accountID string) (Job, error) {
	previousAccountID := job.LastAccountID
	job.LastAccountID = accountID
	job.Done++
	record, err := w.store.Read(ctx).Account(accountID)
	if errors.Is(err, store.ErrNotFound) {
		return job, w.saveProgress(ctx, job, previousAccountID)
	}
	if err != nil {
		return job, err
	}
	site, err := w.access.SiteOf(ctx, record, string(job.SiteID))
	if err != nil {
		return job, err
	}

	member, achieved, failure := w.resetInDirectory(ctx, site, job, record)
	if _, isThrottled := errors.AsType[*account.ThrottledError](failure); isThrottled || ctx.Err() != nil {
		return job, errors.Join(failure, ctx.Err())
	}
	event := record.Tag(audit.New(&site.Site, audit.Actor{Name: job.Actor}, audit.ResetForced)).With(audit.OK, achieved)
	if failure != nil {
		job.Failed++
		job.Problem = failure.Error()
		event = event.With(audit.DirectoryFailed, failure.Error())
	} else if !strings.Contains(job.Enforcement, achieved) {
		job.Enforcement += " " + achieved
	}

	return job, w.store.Write(ctx, func(tx *store.Tx) (err error) {
		if err := tx.AdvanceForceReset(job, previousAccountID); err != nil {
			return err
		}
		member.Account, err = tx.LockAccount(record.ID)
		if err != nil {
			return err
		}
		if err := w.resetHere(tx, site, job, member); err != nil {
			return err
		}
		return tx.Record(event)
	})
}

// resetInDirectory does the part that lies in an outside directory, and says what it achieved there.
func (w *Worker) resetInDirectory(
	ctx context.Context, site *tenant.Site, job Job, record store.Account,
) (member members.Member, achieved string, err error) {
	if site.BuiltIn || site.HasDelegate() {
		return members.Member{Account: record}, "", nil
	}
	member, err = w.members.Get(ctx, site, record.ID)
	if err != nil {
		return member, "", err
	}
	if job.RevokePassword {
		// This takes no claim, so a change of password that is under way at this moment can still land after it.
		if _, err := credential.RevokeInDirectory(ctx, site, member); err != nil {
			return member, "", err
		}
	}
	var reported account.Enforcement
	if forcer, ok := site.Directory.(account.ChangeForcer); ok {
		reported, err = forcer.ForceChange(ctx, member.ExternalID)
	}
	return member, achievedEnforcement(job, reported), err
}

// resetHere does the part that lies in Relatch's own database, for a locked member.
func (w *Worker) resetHere(tx *store.Tx, site *tenant.Site, job Job, member members.Member) error {
	// An outside account without a password has none to change, and must not be offered one.
	canChange := !site.HasDelegate() && (site.BuiltIn || member.Live.HasPassword)
	if canChange {
		member.MustChange = true
	}
	if job.RevokePassword && member.PasswordHash != "" {
		// The revoked password is remembered, so that it cannot be chosen again.
		if err := tx.RememberHash(member.Account, member.PasswordHash, site.Policy.History+1); err != nil {
			return err
		}
		builtin.Put(&member.Account, "")
	}
	if err := tx.SaveAccount(member.Account); err != nil {
		return err
	}
	if err := accounts.RevokeAccess(tx, member.ID); err != nil {
		return err
	}
	if !job.Notify || !canChange {
		return nil
	}
	link := w.challenges.NewFor(site, store.ForcedReset, member, tx.Now)
	link.Binding = nil // the password may just have been replaced, so the link is bound to it when it is sent
	return challenge.AddAndQueue(tx, link, message.ForcedReset, store.Bulk)
}
