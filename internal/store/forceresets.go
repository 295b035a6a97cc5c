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

var forceResets = newTable("force_resets", `id org_id site_id role account_ids notify revoke_password actor last_account_id
	total done failed problem enforcement created_at finished_at`)

func (f *ForceReset) fields() []any {
	return []any{
		&f.ID, &f.OrgID, &f.SiteID, &f.Role, document{&f.AccountIDs}, &f.Notify, &f.RevokePassword, &f.Actor, &f.LastAccountID,
		&f.Total, &f.Done, &f.Failed, &f.Problem, &f.Enforcement, &f.CreatedAt, &f.FinishedAt,
	}
}

// ForceReset returns one job.
func (r Reader) ForceReset(id string) (ForceReset, error) {
	return one[ForceReset](r, forceResets.selectAll+"WHERE id = ?", id)
}

// ForceResets returns a page of jobs, newest first.
func (r Reader) ForceResets(beforeID string, limit int) ([]ForceReset, error) {
	if beforeID == "" {
		beforeID = firstID(Never)
	}
	return all[ForceReset](r, forceResets.selectAll+"WHERE id < ? ORDER BY id DESC LIMIT ?", beforeID, limit)
}

// AddForceReset stores a new job.
func (tx *Tx) AddForceReset(f ForceReset) error { return tx.exec(forceResets.insert, f.fields()...) }

// AdvanceForceReset stores a job's progress if it still stands at the account from, or returns [ErrNotFound].
func (tx *Tx) AdvanceForceReset(f ForceReset, from string) error {
	return tx.execOne(`UPDATE force_resets SET last_account_id = ?, done = ?, failed = ?, problem = ?, enforcement = ?, finished_at = ?
		WHERE id = ? AND last_account_id = ?`, f.LastAccountID, f.Done, f.Failed, f.Problem, f.Enforcement, f.FinishedAt, f.ID, from)
}
