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
	if !tx.store.postgres {
		// Most counters are new, and in SQLite RETURNING costs more than the insert itself.
		if added, err := tx.changed(insertCounter+"DO NOTHING", c.Subject, c.Name, expires); added > 0 || err != nil {
			return Count{Hits: 1, ExpiresAt: expires}, err
		}
	}
	return one[Count](tx.Reader, hitCounter, c.Subject, c.Name, expires, tx.Now, tx.Now)
}

const insertCounter = "INSERT INTO counters (subject, name, hits, last_at, expires_at) VALUES (?, ?, 1, 0, ?) ON CONFLICT (subject, name) "

const hitCounter = insertCounter + `DO UPDATE SET
		hits = CASE WHEN counters.expires_at > ? THEN counters.hits + 1 ELSE 1 END,
		expires_at = CASE WHEN counters.expires_at > ? THEN counters.expires_at ELSE excluded.expires_at END
	RETURNING hits, last_at, expires_at`

// Hit is the arguments of one [Tx.Hit].
type Hit struct {
	Counter Counter
	Expires time.Time
}

// HitAll does [Tx.Hit] for each, in order, and returns the state after each.
func (tx *Tx) HitAll(hits []Hit) ([]Count, error) {
	counts := make([]Count, len(hits))
	if !tx.store.postgres {
		for i, hit := range hits {
			count, err := tx.Hit(hit.Counter, hit.Expires)
			if err != nil {
				return nil, err
			}
			counts[i] = count
		}
		return counts, nil
	}
	argLists := make([][]any, len(hits))
	for i, hit := range hits {
		argLists[i] = []any{hit.Counter.Subject, hit.Counter.Name, hit.Expires, tx.Now, tx.Now}
	}
	_, err := tx.runEach(hitCounter, argLists, func(i int) []any { return counts[i].fields() })
	return counts, err
}

// Refund takes one hit back.
func (tx *Tx) Refund(c Counter) error { return tx.RefundAll([]Counter{c}) }

// RefundAll takes one hit back from each counter.
func (tx *Tx) RefundAll(counters []Counter) error {
	const query = "UPDATE counters SET hits = hits - 1 WHERE subject = ? AND name = ? AND hits > 0"
	_, err := execEach(tx, query, counters, func(c Counter) []any { return []any{c.Subject, c.Name} })
	return err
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
