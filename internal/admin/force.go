package admin

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// mostListed bounds a list that is checked, account by account, before the job starts.
const mostListed = 10_000

// ForceRequest chooses accounts by site, role or list; those that are given must all hold. Staff are never chosen.
type ForceRequest struct {
	// Site chooses its organization's accounts, and is where their mail comes from.
	Site string
	Role site.Role
	// Accounts are ids, or addresses or handles at the site (the default one if none is given).
	Accounts []string
	// DryRun only counts.
	DryRun bool
	// Notify mails each account a link to choose its password.
	Notify bool
	// RevokePassword makes the old password stop working at once.
	RevokePassword bool
}

// ForceReset starts a job that ends the chosen accounts' sessions and makes them
// change their passwords. For a dry run it returns the job that would start, without an ID.
func (s *Service) ForceReset(ctx context.Context, actor audit.Actor, in ForceRequest) (store.ForceReset, error) {
	job := store.ForceReset{Role: in.Role, Notify: in.Notify, RevokePassword: in.RevokePassword, Actor: actor.Name}
	tenant, err := s.siteFor(ctx, actor, site.Admin, in.Site)
	if err != nil {
		return job, err
	}
	if in.Site == "" && in.Role == "" && len(in.Accounts) == 0 {
		return job, apperr.Invalid("site", "Choose the accounts by site, by role or by a list.")
	}
	if in.Role != "" {
		if err := checkRole(tenant.OrgID, in.Role); err != nil {
			return job, err
		}
	}
	if in.Site != "" {
		job.OrgID, job.SiteID = tenant.OrgID, tenant.ID
	}
	if len(in.Accounts) > 0 {
		job.AccountIDs, err = s.resolveList(ctx, tenant, job, in.Accounts)
		job.Total = len(job.AccountIDs)
	} else {
		job.Total, err = s.Store.Read(ctx).CountAccounts(job.OrgID, job.Role)
	}
	if job.Enforcement = expectedEnforcement(tenant, in); err != nil || in.DryRun {
		return job, err
	}
	err = s.Store.Write(ctx, func(tx *store.Tx) error {
		if job.ID, job.CreatedAt = store.NewID(tx.Now), tx.Now; job.Total == 0 {
			job.FinishedAt = tx.Now
		} else {
			tx.Schedule(store.Task{Kind: store.RunForceReset, Ref: job.ID})
		}
		if err := tx.AddForceReset(job); err != nil {
			return err
		}
		detail := fmt.Sprintf("%d accounts; %s", job.Total, listSet(part{"sessions end", true}, part{"notify", in.Notify}, part{"revoke password", in.RevokePassword}))
		return tx.Record(audit.New(&tenant.Site, actor, audit.ForceResetStarted).With(audit.OK, detail))
	})
	return job, err
}

// resolveList refuses the whole list if one entry names nobody, so that nobody is thought safe by mistake.
func (s *Service) resolveList(ctx context.Context, tenant *tenant.Site, job store.ForceReset, entries []string) ([]string, error) {
	if len(entries) > mostListed {
		return nil, apperr.Invalid("accounts", "List up to 10,000 accounts, or choose them by site or role.")
	}
	var ids []string
	for _, entry := range entries {
		var found []store.Account
		if a, err := s.Store.Read(ctx).Account(entry); err == nil {
			found = append(found, a)
		} else if !errors.Is(err, store.ErrNotFound) {
			return nil, err
		} else if who, err := tenant.ParseIdentifier(entry); err == nil && tenant.Delegate() == nil {
			members, err := s.Members.Find(ctx, tenant, who)
			if err != nil {
				return nil, directoryFailure(err)
			}
			for _, m := range members {
				found = append(found, m.Account)
			}
		}
		found = slices.DeleteFunc(found, func(a store.Account) bool { return a.OrgID == site.StaffOrg || job.OrgID != "" && a.OrgID != job.OrgID })
		if len(found) == 0 {
			return nil, apperr.English(apperr.NotFound, fmt.Sprintf("There is no account %.80q at the site %s. Nothing was changed.", entry, tenant.Slug)).On("accounts")
		}
		for _, a := range found {
			if job.Role == "" || a.Role == job.Role {
				ids = append(ids, a.ID)
			}
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}

const (
	enforcedHere = "Sessions end, and the next sign-in must choose a new password."
	onlyMet      = " Only accounts that have used this service, or that are listed by address, can be chosen in an outside directory."
)

// expectedEnforcement says before the job what it will achieve. The job adds what an outside directory then reports.
func expectedEnforcement(site *tenant.Site, in ForceRequest) string {
	text := enforcedHere
	if in.RevokePassword {
		text = "Sessions end, and the old password stops working at once."
	}
	switch {
	case site.BuiltIn && in.Site != "":
		return text
	case site.BuiltIn:
		return text + " For an account in an outside directory, that holds on these pages; the application's own sign-in is bound only if the password is revoked."
	case site.Delegate() != nil:
		return "This directory cannot be written, so only sessions opened here end. The application's own sign-in is not affected."
	case in.RevokePassword:
		return text + " The directory gets a password that nobody knows, which also ends the sessions that it can end." + onlyMet
	}
	return "On these pages, sessions end and the next sign-in must choose a new password. The application's own sign-in may go on taking the old password: revoke it to be sure." + onlyMet
}

// ForceResetJob returns a job's progress.
func (s *Service) ForceResetJob(ctx context.Context, actor audit.Actor, id string) (store.ForceReset, error) {
	if err := Require(actor, site.Support); err != nil {
		return store.ForceReset{}, err
	}
	job, err := s.Store.Read(ctx).ForceReset(id)
	return job, missing(err, "forced reset")
}

// ForceResetJobs lists jobs, newest first.
func (s *Service) ForceResetJobs(ctx context.Context, actor audit.Actor, p Paging) (Page[store.ForceReset], error) {
	if err := Require(actor, site.Support); err != nil {
		return Page[store.ForceReset]{}, err
	}
	rows, err := s.Store.Read(ctx).ForceResets(p.Cursor, p.Size()+1)
	return pageOf(p, rows, func(job store.ForceReset) string { return job.ID }), err
}
