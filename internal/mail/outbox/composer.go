package outbox

import (
	"context"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Composer supplies the content of queued messages. The queue stores no text, so that a copy of the database holds
// no readable mail.
type Composer interface {
	// Draft reads what a message is about, and changes nothing. The draft may later fill in the message's
	// recipient, account, kind and channel.
	Draft(ctx context.Context, site *tenant.Site, queued *store.Message) (Draft, error)
	// Finish runs in the transaction that stores the final state of these drafts' messages.
	Finish(tx *store.Tx, finished []Finished) error
}

// Finished is a draft whose message has been sent, skipped or given up.
type Finished struct {
	Draft Draft
	// SentAt is zero if the message was not sent.
	SentAt time.Time
}

// Draft is a composer's part in one attempt at one message.
type Draft interface {
	// Compose returns what to send, or a [Skip] if there is rightly nothing to send.
	Compose(ctx context.Context) (Content, error)
	// Event starts an audit event that names whom the message is about.
	Event(step audit.Type) audit.Event
}

// Content is the text of one mail or SMS.
type Content struct {
	Subject, Text, HTML string
	// ValidFor is how long the message is of use, or zero for no limit.
	ValidFor time.Duration
	// SentBy names another system that has already sent the message. The other fields are then empty.
	SentBy string
}

// Skip is an error that ends a delivery although nothing failed, as when no account has the address.
type Skip audit.Outcome

func (s Skip) Error() string { return "not sent: " + string(s) }
