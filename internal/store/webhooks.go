package store

import (
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
)

// Webhook is an address that is called for audit events.
type Webhook struct {
	ID string
	// OrgID and Types narrow the events; a zero one does not.
	OrgID  site.OrgID
	URL    string
	Types  []audit.Type
	Secret secret.Sealed
	// Disabled is set once the receiver has answered 410 Gone.
	Disabled              bool
	LastAnswer            string
	LastCallAt, CreatedAt time.Time
}

var webhookTable = newTable("webhooks", func(w *Webhook) []column {
	return []column{
		{"id", textField(&w.ID)},
		{"org_id", textField(&w.OrgID)},
		{"url", textField(&w.URL)},
		{"types", jsonField(&w.Types)},
		{"secret", blobField(&w.Secret)},
		{"disabled", booleanField(&w.Disabled)},
		{"last_answer", textField(&w.LastAnswer)},
		{"last_call_at", millisField(&w.LastCallAt)},
		{"created_at", millisField(&w.CreatedAt)},
	}
})

// Webhook returns one webhook.
func (r Reader) Webhook(id string) (Webhook, error) {
	return webhookTable.get(r, "WHERE id = ?", text(id))
}

// Webhooks returns a page of webhooks by id.
func (r Reader) Webhooks(afterID string, limit int) ([]Webhook, error) {
	return webhookTable.list(r, "WHERE id > ? ORDER BY id LIMIT ?", text(afterID), integer(limit))
}

// AddWebhook stores a new webhook.
func (tx *Tx) AddWebhook(w Webhook) error {
	return webhookTable.insert(tx, w)
}

// NoteWebhookCall records how the latest call went.
func (tx *Tx) NoteWebhookCall(id, answer string, disable bool) error {
	const query = "UPDATE webhooks SET last_answer = ?, last_call_at = ?, disabled = disabled OR ? WHERE id = ?"
	return tx.exec(query, text(answer), millis(tx.Now), boolean(disable), text(id))
}

// SetWebhookSecret replaces a webhook's sealed secret.
func (tx *Tx) SetWebhookSecret(id string, sealed secret.Sealed) error {
	return tx.exec("UPDATE webhooks SET secret = ? WHERE id = ?", blob(sealed), text(id))
}

// DeleteWebhook removes a webhook, or returns [ErrNotFound].
func (tx *Tx) DeleteWebhook(id string) error {
	return tx.execOne("DELETE FROM webhooks WHERE id = ?", text(id))
}
