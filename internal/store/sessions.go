package store

import (
	"time"

	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
)

// Method is how a session was opened.
type Method string

// The methods.
const (
	ByPassword          Method = "password"
	ByTemporaryPassword Method = "temporary_password"
	ByLink              Method = "link"
	ByPasskey           Method = "passkey"
	ByHandOver          Method = "hand_over"
)

// Session is one signed-in browser at one site.
type Session struct {
	ID        string
	OrgID     site.OrgID
	SiteID    site.ID
	AccountID string
	Digest    secret.Digest
	// Stamp is a digest of the account's password stamp at sign-in.
	Stamp                        secret.Digest
	Method                       Method
	IP, UserAgent                string
	CreatedAt, SeenAt, ExpiresAt time.Time
}

var sessions = newTable("sessions", "id org_id site_id account_id digest stamp method ip user_agent created_at seen_at expires_at")

func (s *Session) fields() []any {
	return []any{&s.ID, &s.OrgID, &s.SiteID, &s.AccountID, &s.Digest, &s.Stamp, &s.Method, &s.IP, &s.UserAgent, &s.CreatedAt, &s.SeenAt, &s.ExpiresAt}
}

// SessionByDigest returns the site's unexpired session that has one of the digests.
func (r Reader) SessionByDigest(siteID site.ID, digests []secret.Digest) (Session, error) {
	return byDigest[Session](r, sessions.selectAll+"WHERE digest = ? AND site_id = ? AND expires_at > ?", digests, siteID, r.store.now())
}

// Session returns one session, expired or not.
func (r Reader) Session(id string) (Session, error) {
	return one[Session](r, sessions.selectAll+"WHERE id = ?", id)
}

// Sessions returns an account's unexpired sessions at all sites, the latest seen first.
func (r Reader) Sessions(accountID string) ([]Session, error) {
	return all[Session](r, sessions.selectAll+"WHERE account_id = ? AND expires_at > ? ORDER BY seen_at DESC LIMIT 100", accountID, r.store.now())
}

// AddSession stores a new session.
func (tx *Tx) AddSession(s Session) error { return tx.exec(sessions.insert, s.fields()...) }

// TouchSession records that a session is in use, and moves its expiry.
func (tx *Tx) TouchSession(id string, expires time.Time) error {
	return tx.exec("UPDATE sessions SET seen_at = ?, expires_at = ? WHERE id = ?", tx.Now, expires, id)
}

// EndSession ends one of an account's sessions, or returns [ErrNotFound].
func (tx *Tx) EndSession(accountID, id string) error {
	return tx.execOne("DELETE FROM sessions WHERE id = ? AND account_id = ?", id, accountID)
}

// EndSessions ends an account's sessions that were opened by one method or, for "", by any.
func (tx *Tx) EndSessions(accountID string, m Method) error {
	return tx.exec("DELETE FROM sessions WHERE account_id = ? AND ? IN ('', method)", accountID, m)
}

// SetSessionMethod records that a session has proved itself in a stronger way.
func (tx *Tx) SetSessionMethod(id string, m Method) error {
	return tx.execOne("UPDATE sessions SET method = ? WHERE id = ?", m, id)
}
