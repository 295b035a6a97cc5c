package store

import (
	"time"

	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
)

// Claim records that a password is being written to an outside directory, so
// that only one is at a time, and so that a crash meanwhile can be settled.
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

var claims = newTable("claims", "id org_id site_id account_id challenge_id way stamp ip held created_at")

func (c *Claim) fields() []any {
	return []any{&c.ID, &c.OrgID, &c.SiteID, &c.AccountID, &c.ChallengeID, &c.Way, &c.Stamp, &c.IP, &c.Held, &c.CreatedAt}
}

// Claim returns one claim.
func (r Reader) Claim(id string) (Claim, error) {
	return one[Claim](r, claims.selectAll+"WHERE id = ?", id)
}

// IsClaimed reports whether a claim made after since is held on the account.
func (r Reader) IsClaimed(accountID string, since time.Time) (bool, error) {
	n, err := scalar[int](r, "SELECT count(*) FROM claims WHERE account_id = ? AND held AND created_at > ?", accountID, since)
	return n > 0, err
}

// AddClaim stores a claim on a locked account.
func (tx *Tx) AddClaim(c Claim) error { return tx.exec(claims.insert, c.fields()...) }

// ReleaseClaim lets others write, and keeps the claim to be settled.
func (tx *Tx) ReleaseClaim(id string) error {
	return tx.exec("UPDATE claims SET held = FALSE WHERE id = ?", id)
}

// DeleteClaim forgets a claim whose write did not happen.
func (tx *Tx) DeleteClaim(id string) error { return tx.exec("DELETE FROM claims WHERE id = ?", id) }

// DeleteClaims forgets all claims on an account, once a write is known to have happened.
func (tx *Tx) DeleteClaims(accountID string) error {
	return tx.exec("DELETE FROM claims WHERE account_id = ?", accountID)
}
