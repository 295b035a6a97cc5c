package adminapi

import (
	"context"
	"net/http"
	"time"

	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/mail/sender/resend"
	"github.com/relatch/relatch/internal/mail/sender/sendgrid"
	"github.com/relatch/relatch/internal/mail/sender/ses"
	"github.com/relatch/relatch/internal/mail/sender/smtp"
	"github.com/relatch/relatch/internal/mail/sender/twilio"
	"github.com/relatch/relatch/internal/web"
)

func describeSenders(v sites.View) Senders {
	c := v.Senders
	return Senders{
		Order:    c.Order,
		SMTP:     SMTPSender{Host: c.SMTP.Host, Port: c.SMTP.Port, User: c.SMTP.User, Password: c.SMTP.Password, From: c.SMTP.From, TLS: c.SMTP.TLS},
		Resend:   ResendSender{APIKey: c.Resend.APIKey, From: c.Resend.From, BaseURL: c.Resend.BaseURL, WebhookSecret: c.Resend.WebhookSecret},
		Sendgrid: SendgridSender{APIKey: c.SendGrid.APIKey, From: c.SendGrid.From, BaseURL: c.SendGrid.BaseURL, WebhookKey: c.SendGrid.WebhookKey},
		Twilio:   TwilioSender{AccountSid: c.Twilio.AccountSID, AuthToken: c.Twilio.AuthToken, From: c.Twilio.From, BaseURL: c.Twilio.BaseURL},
		Ses: SesSender{
			Region: c.SES.Region, From: c.SES.From, AccessKeyID: c.SES.AccessKeyID, SecretAccessKey: c.SES.SecretAccessKey,
			ConfigurationSet: c.SES.ConfigurationSet, TopicArn: c.SES.TopicARN, BaseURL: c.SES.BaseURL,
		},
	}
}

func (c Senders) parse() providers.Config {
	return providers.Config{
		Order:    each(c.Order, itself),
		SMTP:     smtp.Config{Host: c.SMTP.Host, Port: c.SMTP.Port, User: c.SMTP.User, Password: c.SMTP.Password, From: c.SMTP.From, TLS: c.SMTP.TLS},
		Resend:   resend.Config{APIKey: c.Resend.APIKey, From: c.Resend.From, BaseURL: c.Resend.BaseURL, WebhookSecret: c.Resend.WebhookSecret},
		SendGrid: sendgrid.Config{APIKey: c.Sendgrid.APIKey, From: c.Sendgrid.From, BaseURL: c.Sendgrid.BaseURL, WebhookKey: c.Sendgrid.WebhookKey},
		Twilio:   twilio.Config{AccountSID: c.Twilio.AccountSid, AuthToken: c.Twilio.AuthToken, From: c.Twilio.From, BaseURL: c.Twilio.BaseURL},
		SES: ses.Config{
			Region: c.Ses.Region, From: c.Ses.From, AccessKeyID: c.Ses.AccessKeyID, SecretAccessKey: c.Ses.SecretAccessKey,
			ConfigurationSet: c.Ses.ConfigurationSet, TopicARN: c.Ses.TopicArn, BaseURL: c.Ses.BaseURL,
		},
	}
}

func (s server) GetSenders(w http.ResponseWriter, r *http.Request, id ID) {
	reply(w, r, describeSenders, func(ctx context.Context, actor audit.Actor) (sites.View, error) {
		return s.services.Sites.Get(ctx, actor, id)
	})
}

func (s server) SetSenders(w http.ResponseWriter, r *http.Request, id ID) {
	call(w, r, describeSenders, func(ctx context.Context, actor audit.Actor, in Senders) (sites.View, error) {
		return s.services.Sites.Update(ctx, actor, id, sites.Change{Senders: new(in.parse())})
	})
}

// sample tries the body's settings over the site's own.
func (s server) sample(ctx context.Context, actor audit.Actor, id ID, mail, language string, body sent) (sites.Sample, error) {
	v, err := s.services.Sites.Get(ctx, actor, id)
	return sites.Sample{Kind: message.Kind(mail), Language: language, Settings: new(body.editSettings(v.Own.Settings))}, err
}

func describeMail(m message.Mail) MailPreview {
	return MailPreview{Subject: m.Subject, Text: m.Text, HTML: m.HTML}
}

func (s server) PreviewMail(w http.ResponseWriter, r *http.Request, id ID) {
	reply(w, r, describeMail, func(ctx context.Context, actor audit.Actor) (message.Mail, error) {
		in, body, err := readStrictly[PreviewRequest](r)
		if err != nil {
			return message.Mail{}, err
		}
		sample, err := s.sample(ctx, actor, id, in.Mail, in.Language, body)
		if err != nil {
			return message.Mail{}, err
		}
		return s.services.Sites.PreviewMail(ctx, actor, id, sample)
	})
}

func (s server) SendTestMail(w http.ResponseWriter, r *http.Request, id ID) {
	reply(w, r, itself, func(ctx context.Context, actor audit.Actor) (TestMailSent, error) {
		in, body, err := readStrictly[TestMailRequest](r)
		if err != nil {
			return TestMailSent{}, err
		}
		sample, err := s.sample(ctx, actor, id, in.Mail, in.Language, body)
		if err != nil {
			return TestMailSent{}, err
		}
		web.AllowTime(w, outbox.SendTimeout+10*time.Second)
		sender, err := s.services.Sites.SendTestMail(ctx, actor, id, in.Email, sample)
		return TestMailSent{Success: true, Sender: sender}, err
	})
}
