package resend

import (
	"encoding/base64"
	"errors"
	"strings"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/httpapi"
)

// Config is a Resend account's settings.
type Config struct {
	APIKey  string `json:"api_key,omitzero"`
	From    string `json:"from,omitzero"`
	BaseURL string `json:"base_url,omitzero"`
	// WebhookSecret is the endpoint's signing secret. Without it no report is accepted.
	WebhookSecret string `json:"webhook_secret,omitzero"`
}

// Validate names each missing or wrong setting.
func (c Config) Validate() error {
	_, fromErr := sender.ParseFrom("RESEND_FROM", c.From)
	_, webhookErr := c.webhookKey()
	return errors.Join(
		httpapi.CheckKey("RESEND_API_KEY", c.APIKey),
		fromErr,
		httpapi.CheckBaseURL("RESEND_BASE_URL", c.BaseURL),
		webhookErr,
	)
}

// webhookKey returns nil if there is no secret.
func (c Config) webhookKey() ([]byte, error) {
	if c.WebhookSecret == "" {
		return nil, nil
	}
	key, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(c.WebhookSecret, "whsec_"))
	if err != nil || len(key) == 0 {
		return nil, errors.New("RESEND_WEBHOOK_SECRET must be the webhook's signing secret: whsec_ and then base64")
	}
	return key, nil
}
