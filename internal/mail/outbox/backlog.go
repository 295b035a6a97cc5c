package outbox

import (
	"context"
	"sync/atomic"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/store"
)

// Backlog bounds the number of queued messages, without counting them for every request.
type Backlog struct {
	store *store.Store
	limit int
	// queued is the last count, plus what this node has added since.
	queued atomic.Int64
}

// NewBacklog returns a backlog that is full at limit messages.
func NewBacklog(db *store.Store, limit int) *Backlog { return &Backlog{store: db, limit: limit} }

// Refresh counts the queued messages. Call it every few seconds.
func (b *Backlog) Refresh(ctx context.Context) error {
	backlog, err := b.store.Read(ctx).Backlog()
	if err != nil {
		return err
	}
	b.queued.Store(int64(backlog.Messages))
	return nil
}

// CheckRoom returns a refusal while the queue is full.
func (b *Backlog) CheckRoom() error {
	if b.queued.Load() >= int64(b.limit) {
		return apperr.Wait(apperr.Busy, "error.busy", time.Minute)
	}
	return nil
}

// Add counts messages that have just been committed.
func (b *Backlog) Add(messages int) { b.queued.Add(int64(messages)) }
