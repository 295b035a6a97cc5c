// Package reset lets a person who is locked out ask for a reset, and then choose a password with its link or code.
package reset

import (
	"context"
	"errors"
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/recovery/challenge"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// Kind is what a person asks to be sent.
type Kind int

// The kinds of request.
const (
	// ByMail is the site's usual reset mail.
	ByMail Kind = iota
	// ByMailedLink is a reset mail without a code.
	ByMailedLink
	BySMS
	// BySignInLink is a link that signs in, and sets no password.
	BySignInLink
)

// Receipt is the answer to a request. It is alike whether or not the account exists.
type Receipt struct {
	// ID is the challenge's public id, the API's signInId.
	ID string
	// Hint is the masked address, or [challenge.NoHint].
	Hint     string
	Channel  sender.Channel
	Delivery site.Delivery
	// Life is the link's lifetime, or the code's if there is no link.
	Life time.Duration
	// ResendIn is how long until a resend is accepted.
	ResendIn time.Duration
}

// Requests takes requests for resets and sign-in links.
type Requests struct {
	intake     *challenge.Intake
	challenges *challenge.Service
	hints      *Hints
	clock      clock.Clock
}

// NewRequests returns the service.
func NewRequests(intake *challenge.Intake, challenges *challenge.Service, hints *Hints, clock clock.Clock) *Requests {
	return &Requests{intake: intake, challenges: challenges, hints: hints, clock: clock}
}

// Request accepts a request, and returns once it is on disk. It looks no account up, so its answer cannot depend on
// one. Package issue finds the account later, in the background.
func (r *Requests) Request(
	ctx context.Context, site *tenant.Site, actor audit.Actor, login members.Login, kind Kind,
) (Receipt, error) {
	if kind == BySMS && !site.SMS.IsOn() || kind == BySignInLink && !site.MagicLinks.IsOn() {
		return Receipt{}, apperr.TurnedOff()
	}
	who, err := login.Parse(site)
	if err != nil {
		return Receipt{}, err
	}
	purpose, step := store.Reset, audit.ResetRequested
	if kind == BySignInLink {
		purpose, step = store.SignInLink, audit.SignInLinkRequested
	}
	requested := r.challenges.New(site, purpose, r.clock.Now())
	requested.Identifier = who.String()
	requested.Hint = r.hints.For(ctx, site, who)
	requested.Channel, requested.Delivery = kind.delivery(site)

	err = r.intake.Accept(ctx, actor, requested, challenge.Event(site, actor, step, requested))
	return r.receipt(requested), err
}

// delivery says how the message travels, and which secrets it holds.
func (k Kind) delivery(from *tenant.Site) (sender.Channel, site.Delivery) {
	switch {
	case k == BySMS:
		return sender.SMS, site.CodeOnly
	case k == ByMail || from.HasDelegate():
		return sender.Email, from.Delivery
	default:
		return sender.Email, site.LinkOnly
	}
}

// Resend sends a request's secrets again, and starts their lifetimes again.
func (r *Requests) Resend(ctx context.Context, site *tenant.Site, actor audit.Actor, id string) (Receipt, error) {
	if id == "" {
		return Receipt{}, apperr.New(apperr.MissingFields, "error.missing_sign_in_id").On("signInId")
	}
	requested, err := r.intake.Resend(ctx, site, actor, id)
	return r.receipt(requested), err
}

// Status returns the receipt of an earlier request, for the page that takes its code.
func (r *Requests) Status(ctx context.Context, site *tenant.Site, id string) (Receipt, error) {
	requested, err := r.challenges.FindReset(ctx, site, id)
	if errors.Is(err, store.ErrNotFound) {
		return Receipt{}, challenge.OldRequest()
	}
	return r.receipt(requested), err
}

func (r *Requests) receipt(requested store.Challenge) Receipt {
	rules := r.challenges.RulesFor(requested.Purpose)
	life := rules.LinkLife
	if requested.Delivery == site.CodeOnly {
		life = rules.CodeLife
	}
	return Receipt{
		ID:       requested.ID,
		Hint:     requested.Hint,
		Channel:  requested.Channel,
		Delivery: requested.Delivery,
		Life:     life,
		ResendIn: r.challenges.ResendIn(requested, r.clock.Now()),
	}
}
