package store

import (
	"time"

	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
)

// Token is an API token, less its secret.
type Token struct {
	ID                           string
	Name                         string
	Role                         site.Role
	Digest                       secret.Digest
	CreatedBy                    string
	CreatedAt, UsedAt, RevokedAt time.Time
}

var tokens = newTable("api_tokens", "id name role digest created_by created_at used_at revoked_at")

func (t *Token) fields() []any {
	return []any{&t.ID, &t.Name, &t.Role, &t.Digest, &t.CreatedBy, &t.CreatedAt, &t.UsedAt, &t.RevokedAt}
}

// TokenByDigest returns the unrevoked token that has one of the digests.
func (r Reader) TokenByDigest(digests []secret.Digest) (Token, error) {
	return byDigest[Token](r, tokens.selectAll+"WHERE digest = ? AND revoked_at = 0", digests)
}

// Tokens returns a page of tokens by id, revoked ones included.
func (r Reader) Tokens(afterID string, limit int) ([]Token, error) {
	return all[Token](r, tokens.selectAll+"WHERE id > ? ORDER BY id LIMIT ?", afterID, limit)
}

// HasToken reports whether an unrevoked token has the name.
func (r Reader) HasToken(name string) (bool, error) {
	n, err := scalar[int](r, "SELECT count(*) FROM api_tokens WHERE name = ? AND revoked_at = 0", name)
	return n > 0, err
}

// AddToken stores a new token.
func (tx *Tx) AddToken(t Token) error { return tx.exec(tokens.insert, t.fields()...) }

// UseToken records a use, and the token's digest under the current key.
func (tx *Tx) UseToken(id string, digest secret.Digest) error {
	return tx.exec("UPDATE api_tokens SET used_at = ?, digest = ? WHERE id = ?", tx.Now, digest, id)
}

// RevokeToken ends a token and returns its name, or [ErrNotFound] if it has ended already.
func (tx *Tx) RevokeToken(id string) (string, error) {
	return scalar[string](tx.Reader, "UPDATE api_tokens SET revoked_at = ? WHERE id = ? AND revoked_at = 0 RETURNING name", tx.Now, id)
}
