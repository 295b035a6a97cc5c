package store

import (
	"time"

	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
)

// Token is an API token, without its secret.
type Token struct {
	ID                           string
	Name                         string
	Role                         site.Role
	Digest                       secret.Digest
	CreatedBy                    string
	CreatedAt, UsedAt, RevokedAt time.Time
}

var tokenTable = newTable("api_tokens", func(t *Token) []column {
	return []column{
		{"id", textField(&t.ID)},
		{"name", textField(&t.Name)},
		{"role", textField(&t.Role)},
		{"digest", blobField(&t.Digest)},
		{"created_by", textField(&t.CreatedBy)},
		{"created_at", millisField(&t.CreatedAt)},
		{"used_at", millisField(&t.UsedAt)},
		{"revoked_at", millisField(&t.RevokedAt)},
	}
})

// TokenByDigest returns the unrevoked token that has one of the digests.
func (r Reader) TokenByDigest(digests []secret.Digest) (Token, error) {
	return tokenTable.getByDigest(r, "WHERE digest = ? AND revoked_at = 0", digests)
}

// Tokens returns a page of tokens by id, revoked ones included.
func (r Reader) Tokens(afterID string, limit int) ([]Token, error) {
	return tokenTable.list(r, "WHERE id > ? ORDER BY id LIMIT ?", text(afterID), integer(limit))
}

// HasToken reports whether an unrevoked token has the name.
func (r Reader) HasToken(name string) (bool, error) {
	const query = "SELECT count(*) FROM api_tokens WHERE name = ? AND revoked_at = 0"
	count, err := queryValue(r, integerField, query, text(name))
	if err != nil {
		return false, err
	}
	return count > 0, nil
}

// AddToken stores a new token.
func (tx *Tx) AddToken(t Token) error {
	return tokenTable.insert(tx, t)
}

// UseToken records a use, and the token's digest under the current key.
func (tx *Tx) UseToken(id string, digest secret.Digest) error {
	return tx.exec("UPDATE api_tokens SET used_at = ?, digest = ? WHERE id = ?", millis(tx.Now), blob(digest), text(id))
}

// RevokeToken ends a token and returns its name, or [ErrNotFound] if it has ended already.
func (tx *Tx) RevokeToken(id string) (string, error) {
	const query = "UPDATE api_tokens SET revoked_at = ? WHERE id = ? AND revoked_at = 0 RETURNING name"
	return queryValue[string](tx.Reader, textField, query, millis(tx.Now), text(id))
}
