package transfer

import (
	"cmp"
	"errors"
	"hash/maphash"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin/transfer/accountfile"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/recovery/invite"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant/members"
)

// rowResult is what became of one row.
type rowResult struct {
	created, invited bool
	// remark is set for a row that is skipped or bad.
	remark *accountfile.LineError
}

// storeRow adds a row's account unless it exists, and invites it if that was asked for.
func (run *importRun) storeRow(tx *store.Tx, row accountfile.Record) (rowResult, error) {
	record := run.recordOf(row)
	added, err := tx.AddAccountIfNew(record)
	if err != nil {
		return rowResult{}, err
	}
	result := rowResult{created: added}
	if !added {
		record, result, err = run.examine(tx.Reader, record, row.Line)
		if err != nil || result.remark != nil {
			return result, err
		}
	}

	result.invited, err = run.shouldInvite(tx.Reader, record)
	if err != nil || !result.invited {
		return result, err
	}
	record, err = tx.LockAccount(record.ID)
	if err != nil {
		return result, err
	}
	return result, run.service.invites.Invite(tx, run.site, run.actor, members.BuiltIn(record), invite.InBulk)
}

// rehearseRow returns what [importRun.storeRow] would, and writes nothing.
func (run *importRun) rehearseRow(db store.Reader, row accountfile.Record) (rowResult, error) {
	record, result, err := run.examine(db, run.recordOf(row), row.Line)
	if err != nil || result.remark != nil {
		return result, err
	}
	result.invited, err = run.shouldInvite(db, record)
	if result.invited && !result.created {
		// An account that exists may be on several lines, and is invited once.
		result.invited = !run.seen.has(record.ID)
		run.seen.add(record.ID)
	}
	return result, err
}

func (run *importRun) recordOf(row accountfile.Record) store.Account {
	now := run.service.clock.Now()
	record := store.Account{
		ID:        store.NewID(now),
		OrgID:     run.site.OrgID,
		Email:     row.Email,
		Handle:    row.Handle,
		Name:      row.Name,
		Phone:     row.Phone,
		Language:  row.Language,
		Role:      cmp.Or(site.Role(row.Role), site.Member),
		Active:    !row.Disabled,
		CreatedAt: now,
	}
	if row.PasswordHash != "" {
		builtin.Put(&record, row.PasswordHash)
		record.HashImported = true
	}
	return record
}

func (run *importRun) shouldInvite(db store.Reader, record store.Account) (bool, error) {
	if !run.options.Invite || record.PasswordHash != "" || !record.Active {
		return false, nil
	}
	_, err := db.Invitation(record.ID)
	if errors.Is(err, store.ErrNotFound) {
		return true, nil
	}
	return false, err
}

// examine says why a record was not added or, in a dry run, whether it would be. If the address has an account
// already, it returns that account in place of the record.
func (run *importRun) examine(db store.Reader, record store.Account, line int) (store.Account, rowResult, error) {
	email, _ := account.ParseIdentifier(record.Email) // the reader has checked both
	handle, _ := account.ParseIdentifier(record.Handle)

	existing, err := db.BuiltInAccount(record.OrgID, email)
	madeByThisRun := err == nil && !run.options.DryRun && !existing.CreatedAt.Before(run.began)
	if madeByThisRun || run.seen.has(email.Key()) {
		cause := record.Email + " is already on an earlier line"
		return record, rowResult{remark: &accountfile.LineError{Line: line, Cause: cause, Skipped: true}}, nil
	}
	if !errors.Is(err, store.ErrNotFound) {
		return existing, rowResult{}, err
	}
	if _, err := db.BuiltInAccount(record.OrgID, handle); err == nil || run.seen.has(handle.Key()) {
		cause := "the handle " + record.Handle + " belongs to another account"
		return record, rowResult{remark: &accountfile.LineError{Line: line, Cause: cause}}, nil
	}

	run.seen.add(email.Key())
	if handle.Key() != "" {
		run.seen.add(handle.Key())
	}
	return record, rowResult{created: true}, nil
}

// seenSet is a set of strings that keeps only their hashes, so that it costs a few bytes a row.
type seenSet struct {
	seed   maphash.Seed
	hashes map[uint64]struct{}
}

func newSeenSet() seenSet { return seenSet{seed: maphash.MakeSeed(), hashes: map[uint64]struct{}{}} }

func (s seenSet) add(text string) { s.hashes[maphash.String(s.seed, text)] = struct{}{} }

func (s seenSet) has(text string) bool {
	_, found := s.hashes[maphash.String(s.seed, text)]
	return found
}
