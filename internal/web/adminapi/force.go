package adminapi

import (
	"cmp"
	"net/http"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/forcereset"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/web"
)

func describeJob(job forcereset.Progress) ForceResetJob {
	state := "finished"
	if job.ID == "" {
		state = "dry_run"
	} else if job.FinishedAt.IsZero() {
		state = "running"
	}
	return ForceResetJob{
		ID:                job.ID,
		State:             state,
		DryRun:            job.ID == "",
		SiteID:            string(job.SiteID),
		Role:              string(job.Role),
		Notify:            job.Notify,
		RevokePassword:    job.RevokePassword,
		Actor:             job.Actor,
		Total:             job.Total,
		Done:              job.Done,
		Succeeded:         job.Succeeded(),
		Skipped:           job.Skipped,
		OnlyKnownAccounts: job.OnlyKnown,
		Waiting:           job.Waiting,
		Failed:            job.Failed,
		Problem:           job.Problem,
		Enforcement:       job.Enforcement,
		CreatedAt:         job.CreatedAt,
		FinishedAt:        job.FinishedAt,
	}
}

func (s server) ForceReset(w http.ResponseWriter, r *http.Request) {
	in, err := readJSON[ForceResetRequest](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	// A script whose list came out empty must not reset the whole site. Only JSON tells that from no list.
	if in.Accounts != nil && len(in.Accounts) == 0 {
		const message = "The list of accounts is empty. Leave it out to choose by site or role."
		web.WriteError(w, r, apperr.Invalid("accounts", message))
		return
	}
	job, err := s.services.ForceResets.Start(r.Context(), actorOf(r), forcereset.Request{
		Site:           in.Site,
		Role:           site.Role(in.Role),
		Accounts:       in.Accounts,
		DryRun:         in.DryRun,
		Notify:         in.Notify,
		RevokePassword: in.RevokePassword,
	})
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeJob(forcereset.Progress{Job: job}))
}

func (s server) GetForceReset(w http.ResponseWriter, r *http.Request, id ID) {
	job, err := s.services.ForceResets.Get(r.Context(), actorOf(r), id)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeJob(job))
}

func (s server) ListForceResets(w http.ResponseWriter, r *http.Request, params ListForceResetsParams) {
	page, err := s.services.ForceResets.List(r.Context(), actorOf(r), admin.Paging(params))
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, ForceResetList{Jobs: mapSlice(page.Items, describeJob), Next: page.Next})
}

func describeLeftover(left forcereset.Leftover) ForceResetAccount {
	return ForceResetAccount{ID: left.AccountID, Email: left.Email, Handle: left.Handle, Reason: left.Reason}
}

func (s server) ListForceResetAccounts(
	w http.ResponseWriter, r *http.Request, id ID, params ListForceResetAccountsParams,
) {
	outcome := cmp.Or(forcereset.Outcome(params.Outcome), forcereset.Failed)
	paging := admin.Paging{Cursor: params.Cursor, Limit: params.Limit}
	page, err := s.services.ForceResets.Leftovers(r.Context(), actorOf(r), id, outcome, paging)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	list := ForceResetAccountList{Accounts: mapSlice(page.Items, describeLeftover), Next: page.Next}
	web.WriteJSON(w, http.StatusOK, list)
}
