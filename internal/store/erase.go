package store

import (
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
)

// Erase removes an account, and all that is kept about it or about its present
// address and handle. For an address that has no account, pass one without an ID.
// It scans the log, so it is for rare use.
func (tx *Tx) Erase(a Account) error {
	if a.ID != "" {
		if err := tx.eraseAccount(a.OrgID, a.ID); err != nil {
			return err
		}
	}
	for _, key := range []string{a.EmailKey(), a.HandleKey()} {
		if key == "" {
			continue
		}
		if err := tx.eraseIdentifier(a.OrgID, key); err != nil {
			return err
		}
	}
	return nil
}

func (tx *Tx) eraseAccount(org site.OrgID, id string) error {
	// Requests for the account's earlier addresses are found through their challenges.
	const deleteRequestEvents = `
		DELETE FROM audit_events
		WHERE org_id = ? AND challenge_id IN (
			SELECT challenge_id FROM audit_events WHERE account_id = ? AND challenge_id <> ''
		)`
	return tx.executeAll([]statement{
		tx.newStatement("DELETE FROM challenges WHERE account_id = ?", text(id)),
		tx.newStatement("DELETE FROM messages WHERE account_id = ?", text(id)),
		tx.newStatement(deleteRequestEvents, text(org), text(id)),
		tx.newStatement("DELETE FROM audit_events WHERE account_id = ?", text(id)),
		tx.newStatement("DELETE FROM counters WHERE subject = ?", blob(OfAccount(org, id))),
		tx.newStatement("DELETE FROM accounts WHERE id = ?", text(id)),
	})
}

// eraseIdentifier takes an address or a handle in the form in which it is compared.
func (tx *Tx) eraseIdentifier(org site.OrgID, key string) error {
	const deleteChallenges = `
		DELETE FROM challenges
		WHERE id IN (SELECT challenge_id FROM audit_events WHERE address = ? AND org_id = ?)`
	const deleteMessages = `
		DELETE FROM messages
		WHERE org_id = ? AND lower(recipient) = ?
			OR org_id IN (?, 'staff') AND lower(about) = ?`
	// An account that has moved away from the address names it in the record of the move.
	const redactMoves = `
		UPDATE audit_events
		SET detail = 'address'
		WHERE type = ? AND org_id = ? AND replace(lower(detail), ?, '') <> lower(detail)`
	moveDetail := "address from " + key + " to "
	return tx.executeAll([]statement{
		tx.newStatement(deleteChallenges, text(key), text(org)),
		tx.newStatement(deleteMessages, text(org), text(key), text(org), text(key)),
		tx.newStatement(redactMoves, text(audit.AccountUpdated), text(org), text(moveDetail)),
		tx.newStatement("DELETE FROM audit_events WHERE address = ? AND org_id = ?", text(key), text(org)),
		tx.newStatement("DELETE FROM counters WHERE subject = ?", blob(OfIdentifier(org, key))),
	})
}
