package ses

import (
	"cmp"
	"context"
	"encoding/json"

	"github.com/relatch/relatch/internal/mail/sender"
)

var outcomes = map[string]sender.Outcome{
	"Delivery":  sender.Delivered,
	"Bounce":    sender.Bounced,
	"Reject":    sender.Bounced,
	"Complaint": sender.Complained,
}

// Reports implements [sender.Reporter]. It also confirms the topic's subscription when SNS asks.
func (s *Sender) Reports(ctx context.Context, c sender.Callback) ([]sender.Report, error) {
	e, err := s.sns.open(ctx, c)
	switch {
	case err != nil:
		return nil, err
	case e.Type == confirmation:
		return nil, s.sns.confirm(ctx, e)
	case e.Type != notification:
		return nil, nil
	}
	var event struct {
		// An identity's notices have the first, and a configuration set's events the second.
		NotificationType, EventType string

		Mail   struct{ MessageID string }
		Reject struct{ Reason string }
		Bounce struct {
			BounceType, BounceSubType string
			BouncedRecipients         []struct{ DiagnosticCode string }
		}
	}
	// SES tests a new topic with a sentence of plain text, which is no report and no error.
	_ = json.Unmarshal([]byte(e.Message), &event)
	detail := event.Reject.Reason + event.Bounce.BounceType + " " + event.Bounce.BounceSubType
	for _, recipient := range event.Bounce.BouncedRecipients {
		detail += " " + recipient.DiagnosticCode
	}
	outcome := outcomes[cmp.Or(event.NotificationType, event.EventType)]
	return sender.AppendReport(nil, event.Mail.MessageID, outcome, detail), nil
}
