package relatch

import (
	"cmp"
	"errors"
	"fmt"
	"net/netip"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/mail/sender/resend"
	"github.com/relatch/relatch/internal/mail/sender/sendgrid"
	"github.com/relatch/relatch/internal/mail/sender/ses"
	"github.com/relatch/relatch/internal/mail/sender/smtp"
	"github.com/relatch/relatch/internal/mail/sender/twilio"
	"github.com/relatch/relatch/internal/password"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/recovery/signin"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/tenant"
)

// withDefaults gives each zero field the default in its tag, trims the lists,
// and refuses a negative figure.
func (c Config) withDefaults() (Config, error) {
	var errs []error
	for field, value := range reflect.ValueOf(&c).Elem().Fields() {
		if text := field.Tag.Get("default"); text != "" && value.IsZero() {
			setFromText(value, text)
		}
		if list, ok := value.Interface().([]string); ok {
			value.Set(reflect.ValueOf(trimmed(list)))
		}
		if value.CanInt() && value.Int() < 0 {
			errs = append(errs, fmt.Errorf("%s cannot be negative", field.Tag.Get("env")))
		}
	}
	switch {
	case c.Demo && c.DataDir != "":
		// The demo's known passwords must never get into real data.
		c.DataDir = filepath.Join(c.DataDir, "demo")
	case c.Demo:
		c.DataDir = "relatch-demo"
	case c.DataDir == "":
		c.DataDir = "relatch-data"
	}
	c.BaseURL = cmp.Or(c.BaseURL, "http://localhost:8080")
	return c, errors.Join(errs...)
}

// setFromText ignores errors, since the texts are our own tags and a test reads each.
func setFromText(value reflect.Value, text string) {
	switch field := value.Addr().Interface().(type) {
	case *string:
		*field = text
	case *int:
		*field, _ = strconv.Atoi(text)
	case *float64:
		*field, _ = strconv.ParseFloat(text, 64)
	case *time.Duration:
		*field, _ = time.ParseDuration(text)
	}
}

func trimmed(list []string) (out []string) {
	for _, item := range list {
		if item = strings.TrimSpace(item); item != "" {
			out = append(out, item)
		}
	}
	return out
}

// check reports every figure and choice that is out of range.
func (c Config) check() error {
	var errs []error
	for _, rule := range []struct {
		ok   bool
		text string
	}{
		{c.DatabaseURL == "" || strings.HasPrefix(c.DatabaseURL, "postgres://") || strings.HasPrefix(c.DatabaseURL, "postgresql://"),
			"RELATCH_DATABASE_URL must start with postgres://; leave it empty for SQLite"},
		{c.DatabaseURL == "" || c.SecretKey != "", "RELATCH_SECRET_KEY is required with PostgreSQL; make one with `openssl rand -hex 32`"},
		{c.AdminToken == "" || len(c.AdminToken) >= 32, "RELATCH_ADMIN_TOKEN must have 32 characters or more"},
		{c.AuditRetentionDays <= 3650, "RELATCH_AUDIT_RETENTION_DAYS must be from 1 to 3650"},
		{slices.Contains([]string{"off", "optional", "required"}, c.StaffPasskeys), "RELATCH_STAFF_PASSKEYS must be off, optional or required"},
		{c.PasswordHash == "argon2id" || c.PasswordHash == "bcrypt", "RELATCH_PASSWORD_HASH must be argon2id or bcrypt"},
		{password.Policy{Preset: password.Preset(c.PasswordPolicy)}.Validate() == nil, "RELATCH_PASSWORD_POLICY must be standard, strong, basic or nist"},
		{password.Policy{MinLength: c.PasswordMinLength}.Validate() == nil, "RELATCH_PASSWORD_MIN_LENGTH must be from 8 to 64"},
		{password.Policy{History: c.PasswordHistory}.Validate() == nil, "RELATCH_PASSWORD_HISTORY must be from 0 to 24"},
		{c.PwnedURL == "" || site.OriginOf(c.PwnedURL) != "", "RELATCH_PWNED_URL must start with https:// or http://"},
		{c.ResetTokenExpiryHours > 0 && c.ResetTokenExpiryHours <= 168, "RESET_TOKEN_EXPIRY_HOURS must be above 0 and at most 168"},
		{c.ResetTokenLength >= 32 && c.ResetTokenLength <= 128, "RESET_TOKEN_LENGTH must be from 32 to 128 bytes"},
		{c.CodeLife <= time.Hour, "RELATCH_CODE_LIFE must be an hour at most"},
		{c.CodeLength >= 6 && c.CodeLength <= 12, "RELATCH_CODE_LENGTH must be from 6 to 12"},
		{c.TemporaryPasswordLength >= 16 && c.TemporaryPasswordLength <= 64, "RELATCH_TEMPORARY_PASSWORD_LENGTH must be from 16 to 64"},
		{c.SignInPadding <= 5*time.Second, "RELATCH_SIGN_IN_PADDING must be 5s at most"},
		{c.SessionIdle >= 2*time.Minute, "RELATCH_SESSION_IDLE must be 2m or more"},
		{c.Directory == nil || c.directory().IsBuiltIn(), "RELATCH_DIRECTORY_URL and RELATCH_DIRECTORY_PRESET cannot be set beside a Directory"},
		{c.DirectoryMapping == "" || c.DirectoryPreset == "",
			"RELATCH_DIRECTORY_MAPPING takes the place of RELATCH_DIRECTORY_PRESET; set only one"},
		{c.DirectoryKey == "" || c.DirectoryPreset != "", "RELATCH_DIRECTORY_KEY needs RELATCH_DIRECTORY_PRESET=clerk or supabase"},
		{!c.Demo || c.DatabaseURL == "" && c.directory().IsBuiltIn(),
			"the demo adds sample accounts, so it does not run with RELATCH_DATABASE_URL or RELATCH_DIRECTORY_URL"},
	} {
		if !rule.ok {
			errs = append(errs, errors.New(rule.text))
		}
	}
	return errors.Join(errs...)
}

// siteVariables names the variable behind each field that [site.Settings.Validate] can refuse.
var siteVariables = map[string]string{
	"brand": "RELATCH_BRAND_NAME", "colour": "RELATCH_BRAND_COLOR", "privacyUrl": "RELATCH_PRIVACY_URL", "supportEmail": "RELATCH_SUPPORT_EMAIL",
	"timeZone": "RELATCH_TIME_ZONE", "signInUrl": "RELATCH_SIGN_IN_URL", "appUrl": "RELATCH_APP_URL", "linkTemplate": "FRONTEND_URL",
	"origins": "RELATCH_ALLOWED_ORIGINS", "delivery": "RELATCH_RESET_BY", "smsCountries": "RELATCH_SMS_COUNTRIES",
}

// siteDefaults returns what every site inherits, less the directory and senders.
func (c Config) siteDefaults() (d tenant.Defaults, err error) {
	if d.BaseURL, err = site.ParseURL(c.BaseURL); err != nil {
		return d, fmt.Errorf("RELATCH_BASE_URL: %w", err)
	}
	if d.SiteDomain, err = site.ParseHost(cmp.Or(c.SiteDomain, d.BaseURL.Host())); err != nil {
		return d, fmt.Errorf("RELATCH_SITE_DOMAIN: %w; write it as example.com", err)
	}
	if _, err := netip.ParseAddr(d.SiteDomain); err == nil {
		// An address has no subdomains; browsers send these to the same machine.
		d.SiteDomain = "localhost"
	}
	if c.Logo != "" {
		data, err := os.ReadFile(c.Logo)
		if err == nil {
			d.Logo, err = site.ParseLogo(data)
		}
		if err != nil {
			return d, fmt.Errorf("RELATCH_LOGO must be the path of a picture: %w", err)
		}
	}
	d.StaffPasskeys = c.StaffPasskeys != "off"
	d.Org = site.OrgSettings{
		Policy:     password.Policy{Preset: password.Preset(c.PasswordPolicy), MinLength: c.PasswordMinLength, History: c.PasswordHistory},
		PwnedCheck: site.SwitchOf(c.PwnedCheck), FirstPassword: site.SwitchOf(c.AllowFirstPassword),
	}
	d.Settings = site.Settings{
		Brand: c.BrandName, Colour: site.Colour(c.BrandColor), PrivacyURL: c.PrivacyURL, SupportEmail: c.SupportEmail, Language: c.Language, TimeZone: c.TimeZone,
		SignInURL: c.SignInURL, AppURL: c.AppURL, Origins: c.AllowedOrigins, Delivery: site.Delivery(c.ResetBy), RealHints: site.SwitchOf(c.RealHints),
		InvitePassword: site.SwitchOf(!c.InviteWithoutPassword), PhonePasswords: site.SwitchOf(!c.NoPhonePasswords),
		MagicLinks: site.SwitchOf(c.MagicLinks), RecoveryCodes: site.SwitchOf(c.RecoveryCodes), Passkeys: site.SwitchOf(c.Passkeys),
		SMS: site.SwitchOf(c.SMS), SMSCountries: c.SMSCountries, SMSDailyCap: c.SMSDailyCap,
	}
	if c.FrontendURL != "" {
		frontend, err := site.ParseURL(c.FrontendURL)
		if err != nil {
			return d, fmt.Errorf("FRONTEND_URL: %w", err)
		}
		d.Settings.LinkTemplate = frontend.Link(sitepath.Confirm) + "?token={token}"
		d.Settings.Origins = append(d.Settings.Origins, frontend.Origin())
	}
	if err := d.Settings.Validate(); err != nil {
		return d, fmt.Errorf("%s: %w", siteVariables[apperr.From(err).Field], err)
	}
	return d, nil
}

func (c Config) directory() directory.Config {
	return directory.Config{
		Preset: c.DirectoryPreset, MappingFile: c.DirectoryMapping, URL: c.DirectoryURL, Key: c.DirectoryKey,
		Options: c.DirectoryOptions, Pepper: c.DirectoryPepper,
	}
}

func (c Config) senders() providers.Config {
	return providers.Config{
		Order:    c.MailSenders,
		SMTP:     smtp.Config{Host: c.SMTPHost, Port: c.SMTPPort, User: c.SMTPUser, Password: c.SMTPPass, From: c.SMTPFrom, TLS: c.SMTPTLS},
		Resend:   resend.Config{APIKey: c.ResendAPIKey, From: c.ResendFrom, BaseURL: c.ResendBaseURL, WebhookSecret: c.ResendWebhookSecret},
		SendGrid: sendgrid.Config{APIKey: c.SendgridAPIKey, From: c.SendgridFrom, BaseURL: c.SendgridBaseURL, WebhookKey: c.SendgridWebhookKey},
		SES: ses.Config{
			Region: c.SESRegion, From: c.SESFrom, AccessKeyID: c.SESAccessKeyID, SecretAccessKey: c.SESSecretAccessKey,
			ConfigurationSet: c.SESConfigurationSet, TopicARN: c.SESTopicARN, BaseURL: c.SESBaseURL,
		},
		Twilio: twilio.Config{AccountSID: c.TwilioAccountSID, AuthToken: c.TwilioAuthToken, From: c.TwilioFrom, BaseURL: c.TwilioBaseURL},
	}
}

func (c Config) recoveryLimits() recovery.Limits {
	return recovery.Limits{
		TokenBytes: c.ResetTokenLength, LinkLife: time.Duration(c.ResetTokenExpiryHours * float64(time.Hour)).Round(time.Millisecond),
		CodeLife: c.CodeLife, InviteLife: c.InviteLife, CodeDigits: c.CodeLength, CodeTries: c.CodeTries, WrongCodes: c.WrongCodes,
		ResendAfter: c.ResendAfter, ResendFor: c.ResendFor, PerIdentifier: c.LimitPerIdentifier, PerNetwork: c.LimitPerIP,
		TemporaryPasswordLength: c.TemporaryPasswordLength, MostQueued: c.MaxQueuedMails, FailurePadding: c.SignInPadding, ExemptLoopback: c.Demo,
	}
}

func (c Config) signInLimits() signin.Limits {
	return signin.Limits{
		FreeFailures: c.SignInFreeFailures, LongestWait: c.SignInLongestWait, PerNetwork: c.SignInLimitPerIP, Streak: c.SignInLockAfter,
		SessionLife: c.SessionLife, SessionIdle: c.SessionIdle,
	}
}
