package store

// PastHashes returns the hashes of the account's latest passwords, newest first.
func (r Reader) PastHashes(accountID string, limit int) ([]string, error) {
	const query = "SELECT hash FROM password_history WHERE account_id = ? ORDER BY id DESC LIMIT ?"
	return queryValues[string](r, textField, query, text(accountID), integer(limit))
}

// RememberHash adds to the account's history, and forgets all but the latest keep.
func (tx *Tx) RememberHash(a Account, hash string, keep int) error {
	const remember = "INSERT INTO password_history (id, org_id, account_id, hash) VALUES (?, ?, ?, ?)"
	id := tx.store.orderedID(tx.Now)
	if err := tx.exec(remember, text(id), text(a.OrgID), text(a.ID), text(hash)); err != nil {
		return err
	}
	const forgetOlder = `
		DELETE FROM password_history
		WHERE account_id = ? AND id NOT IN (
			SELECT id FROM password_history WHERE account_id = ? ORDER BY id DESC LIMIT ?
		)`
	return tx.exec(forgetOlder, text(a.ID), text(a.ID), integer(keep))
}
