package adminapi

import (
	"net/http"

	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/mail/sender/resend"
	"github.com/relatch/relatch/internal/mail/sender/sendgrid"
	"github.com/relatch/relatch/internal/mail/sender/ses"
	"github.com/relatch/relatch/internal/mail/sender/smtp"
	"github.com/relatch/relatch/internal/mail/sender/twilio"
	"github.com/relatch/relatch/internal/web"
)

func describeSenders(view sites.View) Senders {
	config := view.Senders
	return Senders{
		Order: config.Order,
		SMTP: SMTPSender{
			Host:     config.SMTP.Host,
			Port:     config.SMTP.Port,
			User:     config.SMTP.User,
			Password: config.SMTP.Password,
			From:     config.SMTP.From,
			TLS:      config.SMTP.TLS,
		},
		Resend: ResendSender{
			APIKey:        config.Resend.APIKey,
			From:          config.Resend.From,
			BaseURL:       config.Resend.BaseURL,
			WebhookSecret: config.Resend.WebhookSecret,
		},
		Sendgrid: SendgridSender{
			APIKey:     config.SendGrid.APIKey,
			From:       config.SendGrid.From,
			BaseURL:    config.SendGrid.BaseURL,
			WebhookKey: config.SendGrid.WebhookKey,
		},
		Twilio: TwilioSender{
			AccountSid: config.Twilio.AccountSID,
			AuthToken:  config.Twilio.AuthToken,
			From:       config.Twilio.From,
			BaseURL:    config.Twilio.BaseURL,
		},
		Ses: SesSender{
			Region:           config.SES.Region,
			From:             config.SES.From,
			AccessKeyID:      config.SES.AccessKeyID,
			SecretAccessKey:  config.SES.SecretAccessKey,
			ConfigurationSet: config.SES.ConfigurationSet,
			TopicArn:         config.SES.TopicARN,
			BaseURL:          config.SES.BaseURL,
		},
	}
}

func (s Senders) parse() providers.Config {
	return providers.Config{
		Order: cloneOrNil(s.Order),
		SMTP: smtp.Config{
			Host:     s.SMTP.Host,
			Port:     s.SMTP.Port,
			User:     s.SMTP.User,
			Password: s.SMTP.Password,
			From:     s.SMTP.From,
			TLS:      s.SMTP.TLS,
		},
		Resend: resend.Config{
			APIKey:        s.Resend.APIKey,
			From:          s.Resend.From,
			BaseURL:       s.Resend.BaseURL,
			WebhookSecret: s.Resend.WebhookSecret,
		},
		SendGrid: sendgrid.Config{
			APIKey:     s.Sendgrid.APIKey,
			From:       s.Sendgrid.From,
			BaseURL:    s.Sendgrid.BaseURL,
			WebhookKey: s.Sendgrid.WebhookKey,
		},
		Twilio: twilio.Config{
			AccountSID: s.Twilio.AccountSid,
			AuthToken:  s.Twilio.AuthToken,
			From:       s.Twilio.From,
			BaseURL:    s.Twilio.BaseURL,
		},
		SES: ses.Config{
			Region:           s.Ses.Region,
			From:             s.Ses.From,
			AccessKeyID:      s.Ses.AccessKeyID,
			SecretAccessKey:  s.Ses.SecretAccessKey,
			ConfigurationSet: s.Ses.ConfigurationSet,
			TopicARN:         s.Ses.TopicArn,
			BaseURL:          s.Ses.BaseURL,
		},
	}
}

func (s server) GetSenders(w http.ResponseWriter, r *http.Request, id ID) {
	view, err := s.services.Sites.Get(r.Context(), actorOf(r), id)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeSenders(view))
}

func (s server) SetSenders(w http.ResponseWriter, r *http.Request, id ID) {
	in, err := readJSON[Senders](r)
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	config := in.parse()
	updated, err := s.services.Sites.Update(r.Context(), actorOf(r), id, sites.Change{Senders: &config})
	if err != nil {
		web.WriteError(w, r, err)
		return
	}
	web.WriteJSON(w, http.StatusOK, describeSenders(updated))
}
