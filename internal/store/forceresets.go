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
	// LastAccountID is how far the job has come. It moves in the transaction that changes that account.
	LastAccountID       string
	Total, Done, Failed int
	// Problem is the latest failure of an outside directory.
	Problem string
	// Enforcement says what the reset does and does not achieve.
	Enforcement           string
	CreatedAt, FinishedAt time.Time
}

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
		{"total", integerField(&f.Total)},
		{"done", integerField(&f.Done)},
		{"failed", integerField(&f.Failed)},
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

// AdvanceForceReset stores a job's progress if it still stands at the account from, or returns [ErrNotFound].
func (tx *Tx) AdvanceForceReset(f ForceReset, from string) error {
	const query = `
		UPDATE force_resets
		SET last_account_id = ?, done = ?, failed = ?,
			problem = ?, enforcement = ?, finished_at = ?
		WHERE id = ? AND last_account_id = ?`
	return tx.execOne(query,
		text(f.LastAccountID), integer(f.Done), integer(f.Failed),
		text(f.Problem), text(f.Enforcement), millis(f.FinishedAt),
		text(f.ID), text(from),
	)
}
