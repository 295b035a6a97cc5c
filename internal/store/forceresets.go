package store

import (
	"time"

	"github.com/relatch/relatch/internal/site"
)

// ForceReset is a forced reset of many accounts, with its progress.
type ForceReset struct {
	ID string
	// OrgID, Role and AccountIDs narrow the choice; a zero one does not.
	OrgID site.OrgID
	// SiteID is the site that mails come from, or empty for each account's own.
	SiteID site.ID
	Role   site.Role
	// AccountIDs are sorted.
	AccountIDs     []string
	Notify         bool
	RevokePassword bool
	Actor          string
	// LastAccountID is how far the job has come in choosing among Relatch's own records. Chosen is set at their end.
	LastAccountID string
	Chosen        bool
	// Done counts the accounts that have been dealt with, which includes the Skipped and the Failed.
	Total, Done, Skipped, Failed int
	// OnlyKnown is set if a directory cannot list its accounts, so that only those that Relatch has met are chosen.
	OnlyKnown bool
	// Problem is what an outside directory answered for the latest account that failed.
	Problem string
	// Enforcement says what the reset does and does not achieve.
	Enforcement           string
	CreatedAt, FinishedAt time.Time
}

// Succeeded returns the number of accounts that have been reset as was asked.
func (f ForceReset) Succeeded() int { return f.Done - f.Skipped - f.Failed }

var forceResetTable = newTable("force_resets", func(f *ForceReset) []column {
	return []column{
		{"id", textField(&f.ID)},
		{"org_id", textField(&f.OrgID)},
		{"site_id", textField(&f.SiteID)},
		{"role", textField(&f.Role)},
		{"account_ids", jsonField(&f.AccountIDs)},
		{"notify", booleanField(&f.Notify)},
		{"revoke_password", booleanField(&f.RevokePassword)},
		{"actor", textField(&f.Actor)},
		{"last_account_id", textField(&f.LastAccountID)},
		{"chosen", booleanField(&f.Chosen)},
		{"total", integerField(&f.Total)},
		{"done", integerField(&f.Done)},
		{"failed", integerField(&f.Failed)},
		{"skipped", integerField(&f.Skipped)},
		{"only_known", booleanField(&f.OnlyKnown)},
		{"problem", textField(&f.Problem)},
		{"enforcement", textField(&f.Enforcement)},
		{"created_at", millisField(&f.CreatedAt)},
		{"finished_at", millisField(&f.FinishedAt)},
	}
})

// ForceReset returns one job.
func (r Reader) ForceReset(id string) (ForceReset, error) {
	return forceResetTable.get(r, "WHERE id = ?", text(id))
}

// ForceResets returns a page of jobs, newest first.
func (r Reader) ForceResets(beforeID string, limit int) ([]ForceReset, error) {
	return forceResetTable.list(r, "WHERE id < ? ORDER BY id DESC LIMIT ?", text(pageEnd(beforeID)), integer(limit))
}

// AddForceReset stores a new job.
func (tx *Tx) AddForceReset(f ForceReset) error {
	return forceResetTable.insert(tx, f)
}

// LockForceReset returns a job that no one else can change until the commit.
func (tx *Tx) LockForceReset(id string) (ForceReset, error) {
	return forceResetTable.lock(tx, "WHERE id = ?", text(id))
}

// SaveForceReset writes back a locked job.
func (tx *Tx) SaveForceReset(f ForceReset) error {
	return forceResetTable.update(tx, f)
}

// CountForceReset adds accounts with one outcome to a job's progress. The reason of a failure becomes its Problem.
func (tx *Tx) CountForceReset(id string, outcome ForceResetOutcome, accounts int, reason string) error {
	n := integer(accounts)
	switch outcome {
	case ResetSkipped:
		return tx.exec("UPDATE force_resets SET done = done + ?, skipped = skipped + ? WHERE id = ?", n, n, text(id))
	case ResetFailed:
		const query = "UPDATE force_resets SET done = done + ?, failed = failed + ?, problem = ? WHERE id = ?"
		return tx.exec(query, n, n, text(reason), text(id))
	default:
		return tx.exec("UPDATE force_resets SET done = done + ? WHERE id = ?", n, text(id))
	}
}

// CorrectForceResetTotal adds a number, which may be negative, to a job's total.
func (tx *Tx) CorrectForceResetTotal(id string, by int) error {
	return tx.exec("UPDATE force_resets SET total = total + ? WHERE id = ?", integer(by), text(id))
}

// AddEnforcement appends a sentence to a job's Enforcement, unless that has it already.
func (tx *Tx) AddEnforcement(id, sentence string) error {
	const query = `
		UPDATE force_resets SET enforcement = enforcement || ' ' || ?
		WHERE id = ? AND replace(enforcement, ?, '') = enforcement`
	return tx.exec(query, text(sentence), text(id), text(sentence))
}
