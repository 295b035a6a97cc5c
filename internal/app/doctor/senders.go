package doctor

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/secret"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// senderTimeout is how long one sender has to answer.
const senderTimeout = 10 * time.Second

// delivers reports whether the named sender hands messages on, rather than showing them.
func delivers(name string) bool { return name != "log" && name != "inbox" }

func linksOf(chain *sender.Chain, channel sender.Channel) []sender.Link {
	return slices.DeleteFunc(chain.Links(), func(l sender.Link) bool { return l.Channel != channel })
}

// SenderNames returns a site's senders in the order in which they are tried, or none if its settings cannot be used.
func SenderNames(site *tenant.Site, channel sender.Channel) (names []string) {
	if chain, err := site.Senders(channel); err == nil {
		for _, link := range linksOf(chain, channel) {
			names = append(names, link.Name)
		}
	}
	return names
}

// siteSenders checks all that a site sends through, and sends a test mail if there is an address.
func (d *Doctor) siteSenders(ctx context.Context, site *tenant.Site, to string) (Section, error) {
	section := Section{Title: "Senders of " + site.Slug}
	for _, link := range section.checkSite(ctx, site, nil) {
		if to == "" || link.Channel != sender.Email {
			continue
		}
		if !delivers(link.Name) {
			section.fail(link.Name+": the test mail cannot be sent this way.",
				"Set SMTP_HOST, or another sender's key.")
			continue
		}
		if err := d.sendTest(ctx, &section, site, link, to); err != nil {
			return Section{}, err
		}
	}
	return section, nil
}

func (d *Doctor) ownSenders(ctx context.Context, id site.ID) (Section, error) {
	site, err := d.registry.Site(ctx, string(id))
	if err != nil {
		return Section{}, err
	}
	section := Section{Title: "Senders of " + site.Slug}
	section.checkSite(ctx, site, d.registry.Senders)
	return section, nil
}

func (d *Doctor) inheritedSenders(ctx context.Context) Section {
	section := Section{Title: "Senders that sites inherit"}
	for _, link := range d.registry.Senders.Links() {
		section.check(ctx, link, d.registry.Settings.SMS == site.On)
	}
	return section
}

// checkSite checks a site's senders, less those of the chain to skip, and returns those that did not fail.
func (s *Section) checkSite(ctx context.Context, tenant *tenant.Site, skip *sender.Chain) (sound []sender.Link) {
	for _, channel := range []sender.Channel{sender.Email, sender.SMS} {
		chain, err := tenant.Senders(channel)
		if errors.Is(err, secret.ErrCannotOpen) {
			s.fail("No key opens the site's sender settings.", lostKeyFix)
			return nil
		}
		if err != nil {
			s.fail(err.Error(), "Correct the site's senders in the console.")
			return nil
		}
		for _, link := range linksOf(chain, channel) {
			if chain != skip && s.check(ctx, link, tenant.SMS == site.On) {
				sound = append(sound, link)
			}
		}
	}
	return sound
}

func (s *Section) check(ctx context.Context, link sender.Link, textsOffered bool) (sound bool) {
	checker, checkable := link.Sender.(sender.Checker)
	switch {
	case checkable:
		ctx, cancel := context.WithTimeout(ctx, senderTimeout)
		defer cancel()
		if err := checker.Check(ctx); err != nil {
			s.senderFailed(link.Name+": ", err)
			return false
		}
		s.ok(link.Name + ": the server answers, and accepts these settings.")
	case link.Channel == sender.Email:
		s.warn(link.Name+": mail is not sent but shown there, links and codes included.",
			"Set SMTP_HOST, or another sender's key.")
	case textsOffered:
		s.warn(link.Name+": text messages are not sent but shown there, codes included.",
			"Set TWILIO_ACCOUNT_SID, TWILIO_AUTH_TOKEN and TWILIO_FROM.")
	}
	return true
}

func (s *Section) senderFailed(prefix string, err error) {
	if failure, ok := errors.AsType[*sender.Error](err); ok {
		s.fail(prefix+failure.Answer, failure.Fix)
	} else {
		s.fail(prefix+err.Error(), "")
	}
}

// sendTest sends through one sender directly, because the chain would stop at the first that works.
func (d *Doctor) sendTest(
	ctx context.Context, section *Section, site *tenant.Site, link sender.Link, to string,
) error {
	mail, err := d.sites.PreviewMail(ctx, admin.CLI, string(site.ID), sites.Sample{})
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, senderTimeout)
	defer cancel()
	_, err = link.Sender.Send(ctx, sender.Message{
		ID:      store.NewID(d.clock.Now()),
		Channel: sender.Email,
		Brand:   site.Brand,
		Domain:  site.URL.Host(),
		ReplyTo: site.SupportEmail,
		To:      to,
		Subject: "[Test through " + link.Name + "] " + mail.Subject,
		Text:    mail.Text,
		HTML:    mail.HTML,
	})
	if err != nil {
		section.senderFailed(link.Name+": the test mail was not sent: ", err)
	} else {
		section.ok(link.Name + ": took the test mail for " + to + ". See that it arrives, and not as spam.")
	}
	return nil
}
