package store

import (
	"time"

	"github.com/relatch/relatch/internal/site"
)

// Passkey is a public key that signs one account in at one site.
type Passkey struct {
	ID           string
	OrgID        site.OrgID
	SiteID       site.ID
	AccountID    string
	CredentialID []byte
	// Credential is the WebAuthn library's record, as JSON.
	Credential        string
	Name              string
	CreatedAt, UsedAt time.Time
}

var passkeyTable = newTable("passkeys", func(p *Passkey) []column {
	return []column{
		{"id", textField(&p.ID)},
		{"org_id", textField(&p.OrgID)},
		{"site_id", textField(&p.SiteID)},
		{"account_id", textField(&p.AccountID)},
		{"credential_id", blobField(&p.CredentialID)},
		{"credential", textField(&p.Credential)},
		{"name", textField(&p.Name)},
		{"created_at", millisField(&p.CreatedAt)},
		{"used_at", millisField(&p.UsedAt)},
	}
})

// Passkeys returns an account's passkeys at a site, oldest first.
func (r Reader) Passkeys(siteID site.ID, accountID string) ([]Passkey, error) {
	return passkeyTable.list(r, "WHERE account_id = ? AND site_id = ? ORDER BY id", text(accountID), text(siteID))
}

// PasskeyByCredential returns the site's passkey with the authenticator's id.
func (r Reader) PasskeyByCredential(siteID site.ID, credentialID []byte) (Passkey, error) {
	return passkeyTable.get(r, "WHERE site_id = ? AND credential_id = ?", text(siteID), blob(credentialID))
}

// AddPasskey stores a passkey. It returns [ErrTaken] for one that is registered already.
func (tx *Tx) AddPasskey(p Passkey) error {
	return passkeyTable.insert(tx, p)
}

// UsePasskey stores the record that a use has updated, or returns [ErrNotFound].
func (tx *Tx) UsePasskey(id, credential string) error {
	const query = "UPDATE passkeys SET credential = ?, used_at = ? WHERE id = ?"
	return tx.execOne(query, text(credential), millis(tx.Now), text(id))
}

// RenamePasskey renames one of an account's passkeys, or returns [ErrNotFound].
func (tx *Tx) RenamePasskey(siteID site.ID, accountID, id, name string) error {
	const query = "UPDATE passkeys SET name = ? WHERE id = ? AND account_id = ? AND site_id = ?"
	return tx.execOne(query, text(name), text(id), text(accountID), text(siteID))
}

// DeletePasskey removes one of an account's passkeys, or returns [ErrNotFound].
func (tx *Tx) DeletePasskey(siteID site.ID, accountID, id string) error {
	const query = "DELETE FROM passkeys WHERE id = ? AND account_id = ? AND site_id = ?"
	return tx.execOne(query, text(id), text(accountID), text(siteID))
}

// DeletePasskeys removes an account's passkeys that were added at or after since, at all sites.
func (tx *Tx) DeletePasskeys(accountID string, since time.Time) error {
	const query = "DELETE FROM passkeys WHERE account_id = ? AND created_at >= ?"
	return tx.exec(query, text(accountID), millis(since))
}
