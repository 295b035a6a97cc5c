package sendgrid

import (
	"context"
	"crypto/ecdsa"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"strconv"
	"time"

	"github.com/relatch/relatch/internal/mail/sender"
)

// signatureLife outlasts the 24 hours for which SendGrid retries, in case a retry keeps its timestamp.
const signatureLife = 48 * time.Hour

var outcomes = map[string]sender.Outcome{
	"delivered":  sender.Delivered,
	"bounce":     sender.Bounced,
	"dropped":    sender.Bounced,
	"spamreport": sender.Complained,
}

// Reports implements [sender.Reporter].
func (s *Sender) Reports(_ context.Context, c sender.Callback) ([]sender.Report, error) {
	if !s.signed(c) {
		return nil, sender.ErrForged
	}
	var events []json.RawMessage
	if err := json.Unmarshal(c.Body, &events); err != nil {
		return nil, fmt.Errorf("reading SendGrid's events: %w", err)
	}
	var reports []sender.Report
	for _, raw := range events {
		var event struct {
			Event     string `json:"event"`
			MessageID string `json:"sg_message_id"`
			Reason    string `json:"reason"`
		}
		// The account's other mail shares the batch, with fields of its own, and must not spoil it.
		if json.Unmarshal(raw, &event) == nil {
			reports = sender.AppendReport(reports, providerID(event.MessageID), outcomes[event.Event], event.Reason)
		}
	}
	return reports, nil
}

func (s *Sender) signed(c sender.Callback) bool {
	key, _ := s.config.webhookKey()
	timestamp := c.Header.Get("X-Twilio-Email-Event-Webhook-Timestamp")
	unix, err := strconv.ParseInt(timestamp, 10, 64)
	if key == nil || err != nil || !c.Fresh(time.Unix(unix, 0), signatureLife) {
		return false
	}
	signature, err := base64.StdEncoding.DecodeString(c.Header.Get("X-Twilio-Email-Event-Webhook-Signature"))
	digest := sha256.Sum256(append([]byte(timestamp), c.Body...))
	return err == nil && ecdsa.VerifyASN1(key, digest[:], signature)
}
