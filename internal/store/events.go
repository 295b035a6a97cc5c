package store

import (
	"github.com/relatch/relatch/internal/audit"
)

var eventTable = newTable("audit_events", func(e *audit.Event) []column {
	return []column{
		{"id", textField(&e.ID)},
		{"at", millisField(&e.At)},
		{"org_id", textField(&e.OrgID)},
		{"site_id", textField(&e.SiteID)},
		{"type", textField(&e.Type)},
		{"outcome", textField(&e.Outcome)},
		{"actor", textField(&e.Actor)},
		{"ip", textField(&e.IP)},
		{"address", textField(&e.Address)},
		{"account_id", textField(&e.AccountID)},
		{"external_id", textField(&e.ExternalID)},
		{"challenge_id", textField(&e.ChallengeID)},
		{"detail", textField(&e.Detail)},
		{"elapsed_ms", durationField(&e.Elapsed)},
	}
})

// maxDetailBytes limits what an outside service's answer can add to the log.
const maxDetailBytes = 1000

// Record adds an event to the audit log.
func (tx *Tx) Record(e audit.Event) error {
	return tx.RecordAll([]audit.Event{e})
}

// RecordAll adds events to the audit log, in order.
func (tx *Tx) RecordAll(events []audit.Event) error {
	first := len(tx.work.Events)
	for _, e := range events {
		e.ID = tx.store.orderedID(tx.Now)
		e.At = tx.Now
		if len(e.Detail) > maxDetailBytes {
			e.Detail = e.Detail[:maxDetailBytes]
		}
		tx.work.Events = append(tx.work.Events, e)
	}
	added := tx.work.Events[first:]
	return eventTable.insert(tx, added...)
}

// Event returns one event.
func (r Reader) Event(id string) (audit.Event, error) {
	return eventTable.get(r, "WHERE id = ?", text(id))
}
