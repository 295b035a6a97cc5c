package store

import (
	"crypto/sha256"
	"errors"
	"time"

	"github.com/relatch/relatch/internal/site"
)

// Never is the expiry of what does not expire.
var Never = time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)

// Subject is who or what is counted, within one organization.
type Subject []byte

// OfIdentifier returns the subject for an identifier's comparison form.
func OfIdentifier(org site.OrgID, key string) Subject { return subjectOf(org, "identifier", key) }

// OfAccount returns the subject for an account.
func OfAccount(org site.OrgID, id string) Subject { return subjectOf(org, "account", id) }

// OfNetwork returns the subject for a client's address.
func OfNetwork(org site.OrgID, network string) Subject { return subjectOf(org, "network", network) }

// OfSite returns the subject for a whole site.
func OfSite(org site.OrgID, id site.ID) Subject { return subjectOf(org, "site", string(id)) }

// SignInCounters begins the name of every counter that makes up the automatic sign-in lock.
const SignInCounters = "signin/"

// The digest is there to give a fixed size. It has no key, so that counts outlive a rotation.
func subjectOf(org site.OrgID, kind, value string) Subject {
	sum := sha256.Sum256([]byte(string(org) + "\x00" + kind + "\x00" + value))
	return sum[:16]
}

// Counter names one count of one subject.
type Counter struct {
	Subject Subject
	Name    string
}

// Count is the state of a counter.
type Count struct {
	Hits      int
	LastAt    time.Time
	ExpiresAt time.Time
}

func (c *Count) fields() []any { return []any{&c.Hits, &c.LastAt, &c.ExpiresAt} }

// Hit adds one to the counter, locks it, and returns its new state. A new or
// expired counter starts at one and lasts until expires. LastAt is left alone.
func (tx *Tx) Hit(c Counter, expires time.Time) (Count, error) {
	if tx.hold != nil {
		tx.hold(c)
	}
	const insert = "INSERT INTO counters (subject, name, hits, last_at, expires_at) VALUES (?, ?, 1, 0, ?) ON CONFLICT (subject, name) "
	if !tx.store.postgres {
		// Most counters are new, and in SQLite RETURNING costs more than the insert itself.
		if added, err := tx.changed(insert+"DO NOTHING", c.Subject, c.Name, expires); added > 0 || err != nil {
			return Count{Hits: 1, ExpiresAt: expires}, err
		}
	}
	return one[Count](tx.Reader, insert+`DO UPDATE SET
			hits = CASE WHEN counters.expires_at > ? THEN counters.hits + 1 ELSE 1 END,
			expires_at = CASE WHEN counters.expires_at > ? THEN counters.expires_at ELSE excluded.expires_at END
		RETURNING hits, last_at, expires_at`, c.Subject, c.Name, expires, tx.Now, tx.Now)
}

// Refund takes one hit back.
func (tx *Tx) Refund(c Counter) error {
	return tx.exec("UPDATE counters SET hits = hits - 1 WHERE subject = ? AND name = ? AND hits > 0", c.Subject, c.Name)
}

// Touch sets the counter's LastAt to now, and moves its expiry.
func (tx *Tx) Touch(c Counter, expires time.Time) error {
	return tx.exec("UPDATE counters SET last_at = ?, expires_at = ? WHERE subject = ? AND name = ?", tx.Now, expires, c.Subject, c.Name)
}

// Hits returns the counter's present count.
func (r Reader) Hits(c Counter) (int, error) {
	hits, err := scalar[int](r.batched(), "SELECT hits FROM counters WHERE subject = ? AND name = ? AND expires_at > ?", c.Subject, c.Name, r.store.now())
	if errors.Is(err, ErrNotFound) {
		return 0, nil
	}
	return hits, err
}

// Clear forgets one counter.
func (tx *Tx) Clear(c Counter) error {
	return tx.exec("DELETE FROM counters WHERE subject = ? AND name = ?", c.Subject, c.Name)
}

// ClearAll forgets the subject's counters whose names begin with prefix.
func (tx *Tx) ClearAll(s Subject, prefix string) error {
	return tx.exec("DELETE FROM counters WHERE subject = ? AND name >= ? AND name < ?", s, prefix, afterPrefix(prefix))
}
