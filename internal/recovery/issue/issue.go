// Package issue composes the outbox's messages, in the background. For a request it finds the account, makes the
// link and the code, and stores their digests before anything is sent. Every attempt sends the same secrets.
package issue

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Composer is the [outbox.Composer] for all of Relatch's messages.
type Composer struct {
	store      *store.Store
	challenges *challenge.Service
	members    *members.Finder
	languages  *locale.Catalogue
	// perAccount is the number of requested messages that one account is sent in an hour.
	perAccount int
	commits    *store.Batcher[*commit]
}

// New returns the composer.
func New(
	db *store.Store, challenges *challenge.Service, members *members.Finder, languages *locale.Catalogue,
	perAccount int,
) *Composer {
	c := &Composer{store: db, challenges: challenges, members: members, languages: languages, perAccount: perAccount}
	c.commits = store.NewBatcher(db, c.commitAll)
	return c
}

// draft is one attempt at one message.
type draft struct {
	composer *Composer
	site     *tenant.Site
	message  *store.Message
	// challenge has no ID for a plain notice.
	challenge store.Challenge
	// member is zero until the account has been found.
	member members.Member
	// issuedAt is when this attempt started the lifetimes of the secrets, or zero if it has not.
	issuedAt time.Time
}

// Draft implements [outbox.Composer].
func (c *Composer) Draft(ctx context.Context, site *tenant.Site, queued *store.Message) (outbox.Draft, error) {
	d := &draft{composer: c, site: site, message: queued}
	if err := d.loadChallenge(ctx); err != nil {
		return nil, err
	}
	return d, nil
}

// loadChallenge reads the message's challenge. One that has been deleted counts as closed.
func (d *draft) loadChallenge(ctx context.Context) error {
	d.challenge = store.Challenge{ID: d.message.ChallengeID, Closed: true}
	if d.message.ChallengeID == "" {
		return nil
	}
	stored, err := d.composer.store.Read(ctx).Challenge(d.site.ID, d.message.ChallengeID)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	if err != nil {
		return err
	}
	d.challenge = stored
	return nil
}

func (d *draft) rules() challenge.Rules { return d.composer.challenges.RulesFor(d.challenge.Purpose) }

// Compose implements [outbox.Draft].
func (d *draft) Compose(ctx context.Context) (outbox.Content, error) {
	if d.site.HasDelegate() && d.rules().Resendable {
		return outbox.Content{SentBy: "directory"}, d.askDelegate(ctx)
	}
	data, err := d.messageData(ctx)
	if err != nil {
		return outbox.Content{}, err
	}
	data.Name = d.member.Name
	data.Handle = d.member.Handle
	data.UserName = cmp.Or(data.UserName, d.member.Email)
	data.About = d.message.About

	words := d.composer.languages.Printer(d.member.Language, d.message.Language, d.site.Language)
	if d.message.Channel == sender.SMS {
		return outbox.Content{Text: message.RenderSMS(&d.site.Site, words, data), ValidFor: data.CodeLife}, nil
	}
	mail := message.RenderMail(&d.site.Site, words, data)
	return outbox.Content{Subject: mail.Subject, Text: mail.Text, HTML: mail.HTML}, nil
}

func (d *draft) messageData(ctx context.Context) (message.Data, error) {
	if d.message.ChallengeID == "" || d.message.Kind == message.PasswordChanged {
		return d.noticeData(ctx)
	}
	data, err := d.challengeData(ctx)
	if !errors.Is(err, store.ErrNotFound) {
		return data, err
	}
	// A resend of the same challenge was issued first, or the challenge was closed meanwhile.
	if err := d.reload(ctx); err != nil {
		return message.Data{}, err
	}
	return d.challengeData(ctx)
}

func (d *draft) reload(ctx context.Context) error {
	queued, err := d.composer.store.Read(ctx).Message(d.message.ID)
	if err != nil {
		return err
	}
	*d.message = queued
	return d.loadChallenge(ctx)
}

// Event implements [outbox.Draft].
func (d *draft) Event(step audit.Type) audit.Event {
	event := challenge.Event(d.site, audit.Actor{}, step, d.challenge)
	if d.member.ID != "" {
		event = d.member.Tag(event)
	}
	return event
}
