package outbox

import (
	"context"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/store"
)

// update is what an attempt has to store about its message.
type update struct {
	*delivery
	// event is nil if there is nothing new to audit.
	event *audit.Event
}

// saveUpdates stores the results of many attempts in one transaction. It leaves alone a message that another attempt
// has already finished.
func (o *Outbox) saveUpdates(tx *store.Tx, updates []*update) error {
	messages := make([]store.Message, len(updates))
	for i, u := range updates {
		messages[i] = u.message
	}
	saved, err := tx.UpdateMessages(messages)
	if err != nil {
		return err
	}

	var finished []Finished
	var events []audit.Event
	for i, u := range updates {
		if !saved[i] {
			continue
		}
		if u.message.State != store.Queued {
			finished = append(finished, Finished{Draft: u.draft, SentAt: u.sentAt})
		}
		if u.event != nil {
			events = append(events, *u.event)
		}
	}
	if err := o.composer.Finish(tx, finished); err != nil {
		return err
	}
	return tx.RecordAll(events)
}

// recordSent stores that a sender has taken the message. If the database fails, the delivery is kept in memory, so
// that a retry on this node sends no second copy.
func (o *Outbox) recordSent(ctx context.Context, d *delivery) error {
	d.message.State = store.Sent
	d.message.Problem = ""
	err := o.updates.Write(ctx, d.withEvent(audit.MessageSent, audit.OK, ""))
	if err != nil {
		o.unrecorded.Store(d.message.ID, d)
	}
	return err
}

func (o *Outbox) recordSkipped(ctx context.Context, d *delivery, reason audit.Outcome) error {
	d.message.State = store.Skipped
	d.message.Problem = string(reason)
	return o.updates.Write(ctx, d.withEvent(audit.MessageSkipped, reason, ""))
}

func (o *Outbox) recordFailed(ctx context.Context, d *delivery, outcome audit.Outcome, problem string) error {
	o.log.WarnContext(ctx, "a message was not delivered",
		"site", d.site.Slug, "kind", d.message.Kind, "outcome", outcome, "problem", problem)
	d.message.State = store.Failed
	d.message.Problem = problem
	return o.updates.Write(ctx, d.withEvent(audit.MessageFailed, outcome, problem))
}

// recordDelayed keeps the latest cause where staff can see it. Only a message's first delay is logged and audited.
func (o *Outbox) recordDelayed(ctx context.Context, d *delivery, outcome audit.Outcome, cause error) error {
	earlier := d.message.Problem
	d.message.Problem = cause.Error()
	if earlier == d.message.Problem {
		return nil
	}
	if earlier != "" {
		return o.updates.Write(ctx, &update{delivery: d})
	}
	o.log.WarnContext(ctx, "a message is delayed and will be tried again",
		"site", d.site.Slug, "kind", d.message.Kind, "outcome", outcome, "problem", cause)
	return o.updates.Write(ctx, d.withEvent(audit.MessageDelayed, outcome, cause.Error()))
}

func (d *delivery) withEvent(step audit.Type, outcome audit.Outcome, detail string) *update {
	event := Describe(d.draft.Event(step), d.message, outcome, detail)
	return &update{delivery: d, event: &event}
}

// Describe completes an audit event about a message.
func Describe(event audit.Event, queued store.Message, outcome audit.Outcome, detail string) audit.Event {
	// The timeline of the address that was written to shows the mail, even if the account has another address now.
	if to, err := account.ParseStoredIdentifier(queued.Recipient); err == nil && to.IsEmail() {
		event.Address = to.Key()
	}
	summary := string(queued.Kind) + " " + string(queued.Channel)
	if queued.Sender != "" {
		summary += " through " + queued.Sender
	}
	if detail != "" {
		summary += ": " + detail
	}
	return event.With(outcome, summary)
}
