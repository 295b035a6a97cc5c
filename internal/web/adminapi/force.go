package adminapi

import (
	"context"
	"net/http"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/forcereset"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
)

func describeJob(job forcereset.Job) ForceResetJob {
	state := "finished"
	if job.ID == "" {
		state = "dry_run"
	} else if job.FinishedAt.IsZero() {
		state = "running"
	}
	return ForceResetJob{
		ID: job.ID, State: state, DryRun: job.ID == "", SiteID: string(job.SiteID), Role: string(job.Role), Notify: job.Notify, RevokePassword: job.RevokePassword,
		Actor: job.Actor, Total: job.Total, Done: job.Done, Failed: job.Failed, Problem: job.Problem, Enforcement: job.Enforcement,
		CreatedAt: job.CreatedAt, FinishedAt: job.FinishedAt,
	}
}

func (s server) ForceReset(w http.ResponseWriter, r *http.Request) {
	call(w, r, describeJob, func(ctx context.Context, actor audit.Actor, in ForceResetRequest) (forcereset.Job, error) {
		if in.Accounts != nil && len(in.Accounts) == 0 {
			// A script whose list came out empty must not reset the whole site.
			return forcereset.Job{}, apperr.Invalid("accounts", "The list of accounts is empty. Leave it out to choose by site or role.")
		}
		return s.services.ForceResets.Start(ctx, actor, forcereset.Request{
			Site: in.Site, Role: site.Role(in.Role), Accounts: in.Accounts, DryRun: in.DryRun, Notify: in.Notify, RevokePassword: in.RevokePassword,
		})
	})
}

func (s server) GetForceReset(w http.ResponseWriter, r *http.Request, id ID) {
	reply(w, r, describeJob, func(ctx context.Context, actor audit.Actor) (forcereset.Job, error) {
		return s.services.ForceResets.Get(ctx, actor, id)
	})
}

func (s server) ListForceResets(w http.ResponseWriter, r *http.Request, q ListForceResetsParams) {
	reply(w, r, itself, func(ctx context.Context, actor audit.Actor) (ForceResetList, error) {
		page, err := s.services.ForceResets.List(ctx, actor, admin.Paging(q))
		return ForceResetList{Jobs: each(page.Items, describeJob), Next: page.Next}, err
	})
}
