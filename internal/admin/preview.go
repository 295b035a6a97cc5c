package admin

import (
	"context"
	"fmt"
	"slices"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/courier"
	"github.com/relatch/relatch/internal/fault"
	"github.com/relatch/relatch/internal/letter"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// Draft returns a site as it would be with other settings of its own, or as it is for nil. It saves nothing.
func (s *Service) Draft(ctx context.Context, by audit.Actor, ref string, settings *site.Settings) (site.Site, error) {
	v, err := s.Site(ctx, by, ref)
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
	Kind     letter.Kind
	Language string
	Settings *site.Settings
}

// PreviewMail returns one of a site's mails with invented values.
func (s *Service) PreviewMail(ctx context.Context, by audit.Actor, ref string, sample Sample) (letter.Mail, error) {
	at, err := s.Draft(ctx, by, ref, sample.Settings)
	if err != nil {
		return letter.Mail{}, err
	}
	if sample.Kind == "" {
		sample.Kind = letter.Reset
	}
	if !slices.Contains(letter.Rewordable, sample.Kind) {
		return letter.Mail{}, fault.Invalid("mail", fmt.Sprintf("Choose one of the mails %v.", letter.Rewordable))
	}
	return letter.Write(&at, s.Languages.Printer(sample.Language, at.Language), letter.Sample(&at, sample.Kind, s.Clock.Now())), nil
}

// SendTestMail sends a preview through the site's senders now, and returns the
// name of the one that took it. A refusal says what each of them answered.
func (s *Service) SendTestMail(ctx context.Context, by audit.Actor, ref, to string, sample Sample) (string, error) {
	at, err := s.siteFor(ctx, by, site.Admin, ref)
	if err != nil {
		return "", err
	}
	who, err := parseEmail(to)
	if err != nil {
		return "", err
	}
	mail, err := s.PreviewMail(ctx, by, ref, sample)
	if err != nil {
		return "", err
	}
	sending, cancel := context.WithTimeout(ctx, recovery.HandOverTimeout)
	defer cancel()
	receipt, failure := at.Send(sending, courier.Message{
		ID: store.NewID(s.Clock.Now()), Channel: courier.Email, To: who.String(), Subject: "[Test] " + mail.Subject, Text: mail.Text, HTML: mail.HTML,
	})
	e := audit.New(&at.Site, by, audit.TestMailSent).With(audit.OK, "through "+receipt.Sender)
	if e.Address = who.Key(); failure != nil {
		e = e.With(audit.SenderFailed, failure.Error())
		failure = fault.English(fault.SenderFailed, "The test mail was not sent: "+failure.Error())
	}
	if err := s.Store.Write(ctx, func(tx *store.Tx) error { return tx.Record(e) }); err != nil {
		return "", err
	}
	return receipt.Sender, failure
}
