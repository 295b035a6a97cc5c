package couriertest

import (
	"bytes"
	"errors"
	"time"

	"github.com/relatch/relatch/internal/courier"
)

const reportURL = "https://id.example.com/api/reports/provider"

func reportNamesReceipt(t trial) {
	receipt, _ := t.deliver()
	outcomes := []courier.Outcome{courier.Delivered, courier.Bounced}
	if t.m.Channel == courier.Email {
		outcomes = append(outcomes, courier.Complained)
	}
	for _, outcome := range outcomes {
		got, err := t.Sender.(courier.Reporter).Reports(t.Context(), t.Provider.(Signer).Report(reportURL, receipt.ProviderID, outcome))
		if err != nil || len(got) != 1 || got[0].ProviderID != receipt.ProviderID || got[0].Outcome != outcome {
			t.Fatalf("%s: got %q, %v", outcome, got, err)
		}
		if outcome == courier.Bounced && got[0].Detail == "" {
			t.Error("the bounce gives no reason")
		}
	}
}

func forgedReports(t trial, stranger Rig) {
	refused := func(what string, sender courier.Sender, c courier.Callback) {
		if got, err := sender.(courier.Reporter).Reports(t.Context(), c); !errors.Is(err, courier.ErrForged) || got != nil {
			t.Errorf("%s: got %q, %v", what, got, err)
		}
	}
	genuine := t.Provider.(Signer).Report(reportURL, "first", courier.Bounced)
	altered := genuine
	altered.Body = bytes.ReplaceAll(genuine.Body, []byte("first"), []byte("other"))
	refused("an altered body", t.Sender, altered)
	refused("another account's report", t.Sender, stranger.Provider.(Signer).Report(reportURL, "first", courier.Bounced))
	refused("no key for reports", t.WrongKey, genuine)
	refused("an empty request", t.Sender, courier.Callback{URL: reportURL, Received: genuine.Received})
	if t.m.Channel == courier.Email {
		late := genuine
		late.Received = late.Received.Add(72 * time.Hour)
		refused("a report three days old", t.Sender, late)
	}
}
