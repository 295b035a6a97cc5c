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

// subjectOf hashes only to get a fixed size. It uses no key, so that counts outlive a change of keys.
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

func countColumns(c *Count) []column {
	return []column{
		{"hits", integerField(&c.Hits)},
		{"last_at", millisField(&c.LastAt)},
		{"expires_at", millisField(&c.ExpiresAt)},
	}
}

// insertCounter must be followed by what to do if the counter exists.
const insertCounter = `
	INSERT INTO counters (subject, name, hits, last_at, expires_at)
	VALUES (?, ?, 1, 0, ?)
	ON CONFLICT (subject, name) `

var upsertCounter = insertCounter + `DO UPDATE SET
		hits = CASE WHEN counters.expires_at > ? THEN counters.hits + 1 ELSE 1 END,
		expires_at = CASE WHEN counters.expires_at > ? THEN counters.expires_at ELSE excluded.expires_at END
	RETURNING ` + columnList(countColumns)

// Hit adds one to the counter, locks it, and returns its new state. A new or
// expired counter starts at one and lasts until expires. LastAt is left alone.
func (tx *Tx) Hit(c Counter, expires time.Time) (Count, error) {
	if !tx.store.postgres {
		// Most counters are new, and in SQLite RETURNING costs more than the insert itself.
		added, err := tx.execChanged(insertCounter+"DO NOTHING", blob(c.Subject), text(c.Name), millis(expires))
		if err != nil {
			return Count{}, err
		}
		if added {
			return Count{Hits: 1, ExpiresAt: expires}, nil
		}
	}
	var count Count
	st := tx.hitStatement(Hit{Counter: c, Expires: expires}, &count)
	if err := tx.execute(&st); err != nil {
		return Count{}, err
	}
	return count, nil
}

// Hit holds the arguments of one [Tx.Hit].
type Hit struct {
	Counter Counter
	Expires time.Time
}

// HitAll does [Tx.Hit] for each, in order, and returns the counter's state after each.
func (tx *Tx) HitAll(hits []Hit) ([]Count, error) {
	counts := make([]Count, len(hits))
	if !tx.store.postgres {
		// SQLite has no round trips to save, and Hit has a cheaper way for a new counter.
		for i, hit := range hits {
			count, err := tx.Hit(hit.Counter, hit.Expires)
			if err != nil {
				return nil, err
			}
			counts[i] = count
		}
		return counts, nil
	}
	statements := make([]statement, len(hits))
	for i, hit := range hits {
		statements[i] = tx.hitStatement(hit, &counts[i])
	}
	if err := tx.executeAll(statements); err != nil {
		return nil, err
	}
	return counts, nil
}

// hitStatement returns a statement that applies the hit, and reads the counter's new state into result.
func (tx *Tx) hitStatement(hit Hit, result *Count) statement {
	now := millis(tx.Now)
	c := hit.Counter
	st := tx.newStatement(upsertCounter, blob(c.Subject), text(c.Name), millis(hit.Expires), now, now)
	st.targets = scanTargets(countColumns(result))
	return st
}

// Refund takes one hit back.
func (tx *Tx) Refund(c Counter) error {
	return tx.RefundAll([]Counter{c})
}

// RefundAll takes one hit back from each counter.
func (tx *Tx) RefundAll(counters []Counter) error {
	const query = "UPDATE counters SET hits = hits - 1 WHERE subject = ? AND name = ? AND hits > 0"
	statements := make([]statement, len(counters))
	for i, c := range counters {
		statements[i] = tx.newStatement(query, blob(c.Subject), text(c.Name))
	}
	return tx.executeAll(statements)
}

// Touch sets the counter's LastAt to now, and moves its expiry.
func (tx *Tx) Touch(c Counter, expires time.Time) error {
	const query = "UPDATE counters SET last_at = ?, expires_at = ? WHERE subject = ? AND name = ?"
	return tx.exec(query, millis(tx.Now), millis(expires), blob(c.Subject), text(c.Name))
}

// Hits returns the counter's present count.
func (r Reader) Hits(c Counter) (int, error) {
	const query = "SELECT hits FROM counters WHERE subject = ? AND name = ? AND expires_at > ?"
	hits, err := queryValue(r.batched(), integerField, query, blob(c.Subject), text(c.Name), millis(r.store.now()))
	if errors.Is(err, ErrNotFound) {
		return 0, nil
	}
	return hits, err
}

// Clear forgets one counter.
func (tx *Tx) Clear(c Counter) error {
	return tx.exec("DELETE FROM counters WHERE subject = ? AND name = ?", blob(c.Subject), text(c.Name))
}

// ClearAll forgets the subject's counters whose names begin with prefix.
func (tx *Tx) ClearAll(s Subject, prefix string) error {
	const query = "DELETE FROM counters WHERE subject = ? AND name >= ? AND name < ?"
	return tx.exec(query, blob(s), text(prefix), text(afterPrefix(prefix)))
}
