package sendgrid

import (
	"crypto/ecdsa"
	"crypto/x509"
	"encoding/base64"
	"errors"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/httpapi"
)

// Config is a SendGrid account's settings.
type Config struct {
	APIKey  string `json:"api_key,omitzero"`
	From    string `json:"from,omitzero"`
	BaseURL string `json:"base_url,omitzero"`
	// WebhookKey is the event webhook's public verification key. Without it no report is accepted.
	WebhookKey string `json:"webhook_key,omitzero"`
}

// Validate names each missing or wrong setting.
func (c Config) Validate() error {
	_, fromErr := sender.ParseFrom("SENDGRID_FROM", c.From)
	_, webhookErr := c.webhookKey()
	return errors.Join(
		httpapi.CheckKey("SENDGRID_API_KEY", c.APIKey),
		fromErr,
		httpapi.CheckBaseURL("SENDGRID_BASE_URL", c.BaseURL),
		webhookErr,
	)
}

// webhookKey returns nil if there is no key.
func (c Config) webhookKey() (*ecdsa.PublicKey, error) {
	if c.WebhookKey == "" {
		return nil, nil
	}
	if der, err := base64.StdEncoding.DecodeString(c.WebhookKey); err == nil {
		parsed, _ := x509.ParsePKIXPublicKey(der)
		if key, ok := parsed.(*ecdsa.PublicKey); ok {
			return key, nil
		}
	}
	return nil, errors.New("SENDGRID_WEBHOOK_KEY must be the signed event webhook's verification key, " +
		"in base64 as SendGrid shows it")
}
