package outbox

import (
	"context"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/tenant"
)

const (
	// bulkParallel is how many bulk messages one chain of senders is given at once, whichever sites they are from.
	// The rest of its connections are left to urgent mail.
	bulkParallel = sender.Parallel / 2
	// maxBulkWait leaves a message that has waited for its turn enough of [SendTimeout] to be sent.
	maxBulkWait = SendTimeout / 4
)

// DeliverBulk is [Outbox.Deliver] for a message that nobody is waiting for.
func (o *Outbox) DeliverBulk(ctx context.Context, messageID string) (retryIn time.Duration, err error) {
	return o.deliver(ctx, messageID, o.sendInTurn)
}

func (o *Outbox) sendInTurn(ctx context.Context, from *tenant.Site, m sender.Message) (sender.Receipt, error) {
	var owner site.ID
	if chain, _ := from.Senders(m.Channel); chain != o.sites.Senders {
		owner = from.ID
	}
	stored, _ := o.bulkTurns.LoadOrStore(owner, semaphore.NewWeighted(bulkParallel))
	turns := stored.(*semaphore.Weighted)

	waitCtx, cancel := context.WithTimeout(ctx, maxBulkWait)
	defer cancel()
	if err := turns.Acquire(waitCtx, 1); err != nil {
		return sender.Receipt{}, &sender.Error{Answer: "busy with earlier messages"}
	}
	defer turns.Release(1)
	return from.Send(ctx, m)
}
