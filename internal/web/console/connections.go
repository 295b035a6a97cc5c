package console

import (
	"cmp"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
)

// senders names its fields as the environment does, since that is how a refusal names them.
func (e *editor) senders() error {
	c := e.saved.Senders
	reports := func(name string) string {
		return "Delivery reports go to " + e.saved.URL.Link(sitepath.Reports+"/"+name)
	}
	provider := func(title, intro string, inUse bool, all ...*field) group {
		return group{Title: title, Intro: intro, Fields: all, Folded: true, Open: inUse}
	}
	baseURL := func(name, label string, to *string) *field {
		return text(name+"_BASE_URL", label+" API address", to).as("url").like("The provider's own")
	}
	e.Form.Groups = []group{
		{Title: "This site's senders", Intro: "With none filled in, the site uses the installation's. Keys are stored sealed.", Fields: []*field{
			text("SMTP_FROM", "From address", &c.SMTP.From).like("no-reply@example.com").hint("For every provider that has none of its own. It may carry a name."),
			list("RELATCH_MAIL_SENDERS", "Order to try", &c.Order).like("resend, sendgrid, ses, smtp").hint("If one fails, the next is tried."),
		}},
		provider("SMTP", "", c.SMTP.Host != "",
			text("SMTP_HOST", "SMTP host", &c.SMTP.Host), number("SMTP_PORT", "SMTP port", &c.SMTP.Port).like("587").half(),
			choice("SMTP_TLS", "SMTP encryption", &c.SMTP.TLS, option{Label: "Follow the port"}, option{Value: "starttls", Label: "STARTTLS"},
				option{Value: "implicit", Label: "Implicit TLS"}, option{Value: "none", Label: "None"}).half(),
			text("SMTP_USER", "SMTP user", &c.SMTP.User).half(), secret("SMTP_PASS", "SMTP password", &c.SMTP.Password).half()),
		provider("Resend", reports("resend"), c.Resend.APIKey != "",
			secret("RESEND_API_KEY", "Resend API key", &c.Resend.APIKey), text("RESEND_FROM", "Resend from address", &c.Resend.From),
			secret("RESEND_WEBHOOK_SECRET", "Resend webhook secret", &c.Resend.WebhookSecret), baseURL("RESEND", "Resend", &c.Resend.BaseURL)),
		provider("SendGrid", reports("sendgrid"), c.SendGrid.APIKey != "",
			secret("SENDGRID_API_KEY", "SendGrid API key", &c.SendGrid.APIKey), text("SENDGRID_FROM", "SendGrid from address", &c.SendGrid.From),
			text("SENDGRID_WEBHOOK_KEY", "SendGrid verification key", &c.SendGrid.WebhookKey), baseURL("SENDGRID", "SendGrid", &c.SendGrid.BaseURL)),
		provider("Amazon SES", reports("ses"), c.SES.Region != "",
			text("SES_REGION", "SES region", &c.SES.Region).like("eu-west-1").half(), text("SES_FROM", "SES from address", &c.SES.From).half(),
			text("SES_ACCESS_KEY_ID", "SES access key ID", &c.SES.AccessKeyID).half(), secret("SES_SECRET_ACCESS_KEY", "SES secret access key", &c.SES.SecretAccessKey).half(),
			text("SES_CONFIGURATION_SET", "SES configuration set", &c.SES.ConfigurationSet).half(), text("SES_TOPIC_ARN", "SNS topic ARN", &c.SES.TopicARN).half(),
			baseURL("SES", "SES", &c.SES.BaseURL)),
		provider("Twilio, for texts", "", c.Twilio.AccountSID != "",
			text("TWILIO_ACCOUNT_SID", "Twilio account SID", &c.Twilio.AccountSID).half(), secret("TWILIO_AUTH_TOKEN", "Twilio auth token", &c.Twilio.AuthToken).half(),
			text("TWILIO_FROM", "Twilio number or service", &c.Twilio.From), baseURL("TWILIO", "Twilio", &c.Twilio.BaseURL)),
	}
	e.offerTest()
	e.Test.Hint = "It goes through the senders as they are saved."
	e.save = func() error { return e.byLabel(e.update(admin.SiteChange{Senders: &c})) }
	return nil
}

// byLabel rewords a refusal that names settings by their variables, and moves it to the first of them.
func (e *editor) byLabel(err error) error {
	if !apperr.Is(err, apperr.InvalidRequest) {
		return err
	}
	message, name, at := err.Error(), "", len(err.Error())
	for _, f := range e.Form.all() {
		if i := strings.Index(err.Error(), f.Name); i >= 0 && i < at {
			name, at = f.Name, i
		}
		message = strings.ReplaceAll(message, f.Name, "“"+f.Label+"”")
	}
	return apperr.Invalid(name, message)
}

func (e *editor) organization() (admin.OrgView, string, error) {
	org, err := e.x.staff.Organization(e.x.ctx, e.x.actor, e.saved.OrgID)
	return org, "This holds for every site of the organization " + org.Name + ".", err
}

func (e *editor) updateOrganization(c admin.OrgChange) error {
	_, err := e.x.staff.UpdateOrganization(e.x.ctx, e.x.actor, e.saved.OrgID, c)
	return err
}

func (e *editor) passwords() error {
	org, scope, err := e.organization()
	own, inherited := &org.Own, e.x.staff.Sites.Org
	// The policy is checked as each part is read, so that the first refusal stands beside the part at fault.
	valid := func(f *field) *field {
		return f.checked(func() error {
			if err := own.Validate(); err != nil {
				return apperr.From(err).On(f.Name)
			}
			return nil
		})
	}
	e.Form.Groups = []group{
		{Title: "Password policy", Intro: scope + " Common passwords are always refused.", Fields: []*field{
			valid(choice("policy", "Rules", &own.Policy.Preset,
				option{"", "Default", "The installation's: " + string(inherited.Policy.Rules(false).Preset) + "."},
				option{"standard", "Standard", "8 characters, with upper and lower case, a digit and a symbol."},
				option{"strong", "Strong", "The same from 12 characters. Owners are held to this, unless the rules are NIST."},
				option{"basic", "Basic", "8 characters of any kind."}, option{"nist", "NIST", "15 characters of any kind."}).as("radio")),
			valid(number("minLength", "Raise the minimum length to", &own.Policy.MinLength).hint("Optional, 8 to 64.").half()),
			valid(number("history", "Refuse recent passwords", &own.Policy.History).hint("Optional: how many, up to 24.").half()),
			toggle("pwnedCheck", "Refuse breached passwords", &own.PwnedCheck, inherited.PwnedCheck).hint("Asks Pwned Passwords, which sees only the start of a hash."),
			toggle("firstPassword", "First password in an outside directory", &own.FirstPassword, inherited.FirstPassword).
				hint("Lets a reset give a password to an account that has none, such as one that uses single sign-on."),
		}},
		{Title: "Organization", Fields: []*field{text("name", "Name", &org.Name).needed()}},
	}
	e.save = func() error { return e.updateOrganization(admin.OrgChange{Name: &org.Name, Settings: own}) }
	return err
}

func (e *editor) directory() error {
	org, scope, err := e.organization()
	c, none := &org.Directory, "Built-in"
	if org.ID == site.DefaultOrg && e.x.staff.Sites.Directory != nil {
		none = "As set by RELATCH_DIRECTORY_URL"
	}
	preset := choice("preset", "Accounts live in", &c.Preset, directoryOptions(none)...)
	if c.Preset == "" && c.URL != "" {
		preset.Values = []string{"generic"}
	} else if !preset.offers(c.Preset) {
		preset.Options = append(preset.Options, option{Value: c.Preset, Label: c.Preset})
	}
	options := bound("area", "options", "SQL options", strings.Join(c.Options, "\n"), func(typed string) error {
		c.Options = nil
		for line := range strings.Lines(typed) {
			if line = strings.TrimSpace(line); line != "" {
				c.Options = append(c.Options, line)
			}
		}
		return nil
	})
	e.Form.Other = option{Value: "check", Label: "Check the saved directory"}
	e.Form.Groups = []group{{Title: "Directory", Intro: scope + " Changing it moves no account: people are looked up in the new one from then on.", Fields: []*field{
		preset,
		text("directory", "URL", &c.URL).hint("The application's connection string for a table; the project's URL " +
			"for Supabase. A saved password is masked, and kept while the URL is left as it is."),
		described(secret("key", "Key", &c.Key), "Clerk's secret or publishable key, or Supabase's service key.").half(),
		described(secret("pepper", "Pepper", &c.Pepper), "Only if the application adds one to each password.").half(),
		options.like("table=members").hint("One name=value a line, where the tables differ from the usual ones."),
	}}}
	wasBuiltIn := c.IsBuiltIn()
	e.save = func() error {
		if c.Preset == "" && wasBuiltIn && c.URL+c.Key != "" {
			return apperr.Invalid("preset", "Choose what kind of directory this is.")
		}
		if c.Preset == "" {
			*c = directory.Config{}
		}
		return e.updateOrganization(admin.OrgChange{Directory: c})
	}
	return err
}

func directoryOptions(none string) []option {
	options := []option{{Label: none}, {Value: "clerk", Label: "Clerk"}, {Value: "supabase", Label: "Supabase"}}
	for _, name := range mapping.Presets() {
		if preset, err := mapping.Preset(name); err == nil && preset.Application != "" {
			options = append(options, option{Value: name, Label: "Tables of " + preset.Application})
		}
	}
	return append(options, option{Value: "generic", Label: "Another SQL table"})
}

// described gives a field a hint unless it has one.
func described(f *field, hint string) *field { return f.hint(cmp.Or(f.Hint, hint)) }
