package recovery

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Typed is an identifier as it came in: in the field for either kind, or in the one for an address.
type Typed struct{ Identifier, Email string }

// Parse returns the identifier, or the refusal for the field that it came in.
func (t Typed) Parse(site *tenant.Site) (account.Identifier, error) {
	who, err := site.ParseIdentifier(t.Identifier)
	if errors.Is(err, account.ErrEmptyIdentifier) {
		who, err = site.ParseIdentifier(t.Email)
		if errors.Is(err, account.ErrEmptyIdentifier) {
			return who, apperr.New(apperr.MissingIdentifier, "error.missing_identifier").On("identifier")
		}
		if err != nil || !who.IsEmail() {
			return who, apperr.New(apperr.InvalidIdentifier, "error.invalid_email").On("email")
		}
	}
	if err != nil {
		return who, apperr.New(apperr.InvalidIdentifier, "error.invalid_identifier").On("identifier")
	}
	return who, nil
}

// Way is what a person asks to be sent.
type Way int

// The ways.
const (
	// ByMail is the site's usual reset mail.
	ByMail Way = iota
	ByMailedLink
	BySMS
	BySignInLink
)

// Receipt is the answer to a request. It is alike whether or not the account exists.
type Receipt struct {
	// ID is the challenge's public id, the API's signInId.
	ID string
	// Hint is the masked address, or [NoHint].
	Hint     string
	Channel  sender.Channel
	Delivery site.Delivery
	// Life is the link's lifetime, or the code's if there is no link.
	Life time.Duration
	// ResendIn is how long until a resend is taken.
	ResendIn time.Duration
}

// Request accepts a request for a reset or a sign-in link, and returns once it
// is on disk. It looks no account up, so nothing about it depends on one.
func (s *Service) Request(ctx context.Context, tenant *tenant.Site, actor audit.Actor, typed Typed, way Way) (Receipt, error) {
	if way == BySMS && !tenant.SMS.IsOn() || way == BySignInLink && !tenant.MagicLinks.IsOn() {
		return Receipt{}, apperr.TurnedOff()
	}
	who, err := typed.Parse(tenant)
	if err != nil {
		return Receipt{}, err
	}
	purpose, step := store.Reset, audit.ResetRequested
	if way == BySignInLink {
		purpose, step = store.SignInLink, audit.SignInLinkRequested
	}
	c := s.newChallenge(tenant, purpose, s.Clock.Now())
	c.Identifier, c.Hint = who.String(), s.hint(ctx, tenant, who)
	switch {
	case way == BySMS:
		c.Channel, c.Delivery = sender.SMS, site.CodeOnly
	case way == ByMail || tenant.Delegate() != nil:
		c.Delivery = tenant.Delivery
	}
	err = s.accept(ctx, s.Store.WriteAlongside, func(tx *store.Tx) (*apperr.Error, error) {
		e := event(tenant, actor, step, c)
		if refusal, err := s.takeAllowance(tx, actor, c, e); refusal != nil || err != nil {
			return refusal, err
		}
		return nil, InOrder(func() error { return tx.AddChallenge(c) }, func() error { return queueRequested(tx, actor, c, e) })
	})
	return s.receipt(c), err
}

// Resend sends a request's secrets again, and starts their time again.
func (s *Service) Resend(ctx context.Context, site *tenant.Site, actor audit.Actor, id string) (Receipt, error) {
	if id == "" {
		return Receipt{}, apperr.New(apperr.MissingFields, "error.missing_sign_in_id").On("signInId")
	}
	var c store.Challenge
	err := s.accept(ctx, s.Store.Write, func(tx *store.Tx) (_ *apperr.Error, err error) {
		c, err = s.stillAsked(tx.LockChallenge(site.ID, id))
		switch wait := c.AskedAt.Add(s.Limits.ResendAfter).Sub(tx.Now); {
		case errors.Is(err, store.ErrNotFound), err == nil && tx.Now.Sub(c.CreatedAt) >= s.Limits.ResendFor:
			return errOldRequest(), nil
		case err != nil:
			return nil, err
		case wait > 0:
			return apperr.Wait(apperr.ResendTooSoon, "error.resend_too_soon", wait), nil
		}
		e := event(site, actor, audit.ResetResent, c)
		if refusal, err := s.takeAllowance(tx, actor, c, e); refusal != nil || err != nil {
			return refusal, err
		}
		c.AskedAt = tx.Now
		return nil, InOrder(func() error { return tx.MarkAsked(c.ID) }, func() error { return queueRequested(tx, actor, c, e) })
	})
	return s.receipt(c), err
}

// Status returns the receipt of an earlier request, for the page that takes its code.
func (s *Service) Status(ctx context.Context, site *tenant.Site, id string) (Receipt, error) {
	c, err := s.stillAsked(s.Store.Read(ctx).Challenge(site.ID, id))
	if errors.Is(err, store.ErrNotFound) {
		return Receipt{}, errOldRequest()
	}
	return s.receipt(c), err
}

// stillAsked hides a challenge that is not a reset, or that is past any use of
// its code. Its age alone decides, so that when its row goes tells nothing.
func (s *Service) stillAsked(c store.Challenge, err error) (store.Challenge, error) {
	if t := s.terms(c.Purpose); err == nil && (!t.resendable || s.Clock.Now().Sub(c.CreatedAt) >= s.sendableFor(t)) {
		return store.Challenge{}, store.ErrNotFound
	}
	return c, err
}

func (s *Service) receipt(c store.Challenge) Receipt {
	t := s.terms(c.Purpose)
	r := Receipt{ID: c.ID, Hint: c.Hint, Channel: c.Channel, Delivery: c.Delivery, Life: t.link}
	if c.Delivery == site.CodeOnly {
		r.Life = t.code
	}
	r.ResendIn = max(c.AskedAt.Add(s.Limits.ResendAfter).Sub(s.Clock.Now()), 0)
	return r
}

// accept commits a request's transaction, which may end in a refusal that is to be kept.
func (s *Service) accept(ctx context.Context, write func(context.Context, func(*store.Tx) error) error, do func(*store.Tx) (*apperr.Error, error)) error {
	if err := s.CheckRoom(); err != nil {
		return err
	}
	var refusal *apperr.Error
	err := write(ctx, func(tx *store.Tx) (err error) {
		refusal, err = do(tx)
		return err
	})
	switch {
	case err != nil:
		return apperr.Or(err, apperr.EmailSendFailed, "error.email_send_failed")
	case refusal != nil:
		return refusal
	}
	s.Queued(1)
	return nil
}

// takeAllowance counts a request against its network and its identifier. A
// request that one of them refuses costs nothing of the other.
func (s *Service) takeAllowance(tx *store.Tx, actor audit.Actor, asked store.Challenge, e audit.Event) (*apperr.Error, error) {
	take := func(c store.Counter, limit int, detail string) (*apperr.Error, error) {
		count, err := tx.Hit(c, tx.Now.Add(time.Hour))
		if err != nil || count.Hits <= limit {
			return nil, err
		}
		refusal := apperr.Wait(apperr.TooManyRequests, "error.too_many_requests", count.ExpiresAt.Sub(tx.Now))
		refusal.Hint = locale.Text{Key: "error.latest_mail_may_work"}
		// The first refusals tell staff what happened; a flood must not fill the log.
		if count.Hits <= limit+3 {
			err = tx.Record(e.With(audit.Limited, detail))
		}
		return refusal, err
	}
	network := store.Counter{Subject: store.OfNetwork(e.OrgID, actor.Network()), Name: "requests"}
	if !s.Limits.Exempts(actor) {
		if refusal, err := take(network, s.Limits.PerNetwork, "too many requests from this network"); refusal != nil || err != nil {
			return refusal, err
		}
	}
	refusal, err := take(store.Counter{Subject: store.OfIdentifier(e.OrgID, e.Address), Name: allowanceOf(asked.Purpose, asked.Channel)}, s.Limits.PerIdentifier, "too many requests for this address or handle")
	if refusal != nil && err == nil {
		err = tx.Refund(network)
	}
	return refusal, err
}

// allowanceOf keeps texts and sign-in links apart from reset mails. They may reach
// nobody, and a stranger could otherwise spend an owner's resets on them.
func allowanceOf(p store.Purpose, ch sender.Channel) string {
	switch {
	case ch == sender.SMS:
		return "requests/texts"
	case p == store.SignInLink:
		return "requests/links"
	}
	return "requests"
}

func queueRequested(tx *store.Tx, actor audit.Actor, c store.Challenge, e audit.Event) error {
	m := messageFor(c, kindOf(c.Purpose))
	m.Requested, m.Language = true, actor.Language
	if _, err := tx.Queue(m, store.Urgent); err != nil {
		return err
	}
	e.Detail = cmp.Or(e.Detail, string(c.Channel))
	return tx.Record(e)
}

func messageFor(c store.Challenge, k message.Kind) store.Message {
	return store.Message{OrgID: c.OrgID, SiteID: c.SiteID, Kind: k, Channel: c.Channel, ChallengeID: c.ID, AccountID: c.AccountID}
}

func kindOf(p store.Purpose) message.Kind {
	switch p {
	case store.StaffReset:
		return message.StaffReset
	case store.SignInLink:
		return message.SignInLink
	case store.VerifyPhone:
		return message.VerifyPhone
	default:
		return message.Reset
	}
}

func errOldRequest() *apperr.Error {
	return apperr.New(apperr.InvalidToken, "error.old_request").On("signInId")
}
