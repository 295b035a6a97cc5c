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

var sessionTable = newTable("sessions", func(s *Session) []column {
	return []column{
		{"id", textField(&s.ID)},
		{"org_id", textField(&s.OrgID)},
		{"site_id", textField(&s.SiteID)},
		{"account_id", textField(&s.AccountID)},
		{"digest", blobField(&s.Digest)},
		{"stamp", blobField(&s.Stamp)},
		{"method", textField(&s.Method)},
		{"ip", textField(&s.IP)},
		{"user_agent", textField(&s.UserAgent)},
		{"created_at", millisField(&s.CreatedAt)},
		{"seen_at", millisField(&s.SeenAt)},
		{"expires_at", millisField(&s.ExpiresAt)},
	}
})

// SessionByDigest returns the site's unexpired session that has one of the digests.
func (r Reader) SessionByDigest(siteID site.ID, digests []secret.Digest) (Session, error) {
	const where = "WHERE digest = ? AND site_id = ? AND expires_at > ?"
	return sessionTable.getByDigest(r, where, digests, text(siteID), millis(r.store.now()))
}

// Session returns one session, expired or not.
func (r Reader) Session(id string) (Session, error) {
	return sessionTable.get(r, "WHERE id = ?", text(id))
}

// Sessions returns an account's unexpired sessions at all sites, the latest seen first.
func (r Reader) Sessions(accountID string) ([]Session, error) {
	const clauses = "WHERE account_id = ? AND expires_at > ? ORDER BY seen_at DESC LIMIT 100"
	return sessionTable.list(r, clauses, text(accountID), millis(r.store.now()))
}

// AddSession stores a new session.
func (tx *Tx) AddSession(s Session) error {
	return sessionTable.insert(tx, s)
}

// TouchSession records that a session is in use, and moves its expiry.
func (tx *Tx) TouchSession(id string, expires time.Time) error {
	const query = "UPDATE sessions SET seen_at = ?, expires_at = ? WHERE id = ?"
	return tx.exec(query, millis(tx.Now), millis(expires), text(id))
}

// EndSession ends one of an account's sessions, or returns [ErrNotFound].
func (tx *Tx) EndSession(accountID, id string) error {
	return tx.execOne("DELETE FROM sessions WHERE id = ? AND account_id = ?", text(id), text(accountID))
}

// EndSessions ends an account's sessions that were opened by one method or, for "", by any.
func (tx *Tx) EndSessions(accountID string, m Method) error {
	return tx.exec("DELETE FROM sessions WHERE account_id = ? AND ? IN ('', method)", text(accountID), text(m))
}

// SetSessionMethod records that a session has proved itself in a stronger way.
func (tx *Tx) SetSessionMethod(id string, m Method) error {
	return tx.execOne("UPDATE sessions SET method = ? WHERE id = ?", text(m), text(id))
}
