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

var webhooks = newTable("webhooks", "id org_id url types secret disabled last_answer last_call_at created_at")

func (w *Webhook) fields() []any {
	return []any{&w.ID, &w.OrgID, &w.URL, document{&w.Types}, &w.Secret, &w.Disabled, &w.LastAnswer, &w.LastCallAt, &w.CreatedAt}
}

// Webhook returns one webhook.
func (r Reader) Webhook(id string) (Webhook, error) {
	return one[Webhook](r, webhooks.selectAll+"WHERE id = ?", id)
}

// Webhooks returns a page of webhooks by id.
func (r Reader) Webhooks(afterID string, limit int) ([]Webhook, error) {
	return all[Webhook](r, webhooks.selectAll+"WHERE id > ? ORDER BY id LIMIT ?", afterID, limit)
}

// AddWebhook stores a new webhook.
func (tx *Tx) AddWebhook(w Webhook) error { return tx.exec(webhooks.insert, w.fields()...) }

// NoteWebhookCall records how the latest call went.
func (tx *Tx) NoteWebhookCall(id, answer string, disable bool) error {
	return tx.exec("UPDATE webhooks SET last_answer = ?, last_call_at = ?, disabled = disabled OR ? WHERE id = ?", answer, tx.Now, disable, id)
}

// SetWebhookSecret replaces a webhook's sealed secret.
func (tx *Tx) SetWebhookSecret(id string, sealed secret.Sealed) error {
	return tx.exec("UPDATE webhooks SET secret = ? WHERE id = ?", sealed, id)
}

// DeleteWebhook removes a webhook, or returns [ErrNotFound].
func (tx *Tx) DeleteWebhook(id string) error {
	return tx.execOne("DELETE FROM webhooks WHERE id = ?", id)
}
