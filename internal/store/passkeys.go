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

var passkeys = newTable("passkeys", "id org_id site_id account_id credential_id credential name created_at used_at")

func (p *Passkey) fields() []any {
	return []any{&p.ID, &p.OrgID, &p.SiteID, &p.AccountID, &p.CredentialID, &p.Credential, &p.Name, &p.CreatedAt, &p.UsedAt}
}

// Passkeys returns an account's passkeys at a site, oldest first.
func (r Reader) Passkeys(siteID site.ID, accountID string) ([]Passkey, error) {
	return all[Passkey](r, passkeys.selectAll+"WHERE account_id = ? AND site_id = ? ORDER BY id", accountID, siteID)
}

// PasskeyByCredential returns the site's passkey with the authenticator's id.
func (r Reader) PasskeyByCredential(siteID site.ID, credentialID []byte) (Passkey, error) {
	return one[Passkey](r, passkeys.selectAll+"WHERE site_id = ? AND credential_id = ?", siteID, credentialID)
}

// AddPasskey stores a passkey. It returns [ErrTaken] for one that is registered already.
func (tx *Tx) AddPasskey(p Passkey) error { return tx.exec(passkeys.insert, p.fields()...) }

// UsePasskey stores the record that a use has updated, or returns [ErrNotFound].
func (tx *Tx) UsePasskey(id, credential string) error {
	return tx.execOne("UPDATE passkeys SET credential = ?, used_at = ? WHERE id = ?", credential, tx.Now, id)
}

// RenamePasskey renames one of an account's passkeys, or returns [ErrNotFound].
func (tx *Tx) RenamePasskey(siteID site.ID, accountID, id, name string) error {
	return tx.execOne("UPDATE passkeys SET name = ? WHERE id = ? AND account_id = ? AND site_id = ?", name, id, accountID, siteID)
}

// DeletePasskey removes one of an account's passkeys, or returns [ErrNotFound].
func (tx *Tx) DeletePasskey(siteID site.ID, accountID, id string) error {
	return tx.execOne("DELETE FROM passkeys WHERE id = ? AND account_id = ? AND site_id = ?", id, accountID, siteID)
}

// DeletePasskeys removes an account's passkeys that were added at or after since, at all sites.
func (tx *Tx) DeletePasskeys(accountID string, since time.Time) error {
	return tx.exec("DELETE FROM passkeys WHERE account_id = ? AND created_at >= ?", accountID, since)
}
