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

// patience is how long one sender has to answer.
const patience = 10 * time.Second

// delivers reports whether the named sender hands messages on, rather than showing them.
func delivers(name string) bool { return name != "log" && name != "inbox" }

func linksOf(chain *sender.Chain, ch sender.Channel) []sender.Link {
	return slices.DeleteFunc(chain.Links(), func(l sender.Link) bool { return l.Channel != ch })
}

// SenderNames returns a site's senders in the order in which they are tried, or none if its settings cannot be used.
func SenderNames(site *tenant.Site, ch sender.Channel) (names []string) {
	if chain, err := site.Senders(ch); err == nil {
		for _, link := range linksOf(chain, ch) {
			names = append(names, link.Name)
		}
	}
	return names
}

// siteSenders checks all that a site sends through, and sends a test mail if there is an address.
func (d *Doctor) siteSenders(ctx context.Context, site *tenant.Site, to string) (Section, error) {
	s := Section{Title: "Senders of " + site.Slug}
	for _, link := range s.checkSite(ctx, site, nil) {
		if to == "" || link.Channel != sender.Email {
			continue
		}
		if !delivers(link.Name) {
			s.fail(link.Name+": the test mail cannot be sent this way.", "Set SMTP_HOST, or another sender's key.")
		} else if err := d.sendTest(ctx, &s, site, link, to); err != nil {
			return s, err
		}
	}
	return s, nil
}

func (d *Doctor) ownSenders(ctx context.Context, id site.ID) (Section, error) {
	site, err := d.registry.Site(ctx, string(id))
	if err != nil {
		return Section{}, err
	}
	s := Section{Title: "Senders of " + site.Slug}
	s.checkSite(ctx, site, d.registry.Senders)
	return s, nil
}

func (d *Doctor) inheritedSenders(ctx context.Context) Section {
	s := Section{Title: "Senders that sites inherit"}
	for _, link := range d.registry.Senders.Links() {
		s.check(ctx, link, d.registry.Settings.SMS == site.On)
	}
	return s
}

// checkSite checks a site's senders, less those of the chain to skip, and returns those that did not fail.
func (s *Section) checkSite(ctx context.Context, tenant *tenant.Site, skip *sender.Chain) (sound []sender.Link) {
	for _, ch := range []sender.Channel{sender.Email, sender.SMS} {
		chain, err := tenant.Senders(ch)
		if errors.Is(err, secret.ErrCannotOpen) {
			s.fail("No key opens the site's sender settings.", lostKeyFix)
			return nil
		} else if err != nil {
			s.fail(err.Error(), "Correct the site's senders in the console.")
			return nil
		}
		for _, link := range linksOf(chain, ch) {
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
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		if err := checker.Check(ctx); err != nil {
			s.senderFailed(link.Name+": ", err)
			return false
		}
		s.ok(link.Name + ": the server answers, and accepts these settings.")
	case link.Channel == sender.Email:
		s.warn(link.Name+": mail is not sent but shown there, links and codes included.", "Set SMTP_HOST, or another sender's key.")
	case textsOffered:
		s.warn(link.Name+": text messages are not sent but shown there, codes included.", "Set TWILIO_ACCOUNT_SID, TWILIO_AUTH_TOKEN and TWILIO_FROM.")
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

// sendTest goes round the chain, which would stop at the first sender that works.
func (d *Doctor) sendTest(ctx context.Context, s *Section, site *tenant.Site, link sender.Link, to string) error {
	mail, err := d.sites.PreviewMail(ctx, admin.CLI, string(site.ID), sites.Sample{})
	if err != nil {
		return err
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	_, err = link.Sender.Send(ctx, sender.Message{
		ID: store.NewID(d.clock.Now()), Channel: sender.Email, Brand: site.Brand, Domain: site.URL.Host(), ReplyTo: site.SupportEmail,
		To: to, Subject: "[Test through " + link.Name + "] " + mail.Subject, Text: mail.Text, HTML: mail.HTML,
	})
	if err != nil {
		s.senderFailed(link.Name+": the test mail was not sent: ", err)
	} else {
		s.ok(link.Name + ": took the test mail for " + to + ". See that it arrives, and not as spam.")
	}
	return nil
}
