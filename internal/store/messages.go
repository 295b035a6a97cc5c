package store

import (
	"time"

	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/site"
)

// MessageState is how far a message has come. After Sent it may become a [sender.Outcome].
type MessageState string

// The states before a delivery report.
const (
	Queued MessageState = "queued"
	Sent   MessageState = "sent"
	// Skipped means that there was rightly nothing to send.
	Skipped MessageState = "skipped"
	Failed  MessageState = "failed"
)

// Message says what is to be sent. The text is made at sending, so that no readable mail is stored.
type Message struct {
	ID      string
	OrgID   site.OrgID
	SiteID  site.ID
	Kind    message.Kind
	Channel sender.Channel
	// Requested is set for what anyone can ask for, until it has been counted against the account's allowance.
	Requested   bool
	ChallengeID string
	AccountID   string
	// Recipient is empty until the account is found.
	Recipient string
	// Language is the one that the request asked for, used when the account has none.
	Language string
	// About is a short text that the message mentions, such as an address. It is no secret.
	About string
	State MessageState
	// Problem is why the latest attempt failed, or why there was none.
	Problem    string
	Sender     string
	ProviderID string
	CreatedAt  time.Time
}

var messageTable = newTable("messages", func(m *Message) []column {
	return []column{
		{"id", textField(&m.ID)},
		{"org_id", textField(&m.OrgID)},
		{"site_id", textField(&m.SiteID)},
		{"kind", textField(&m.Kind)},
		{"channel", textField(&m.Channel)},
		{"requested", booleanField(&m.Requested)},
		{"challenge_id", textField(&m.ChallengeID)},
		{"account_id", textField(&m.AccountID)},
		{"recipient", textField(&m.Recipient)},
		{"language", textField(&m.Language)},
		{"about", textField(&m.About)},
		{"state", textField(&m.State)},
		{"problem", textField(&m.Problem)},
		{"sender", textField(&m.Sender)},
		{"provider_id", optionalTextField(&m.ProviderID)},
		{"created_at", millisField(&m.CreatedAt)},
	}
})

// Priority says which queue a message waits in.
type Priority int

// A person's own reset is Urgent, and never waits behind Bulk mail.
const (
	Urgent Priority = iota
	Bulk
)

// QueuedMessage tells the job queue of a new message.
type QueuedMessage struct {
	ID       string
	SiteID   site.ID
	Priority Priority
}

// Queue stores a message, has it sent if the transaction commits, and returns its id.
func (tx *Tx) Queue(m Message, p Priority) (string, error) {
	queued := tx.addToWork(m, p)
	if err := messageTable.insert(tx, queued); err != nil {
		return "", err
	}
	return queued.ID, nil
}

// QueueAll does [Tx.Queue] for each message, in order.
func (tx *Tx) QueueAll(messages []Message, p Priority) error {
	queued := make([]Message, len(messages))
	for i, m := range messages {
		queued[i] = tx.addToWork(m, p)
	}
	return messageTable.insert(tx, queued...)
}

// addToWork gives a new message its id, has it sent after the commit, and returns it as it is to be stored.
func (tx *Tx) addToWork(m Message, p Priority) Message {
	m.ID = tx.store.orderedID(tx.Now)
	m.State = Queued
	m.CreatedAt = tx.Now
	if m.Channel == "" {
		m.Channel = sender.Email
	}
	tx.work.Messages = append(tx.work.Messages, QueuedMessage{ID: m.ID, SiteID: m.SiteID, Priority: p})
	return m
}

// Message returns one message.
func (r Reader) Message(id string) (Message, error) {
	return messageTable.get(r.batched(), "WHERE id = ?", text(id))
}

// UpdateMessage stores the progress of a message that is still queued, or returns [ErrNotFound].
func (tx *Tx) UpdateMessage(m Message) error {
	st := tx.updateMessageStatement(m)
	if err := tx.execute(&st); err != nil {
		return err
	}
	return requireRows(st)
}

// UpdateMessages does [Tx.UpdateMessage] for each, in order. It reports false for one that is no longer queued.
func (tx *Tx) UpdateMessages(messages []Message) (updated []bool, err error) {
	statements := make([]statement, len(messages))
	for i, m := range messages {
		statements[i] = tx.updateMessageStatement(m)
	}
	if err := tx.executeAll(statements); err != nil {
		return nil, err
	}
	updated = make([]bool, len(statements))
	for i, st := range statements {
		updated[i] = st.rows > 0
	}
	return updated, nil
}

func (tx *Tx) updateMessageStatement(m Message) statement {
	const query = `
		UPDATE messages
		SET requested = ?, account_id = ?, recipient = ?,
			state = ?, problem = ?, sender = ?, provider_id = ?
		WHERE id = ? AND state = 'queued'`
	return tx.newStatement(query,
		boolean(m.Requested), text(m.AccountID), text(m.Recipient),
		text(m.State), text(m.Problem), text(m.Sender), optionalText(m.ProviderID),
		text(m.ID),
	)
}

// MarkAllCounted stores that queued messages have been counted against their accounts' limits. Unlike
// [Tx.UpdateMessage] it touches no index. If any is no longer queued, it marks the others and returns [ErrNotFound].
func (tx *Tx) MarkAllCounted(messages []Message) error {
	const query = `
		UPDATE messages
		SET requested = FALSE, account_id = ?, recipient = ?
		WHERE id = ? AND state = 'queued'`
	statements := make([]statement, len(messages))
	for i, m := range messages {
		statements[i] = tx.newStatement(query, text(m.AccountID), text(m.Recipient), text(m.ID))
	}
	if err := tx.executeAll(statements); err != nil {
		return err
	}
	return requireRows(statements...)
}

// SentMessage returns the message that a sender knows by providerID.
func (r Reader) SentMessage(sender, providerID string) (Message, error) {
	return messageTable.get(r, "WHERE provider_id = ? AND sender = ?", text(providerID), text(sender))
}

// LockMessage returns a message that no one else can change until the commit.
func (tx *Tx) LockMessage(id string) (Message, error) {
	return messageTable.lock(tx, "WHERE id = ?", text(id))
}

// SetMessageOutcome stores a delivery report.
func (tx *Tx) SetMessageOutcome(id string, o sender.Outcome, detail string) error {
	return tx.execOne("UPDATE messages SET state = ?, problem = ? WHERE id = ?", text(o), text(detail), text(id))
}
