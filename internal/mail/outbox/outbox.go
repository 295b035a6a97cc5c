// Package outbox delivers queued mails and texts. It retries a message until it is sent or too old, and records the
// true outcome for staff. It does not know what a message is for: a [Composer] supplies the content.
package outbox

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// SendTimeout bounds one attempt at a message: composing it, and trying all of its site's senders.
const SendTimeout = 20 * time.Second

// Outbox delivers messages. The job queue calls [Outbox.Deliver] for each one that a transaction has queued.
type Outbox struct {
	store    *store.Store
	sites    *tenant.Registry
	composer Composer
	clock    clock.Clock
	log      *slog.Logger
	updates  *store.Batcher[*update]
	// unrecorded holds, by message id, the deliveries that were sent while the database was failing.
	unrecorded sync.Map
	// bulkTurns holds a semaphore by the id of each site with senders of its own, and under "" the installation's.
	bulkTurns sync.Map
}

// New returns an outbox.
func New(db *store.Store, sites *tenant.Registry, composer Composer, clock clock.Clock, log *slog.Logger) *Outbox {
	o := &Outbox{store: db, sites: sites, composer: composer, clock: clock, log: log}
	o.updates = store.NewBatcher(db, o.saveUpdates)
	return o
}

// DirectoryOf names the outside directory that a site's messages wait for, or returns "" for the built-in one.
func (o *Outbox) DirectoryOf(ctx context.Context, id site.ID) (site.OrgID, error) {
	from, err := o.sites.Site(ctx, string(id))
	if err != nil {
		return "", err
	}
	return from.DirectoryID, nil
}

// delivery is one attempt at one message.
type delivery struct {
	site    *tenant.Site
	message store.Message
	draft   Draft
	// sentAt is zero until a sender has taken the message.
	sentAt time.Time
}

// Deliver makes one attempt at a queued message. It returns how long to wait before the next attempt, or zero when
// there is no more to do. It is safe to call again at any time, since a message that has been sent is left alone.
func (o *Outbox) Deliver(ctx context.Context, messageID string) (retryIn time.Duration, err error) {
	return o.deliver(ctx, messageID, sendAtOnce)
}

// handOver gives a message to a site's senders.
type handOver func(context.Context, *tenant.Site, sender.Message) (sender.Receipt, error)

func sendAtOnce(ctx context.Context, from *tenant.Site, m sender.Message) (sender.Receipt, error) {
	return from.Send(ctx, m)
}

func (o *Outbox) deliver(ctx context.Context, messageID string, hand handOver) (retryIn time.Duration, err error) {
	ctx, cancel := context.WithTimeout(ctx, SendTimeout)
	defer cancel()
	if sent, ok := o.unrecorded.LoadAndDelete(messageID); ok {
		return 0, o.recordSent(ctx, sent.(*delivery))
	}

	queued, err := o.store.Read(ctx).Message(messageID)
	if errors.Is(err, store.ErrNotFound) {
		return 0, nil
	}
	if err != nil {
		return 0, err
	}
	if queued.State != store.Queued {
		return 0, nil
	}
	d, err := o.prepare(ctx, queued)
	if err != nil {
		return 0, err
	}

	if o.isTooOld(queued) {
		return 0, o.recordFailed(ctx, d, audit.GivenUp, queued.Problem)
	}
	if err := o.send(ctx, d, hand); err != nil {
		return o.handleFailure(ctx, d, err)
	}
	return 0, o.recordSent(ctx, d)
}

func (o *Outbox) prepare(ctx context.Context, queued store.Message) (*delivery, error) {
	site, err := o.sites.Site(ctx, string(queued.SiteID))
	if err != nil {
		return nil, err
	}
	d := &delivery{site: site, message: queued}
	d.draft, err = o.composer.Draft(ctx, site, &d.message)
	if err != nil {
		return nil, err
	}
	return d, nil
}

// send composes the message and hands it to the site's senders.
func (o *Outbox) send(ctx context.Context, d *delivery, hand handOver) error {
	content, err := d.draft.Compose(ctx)
	if err != nil {
		return err
	}
	receipt := sender.Receipt{Sender: content.SentBy}
	if content.SentBy == "" {
		receipt, err = hand(ctx, d.site, sender.Message{
			ID:       d.message.ID,
			Channel:  d.message.Channel,
			To:       d.message.Recipient,
			Subject:  content.Subject,
			Text:     content.Text,
			HTML:     content.HTML,
			ValidFor: content.ValidFor,
		})
		if err != nil {
			return err
		}
	}
	d.message.Sender = receipt.Sender
	d.message.ProviderID = receipt.ProviderID
	d.sentAt = o.clock.Now()
	return nil
}
