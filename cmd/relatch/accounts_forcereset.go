package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"github.com/schollz/progressbar/v3"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/forcereset"
	"github.com/relatch/relatch/internal/app"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/text/words"
)

type forceResetCommand struct {
	Accounts []string `arg:"" optional:"" name:"account" help:"Addresses, handles or ids."`

	Site           string `placeholder:"SLUG" help:"${resetSiteHelp}"`
	Role           string `placeholder:"ROLE" help:"${resetRoleHelp}"`
	DryRun         bool   `help:"Only say what would happen."`
	Notify         bool   `help:"Mail each account a link to choose its password."`
	RevokePassword bool   `help:"Make the old password stop working at once."`
	Yes            bool   `short:"y" help:"Do not ask first."`
}

var forceResetHelp = kong.Vars{
	"resetSiteHelp": "Choose the accounts of this site's organization. The default site is called default.",
	"resetRoleHelp": "Choose members or owners: of all organizations, unless a site is given.",
}

func (forceResetCommand) Help() string {
	return "Choose accounts by site, by role or by name. " +
		`It says what will happen and, on a terminal, asks before it begins.

Examples:

  relatch accounts force-reset ana@example.com --revoke-password --notify
  relatch accounts force-reset --site default --dry-run`
}

func (c *forceResetCommand) Run(ctx context.Context, given *settings) error {
	return given.with(ctx, func(instance *app.App) error {
		request := forcereset.Request{
			Site:           c.Site,
			Role:           site.Role(c.Role),
			Accounts:       c.Accounts,
			Notify:         c.Notify,
			RevokePassword: c.RevokePassword,
			DryRun:         true,
		}
		plan, err := instance.Admin.ForceResets.Start(ctx, admin.CLI, request)
		if err != nil {
			return err
		}
		mail := "Nobody is mailed."
		if c.Notify {
			mail = "Each that is active and has a password is mailed a link."
		}
		fmt.Printf("This chooses %s. %s %s\n", words.Count(plan.Total, "account"), plan.Enforcement, mail)
		if c.DryRun || plan.Total == 0 {
			fmt.Println("Nothing was changed.")
			return nil
		}
		if !c.Yes {
			if err := confirm(ctx, "Go on?"); err != nil {
				return err
			}
		}
		request.DryRun = false
		job, err := instance.Admin.ForceResets.Start(ctx, admin.CLI, request)
		if err != nil {
			return err
		}
		job, err = finish(ctx, instance, job)
		if err != nil {
			remark(`Stopped after %d of %d. "relatch serve" does the rest, now or when it next runs.`,
				job.Done, job.Total)
			return err
		}
		return reportJob(ctx, instance, plan, job)
	})
}

// reportJob says how a job ended, and fails if the job did for any account.
func reportJob(ctx context.Context, instance *app.App, plan, job forcereset.Job) error {
	fmt.Printf("Reset %s.\n", words.Count(job.Succeeded(), "account"))
	if achieved := strings.TrimPrefix(job.Enforcement, plan.Enforcement); achieved != "" {
		fmt.Println(strings.TrimSpace(achieved))
	}
	if job.Notify {
		fmt.Println(mailIsQueued)
	}
	if err := printLeftovers(ctx, instance, job, forcereset.Skipped, job.Skipped); err != nil {
		return err
	}
	if err := printLeftovers(ctx, instance, job, forcereset.Failed, job.Failed); err != nil {
		return err
	}
	if job.Failed > 0 {
		return fmt.Errorf("the directory failed for %s, last with: %s", words.Count(job.Failed, "account"), job.Problem)
	}
	return nil
}

func printLeftovers(
	ctx context.Context, instance *app.App, job forcereset.Job, outcome forcereset.Outcome, count int,
) error {
	const maxShown = 20
	page, err := instance.Admin.ForceResets.Leftovers(ctx, admin.CLI, job.ID, outcome, admin.Paging{Limit: maxShown})
	if err != nil || count == 0 {
		return err
	}
	fmt.Printf("%s %s:\n", words.Count(count, "account"), outcome)
	for _, left := range page.Items {
		fmt.Printf("  %q: %s\n", cmp.Or(left.Email, left.Handle, left.AccountID), left.Reason)
	}
	if page.Next != "" {
		fmt.Println("  The console lists the rest, under Forced resets.")
	}
	return nil
}

// finish runs batches of the job until it is done. A server's worker may run some of them meanwhile.
func finish(ctx context.Context, instance *app.App, job forcereset.Job) (forcereset.Job, error) {
	lastReport, waiting := time.Now(), ""
	bar := newBar("Resetting", int64(job.Total), progressbar.OptionShowCount())
	defer bar.Finish() //nolint:errcheck // it only clears the line
	for job.FinishedAt.IsZero() {
		if err := instance.Backlog.Refresh(ctx); err != nil {
			return job, err
		}
		pause, batchErr := instance.Admin.ForceResetWorker.RunBatch(ctx, job.ID)
		// The progress is read even after a failure or an interrupt, so that the caller can report it.
		latest, err := instance.Admin.ForceResets.Get(context.WithoutCancel(ctx), admin.CLI, job.ID)
		if err != nil {
			return job, err
		}
		job = latest.Job
		if batchErr != nil {
			return job, batchErr
		}
		if latest.Waiting != "" && latest.Waiting != waiting {
			remark("Waiting for the directory, for up to an hour: %s", latest.Waiting)
		}
		waiting = latest.Waiting
		bar.ChangeMax(max(job.Total, 1))
		_ = bar.Set(job.Done)
		if !isTerminal(os.Stderr) && time.Since(lastReport) > 5*time.Second {
			remark("%d of %d", job.Done, job.Total)
			lastReport = time.Now()
		}
		clock.From(ctx).Sleep(ctx, pause)
	}
	return job, nil
}
