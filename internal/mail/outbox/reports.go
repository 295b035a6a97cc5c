package outbox

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Reports takes the providers' delivery reports: delivered, bounced or complained.
type Reports struct {
	store *store.Store
	sites *tenant.Registry
	clock clock.Clock
}

// NewReports returns the service.
func NewReports(db *store.Store, sites *tenant.Registry, clock clock.Clock) *Reports {
	return &Reports{store: db, sites: sites, clock: clock}
}

// outcomeOrder lets a more telling report replace a lesser one and nothing else, so that reports may come twice or
// out of order.
var outcomeOrder = []sender.Outcome{sender.Delivered, sender.Bounced, sender.Complained}

// Take checks a provider's callback to the site, and records what it says.
func (r *Reports) Take(ctx context.Context, site *tenant.Site, senderName string, callback sender.Callback) error {
	reporter := reporterOf(site, senderName)
	if reporter == nil {
		return apperr.English(apperr.NotFound, "This site has no sender of that name that takes delivery reports.")
	}
	callback.Received = r.clock.Now()
	reports, err := reporter.Reports(ctx, callback)
	if errors.Is(err, sender.ErrForged) {
		return apperr.English(apperr.Forbidden, "The report's signature, age or topic is wrong.").Because(err)
	}
	if err != nil {
		return err
	}

	waitUntil := callback.Received.Add(time.Second)
	for _, report := range reports {
		sent, err := r.findSent(ctx, senderName, report.ProviderID, waitUntil)
		if errors.Is(err, store.ErrNotFound) {
			continue // the provider also reports on mail that other systems sent through it
		}
		if err != nil {
			return err
		}
		if err := r.record(ctx, reporter, sent, report); err != nil {
			return err
		}
	}
	return nil
}

func reporterOf(site *tenant.Site, senderName string) sender.Reporter {
	for _, channel := range []sender.Channel{sender.Email, sender.SMS} {
		chain, err := site.Senders(channel)
		if err != nil {
			continue
		}
		for _, link := range chain.Links() {
			reporter, ok := link.Sender.(sender.Reporter)
			if ok && link.Name == senderName && link.Channel == channel {
				return reporter
			}
		}
	}
	return nil
}

// findSent looks twice, since a quick provider's report can arrive before we have recorded the sending.
func (r *Reports) findSent(
	ctx context.Context, senderName, providerID string, waitUntil time.Time,
) (store.Message, error) {
	sent, err := r.store.Read(ctx).SentMessage(senderName, providerID)
	if !errors.Is(err, store.ErrNotFound) || !r.clock.Now().Before(waitUntil) {
		return sent, err
	}
	r.clock.Sleep(ctx, waitUntil.Sub(r.clock.Now()))
	return r.store.Read(ctx).SentMessage(senderName, providerID)
}

func (r *Reports) record(ctx context.Context, from sender.Reporter, sent store.Message, report sender.Report) error {
	site, err := r.sites.Site(ctx, string(sent.SiteID))
	if err != nil {
		return err
	}
	// Sites that share a sender share its callback, but a site's own sender speaks only for that site.
	if reporterOf(site, sent.Sender) != from {
		return nil
	}
	return r.store.Write(ctx, func(tx *store.Tx) error { return saveReport(tx, site, sent.ID, report) })
}

func saveReport(tx *store.Tx, site *tenant.Site, messageID string, report sender.Report) error {
	sent, err := tx.LockMessage(messageID)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	if slices.Index(outcomeOrder, report.Outcome) <= slices.Index(outcomeOrder, sender.Outcome(sent.State)) {
		return nil
	}
	recipient, err := tx.Account(sent.AccountID)
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return err
	}
	if err := tx.SetMessageOutcome(sent.ID, report.Outcome, report.Detail); err != nil {
		return err
	}
	event := recipient.Tag(audit.New(&site.Site, audit.Actor{}, audit.MessageReported))
	event.ChallengeID = sent.ChallengeID
	return tx.Record(Describe(event, sent, audit.Outcome(report.Outcome), report.Detail))
}
