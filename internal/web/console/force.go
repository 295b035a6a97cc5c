package console

import (
	"cmp"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/admin/forcereset"
)

// jobRow is a forced reset, or its dry run.
type jobRow struct {
	Path string
	// Accounts says in words which accounts were chosen.
	Accounts               string
	Notify, RevokePassword bool
	Enforcement            string
	// Actor is as the log has it, and ActorName as lists show it.
	Actor, ActorName string
	// Done is the sum of Succeeded, Skipped and Failed.
	Total, Done, Succeeded, Skipped, Failed int
	// Problem is the directory's latest answer to a failure, and Waiting that of one which the job is waiting for.
	Problem, Waiting  string
	Running, Listing  bool
	Started, Finished time.Time
	Status            badge
}

func (req *request) jobRow(job forcereset.Progress) jobRow {
	return jobRow{
		Path:           req.path("/forced-resets/" + job.ID),
		Accounts:       req.chosenAccounts(job.Job),
		Notify:         job.Notify,
		RevokePassword: job.RevokePassword,
		Enforcement:    job.Enforcement,
		Actor:          job.Actor,
		ActorName:      actorName(job.Actor),
		Total:          job.Total,
		Done:           job.Done,
		Succeeded:      job.Succeeded(),
		Skipped:        job.Skipped,
		Failed:         job.Failed,
		Problem:        job.Problem,
		Waiting:        job.Waiting,
		Running:        job.FinishedAt.IsZero(),
		Listing:        job.Listing,
		Started:        job.CreatedAt,
		Finished:       job.FinishedAt,
		Status:         jobBadge(job),
	}
}

func jobBadge(job forcereset.Progress) badge {
	switch {
	case job.Waiting != "":
		return newBadge(warn, "Waiting for the directory")
	case job.FinishedAt.IsZero():
		return newBadge(warn, "Running")
	case job.Failed > 0:
		return newBadge(bad, "Finished, "+count(job.Failed)+" failed")
	case job.Skipped > 0:
		return newBadge(warn, "Finished, "+count(job.Skipped)+" skipped")
	case job.OnlyKnown:
		return newBadge(warn, "Finished, for known accounts")
	default:
		return newBadge(good, "Finished")
	}
}

func (req *request) chosenAccounts(job forcereset.Job) string {
	kind := cmp.Or(string(job.Role), "account") + "s"
	chosen := "All " + kind
	if job.OnlyKnown {
		chosen = "Only the known " + kind
	}
	if len(job.AccountIDs) > 0 || job.Total == 0 && !job.FinishedAt.IsZero() {
		chosen = plural(job.Total, "chosen account")
	}
	if job.SiteID == "" {
		return chosen
	}
	return chosen + " of " + req.siteName(job.SiteID)
}

type jobsView struct {
	page
	Jobs []jobRow
}

func (req *request) listForcedResets() error {
	found, err := req.services.ForceResets.List(req.ctx, req.actor, req.paging())
	if err != nil {
		return err
	}
	view := &jobsView{}
	for _, job := range found.Items {
		view.Jobs = append(view.Jobs, req.jobRow(job))
	}
	view.nextCursor = found.Next
	return req.render("forced-resets", view)
}

type jobView struct {
	page
	Job jobRow
}

func (req *request) showForcedReset() error {
	job, err := req.services.ForceResets.Get(req.ctx, req.actor, req.r.PathValue("id"))
	if err != nil {
		return err
	}
	return req.render("forced-reset", &jobView{Job: req.jobRow(job)})
}

type leftoversView struct {
	page
	JobPath  string
	Outcome  forcereset.Outcome
	Accounts []leftoverRow
}

type leftoverRow struct{ Identifier, Path, Reason string }

func (req *request) listLeftovers() error {
	id := req.r.PathValue("id")
	outcome := cmp.Or(forcereset.Outcome(req.query("outcome")), forcereset.Failed)
	found, err := req.services.ForceResets.Leftovers(req.ctx, req.actor, id, outcome, req.paging())
	if err != nil {
		return err
	}
	view := &leftoversView{JobPath: req.path("/forced-resets/" + id), Outcome: outcome}
	for _, left := range found.Items {
		view.Accounts = append(view.Accounts, leftoverRow{
			Identifier: cmp.Or(left.Email, left.Handle, left.AccountID),
			Path:       req.path("/accounts/" + left.AccountID),
			Reason:     left.Reason,
		})
	}
	view.nextCursor = found.Next
	return req.render("forced-reset-accounts", view)
}

// newForcedReset always makes a dry run first. Its result comes with the same
// fields, hidden, and with "confirmed" set, so that sending it starts the job.
func (req *request) newForcedReset() error {
	wanted := forcereset.Request{Site: req.query("site"), Accounts: strings.Fields(req.query("accounts")), Notify: true}
	var confirmed bool
	view := &page{Form: newForm(
		req.siteField(&wanted.Site),
		textField("role", &wanted.Role),
		listField("accounts", &wanted.Accounts),
		checkboxField("notify", &wanted.Notify),
		checkboxField("revokePassword", &wanted.RevokePassword),
		boolField("confirmed", &confirmed),
	)}
	return req.serveForm("forced-reset-new", view, func() error {
		if req.r.PostForm.Get("do") == "edit" {
			return req.render("forced-reset-new", view)
		}
		wanted.DryRun = !confirmed
		job, err := req.services.ForceResets.Start(req.ctx, req.actor, wanted)
		if err != nil {
			return err
		}
		if confirmed {
			return req.done(req.path("/forced-resets/"+job.ID), "The forced reset has started.")
		}
		if job.Total == 0 {
			view.Problem = "No account matches this choice."
			if job.OnlyKnown {
				view.Problem += " " + job.Enforcement
			}
			return req.render("forced-reset-new", view)
		}
		planned := req.jobRow(forcereset.Progress{Job: job})
		return req.render("forced-reset-confirm", &jobView{page: *view, Job: planned})
	})
}
