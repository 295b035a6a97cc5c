package resend

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"
	"time"

	webhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/relatch/relatch/internal/mail/sender"
)

// signatureLife is the Standard Webhooks tolerance. Each retry is signed anew.
const signatureLife = 5 * time.Minute

var outcomes = map[string]sender.Outcome{
	"email.delivered":  sender.Delivered,
	"email.bounced":    sender.Bounced,
	"email.failed":     sender.Bounced,
	"email.suppressed": sender.Bounced,
	"email.complained": sender.Complained,
}

// Reports implements [sender.Reporter].
func (s *Sender) Reports(_ context.Context, c sender.Callback) ([]sender.Report, error) {
	if !s.signed(c) {
		return nil, sender.ErrForged
	}
	var event struct {
		Type string `json:"type"`
		Data struct {
			EmailID string `json:"email_id"`
			Bounce  struct {
				Type    string `json:"type"`
				Message string `json:"message"`
			} `json:"bounce"`
			Failed struct {
				Reason string `json:"reason"`
			} `json:"failed"`
		} `json:"data"`
	}
	if err := json.Unmarshal(c.Body, &event); err != nil {
		return nil, fmt.Errorf("reading Resend's event: %w", err)
	}
	detail := cmp.Or(event.Data.Bounce.Message, event.Data.Bounce.Type, event.Data.Failed.Reason)
	if event.Type == "email.suppressed" {
		detail = "the address is on Resend's suppression list"
	}
	return sender.AppendReport(nil, event.Data.EmailID, outcomes[event.Type], detail), nil
}

func (s *Sender) signed(c sender.Callback) bool {
	key, _ := s.config.webhookKey()
	hook, err := webhooks.NewWebhookRaw(key)
	if err != nil {
		return false
	}
	header := http.Header{}
	for _, name := range []string{"id", "timestamp", "signature"} {
		header.Set("webhook-"+name, c.Header.Get("svix-"+name))
	}
	unix, err := strconv.ParseInt(c.Header.Get("svix-timestamp"), 10, 64)
	if err != nil || !c.Fresh(time.Unix(unix, 0), signatureLife) {
		return false
	}
	return hook.VerifyIgnoringTimestamp(c.Body, header) == nil
}
