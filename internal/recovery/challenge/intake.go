package challenge

import (
	"context"
	"errors"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/outbox"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// Intake accepts the challenges that anyone can ask for. One durable transaction counts the request, stores the
// challenge and queues its message. No account is looked up, so the answer cannot depend on one.
type Intake struct {
	store      *store.Store
	challenges *Service
	backlog    *outbox.Backlog
	limits     RequestLimits
	requests   *store.Batcher[*request]
}

// NewIntake returns the service.
func NewIntake(db *store.Store, challenges *Service, backlog *outbox.Backlog, limits RequestLimits) *Intake {
	in := &Intake{store: db, challenges: challenges, backlog: backlog, limits: limits}
	in.requests = store.NewBatcher(db, in.storeRequests)
	return in
}

// request is one request for a challenge's message.
type request struct {
	actor     audit.Actor
	challenge store.Challenge
	event     audit.Event
	// refusal is set if the request is turned down. What it counted is committed all the same.
	refusal *apperr.Error
}

// Accept stores a new challenge and queues its message, if the rate limits allow it. It returns once that is on disk.
// The event's address is the identifier that is counted.
func (in *Intake) Accept(ctx context.Context, actor audit.Actor, challenge store.Challenge, event audit.Event) error {
	if err := in.backlog.CheckRoom(); err != nil {
		return err
	}
	req := &request{actor: actor, challenge: challenge, event: event}
	err := in.requests.Write(ctx, req)
	return in.answer(req, err)
}

// storeRequests stores the requests that have come in at the same moment.
func (in *Intake) storeRequests(tx *store.Tx, requests []*request) error {
	for _, round := range inRounds(requests) {
		if err := in.storeRound(tx, round); err != nil {
			return err
		}
	}
	return nil
}

func (in *Intake) storeRound(tx *store.Tx, round []*request) error {
	accepted, err := in.limits.apply(tx, round)
	if err != nil {
		return err
	}
	challenges := make([]store.Challenge, len(accepted))
	for i, req := range accepted {
		challenges[i] = req.challenge
	}
	if err := tx.AddChallenges(challenges); err != nil {
		return err
	}
	return in.queueMessages(tx, accepted)
}

// Resend queues the message of an earlier reset again, and returns that reset. It counts as a request.
func (in *Intake) Resend(
	ctx context.Context, site *tenant.Site, actor audit.Actor, id string,
) (store.Challenge, error) {
	if err := in.backlog.CheckRoom(); err != nil {
		return store.Challenge{}, err
	}
	var req request
	err := in.store.Write(ctx, func(tx *store.Tx) error {
		req = request{actor: actor}
		return in.storeResend(tx, site, id, &req)
	})
	return req.challenge, in.answer(&req, err)
}

func (in *Intake) storeResend(tx *store.Tx, site *tenant.Site, id string, req *request) error {
	challenge, err := in.challenges.LockReset(tx, site, id)
	if errors.Is(err, store.ErrNotFound) {
		req.refusal = OldRequest()
		return nil
	}
	if err != nil {
		return err
	}
	req.challenge = challenge
	if in.challenges.isTooOldToResend(challenge, tx.Now) {
		req.refusal = OldRequest()
		return nil
	}
	if wait := in.challenges.ResendIn(challenge, tx.Now); wait > 0 {
		req.refusal = apperr.Wait(apperr.ResendTooSoon, "error.resend_too_soon", wait)
		return nil
	}

	req.event = Event(site, req.actor, audit.ResetResent, challenge)
	accepted, err := in.limits.apply(tx, []*request{req})
	if err != nil || len(accepted) == 0 {
		return err
	}
	req.challenge.AskedAt = tx.Now
	if err := tx.MarkAsked(challenge.ID); err != nil {
		return err
	}
	return in.queueMessages(tx, accepted)
}

// answer returns what the caller is told once the request's transaction has ended with err.
func (in *Intake) answer(req *request, err error) error {
	if err != nil {
		return apperr.Or(err, apperr.EmailSendFailed, "error.email_send_failed")
	}
	if req.refusal != nil {
		return req.refusal
	}
	in.backlog.Add(1)
	return nil
}

// queueMessages queues and audits accepted requests.
func (in *Intake) queueMessages(tx *store.Tx, accepted []*request) error {
	messages := make([]store.Message, len(accepted))
	events := make([]audit.Event, len(accepted))
	for i, req := range accepted {
		messages[i] = Message(req.challenge, in.challenges.RulesFor(req.challenge.Purpose).requested)
		messages[i].Requested = true
		messages[i].Language = req.actor.Language
		events[i] = req.event.With(audit.OK, string(req.challenge.Channel))
	}
	if err := tx.QueueAll(messages, store.Urgent); err != nil {
		return err
	}
	return tx.RecordAll(events)
}

// OldRequest is the refusal of a signInId that is unknown or too old.
func OldRequest() *apperr.Error {
	return apperr.New(apperr.InvalidToken, "error.old_request").On("signInId")
}
