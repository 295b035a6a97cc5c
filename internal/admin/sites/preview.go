package sites

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// Draft returns a site as it would be with other settings of its own, or as it is for nil. It saves nothing.
func (s *Service) Draft(
	ctx context.Context, actor audit.Actor, ref string, settings *site.Settings,
) (site.Site, error) {
	view, err := s.Get(ctx, actor, ref)
	if err != nil || settings == nil {
		return view.Site, err
	}
	if err := s.checkSettings(*settings); err != nil {
		return site.Site{}, err
	}
	view.Own.Settings = *settings
	return s.registry.Resolve(store.Organization{Settings: view.OrgSettings}, view.Own), nil
}

// Sample chooses a mail to preview or test. The zero Sample is the reset mail, in the site's language, as it is saved.
type Sample struct {
	Kind     message.Kind
	Language string
	Settings *site.Settings
}

// PreviewMail returns one of a site's mails, with invented values.
func (s *Service) PreviewMail(ctx context.Context, actor audit.Actor, ref string, sample Sample) (message.Mail, error) {
	draft, err := s.Draft(ctx, actor, ref, sample.Settings)
	if err != nil {
		return message.Mail{}, err
	}
	kind := cmp.Or(sample.Kind, message.Reset)
	if !slices.Contains(message.Rewordable, kind) {
		return message.Mail{}, apperr.Invalid("mail", fmt.Sprintf("Choose one of the mails %v.", message.Rewordable))
	}
	words := s.languages.Printer(sample.Language, draft.Language)
	return message.RenderMail(&draft, words, message.Sample(&draft, kind, s.clock.Now())), nil
}

// SendTestMail sends a preview through the site's senders now, and returns the name of the one that took it. A refusal
// says what each of them answered.
func (s *Service) SendTestMail(ctx context.Context, actor audit.Actor, ref, to string, sample Sample) (string, error) {
	site, err := s.access.Site(ctx, actor, site.Admin, ref)
	if err != nil {
		return "", err
	}
	who, err := admin.ParseEmail(to)
	if err != nil {
		return "", err
	}
	mail, err := s.PreviewMail(ctx, actor, ref, sample)
	if err != nil {
		return "", err
	}

	sending, cancel := context.WithTimeout(ctx, outbox.SendTimeout)
	defer cancel()
	receipt, sendErr := site.Send(sending, sender.Message{
		ID:      store.NewID(s.clock.Now()),
		Channel: sender.Email,
		To:      who.String(),
		Subject: "[Test] " + mail.Subject,
		Text:    mail.Text,
		HTML:    mail.HTML,
	})

	event := audit.New(&site.Site, actor, audit.TestMailSent).With(audit.OK, "through "+receipt.Sender)
	event.Address = who.Key()
	if sendErr != nil {
		event = event.With(audit.SenderFailed, sendErr.Error())
	}
	if err := s.store.Write(ctx, func(tx *store.Tx) error { return tx.Record(event) }); err != nil {
		return "", err
	}
	if sendErr != nil {
		return "", apperr.English(apperr.SenderFailed, "The test mail was not sent: "+sendErr.Error())
	}
	return receipt.Sender, nil
}
