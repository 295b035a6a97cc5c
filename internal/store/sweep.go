package store

import "time"

// sweepBatchSize keeps each transaction short, so that requests are written in between.
const sweepBatchSize = 500

const (
	sweepChallenges = `
		DELETE FROM challenges
		WHERE id IN (SELECT id FROM challenges WHERE sweep_at <= ? AND delete_at <= ? LIMIT ?)`
	sweepSealedSecrets = `
		UPDATE challenges
		SET sealed = NULL, sweep_at = delete_at
		WHERE id IN (SELECT id FROM challenges WHERE sweep_at <= ? AND delete_at > ? LIMIT ?)`
	sweepCounters = `
		DELETE FROM counters
		WHERE expires_at <= ?
			AND (subject, name) IN (SELECT subject, name FROM counters WHERE expires_at <= ? LIMIT ?)`
	sweepSessions = `
		DELETE FROM sessions
		WHERE id IN (SELECT id FROM sessions WHERE expires_at <= ? LIMIT ?)`
	sweepMessages = `
		DELETE FROM messages
		WHERE id IN (SELECT id FROM messages WHERE id < ? AND state <> 'queued' LIMIT ?)`
	sweepEvents = `
		DELETE FROM audit_events
		WHERE id IN (SELECT id FROM audit_events WHERE id < ? LIMIT ?)`
	sweepForceResets = `
		DELETE FROM force_resets
		WHERE id IN (SELECT id FROM force_resets WHERE id < ? AND finished_at > 0 LIMIT ?)`
)

// SweepSome removes a batch of each kind of expired row, and reports whether
// more may remain. Events and finished messages from before keepFrom go too.
func (tx *Tx) SweepSome(keepFrom time.Time) (more bool, err error) {
	now := millis(tx.Now)
	firstKept := text(firstID(keepFrom))
	limit := integer(sweepBatchSize)
	statements := []statement{
		tx.newStatement(sweepChallenges, now, now, limit),
		tx.newStatement(sweepSealedSecrets, now, now, limit),
		tx.newStatement(sweepCounters, now, now, limit),
		tx.newStatement(sweepSessions, now, limit),
		tx.newStatement(sweepMessages, firstKept, limit),
		tx.newStatement(sweepEvents, firstKept, limit),
		tx.newStatement(sweepForceResets, firstKept, limit),
	}
	if err := tx.executeAll(statements); err != nil {
		return false, err
	}
	for _, st := range statements {
		if st.rows == sweepBatchSize {
			return true, nil
		}
	}
	return false, nil
}
