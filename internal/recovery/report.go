package recovery

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// outcomeOrder lets a more telling report replace a lesser one, and nothing else,
// so that repeats and disorder change nothing.
var outcomeOrder = []sender.Outcome{sender.Delivered, sender.Bounced, sender.Complained}

// TakeReports checks a provider's callback to the site, and records what it says.
func (s *Service) TakeReports(ctx context.Context, site *tenant.Site, senderName string, call sender.Callback) error {
	reporter := reporterOf(site, senderName)
	if reporter == nil {
		return apperr.English(apperr.NotFound, "This site has no sender of that name that takes delivery reports.")
	}
	call.Received = s.Clock.Now()
	reports, err := reporter.Reports(ctx, call)
	if errors.Is(err, sender.ErrForged) {
		return apperr.English(apperr.Forbidden, "The report's signature, age or topic is wrong.").Because(err)
	}
	if err != nil {
		return err
	}
	for _, report := range reports {
		if err := s.takeReport(ctx, reporter, senderName, report, call.Received.Add(time.Second)); err != nil {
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
			if reporter, ok := link.Sender.(sender.Reporter); ok && link.Name == senderName && link.Channel == channel {
				return reporter
			}
		}
	}
	return nil
}

func (s *Service) takeReport(ctx context.Context, from sender.Reporter, senderName string, report sender.Report, patient time.Time) error {
	sent, err := s.Store.Read(ctx).SentMessage(senderName, report.ProviderID)
	if errors.Is(err, store.ErrNotFound) && s.Clock.Now().Before(patient) {
		// A quick provider's report can overtake the record of its own receipt.
		s.Clock.Sleep(ctx, patient.Sub(s.Clock.Now()))
		sent, err = s.Store.Read(ctx).SentMessage(senderName, report.ProviderID)
	}
	if err != nil {
		// The provider also reports on mail that other systems sent through it.
		return ignoreNotFound(err)
	}
	site, err := s.Sites.Site(ctx, string(sent.SiteID))
	// Sites that share a sender share its callback, but one with its own speaks only for itself.
	if err != nil || reporterOf(site, senderName) != from {
		return err
	}
	return s.Store.Write(ctx, func(tx *store.Tx) error {
		m, err := tx.LockMessage(sent.ID)
		if err != nil || slices.Index(outcomeOrder, report.Outcome) <= slices.Index(outcomeOrder, sender.Outcome(m.State)) {
			return ignoreNotFound(err)
		}
		d := delivery{site: site, message: m, challenge: store.Challenge{ID: m.ChallengeID}}
		if d.member.Account, err = tx.Account(m.AccountID); ignoreNotFound(err) != nil {
			return err
		}
		if err := tx.SetMessageOutcome(m.ID, report.Outcome, report.Detail); err != nil {
			return err
		}
		return tx.Record(d.event(audit.MessageReported, audit.Outcome(report.Outcome), report.Detail))
	})
}
