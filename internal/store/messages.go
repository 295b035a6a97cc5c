package store

import (
	"errors"
	"time"

	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/site"
)

// MessageState is how far a message has come. After Sent it may become a [courier.Outcome].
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
	// Language is the asker's wish, used when the account has none.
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

var messageTable = newTable("messages", `id org_id site_id kind channel requested challenge_id account_id recipient language about
	state problem sender provider_id created_at`)

func (m *Message) fields() []any {
	return []any{
		&m.ID, &m.OrgID, &m.SiteID, &m.Kind, &m.Channel, &m.Requested, &m.ChallengeID, &m.AccountID, &m.Recipient, &m.Language, &m.About,
		&m.State, &m.Problem, &m.Sender, optional{&m.ProviderID}, &m.CreatedAt,
	}
}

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
	m = tx.admit(m, p)
	return m.ID, tx.exec(messageTable.insert, m.fields()...)
}

// QueueAll does [Tx.Queue] for each message.
func (tx *Tx) QueueAll(messages []Message, p Priority) error {
	_, err := execEach(tx, messageTable.insert, messages, func(m Message) []any {
		m = tx.admit(m, p)
		return m.fields()
	})
	return err
}

// admit returns a new message as it is to be stored, and adds it to the transaction's work.
func (tx *Tx) admit(m Message, p Priority) Message {
	m.ID, m.State, m.CreatedAt = tx.store.orderedID(tx.Now), Queued, tx.Now
	if m.Channel == "" {
		m.Channel = sender.Email
	}
	tx.work.Messages = append(tx.work.Messages, QueuedMessage{ID: m.ID, SiteID: m.SiteID, Priority: p})
	return m
}

// Message returns one message.
func (r Reader) Message(id string) (Message, error) {
	return one[Message](r.batched(), messageTable.selectAll+"WHERE id = ?", id)
}

// Parcel is a message with its challenge.
type Parcel struct {
	Message   Message
	Challenge Challenge
}

func (p *Parcel) fields() []any { return append(p.Message.fields(), p.Challenge.fields()...) }

var selectParcel = "SELECT " + messageTable.qualified + ", " + challengeTable.qualified + " FROM messages JOIN challenges ON challenges.id = challenge_id WHERE messages.id = ?"

// Parcel returns a message with its challenge. One that has been removed comes back closed.
func (r Reader) Parcel(messageID string) (Parcel, error) {
	p, err := one[Parcel](r.batched(), selectParcel, messageID)
	if errors.Is(err, ErrNotFound) {
		p.Message, err = r.Message(messageID)
		p.Challenge = Challenge{ID: p.Message.ChallengeID, Closed: true}
	}
	return p, err
}

// UpdateMessage stores the progress of a message that is still queued, or returns [ErrNotFound].
func (tx *Tx) UpdateMessage(m Message) error {
	return eachChanged(tx.updateMessages([]Message{m}))
}

// UpdateMessages stores the progress of each message, and reports for each whether it was still queued.
func (tx *Tx) UpdateMessages(messages []Message) (updated []bool, err error) {
	rows, err := tx.updateMessages(messages)
	if err != nil {
		return nil, err
	}
	updated = make([]bool, len(rows))
	for i, n := range rows {
		updated[i] = n > 0
	}
	return updated, nil
}

func (tx *Tx) updateMessages(messages []Message) ([]int, error) {
	const query = `UPDATE messages SET requested = ?, account_id = ?, recipient = ?, state = ?, problem = ?, sender = ?, provider_id = ?
		WHERE id = ? AND state = 'queued'`
	return execEach(tx, query, messages, func(m Message) []any {
		return []any{m.Requested, m.AccountID, m.Recipient, m.State, m.Problem, m.Sender, optional{&m.ProviderID}, m.ID}
	})
}

// MarkCounted stores that a queued message has been counted against its account's allowance,
// or returns [ErrNotFound]. Unlike [Tx.UpdateMessage] it touches no index.
func (tx *Tx) MarkCounted(m Message) error { return tx.MarkAllCounted([]Message{m}) }

// MarkAllCounted does [Tx.MarkCounted] for each. If any is no longer queued, it marks the others and returns [ErrNotFound].
func (tx *Tx) MarkAllCounted(messages []Message) error {
	const query = "UPDATE messages SET requested = FALSE, account_id = ?, recipient = ? WHERE id = ? AND state = 'queued'"
	return eachChanged(execEach(tx, query, messages, func(m Message) []any { return []any{m.AccountID, m.Recipient, m.ID} }))
}

// SentMessage returns the message that a sender knows by providerID.
func (r Reader) SentMessage(sender, providerID string) (Message, error) {
	return one[Message](r, messageTable.selectAll+"WHERE provider_id = ? AND sender = ?", providerID, sender)
}

// LockMessage returns a message that no one else can change until the commit.
func (tx *Tx) LockMessage(id string) (Message, error) {
	return one[Message](tx.Reader, messageTable.selectAll+"WHERE id = ?"+forUpdate, id)
}

// SetMessageOutcome stores a delivery report.
func (tx *Tx) SetMessageOutcome(id string, o sender.Outcome, detail string) error {
	return tx.execOne("UPDATE messages SET state = ?, problem = ? WHERE id = ?", o, detail, id)
}

// Backlog describes the messages that are waiting.
type Backlog struct {
	Messages int
	// Oldest is zero if none is waiting.
	Oldest time.Time
}

func (b *Backlog) fields() []any { return []any{&b.Messages, &b.Oldest} }

// Backlog counts the messages that are waiting.
func (r Reader) Backlog() (Backlog, error) {
	return one[Backlog](r, `SELECT (SELECT count(*) FROM messages WHERE state = 'queued'),
		(SELECT created_at FROM messages WHERE state = 'queued' ORDER BY id LIMIT 1)`)
}
