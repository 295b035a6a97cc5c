package admin

import (
	"context"
	"fmt"
	"slices"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// Draft returns a site as it would be with other settings of its own, or as it is for nil. It saves nothing.
func (s *Service) Draft(ctx context.Context, actor audit.Actor, ref string, settings *site.Settings) (site.Site, error) {
	v, err := s.Site(ctx, actor, ref)
	if err != nil || settings == nil {
		return v.Site, err
	}
	if err := s.checkSettings(*settings); err != nil {
		return site.Site{}, err
	}
	v.Own.Settings = *settings
	return s.Sites.Resolve(store.Organization{Settings: v.OrgSettings}, v.Own), nil
}

// Sample chooses a mail to preview or test. Zero fields mean the reset mail in the site's language, as saved.
type Sample struct {
	Kind     message.Kind
	Language string
	Settings *site.Settings
}

// PreviewMail returns one of a site's mails with invented values.
func (s *Service) PreviewMail(ctx context.Context, actor audit.Actor, ref string, sample Sample) (message.Mail, error) {
	site, err := s.Draft(ctx, actor, ref, sample.Settings)
	if err != nil {
		return message.Mail{}, err
	}
	if sample.Kind == "" {
		sample.Kind = message.Reset
	}
	if !slices.Contains(message.Rewordable, sample.Kind) {
		return message.Mail{}, apperr.Invalid("mail", fmt.Sprintf("Choose one of the mails %v.", message.Rewordable))
	}
	return message.RenderMail(&site, s.Languages.Printer(sample.Language, site.Language), message.Sample(&site, sample.Kind, s.Clock.Now())), nil
}

// SendTestMail sends a preview through the site's senders now, and returns the
// name of the one that took it. A refusal says what each of them answered.
func (s *Service) SendTestMail(ctx context.Context, actor audit.Actor, ref, to string, sample Sample) (string, error) {
	tenant, err := s.siteFor(ctx, actor, site.Admin, ref)
	if err != nil {
		return "", err
	}
	who, err := parseEmail(to)
	if err != nil {
		return "", err
	}
	mail, err := s.PreviewMail(ctx, actor, ref, sample)
	if err != nil {
		return "", err
	}
	sending, cancel := context.WithTimeout(ctx, recovery.HandOverTimeout)
	defer cancel()
	receipt, failure := tenant.Send(sending, sender.Message{
		ID: store.NewID(s.Clock.Now()), Channel: sender.Email, To: who.String(), Subject: "[Test] " + mail.Subject, Text: mail.Text, HTML: mail.HTML,
	})
	e := audit.New(&tenant.Site, actor, audit.TestMailSent).With(audit.OK, "through "+receipt.Sender)
	if e.Address = who.Key(); failure != nil {
		e = e.With(audit.SenderFailed, failure.Error())
		failure = apperr.English(apperr.SenderFailed, "The test mail was not sent: "+failure.Error())
	}
	if err := s.Store.Write(ctx, func(tx *store.Tx) error { return tx.Record(e) }); err != nil {
		return "", err
	}
	return receipt.Sender, failure
}
