package forcereset

import (
	"context"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// Progress is a job with what it is doing just now.
type Progress struct {
	Job
	// Listing is set while it is still choosing accounts. Its Total may change until then.
	Listing bool
	// Waiting is what a directory answered that it is waiting for, or empty.
	Waiting string
}

// Get returns a job's progress.
func (s *Service) Get(ctx context.Context, actor audit.Actor, id string) (Progress, error) {
	if err := admin.Require(actor, site.Support); err != nil {
		return Progress{}, err
	}
	job, err := s.store.Read(ctx).ForceReset(id)
	if err != nil {
		return Progress{}, admin.OrNotFound(err, "forced reset")
	}
	return s.progressOf(ctx, job)
}

func (s *Service) progressOf(ctx context.Context, job Job) (Progress, error) {
	if !job.FinishedAt.IsZero() {
		return Progress{Job: job}, nil
	}
	parts, err := s.store.Read(ctx).ForceResetParts(job.ID)
	progress := Progress{Job: job, Listing: !job.Chosen}
	for _, part := range parts {
		progress.Listing = progress.Listing || part.Listing
		if part.Problem != "" {
			progress.Waiting = part.Problem
		}
	}
	return progress, err
}

// List returns a page of jobs, newest first.
func (s *Service) List(ctx context.Context, actor audit.Actor, paging admin.Paging) (admin.Page[Progress], error) {
	if err := admin.Require(actor, site.Support); err != nil {
		return admin.Page[Progress]{}, err
	}
	jobs, err := s.store.Read(ctx).ForceResets(paging.Cursor, paging.Rows())
	if err != nil {
		return admin.Page[Progress]{}, err
	}
	page := admin.PageOf(paging, jobs, func(job Job) string { return job.ID })
	return admin.MapPage(page, func(job Job) (Progress, error) { return s.progressOf(ctx, job) })
}

// Outcome is what a job did to one account.
type Outcome = store.ForceResetOutcome

// The outcomes whose accounts can be listed.
const (
	Skipped = store.ResetSkipped
	Failed  = store.ResetFailed
)

// Leftover is an account that a job did not reset.
type Leftover struct {
	AccountID, Email, Handle string
	Reason                   string
}

// Leftovers returns a page of the accounts that a job skipped, or for which it failed.
func (s *Service) Leftovers(
	ctx context.Context, actor audit.Actor, id string, outcome Outcome, paging admin.Paging,
) (admin.Page[Leftover], error) {
	if _, err := s.Get(ctx, actor, id); err != nil {
		return admin.Page[Leftover]{}, err
	}
	if outcome != Skipped && outcome != Failed {
		return admin.Page[Leftover]{}, apperr.Invalid("outcome", "The outcome must be failed or skipped.")
	}
	db := s.store.Read(ctx)
	rows, err := db.ForceResetAccounts(id, outcome, paging.Cursor, paging.Rows())
	if err != nil {
		return admin.Page[Leftover]{}, err
	}
	page := admin.PageOf(paging, rows, func(row store.ForceResetAccount) string { return row.AccountID })
	return admin.MapPage(page, func(row store.ForceResetAccount) (Leftover, error) {
		record, err := db.Account(row.AccountID)
		return Leftover{AccountID: row.AccountID, Email: record.Email, Handle: record.Handle, Reason: row.Reason},
			store.IgnoreNotFound(err)
	})
}
