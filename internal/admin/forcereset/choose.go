package forcereset

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// A job writes its accounts down before it changes any. So it holds no more than a page in memory, and its own changes
// cannot move the pages of a directory's list.

const (
	// chosenPerWrite keeps each transaction short, so that requests are written in between.
	chosenPerWrite = 200
	// maxListingTrouble is how long a list may fail while its directory answers otherwise.
	maxListingTrouble = 30 * time.Second
)

// chooseRecords writes down the next of the accounts that come from Relatch's own records.
func (w *Worker) chooseRecords(ctx context.Context, job Job) error {
	records, last, err := w.nextRecords(ctx, job)
	if err != nil {
		return err
	}
	directoryOf := map[site.OrgID]site.OrgID{}
	for _, record := range records {
		if _, known := directoryOf[record.OrgID]; known {
			continue
		}
		home, err := w.sites.Home(ctx, record.OrgID)
		if err != nil {
			return err
		}
		directoryOf[record.OrgID] = home.DirectoryID
	}

	return w.store.Write(ctx, func(tx *store.Tx) error {
		locked, err := tx.LockForceReset(job.ID)
		movedOnByAnother := locked.Chosen || locked.LastAccountID != job.LastAccountID
		if err != nil || movedOnByAnother {
			return err
		}
		for _, directoryID := range directoryOf {
			if err := tx.AddForceResetPart(store.ForceResetPart{JobID: job.ID, DirectoryID: directoryID}); err != nil {
				return err
			}
		}
		for _, record := range records {
			chosen := store.ForceResetAccount{JobID: job.ID, AccountID: record.ID}
			chosen.DirectoryID = directoryOf[record.OrgID]
			if _, err := tx.ChooseForForceReset(chosen); err != nil {
				return err
			}
		}
		locked.LastAccountID = last
		locked.Chosen = last == ""
		return tx.SaveForceReset(locked)
	})
}

// nextRecords returns the records after the job's LastAccountID, and the id after which to go on, or "" at the end.
func (w *Worker) nextRecords(ctx context.Context, job Job) (records []store.Account, last string, err error) {
	db := w.store.Read(ctx)
	if len(job.AccountIDs) > 0 {
		return nextListed(db, job)
	}
	parts, err := db.ForceResetParts(job.ID)
	if err != nil {
		return nil, "", err
	}
	filter := store.AccountFilter{OrgID: job.OrgID, Role: job.Role}
	for _, part := range parts {
		if part.Listing {
			filter.Except = append(filter.Except, part.DirectoryID)
		}
	}
	records, err = db.Accounts(filter, job.LastAccountID, chosenPerWrite)
	if len(records) == chosenPerWrite {
		last = records[len(records)-1].ID
	}
	// An account that was made after the job has no password that the job was meant for.
	isLater := func(record store.Account) bool { return record.CreatedAt.After(job.CreatedAt) }
	return slices.DeleteFunc(records, isLater), last, err
}

func nextListed(db store.Reader, job Job) (records []store.Account, last string, err error) {
	next, found := slices.BinarySearch(job.AccountIDs, job.LastAccountID)
	if found {
		next++
	}
	ids := job.AccountIDs[next:]
	if len(ids) > chosenPerWrite {
		ids = ids[:chosenPerWrite]
		last = ids[len(ids)-1]
	}
	for _, id := range ids {
		record, err := db.Account(id)
		if store.IgnoreNotFound(err) != nil {
			return nil, "", err
		}
		if err == nil {
			records = append(records, record)
		}
	}
	return records, last, nil
}

// chooseFromDirectory writes down one page of a directory's own list, and moves the part past it.
func (w *Worker) chooseFromDirectory(ctx context.Context, job Job, part *store.ForceResetPart) error {
	holder, err := w.sites.Home(ctx, part.DirectoryID)
	if err != nil {
		return err
	}
	page, failure := listPage(ctx, holder, part.Cursor)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if failure != nil {
		return w.handleListFailure(ctx, job, holder, part, failure)
	}
	for some := range slices.Chunk(page.Accounts, chosenPerWrite) {
		if err := w.chooseListed(ctx, job, part, some); err != nil {
			return err
		}
	}
	unstick(part)
	part.Cursor = page.Next
	if page.Next != "" {
		return nil
	}
	return w.endListing(ctx, part)
}

func listPage(ctx context.Context, holder *tenant.Site, cursor string) (account.Page, error) {
	if holder.Lister() == nil {
		return account.Page{}, fmt.Errorf("the site %s now has a directory that cannot be listed", holder.Slug)
	}
	ctx, cancel := context.WithTimeout(ctx, maxDirectoryTime)
	defer cancel()
	return holder.Lister().List(ctx, account.Query{Cursor: cursor, Limit: account.MaxPageSize, Brief: true})
}

func (w *Worker) chooseListed(ctx context.Context, job Job, part *store.ForceResetPart, some []account.Account) error {
	return w.updatePart(ctx, part, func(tx *store.Tx, part *store.ForceResetPart) error {
		for _, live := range some {
			record, err := members.SyncRecord(tx, part.DirectoryID, live)
			if err != nil {
				return err
			}
			if job.Role != "" && record.Role != job.Role {
				continue
			}
			chosen := store.ForceResetAccount{JobID: job.ID, AccountID: record.ID, DirectoryID: part.DirectoryID}
			isNew, err := tx.ChooseForForceReset(chosen)
			if err != nil {
				return err
			}
			if isNew {
				part.Listed++
			}
		}
		return nil
	})
}

func (w *Worker) handleListFailure(
	ctx context.Context, job Job, holder *tenant.Site, part *store.ForceResetPart, failure error,
) error {
	patience := maxListingTrouble
	if isOutage(ctx, holder, failure) {
		patience = maxOutage
	}
	if w.wait(part, failure) < patience {
		return nil
	}
	part.GivenUp = patience == maxOutage
	return w.abandonListing(ctx, job, part, failure)
}

// endListing puts the number of accounts that were listed in the place of the directory's count.
func (w *Worker) endListing(ctx context.Context, part *store.ForceResetPart) error {
	return w.updatePart(ctx, part, func(tx *store.Tx, part *store.ForceResetPart) error {
		part.Listing = false
		return tx.CorrectForceResetTotal(part.JobID, part.Listed-part.Expected)
	})
}

// abandonListing chooses the accounts that Relatch has met, and counts the rest of the directory's as failed.
func (w *Worker) abandonListing(ctx context.Context, job Job, part *store.ForceResetPart, failure error) error {
	return w.updatePart(ctx, part, func(tx *store.Tx, part *store.ForceResetPart) error {
		part.Listing = false
		if !part.GivenUp {
			unstick(part)
		}
		known, err := tx.ChooseKnownForForceReset(*part, job.Role)
		if err != nil {
			return err
		}
		part.Listed += known
		// Nobody knows that the list had no more, so the job must not end as a success.
		unlisted := max(part.Expected-part.Listed, 1)
		if err := tx.CorrectForceResetTotal(job.ID, part.Listed+unlisted-part.Expected); err != nil {
			return err
		}
		if err := tx.AddEnforcement(job.ID, listCutShort); err != nil {
			return err
		}
		return tx.CountForceReset(job.ID, store.ResetFailed, unlisted, failure.Error())
	})
}

// updatePart saves a change to a part together with the writes that go with it.
func (w *Worker) updatePart(
	ctx context.Context, part *store.ForceResetPart, write func(*store.Tx, *store.ForceResetPart) error,
) error {
	var changed store.ForceResetPart
	err := w.store.Write(ctx, func(tx *store.Tx) error {
		changed = *part
		if err := write(tx, &changed); err != nil {
			return err
		}
		stored := changed
		stored.DueAt = tx.Now.Add(turnLife) // the turn goes on
		return tx.SaveForceResetPart(stored)
	})
	if err == nil {
		*part = changed
	}
	return err
}
