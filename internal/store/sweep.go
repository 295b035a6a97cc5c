package store

import "time"

// sweepBatch keeps each transaction short, so that requests are written in between.
const sweepBatch = 500

// SweepSome removes a batch of each kind of expired row, and reports whether
// more may remain. Events and finished messages from before keepFrom go too.
func (tx *Tx) SweepSome(keepFrom time.Time) (more bool, err error) {
	for _, step := range []struct {
		query string
		args  []any
	}{
		{"DELETE FROM challenges WHERE id IN (SELECT id FROM challenges WHERE sweep_at <= ? AND delete_at <= ? LIMIT ?)", []any{tx.Now, tx.Now}},
		{"UPDATE challenges SET sealed = NULL, sweep_at = delete_at WHERE id IN (SELECT id FROM challenges WHERE sweep_at <= ? AND delete_at > ? LIMIT ?)", []any{tx.Now, tx.Now}},
		{"DELETE FROM counters WHERE expires_at <= ? AND (subject, name) IN (SELECT subject, name FROM counters WHERE expires_at <= ? LIMIT ?)", []any{tx.Now, tx.Now}},
		{"DELETE FROM sessions WHERE id IN (SELECT id FROM sessions WHERE expires_at <= ? LIMIT ?)", []any{tx.Now}},
		{"DELETE FROM messages WHERE id IN (SELECT id FROM messages WHERE id < ? AND state <> 'queued' LIMIT ?)", []any{firstID(keepFrom)}},
		{"DELETE FROM audit_events WHERE id IN (SELECT id FROM audit_events WHERE id < ? LIMIT ?)", []any{firstID(keepFrom)}},
		{"DELETE FROM force_resets WHERE id IN (SELECT id FROM force_resets WHERE id < ? AND finished_at > 0 LIMIT ?)", []any{firstID(keepFrom)}},
	} {
		n, err := tx.changed(step.query, append(step.args, sweepBatch)...)
		if err != nil {
			return false, err
		}
		more = more || n == sweepBatch
	}
	return more, nil
}
