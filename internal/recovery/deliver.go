package recovery

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// HandOverTimeout bounds one attempt at the directory and all of a site's senders.
const HandOverTimeout = 20 * time.Second

// delivery is one attempt at one message.
type delivery struct {
	site      *tenant.Site
	message   store.Message
	challenge store.Challenge
	member    members.Member
	// armedAt is when the secrets' lives were last started.
	armedAt, sentAt time.Time
}

// skip ends a delivery for a reason that is no fault.
type skip audit.Outcome

func (s skip) Error() string { return "not sent: " + string(s) }

// Deliver makes one attempt at a queued message, and returns how long to wait
// before the next, or zero when there is no more to do. It can be called again
// for a message at any time: one that has been sent is left alone.
func (s *Service) Deliver(ctx context.Context, id string) (retryIn time.Duration, err error) {
	ctx, cancel := context.WithTimeout(ctx, HandOverTimeout)
	defer cancel()
	if sent, ok := s.unrecorded.LoadAndDelete(id); ok {
		return 0, s.recordSent(ctx, sent.(*delivery))
	}
	d := &delivery{}
	err = s.load(ctx, d, id)
	if errors.Is(err, store.ErrNotFound) || err == nil && d.message.State != store.Queued {
		return 0, nil
	}
	if err != nil {
		return 0, err
	}
	if d.site, err = s.Sites.Site(ctx, string(d.message.SiteID)); err != nil {
		return 0, err
	}
	if s.Clock.Now().Sub(d.message.CreatedAt) >= patienceFor(d.message.Kind) {
		return 0, s.conclude(ctx, d, store.Failed, audit.GivenUp, d.message.Problem)
	}

	receipt, err := s.handOver(ctx, d)
	if reason, ok := errors.AsType[skip](err); ok {
		return 0, s.conclude(ctx, d, store.Skipped, audit.Outcome(reason), "")
	}
	if failure, ok := errors.AsType[*sender.Error](err); ok {
		if failure.Kind == sender.RecipientRefused {
			return 0, s.conclude(ctx, d, store.Failed, audit.RecipientRefused, err.Error())
		}
		return s.postpone(ctx, d, audit.SenderFailed, err)
	}
	if refused, ok := errors.AsType[*account.RefusedError](err); ok {
		return 0, s.conclude(ctx, d, store.Failed, audit.DirectoryRefused, refused.Message)
	}
	if err != nil {
		return s.postpone(ctx, d, audit.DirectoryFailed, err)
	}
	d.message.Sender, d.message.ProviderID, d.sentAt = receipt.Sender, receipt.ProviderID, s.Clock.Now()
	return 0, s.recordSent(ctx, d)
}

// recordSent remembers a hand-over that the database cannot take just now, so that a retry here sends no second copy.
func (s *Service) recordSent(ctx context.Context, d *delivery) error {
	err := s.conclude(ctx, d, store.Sent, audit.OK, "")
	if err != nil {
		s.unrecorded.Store(d.message.ID, d)
	}
	return err
}

func (s *Service) load(ctx context.Context, d *delivery, messageID string) error {
	parcel, err := s.Store.Read(ctx).Parcel(messageID)
	d.message, d.challenge = parcel.Message, parcel.Challenge
	return err
}

func patienceFor(k message.Kind) time.Duration {
	switch k {
	case message.Reset, message.StaffReset, message.SignInLink, message.VerifyPhone:
		return urgentPatience
	default:
		return patience
	}
}

func (s *Service) handOver(ctx context.Context, d *delivery) (sender.Receipt, error) {
	if d.site.Delegate() != nil && s.terms(d.challenge.Purpose).resendable {
		return sender.Receipt{Sender: "directory"}, s.askDelegate(ctx, d)
	}
	l, err := s.issue(ctx, d)
	if err != nil {
		return sender.Receipt{}, err
	}
	l.Name, l.UserName, l.About = d.member.Name, cmp.Or(l.UserName, d.member.Email), d.message.About
	words := s.Languages.Printer(d.member.Language, d.message.Language, d.site.Language)
	out := sender.Message{ID: d.message.ID, Channel: d.message.Channel, To: d.message.Recipient}
	if out.Channel == sender.SMS {
		out.Text, out.ValidFor = message.RenderSMS(&d.site.Site, words, l), l.CodeLife
	} else {
		mail := message.RenderMail(&d.site.Site, words, l)
		out.Subject, out.Text, out.HTML = mail.Subject, mail.Text, mail.HTML
	}
	return d.site.Send(ctx, out)
}

func (d *delivery) event(step audit.Type, outcome audit.Outcome, detail string) audit.Event {
	e := event(d.site, audit.Actor{}, step, d.challenge)
	if d.member.ID != "" {
		e = d.member.Tag(e)
	}
	// The timeline of the address that was written to shows the mail, even if the account has another now.
	if to, err := account.ParseStoredIdentifier(d.message.Recipient); err == nil && to.IsEmail() {
		e.Address = to.Key()
	}
	summary := string(d.message.Kind) + " " + string(d.message.Channel)
	if d.message.Sender != "" {
		summary += " through " + d.message.Sender
	}
	if detail != "" {
		summary += ": " + detail
	}
	return e.With(outcome, summary)
}

// conclude records a message's last state, and the true outcome for staff.
func (s *Service) conclude(ctx context.Context, d *delivery, state store.MessageState, outcome audit.Outcome, problem string) error {
	step := audit.MessageSent
	switch state {
	case store.Skipped:
		step = audit.MessageSkipped
	case store.Failed:
		step = audit.MessageFailed
		s.Log.WarnContext(ctx, "a message was not delivered", "site", d.site.Slug, "kind", d.message.Kind, "outcome", outcome, "problem", problem)
	}
	e := d.event(step, outcome, problem)
	if d.message.State, d.message.Problem = state, problem; state == store.Skipped {
		d.message.Problem = string(outcome)
	}
	return s.Store.WriteAlongside(ctx, func(tx *store.Tx) error {
		if err := tx.UpdateMessage(d.message); errors.Is(err, store.ErrNotFound) {
			return nil
		} else if err != nil {
			return err
		}
		if err := s.afterSending(tx, d); err != nil {
			return err
		}
		return tx.Record(e)
	})
}

func (s *Service) afterSending(tx *store.Tx, d *delivery) error {
	c := d.challenge
	switch {
	case c.ID == "":
		return nil
	case c.Sealed == nil:
		// Issuing would have locked the row. A resend or a guess must be as likely to wait for it without an account.
		return tx.AddTries(c.ID, 0)
	}
	// Lives run from the hand-over, however long the provider took to accept it.
	if took := d.sentAt.Sub(d.armedAt); !d.armedAt.IsZero() && took > time.Second {
		for _, expiry := range []*time.Time{&c.LinkExpiresAt, &c.CodeExpiresAt} {
			if !expiry.IsZero() {
				*expiry = expiry.Add(took)
			}
		}
		if err := tx.SetChallengeLife(c); err != nil {
			return err
		}
	}
	if s.terms(c.Purpose).resendable {
		return nil
	}
	return tx.SetChallengeSeal(c.ID, nil)
}

// postpone keeps the cause where staff can see it, and says when to try again.
func (s *Service) postpone(ctx context.Context, d *delivery, outcome audit.Outcome, cause error) (time.Duration, error) {
	age := s.Clock.Now().Sub(d.message.CreatedAt)
	wait := retryAfter(age)
	if throttled, ok := errors.AsType[*account.ThrottledError](cause); ok {
		wait = max(wait, min(throttled.RetryAfter, time.Minute))
	}
	if d.message.Problem == cause.Error() {
		return wait, nil
	}
	first := d.message.Problem == ""
	if first {
		s.Log.WarnContext(ctx, "a message is delayed and will be tried again", "site", d.site.Slug, "kind", d.message.Kind, "outcome", outcome, "problem", cause)
	}
	d.message.Problem = cause.Error()
	return wait, s.Store.WriteAlongside(ctx, func(tx *store.Tx) error {
		if err := tx.UpdateMessage(d.message); errors.Is(err, store.ErrNotFound) {
			return nil
		} else if err != nil || !first {
			return err
		}
		return tx.Record(d.event(audit.MessageDelayed, outcome, cause.Error()))
	})
}

// retryAfter is short while someone may be waiting, so that mail leaves within
// half a minute of an outage's end.
func retryAfter(age time.Duration) time.Duration {
	switch {
	case age < 30*time.Second:
		return 2 * time.Second
	case age < 5*time.Minute:
		return 4 * time.Second
	case age < urgentPatience:
		return 10 * time.Second
	default:
		return 5 * time.Minute
	}
}
