// Package providers builds a [sender.Chain] from settings.
package providers

import (
	"cmp"
	"log/slog"

	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/logsender"
	"github.com/relatch/relatch/internal/mail/sender/resend"
	"github.com/relatch/relatch/internal/mail/sender/sendgrid"
	"github.com/relatch/relatch/internal/mail/sender/ses"
	"github.com/relatch/relatch/internal/mail/sender/smtp"
	"github.com/relatch/relatch/internal/mail/sender/twilio"
)

const (
	logName      = "log"
	fallbackName = "inbox"
)

// Options are what all sites' chains share. Each may be left out.
type Options struct {
	Clock  clock.Clock
	Logger *slog.Logger
	// Fallback, named "inbox", takes a channel that has no sender, in place of the log.
	Fallback sender.Sender
	// Observe is as in [sender.Chain.Observe].
	Observe func(sender string, err error)
}

// Build validates c and returns its chain, which has a sender for every
// channel and must be closed. It makes no network call.
func Build(c Config, o Options) (*sender.Chain, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	if o.Clock == nil {
		o.Clock = clock.System{}
	}
	log := logsender.New(cmp.Or(o.Logger, slog.Default()))
	var links []sender.Link
	for _, ch := range []sender.Channel{sender.Email, sender.SMS} {
		names := c.order(ch)
		if len(names) == 0 && o.Fallback != nil {
			links = append(links, sender.Link{Name: fallbackName, Channel: ch, Sender: o.Fallback})
		} else if len(names) == 0 {
			names = []string{logName}
		}
		for _, name := range names {
			link := sender.Link{Name: name, Channel: ch, Sender: log}
			if name != logName {
				var err error
				if link.Sender, err = c.providers().named(name).build(); err != nil {
					return nil, err
				}
			}
			links = append(links, link)
		}
	}
	chain := sender.NewChain(o.Clock, links...)
	chain.Observe(o.Observe)
	return chain, nil
}

type provider struct {
	name       string
	channel    sender.Channel
	needs      string // the setting to name when it is listed but not configured
	configured bool
	validate   func() error
	build      func() (sender.Sender, error)
}

type providers []provider

// named returns the zero provider for an unknown name.
func (all providers) named(name string) provider {
	for _, p := range all {
		if p.name == name {
			return p
		}
	}
	return provider{}
}

// providers lists them in the default order.
func (c Config) providers() providers {
	return providers{
		{
			name:       "resend",
			channel:    sender.Email,
			needs:      "RESEND_API_KEY",
			configured: c.Resend != resend.Config{},
			validate:   c.Resend.Validate,
			build: func() (sender.Sender, error) {
				c.Resend.From = cmp.Or(c.Resend.From, c.SMTP.From)
				return resend.New(c.Resend)
			},
		},
		{
			name:       "sendgrid",
			channel:    sender.Email,
			needs:      "SENDGRID_API_KEY",
			configured: c.SendGrid != sendgrid.Config{},
			validate:   c.SendGrid.Validate,
			build: func() (sender.Sender, error) {
				c.SendGrid.From = cmp.Or(c.SendGrid.From, c.SMTP.From)
				return sendgrid.New(c.SendGrid)
			},
		},
		{
			name:       "ses",
			channel:    sender.Email,
			needs:      "SES_REGION",
			configured: c.SES != ses.Config{},
			validate:   c.SES.Validate,
			build: func() (sender.Sender, error) {
				c.SES.From = cmp.Or(c.SES.From, c.SMTP.From)
				return ses.New(c.SES)
			},
		},
		{
			name:       "smtp",
			channel:    sender.Email,
			needs:      "SMTP_HOST",
			configured: c.SMTP.Host != "",
			validate:   c.SMTP.Validate,
			build:      func() (sender.Sender, error) { return smtp.New(c.SMTP, smtp.Options{}) },
		},
		{
			name:       twilio.Name,
			channel:    sender.SMS,
			needs:      "TWILIO_ACCOUNT_SID",
			configured: c.Twilio != twilio.Config{},
			validate:   c.Twilio.Validate,
			build:      func() (sender.Sender, error) { return twilio.New(c.Twilio) },
		},
	}
}
