package store

import (
	"time"

	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
)

// Claim records that a password is being written to an outside directory, so
// that only one is at a time, and so that a crash meanwhile can be reconciled.
type Claim struct {
	ID          string
	OrgID       site.OrgID
	SiteID      site.ID
	AccountID   string
	ChallengeID string
	// Way is how the person proved who they are.
	Way string
	// Stamp is a digest of the password stamp before the write, or empty if the directory has none.
	Stamp secret.Digest
	IP    string
	// Held is false once the write has failed in a way that leaves its outcome unknown.
	Held      bool
	CreatedAt time.Time
}

var claimTable = newTable("claims", func(c *Claim) []column {
	return []column{
		{"id", textField(&c.ID)},
		{"org_id", textField(&c.OrgID)},
		{"site_id", textField(&c.SiteID)},
		{"account_id", textField(&c.AccountID)},
		{"challenge_id", textField(&c.ChallengeID)},
		{"way", textField(&c.Way)},
		{"stamp", blobField(&c.Stamp)},
		{"ip", textField(&c.IP)},
		{"held", booleanField(&c.Held)},
		{"created_at", millisField(&c.CreatedAt)},
	}
})

// Claim returns one claim.
func (r Reader) Claim(id string) (Claim, error) {
	return claimTable.get(r, "WHERE id = ?", text(id))
}

// IsClaimed reports whether a claim made after since is held on the account.
func (r Reader) IsClaimed(accountID string, since time.Time) (bool, error) {
	const query = "SELECT count(*) FROM claims WHERE account_id = ? AND held AND created_at > ?"
	count, err := queryValue(r, integerField, query, text(accountID), millis(since))
	if err != nil {
		return false, err
	}
	return count > 0, nil
}

// AddClaim stores a claim on a locked account.
func (tx *Tx) AddClaim(c Claim) error {
	return claimTable.insert(tx, c)
}

// ReleaseClaim lets others write, and keeps the claim to be reconciled.
func (tx *Tx) ReleaseClaim(id string) error {
	return tx.exec("UPDATE claims SET held = FALSE WHERE id = ?", text(id))
}

// DeleteClaim forgets a claim whose write did not happen.
func (tx *Tx) DeleteClaim(id string) error {
	return tx.exec("DELETE FROM claims WHERE id = ?", text(id))
}

// DeleteClaims forgets all claims on an account, once a write is known to have happened.
func (tx *Tx) DeleteClaims(accountID string) error {
	return tx.exec("DELETE FROM claims WHERE account_id = ?", text(accountID))
}
