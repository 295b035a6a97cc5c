package store

import (
	"time"

	"github.com/relatch/relatch/internal/site"
)

// ForceResetPart is the work that a forced reset has left in one directory. Each part waits on its own, so that a
// directory which is down holds up no other.
type ForceResetPart struct {
	ID, JobID string
	// DirectoryID is the organization whose directory it is, or empty for the built-in one.
	DirectoryID site.OrgID
	// Listing is set until the directory's own list has been read to its end, from Cursor on.
	Listing bool
	Cursor  string
	// Expected is what the directory counted at the start, and Listed is how many of its accounts have been chosen.
	Expected, Listed int
	// DueAt is when to go on. A worker puts it off while it works, which keeps other workers away.
	DueAt time.Time
	// StuckSince and Problem are set while the directory fails.
	StuckSince time.Time
	Problem    string
	// GivenUp is set once the directory has failed for too long. The rest of its accounts then count as failed.
	GivenUp bool
}

var forceResetPartTable = newTable("force_reset_parts", func(p *ForceResetPart) []column {
	return []column{
		{"id", textField(&p.ID)},
		{"job_id", textField(&p.JobID)},
		{"directory_id", textField(&p.DirectoryID)},
		{"listing", booleanField(&p.Listing)},
		{"list_cursor", textField(&p.Cursor)},
		{"expected", integerField(&p.Expected)},
		{"listed", integerField(&p.Listed)},
		{"due_at", millisField(&p.DueAt)},
		{"stuck_since", millisField(&p.StuckSince)},
		{"problem", textField(&p.Problem)},
		{"given_up", booleanField(&p.GivenUp)},
	}
})

// ForceResetParts returns a job's unfinished parts, the one that is due first at the front.
func (r Reader) ForceResetParts(jobID string) ([]ForceResetPart, error) {
	return forceResetPartTable.list(r, "WHERE job_id = ? ORDER BY due_at, directory_id", text(jobID))
}

// AddForceResetPart stores a part, unless its job has one for that directory.
func (tx *Tx) AddForceResetPart(p ForceResetPart) error {
	p.ID = NewID(tx.Now)
	_, err := forceResetPartTable.insertIfNew(tx, p)
	return err
}

// TakeForceResetPart returns a part that is due, and puts it off until the given time. It returns [ErrNotFound] if
// another worker was quicker.
func (tx *Tx) TakeForceResetPart(id string, until time.Time) (ForceResetPart, error) {
	part, err := forceResetPartTable.lock(tx, "WHERE id = ? AND due_at <= ?", text(id), millis(tx.Now))
	if err != nil {
		return part, err
	}
	part.DueAt = until
	return part, tx.SaveForceResetPart(part)
}

// SaveForceResetPart writes back a part that was taken.
func (tx *Tx) SaveForceResetPart(p ForceResetPart) error {
	return forceResetPartTable.update(tx, p)
}

// DeleteForceResetPart forgets a part that has no work left.
func (tx *Tx) DeleteForceResetPart(id string) error {
	return tx.exec("DELETE FROM force_reset_parts WHERE id = ?", text(id))
}

// ForceResetOutcome is what a forced reset did to one account. It is empty while the account waits its turn.
type ForceResetOutcome string

// The outcomes. Only the accounts that were skipped, or that failed, stay on record.
const (
	ResetSucceeded ForceResetOutcome = "succeeded"
	ResetSkipped   ForceResetOutcome = "skipped"
	ResetFailed    ForceResetOutcome = "failed"
)

// ForceResetAccount is one account that a forced reset has chosen.
type ForceResetAccount struct {
	AccountID, JobID string
	DirectoryID      site.OrgID
	Outcome          ForceResetOutcome
	// Tries counts the attempts that failed, and DueAt is the time of the next.
	Tries int
	DueAt time.Time
	// Reason says why it was skipped, or what the directory answered.
	Reason string
}

var forceResetAccountTable = newTable("force_reset_accounts", func(a *ForceResetAccount) []column {
	return []column{
		{"account_id", textField(&a.AccountID)},
		{"job_id", textField(&a.JobID)},
		{"directory_id", textField(&a.DirectoryID)},
		{"outcome", textField(&a.Outcome)},
		{"tries", integerField(&a.Tries)},
		{"due_at", millisField(&a.DueAt)},
		{"reason", textField(&a.Reason)},
	}
})

// ChooseForForceReset adds an account to a job, and reports false if the job has it already.
func (tx *Tx) ChooseForForceReset(a ForceResetAccount) (bool, error) {
	return forceResetAccountTable.insertIfNew(tx, a)
}

// ChooseKnownForForceReset adds to a part all the outside accounts that its directory's own organization has a record
// of, with one role or, for "", any. It returns how many the job did not have yet.
func (tx *Tx) ChooseKnownForForceReset(p ForceResetPart, role site.Role) (int, error) {
	query := `
		INSERT INTO force_reset_accounts (account_id, job_id, directory_id, outcome, tries, due_at, reason)
		SELECT id, ?, org_id, '', 0, 0, '' FROM accounts
		WHERE org_id = ? AND external_id <> '' AND ` + roleCondition(role) + `
		ON CONFLICT DO NOTHING`
	st := tx.newStatement(query, text(p.JobID), text(p.DirectoryID), text(role))
	err := tx.execute(&st)
	return st.rows, err
}

// WaitingForForceReset returns the first of a part's accounts that have no outcome yet, in the order of their turns.
func (r Reader) WaitingForForceReset(p ForceResetPart, limit int) ([]ForceResetAccount, error) {
	const clauses = "WHERE job_id = ? AND directory_id = ? AND outcome = '' ORDER BY due_at, account_id LIMIT ?"
	return forceResetAccountTable.list(r, clauses, text(p.JobID), text(p.DirectoryID), integer(limit))
}

// ForceResetAccounts returns a page, by id, of a job's accounts that were skipped or that failed.
func (r Reader) ForceResetAccounts(
	jobID string, outcome ForceResetOutcome, afterID string, limit int,
) ([]ForceResetAccount, error) {
	const clauses = "WHERE job_id = ? AND outcome = ? AND account_id > ? ORDER BY account_id LIMIT ?"
	return forceResetAccountTable.list(r, clauses, text(jobID), text(outcome), text(afterID), integer(limit))
}

const whereWaiting = " WHERE account_id = ? AND job_id = ? AND outcome = ''"

// IsWaitingForForceReset reports whether a job has chosen the account, and has no outcome for it yet.
func (r Reader) IsWaitingForForceReset(a ForceResetAccount) (bool, error) {
	const query = "SELECT count(*) FROM force_reset_accounts" + whereWaiting
	count, err := queryValue(r, integerField, query, text(a.AccountID), text(a.JobID))
	return count > 0, err
}

// PostponeForceReset stores the tries and the next turn of an account that still waits.
func (tx *Tx) PostponeForceReset(a ForceResetAccount) error {
	const query = "UPDATE force_reset_accounts SET tries = ?, due_at = ?" + whereWaiting
	return tx.exec(query, integer(a.Tries), millis(a.DueAt), text(a.AccountID), text(a.JobID))
}

// SettleForceReset stores an account's outcome and counts it, if the account was waiting.
func (tx *Tx) SettleForceReset(a ForceResetAccount) error {
	query := "UPDATE force_reset_accounts SET outcome = ?, reason = ?" + whereWaiting
	args := []arg{text(a.Outcome), text(a.Reason), text(a.AccountID), text(a.JobID)}
	if a.Outcome == ResetSucceeded {
		query, args = "DELETE FROM force_reset_accounts"+whereWaiting, args[2:]
	}
	wasWaiting, err := tx.execChanged(query, args...)
	if err != nil || !wasWaiting {
		return err
	}
	return tx.CountForceReset(a.JobID, a.Outcome, 1, a.Reason)
}
