package store

import "github.com/relatch/relatch/internal/audit"

// Erase removes an account, and all that is kept about it or about its present
// address and handle. For an address that has no account, pass one without an ID.
// It scans the log, so it is for rare use.
func (tx *Tx) Erase(a Account) error {
	type statement struct {
		query string
		args  []any
	}
	var steps []statement
	if a.ID != "" {
		steps = []statement{
			{"DELETE FROM challenges WHERE account_id = ?", []any{a.ID}},
			{"DELETE FROM messages WHERE account_id = ?", []any{a.ID}},
			// Requests for the account's earlier addresses are found through their challenges.
			{"DELETE FROM audit_events WHERE org_id = ? AND challenge_id IN (SELECT challenge_id FROM audit_events WHERE account_id = ? AND challenge_id <> '')", []any{a.OrgID, a.ID}},
			{"DELETE FROM audit_events WHERE account_id = ?", []any{a.ID}},
			{"DELETE FROM counters WHERE subject = ?", []any{OfAccount(a.OrgID, a.ID)}},
			{"DELETE FROM accounts WHERE id = ?", []any{a.ID}},
		}
	}
	for _, key := range []string{a.EmailKey(), a.HandleKey()} {
		if key != "" {
			steps = append(steps,
				statement{"DELETE FROM challenges WHERE id IN (SELECT challenge_id FROM audit_events WHERE address = ? AND org_id = ?)", []any{key, a.OrgID}},
				statement{"DELETE FROM messages WHERE org_id = ? AND lower(recipient) = ? OR org_id IN (?, 'staff') AND lower(about) = ?", []any{a.OrgID, key, a.OrgID, key}},
				// An account that has moved away from the address names it in the record of the move.
				statement{
					"UPDATE audit_events SET detail = 'address' WHERE type = ? AND org_id = ? AND replace(lower(detail), ?, '') <> lower(detail)",
					[]any{audit.AccountUpdated, a.OrgID, "address from " + key + " to "},
				},
				statement{"DELETE FROM audit_events WHERE address = ? AND org_id = ?", []any{key, a.OrgID}},
				statement{"DELETE FROM counters WHERE subject = ?", []any{OfIdentifier(a.OrgID, key)}},
			)
		}
	}
	for _, step := range steps {
		if err := tx.exec(step.query, step.args...); err != nil {
			return err
		}
	}
	return nil
}
