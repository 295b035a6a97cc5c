// Package forcereset makes many accounts change their passwords, as after a breach. The [Service] starts a job, and
// the [Worker] carries it out in the background.
package forcereset

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// maxListed bounds a list, which is checked account by account before the job starts.
const maxListed = 10_000

// Job is a forced reset with its progress.
type Job = store.ForceReset

// Request chooses accounts by site, by role or by a list. An account must match each that is given. Staff are never
// chosen.
type Request struct {
	// Site chooses its organization's accounts, and is where their mail comes from.
	Site string
	Role site.Role
	// Accounts are ids, or addresses or handles at the site. If no site is given, that is the default one.
	Accounts []string
	// DryRun only counts.
	DryRun bool
	// Notify mails each account a link to choose its password.
	Notify bool
	// RevokePassword makes the old password stop working at once.
	RevokePassword bool
}

// Service starts and lists forced resets.
type Service struct {
	store   *store.Store
	access  *admin.Access
	sites   *tenant.Registry
	members *members.Finder
}

// New returns the service.
func New(db *store.Store, access *admin.Access, sites *tenant.Registry, members *members.Finder) *Service {
	return &Service{store: db, access: access, sites: sites, members: members}
}

// Start starts a job that ends the chosen accounts' sessions and makes them change their passwords. For a dry run it
// returns the job that would start, without an ID.
func (s *Service) Start(ctx context.Context, actor audit.Actor, in Request) (Job, error) {
	site, err := s.access.Site(ctx, actor, site.Admin, in.Site)
	if err != nil {
		return Job{}, err
	}
	job, parts, err := s.plan(ctx, site, in)
	if err != nil {
		return Job{}, err
	}
	job.Actor = actor.Name
	if in.DryRun {
		return job, nil
	}

	effects := admin.Detail{"sessions end"}
	effects.AddIf(in.Notify, "notify")
	effects.AddIf(in.RevokePassword, "revoke password")
	detail := fmt.Sprintf("%d accounts; %s", job.Total, effects)
	err = s.store.Write(ctx, func(tx *store.Tx) error {
		job.ID = store.NewID(tx.Now)
		job.CreatedAt = tx.Now
		if job.Total == 0 && len(parts) == 0 {
			job.FinishedAt = tx.Now
		} else {
			tx.Schedule(store.Task{Kind: store.RunForceReset, Ref: job.ID})
		}
		if err := tx.AddForceReset(job); err != nil {
			return err
		}
		for _, part := range parts {
			part.JobID = job.ID
			if err := tx.AddForceResetPart(part); err != nil {
				return err
			}
		}
		return tx.Record(audit.New(&site.Site, actor, audit.ForceResetStarted).With(audit.OK, detail))
	})
	return job, err
}

// plan checks a request, and counts the accounts that it chooses. It returns a part for each directory to be listed.
func (s *Service) plan(ctx context.Context, site *tenant.Site, in Request) (Job, []store.ForceResetPart, error) {
	job, err := newJob(site, in)
	if err != nil {
		return Job{}, nil, err
	}
	if len(in.Accounts) > 0 {
		job.AccountIDs, err = s.resolveList(ctx, site, job, in.Accounts)
		job.Total = len(job.AccountIDs)
		return job, nil, err
	}

	within, err := scopeOf(ctx, s.sites, job)
	if err != nil {
		return Job{}, nil, err
	}
	if len(within.unlistable) > 0 {
		job.OnlyKnown = true
		job.Enforcement = onlyKnownAccounts(within.unlistable) + " " + job.Enforcement
	}
	counted, err := within.count(ctx, s.store.Read(ctx))
	if err != nil {
		return Job{}, nil, err
	}
	// A real job starts all the same. It waits for the directory, and corrects its total when it has the list.
	if counted.failure != nil && in.DryRun {
		return Job{}, nil, counted.failure
	}
	job.Total = counted.total
	return job, counted.parts, nil
}

func newJob(site *tenant.Site, in Request) (Job, error) {
	if in.Site == "" && in.Role == "" && len(in.Accounts) == 0 {
		return Job{}, apperr.Invalid("site", "Choose the accounts by site, by role or by a list.")
	}
	if in.Role != "" {
		if err := admin.CheckRole(site.OrgID, in.Role); err != nil {
			return Job{}, err
		}
	}
	job := Job{
		Role:           in.Role,
		Notify:         in.Notify,
		RevokePassword: in.RevokePassword,
		Enforcement:    expectedEnforcement(site, in),
	}
	if in.Site != "" {
		job.OrgID = site.OrgID
		job.SiteID = site.ID
	}
	return job, nil
}

// resolveList returns the sorted ids of the listed accounts. It refuses the whole list if one entry names nobody, so
// that nobody is thought safe by mistake.
func (s *Service) resolveList(ctx context.Context, site *tenant.Site, job Job, entries []string) ([]string, error) {
	if len(entries) > maxListed {
		return nil, apperr.Invalid("accounts", "List up to 10,000 accounts, or choose them by site or role.")
	}
	var ids []string
	for _, entry := range entries {
		found, err := s.lookUp(ctx, site, entry)
		if err != nil {
			return nil, err
		}
		found = slices.DeleteFunc(found, func(record store.Account) bool { return !isInScope(job, record) })
		if len(found) == 0 {
			message := fmt.Sprintf("There is no account %.80q at the site %s. Nothing was changed.", entry, site.Slug)
			return nil, apperr.English(apperr.NotFound, message).On("accounts")
		}
		for _, record := range found {
			if job.Role == "" || record.Role == job.Role {
				ids = append(ids, record.ID)
			}
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids), nil
}

func isInScope(job Job, record store.Account) bool {
	return record.OrgID != site.StaffOrg && (job.OrgID == "" || record.OrgID == job.OrgID)
}

// lookUp returns the accounts that one entry of a list names, by id or else by address or handle.
func (s *Service) lookUp(ctx context.Context, site *tenant.Site, entry string) ([]store.Account, error) {
	byID, err := s.store.Read(ctx).Account(entry)
	if err == nil {
		return []store.Account{byID}, nil
	}
	if !errors.Is(err, store.ErrNotFound) {
		return nil, err
	}
	who, err := site.ParseIdentifier(entry)
	if err != nil {
		return nil, nil
	}
	if site.HasDelegate() {
		return s.members.RecordsNamed(ctx, site, who)
	}
	found, err := s.members.Find(ctx, site, who)
	if err != nil {
		return nil, admin.DirectoryFailure(err)
	}
	records := make([]store.Account, len(found))
	for i, member := range found {
		records[i] = member.Account
	}
	return records, nil
}
