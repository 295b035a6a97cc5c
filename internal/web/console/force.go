package console

import (
	"cmp"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/store"
)

func jobBadge(job store.ForceReset) badge {
	switch {
	case job.FinishedAt.IsZero():
		return badge{"Running", warn}
	case job.Failed > 0:
		return badge{"Finished, " + count(job.Failed) + " failed", bad}
	}
	return badge{"Finished", good}
}

// chosen says which accounts a job is for.
func (req *request) chosen(job store.ForceReset) string {
	who := "All " + cmp.Or(string(job.Role), "account") + "s"
	if len(job.AccountIDs) > 0 || job.Total == 0 {
		who = plural(job.Total, "chosen account")
	}
	if job.SiteID == "" {
		return who
	}
	return who + " of " + req.eventSite(job.SiteID).Text
}

func (req *request) listForcedResets() error {
	found, err := req.staff.ForceResetJobs(req.ctx, req.actor, req.paging())
	if err != nil {
		return err
	}
	return req.show(&page{
		Title: "Forced resets", Intro: "End sessions and demand new passwords, of one account or of thousands.",
		Actions: req.forAdmin(button{Label: "New forced reset", Href: req.path("/forced-resets/new"), Primary: true}),
		Table: tableOf(req, found, empty{Title: "No forced resets", Text: "Use one after a leak, or when a password has been shared."}, func(job store.ForceReset) []cell {
			return []cell{
				{Text: req.chosen(job), Href: req.path("/forced-resets/" + job.ID), Note: "By " + strings.TrimPrefix(job.Actor, "staff:")},
				{Badges: []badge{jobBadge(job)}}, {Text: count(job.Done) + " of " + count(job.Total)}, {Time: job.CreatedAt},
			}
		}, "Accounts", "Status", "Done", "Started"),
	})
}

// newForcedReset always makes a dry run first. Its result comes with the same fields, hidden, and the button that starts the job.
func (req *request) newForcedReset() error {
	in, confirmed := admin.ForceRequest{Site: req.query("site"), Accounts: strings.Fields(req.query("accounts")), Notify: true}, false
	p := req.under("Forced resets", "/forced-resets", "New forced reset", &form{Submit: "Dry run", Groups: []group{
		{Title: "Accounts", Intro: "Give at least one. If you give several, all must hold. Staff are never chosen.", Fields: []*field{
			req.siteField("Site", &in.Site).like("Any site").half(),
			choice("role", "Role", &in.Role, option{Label: "Any role"}, option{Value: "owner", Label: "Owners"}, option{Value: "member", Label: "Members"}).half(),
			list("accounts", "List", &in.Accounts).as("area").hint("Addresses, handles or account IDs, one a line."),
		}},
		{Title: "What happens", Intro: "Their sessions end, and the next sign-in must choose a new password.", Fields: []*field{
			check("notify", "Email each account a link to choose its password", &in.Notify),
			check("revokePassword", "Revoke the old password at once", &in.RevokePassword).hint("Choose this if someone else may know it."),
			check("confirmed", "", &confirmed).as("hidden"),
		}},
	}})
	p.Intro = "A dry run comes first: it counts the accounts and changes nothing."
	return req.serveForm(p, func() error {
		if req.r.PostForm.Get("do") == "edit" {
			confirm(p.Form, "false")
			return req.show(p)
		}
		in.DryRun = !confirmed
		job, err := req.staff.ForceReset(req.ctx, req.actor, in)
		switch {
		case err != nil:
			confirm(p.Form, "false")
			return err
		case confirmed:
			return req.done(req.path("/forced-resets/"+job.ID), "The forced reset has started.")
		case job.Total == 0:
			p.Problem = "No account matches this choice."
			return req.show(p)
		}
		for _, f := range p.Form.all() {
			f.Kind = "hidden"
		}
		confirm(p.Form, "true")
		p.Title, p.Intro = "Force "+plural(job.Total, "account")+" to change password?", "This was a dry run. Nothing has changed yet."
		p.Form.Groups, p.Form.Warning = fields(p.Form.all()...), job.Enforcement
		p.Form.Submit, p.Form.Other = "Force reset", option{Value: "edit", Label: "Change the choice"}
		return req.render("force", &forceView{page: *p, Facts: req.jobFacts(job)})
	})
}

// confirm sets the form's last field, which says whether the dry run has been seen.
func confirm(f *form, value string) {
	all := f.all()
	all[len(all)-1].Values = []string{value}
}

type forceView struct {
	page
	Facts []cell
	// Job is nil for a dry run.
	Job     *store.ForceReset
	Refresh string
}

func (req *request) jobFacts(job store.ForceReset) []cell {
	mail, old := "Nobody is mailed", "Works only to choose a new one"
	if job.Notify {
		mail = "Each account gets a link"
	}
	if job.RevokePassword {
		old = "Revoked at once"
	}
	return []cell{{Label: "Accounts", Text: req.chosen(job)}, {Label: "Mail", Text: mail}, {Label: "Old password", Text: old}}
}

func (req *request) showForcedReset() error {
	job, err := req.staff.ForceResetJob(req.ctx, req.actor, req.r.PathValue("id"))
	if err != nil {
		return err
	}
	return req.render("force", &forceView{
		page: page{Title: "Forced reset", Badges: []badge{jobBadge(job)}, Parent: &link{Label: "Forced resets", Href: req.path("/forced-resets")}},
		Job:  &job, Refresh: req.path("/forced-resets/" + job.ID),
		Facts: append(req.jobFacts(job), cell{Label: "Enforced", Text: job.Enforcement}, cell{Label: "Started by", Text: job.Actor},
			cell{Label: "Started", Time: job.CreatedAt}, cell{Label: "Finished", Time: job.FinishedAt}),
	})
}
