package providers

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/resend"
	"github.com/relatch/relatch/internal/mail/sender/sendgrid"
	"github.com/relatch/relatch/internal/mail/sender/ses"
	"github.com/relatch/relatch/internal/mail/sender/smtp"
	"github.com/relatch/relatch/internal/mail/sender/twilio"
)

// Mask stands for a secret in a redacted [Config].
const Mask = "********"

// Config is a site's senders. It holds keys, so it is stored sealed and shown redacted.
type Config struct {
	// Order lists the mail senders to try. By default it is those that are
	// configured, out of resend, sendgrid, ses and smtp.
	Order    []string        `json:"order,omitzero"`
	SMTP     smtp.Config     `json:"smtp,omitzero"`
	Resend   resend.Config   `json:"resend,omitzero"`
	SendGrid sendgrid.Config `json:"sendgrid,omitzero"`
	SES      ses.Config      `json:"ses,omitzero"`
	Twilio   twilio.Config   `json:"twilio,omitzero"`
}

// Validate names each wrong setting by its environment variable.
func (c Config) Validate() error {
	var errs []error
	for _, s := range c.secrets() {
		if *s.value == Mask {
			errs = append(errs, fmt.Errorf("%s must be entered again: "+
				"a saved secret is kept only while its server stays the same", s.setting))
		}
	}
	if errs != nil {
		return errors.Join(errs...)
	}
	providers := c.providers()
	for _, p := range providers {
		// SMTP_FROM serves the other senders even when there is no SMTP server.
		if p.configured || p.name == "smtp" {
			errs = append(errs, p.validate())
		}
	}
	for i, name := range c.Order {
		p := providers.named(name)
		switch {
		case slices.Contains(c.Order[:i], name):
			errs = append(errs, fmt.Errorf("RELATCH_MAIL_SENDERS lists %q twice", name))
		case name == logName:
		case p.channel != sender.Email:
			errs = append(errs, fmt.Errorf("RELATCH_MAIL_SENDERS: %q is not resend, sendgrid, ses, smtp or log", name))
		case !p.configured:
			errs = append(errs, fmt.Errorf("RELATCH_MAIL_SENDERS lists %s, but %s is missing", name, p.needs))
		}
	}
	return errors.Join(errs...)
}

// Has reports whether c chooses any sender for the channel.
func (c Config) Has(ch sender.Channel) bool { return len(c.order(ch)) > 0 }

func (c Config) order(ch sender.Channel) []string {
	if ch == sender.Email && len(c.Order) > 0 {
		return c.Order
	}
	var names []string
	for _, p := range c.providers() {
		if p.configured && p.channel == ch {
			names = append(names, p.name)
		}
	}
	return names
}

// Redacted returns c with [Mask] in place of each secret that is set.
func (c Config) Redacted() Config {
	c.Order = slices.Clone(c.Order)
	for _, s := range c.secrets() {
		if *s.value != "" {
			*s.value = Mask
		}
	}
	return c
}

// KeepingSecrets returns c with each [Mask] replaced by the secret in old. Where
// the provider's host or base URL has changed the mask stays, and Validate asks
// for the secret: otherwise pointing a sender at one's own server would reveal it.
func (c Config) KeepingSecrets(old Config) Config {
	saved := old.secrets()
	for i, s := range c.secrets() {
		if *s.value == Mask && s.server == saved[i].server {
			*s.value = *saved[i].value
		}
	}
	return c
}

type secret struct {
	setting string
	value   *string
	server  string
}

func (c *Config) secrets() []secret {
	return []secret{
		{"SMTP_PASS", &c.SMTP.Password, strings.ToLower(c.SMTP.Host)},
		{"RESEND_API_KEY", &c.Resend.APIKey, c.Resend.BaseURL},
		{"RESEND_WEBHOOK_SECRET", &c.Resend.WebhookSecret, c.Resend.BaseURL},
		{"SENDGRID_API_KEY", &c.SendGrid.APIKey, c.SendGrid.BaseURL},
		{"SES_SECRET_ACCESS_KEY", &c.SES.SecretAccessKey, c.SES.BaseURL},
		{"TWILIO_AUTH_TOKEN", &c.Twilio.AuthToken, c.Twilio.BaseURL},
	}
}
