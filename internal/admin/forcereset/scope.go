package forcereset

import (
	"context"
	"fmt"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// maxCountingTime bounds the wait for one directory's count.
const maxCountingTime = 10 * time.Second

// scope says where a job that has no list finds its accounts.
type scope struct {
	// records selects among Relatch's own records.
	records store.AccountFilter
	// listed are the first sites of the organizations whose accounts come from their directories' own lists.
	listed []*tenant.Site
	// unlistable are those of the organizations that may have accounts which the job cannot find.
	unlistable []*tenant.Site
}

func scopeOf(ctx context.Context, sites *tenant.Registry, job Job) (scope, error) {
	found := scope{records: store.AccountFilter{OrgID: job.OrgID, Role: job.Role}}
	if job.Role == site.Owner {
		// Staff name the owners, so Relatch has a record of each.
		return found, nil
	}
	holders, err := holdersOf(ctx, sites, job)
	if err != nil {
		return scope{}, err
	}
	for _, holder := range holders {
		if holder.Lister() != nil {
			found.listed = append(found.listed, holder)
			found.records.Except = append(found.records.Except, holder.OrgID)
		} else if holder.HasUnknownAccounts() {
			found.unlistable = append(found.unlistable, holder)
		}
	}
	return found, nil
}

func holdersOf(ctx context.Context, sites *tenant.Registry, job Job) ([]*tenant.Site, error) {
	if job.OrgID == "" {
		return sites.DirectoryHolders(ctx)
	}
	home, err := sites.Home(ctx, job.OrgID)
	return []*tenant.Site{home}, err
}

// tally is the number of accounts in a scope.
type tally struct {
	total int
	// parts has one for each directory that is to be listed.
	parts []store.ForceResetPart
	// failure is set if a directory could not be counted, and so is missing from the total.
	failure error
}

func (s scope) count(ctx context.Context, db store.Reader) (counted tally, err error) {
	counted.total, err = db.CountAccounts(s.records)
	if err != nil {
		return tally{}, err
	}
	for _, holder := range s.listed {
		inDirectory, failure := countIn(ctx, holder)
		if failure != nil {
			failure = fmt.Errorf("the accounts of the site %s cannot be counted: %w", holder.Slug, failure)
			counted.failure = admin.DirectoryFailure(failure)
		}
		owners, err := s.ownersLeftOut(db, holder)
		if err != nil {
			return tally{}, err
		}
		part := store.ForceResetPart{DirectoryID: holder.OrgID, Listing: true, Expected: max(inDirectory-owners, 0)}
		counted.total += part.Expected
		counted.parts = append(counted.parts, part)
	}
	return counted, nil
}

func countIn(ctx context.Context, holder *tenant.Site) (int, error) {
	ctx, cancel := context.WithTimeout(ctx, maxCountingTime)
	defer cancel()
	return holder.Lister().Count(ctx)
}

func (s scope) ownersLeftOut(db store.Reader, holder *tenant.Site) (int, error) {
	if s.records.Role == "" {
		return 0, nil
	}
	return db.CountAccounts(store.AccountFilter{OrgID: holder.OrgID, Role: site.Owner})
}
