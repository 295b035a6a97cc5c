// Package inbox keeps the latest messages in memory, for the demo to show.
package inbox

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/relatch/relatch/internal/mail/sender"
)

const capacity = 200

// Entry is a message and when it came.
type Entry struct {
	sender.Message
	At time.Time
}

// Inbox is a [sender.Sender] for any channel. When full it forgets the oldest message.
type Inbox struct {
	mu      sync.Mutex
	entries []Entry // newest first
}

// New returns an empty inbox.
func New() *Inbox { return &Inbox{} }

// Send implements [sender.Sender].
func (b *Inbox) Send(_ context.Context, m sender.Message) (sender.Receipt, error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.entries = slices.Insert(b.entries[:min(len(b.entries), capacity-1)], 0, Entry{m, time.Now()})
	return sender.Receipt{}, nil
}

// Messages returns the kept messages, newest first.
func (b *Inbox) Messages() []Entry {
	b.mu.Lock()
	defer b.mu.Unlock()
	return slices.Clone(b.entries)
}
