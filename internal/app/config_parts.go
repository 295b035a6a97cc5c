package app

import (
	"errors"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/mail/sender/resend"
	"github.com/relatch/relatch/internal/mail/sender/sendgrid"
	"github.com/relatch/relatch/internal/mail/sender/ses"
	"github.com/relatch/relatch/internal/mail/sender/smtp"
	"github.com/relatch/relatch/internal/mail/sender/twilio"
	"github.com/relatch/relatch/internal/password/hashes"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/recovery/signin"
)

// These methods pick out of the Config the settings that one part is given.

func (c Config) directory() directory.Config {
	return directory.Config{
		Preset:      c.DirectoryPreset,
		MappingFile: c.DirectoryMapping,
		URL:         c.DirectoryURL,
		Key:         c.DirectoryKey,
		Options:     c.DirectoryOptions,
		Pepper:      c.DirectoryPepper,
	}
}

func (c Config) senders() providers.Config {
	return providers.Config{
		Order: c.MailSenders,
		SMTP: smtp.Config{
			Host:     c.SMTPHost,
			Port:     c.SMTPPort,
			User:     c.SMTPUser,
			Password: c.SMTPPass,
			From:     c.SMTPFrom,
			TLS:      c.SMTPTLS,
		},
		Resend: resend.Config{
			APIKey:        c.ResendAPIKey,
			From:          c.ResendFrom,
			BaseURL:       c.ResendBaseURL,
			WebhookSecret: c.ResendWebhookSecret,
		},
		SendGrid: sendgrid.Config{
			APIKey:     c.SendgridAPIKey,
			From:       c.SendgridFrom,
			BaseURL:    c.SendgridBaseURL,
			WebhookKey: c.SendgridWebhookKey,
		},
		SES: ses.Config{
			Region:           c.SESRegion,
			From:             c.SESFrom,
			AccessKeyID:      c.SESAccessKeyID,
			SecretAccessKey:  c.SESSecretAccessKey,
			ConfigurationSet: c.SESConfigurationSet,
			TopicARN:         c.SESTopicARN,
			BaseURL:          c.SESBaseURL,
		},
		Twilio: twilio.Config{
			AccountSID: c.TwilioAccountSID,
			AuthToken:  c.TwilioAuthToken,
			From:       c.TwilioFrom,
			BaseURL:    c.TwilioBaseURL,
		},
	}
}

func (c Config) languages() (*locale.Catalogue, error) {
	languages, err := locale.Load(c.LocaleDir)
	if err != nil {
		return nil, named("RELATCH_LOCALE_DIR", err)
	}
	if !languages.Has(c.Language) {
		return nil, errors.New("RELATCH_LANGUAGE must be one of " + strings.Join(languages.Languages(), ", "))
	}
	return languages, nil
}

func (c Config) hasher() *builtin.Hasher {
	if c.PasswordHash == "bcrypt" {
		return builtin.NewHasher(hashes.Bcrypt())
	}
	return builtin.NewHasher(hashes.Argon2id())
}

func (c Config) challengeSettings() challenge.Settings {
	linkLife := time.Duration(c.ResetTokenExpiryHours * float64(time.Hour))
	return challenge.Settings{
		TokenBytes:              c.ResetTokenLength,
		LinkLife:                linkLife.Round(time.Millisecond),
		CodeLife:                c.CodeLife,
		ForcedResetLife:         c.ForcedResetLife,
		InviteLife:              c.InviteLife,
		CodeDigits:              c.CodeLength,
		CodeTries:               c.CodeTries,
		WrongCodes:              c.WrongCodes,
		ResendAfter:             c.ResendAfter,
		ResendFor:               c.ResendFor,
		TemporaryPasswordLength: c.TemporaryPasswordLength,
	}
}

func (c Config) requestLimits() challenge.RequestLimits {
	return challenge.RequestLimits{
		PerIdentifier:  c.LimitPerIdentifier,
		PerNetwork:     c.LimitPerIP,
		ExemptLoopback: c.Demo,
	}
}

func (c Config) lockout() signin.Lockout {
	return signin.Lockout{
		FreeFailures:   c.SignInFreeFailures,
		LongestWait:    c.SignInLongestWait,
		PerNetwork:     c.SignInLimitPerIP,
		InARow:         c.SignInLockAfter,
		ExemptLoopback: c.Demo,
	}
}

func (c Config) sessionTimeouts() signin.Timeouts {
	return signin.Timeouts{Life: c.SessionLife, Idle: c.SessionIdle}
}
