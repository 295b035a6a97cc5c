package store

import "github.com/relatch/relatch/internal/audit"

type eventRow audit.Event

var eventTable = newTable("audit_events", "id at org_id site_id type outcome actor ip address account_id external_id challenge_id detail elapsed_ms")

func (e *eventRow) fields() []any {
	return []any{&e.ID, &e.At, &e.OrgID, &e.SiteID, &e.Type, &e.Outcome, &e.Actor, &e.IP, &e.Address, &e.AccountID, &e.ExternalID, &e.ChallengeID, &e.Detail, &e.Elapsed}
}

// longestDetail bounds what an outside service's answer can add to the log.
const longestDetail = 1000

// Record adds an event to the audit log.
func (tx *Tx) Record(e audit.Event) error { return tx.RecordAll([]audit.Event{e}) }

// RecordAll adds events to the audit log, in order.
func (tx *Tx) RecordAll(events []audit.Event) error {
	_, err := execEach(tx, eventTable.insert, events, func(e audit.Event) []any {
		e.ID, e.At, e.Detail = tx.store.orderedID(tx.Now), tx.Now, e.Detail[:min(len(e.Detail), longestDetail)]
		tx.work.Events = append(tx.work.Events, e)
		return (*eventRow)(&e).fields()
	})
	return err
}

// Event returns one event.
func (r Reader) Event(id string) (audit.Event, error) {
	e, err := one[eventRow](r, eventTable.selectAll+"WHERE id = ?", id)
	return audit.Event(e), err
}
