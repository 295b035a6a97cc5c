package console

import (
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/site/sitepath"
)

type sendersSection struct {
	SMTP, Resend, SendGrid, SES, Twilio provider
	// ReportsURL takes delivery reports, under each provider's name.
	ReportsURL string
}

// provider is one folded group of fields.
type provider struct {
	inUse  bool
	fields []*field
}

func newProvider(inUse bool, fields ...*field) provider {
	return provider{inUse: inUse, fields: fields}
}

// IsOpen reports whether the group has anything to show: saved values, or a refusal.
func (p provider) IsOpen() bool {
	return p.inUse || slices.ContainsFunc(p.fields, func(input *field) bool { return input.Error != "" })
}

// senders names its fields as the environment does, since that is how a refusal names them.
// Their labels are given here and not in the template, because the refusal is reworded with them.
func (e *editor) senders() error {
	config := e.saved.Senders
	smtp, resend, sendGrid, ses, twilio := &config.SMTP, &config.Resend, &config.SendGrid, &config.SES, &config.Twilio
	common := []*field{
		textField("SMTP_FROM", &smtp.From).labelled("From address"),
		listField("RELATCH_MAIL_SENDERS", &config.Order).labelled("Order to try"),
	}
	section := &e.view.Senders
	section.ReportsURL = e.saved.URL.Link(sitepath.Reports)
	section.SMTP = newProvider(smtp.Host != "",
		textField("SMTP_HOST", &smtp.Host).labelled("SMTP host"),
		numberField("SMTP_PORT", &smtp.Port).labelled("SMTP port"),
		textField("SMTP_TLS", &smtp.TLS).labelled("SMTP encryption"),
		textField("SMTP_USER", &smtp.User).labelled("SMTP user"),
		secretField("SMTP_PASS", &smtp.Password).labelled("SMTP password"),
	)
	section.Resend = newProvider(resend.APIKey != "",
		secretField("RESEND_API_KEY", &resend.APIKey).labelled("Resend API key"),
		textField("RESEND_FROM", &resend.From).labelled("Resend from address"),
		secretField("RESEND_WEBHOOK_SECRET", &resend.WebhookSecret).labelled("Resend webhook secret"),
		textField("RESEND_BASE_URL", &resend.BaseURL).labelled("Resend API address"),
	)
	section.SendGrid = newProvider(sendGrid.APIKey != "",
		secretField("SENDGRID_API_KEY", &sendGrid.APIKey).labelled("SendGrid API key"),
		textField("SENDGRID_FROM", &sendGrid.From).labelled("SendGrid from address"),
		textField("SENDGRID_WEBHOOK_KEY", &sendGrid.WebhookKey).labelled("SendGrid verification key"),
		textField("SENDGRID_BASE_URL", &sendGrid.BaseURL).labelled("SendGrid API address"),
	)
	section.SES = newProvider(ses.Region != "",
		textField("SES_REGION", &ses.Region).labelled("SES region"),
		textField("SES_FROM", &ses.From).labelled("SES from address"),
		textField("SES_ACCESS_KEY_ID", &ses.AccessKeyID).labelled("SES access key ID"),
		secretField("SES_SECRET_ACCESS_KEY", &ses.SecretAccessKey).labelled("SES secret access key"),
		textField("SES_CONFIGURATION_SET", &ses.ConfigurationSet).labelled("SES configuration set"),
		textField("SES_TOPIC_ARN", &ses.TopicARN).labelled("SNS topic ARN"),
		textField("SES_BASE_URL", &ses.BaseURL).labelled("SES API address"),
	)
	section.Twilio = newProvider(twilio.AccountSID != "",
		textField("TWILIO_ACCOUNT_SID", &twilio.AccountSID).labelled("Twilio account SID"),
		secretField("TWILIO_AUTH_TOKEN", &twilio.AuthToken).labelled("Twilio auth token"),
		textField("TWILIO_FROM", &twilio.From).labelled("Twilio number or service"),
		textField("TWILIO_BASE_URL", &twilio.BaseURL).labelled("Twilio API address"),
	)
	fields := slices.Concat(common, section.SMTP.fields, section.Resend.fields, section.SendGrid.fields,
		section.SES.fields, section.Twilio.fields)
	e.view.Form = newForm(fields...)
	e.offerTest()
	e.save = func() error {
		err := e.updateSite(sites.Change{Senders: &config})
		if apperr.Is(err, apperr.InvalidRequest) {
			return rewordWithLabels(err.Error(), fields)
		}
		return err
	}
	return nil
}

// rewordWithLabels takes a refusal that names settings by their variables, and moves it to the first of them.
func rewordWithLabels(refusal string, fields []*field) error {
	reworded := refusal
	firstName, firstIndex := "", len(refusal)
	for _, input := range fields {
		if i := strings.Index(refusal, input.Name); i >= 0 && i < firstIndex {
			firstName, firstIndex = input.Name, i
		}
		reworded = strings.ReplaceAll(reworded, input.Name, "“"+input.Label+"”")
	}
	return apperr.Invalid(firstName, reworded)
}
