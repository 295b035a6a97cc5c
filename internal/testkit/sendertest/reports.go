package sendertest

import (
	"bytes"
	"errors"
	"time"

	"github.com/relatch/relatch/internal/mail/sender"
)

const reportURL = "https://id.example.com/api/reports/provider"

func reportNamesReceipt(t trial) {
	receipt, _ := t.deliver()
	outcomes := []sender.Outcome{sender.Delivered, sender.Bounced}
	if t.m.Channel == sender.Email {
		outcomes = append(outcomes, sender.Complained)
	}
	for _, outcome := range outcomes {
		callback := t.Provider.(Signer).Report(reportURL, receipt.ProviderID, outcome)
		got, err := t.Sender.(sender.Reporter).Reports(t.Context(), callback)
		if err != nil || len(got) != 1 || got[0].ProviderID != receipt.ProviderID || got[0].Outcome != outcome {
			t.Fatalf("%s: got %q, %v", outcome, got, err)
		}
		if outcome == sender.Bounced && got[0].Detail == "" {
			t.Error("the bounce gives no reason")
		}
	}
}

func forgedReports(t trial, stranger Fixture) {
	refused := func(what string, adapter sender.Sender, c sender.Callback) {
		got, err := adapter.(sender.Reporter).Reports(t.Context(), c)
		if !errors.Is(err, sender.ErrForged) || got != nil {
			t.Errorf("%s: got %q, %v", what, got, err)
		}
	}
	genuine := t.Provider.(Signer).Report(reportURL, "first", sender.Bounced)
	altered := genuine
	altered.Body = bytes.ReplaceAll(genuine.Body, []byte("first"), []byte("other"))
	refused("an altered body", t.Sender, altered)
	refused("another account's report", t.Sender, stranger.Provider.(Signer).Report(reportURL, "first", sender.Bounced))
	refused("no key for reports", t.WrongKey, genuine)
	refused("an empty request", t.Sender, sender.Callback{URL: reportURL, Received: genuine.Received})
	if t.m.Channel == sender.Email {
		late := genuine
		late.Received = late.Received.Add(72 * time.Hour)
		refused("a report three days old", t.Sender, late)
	}
}
