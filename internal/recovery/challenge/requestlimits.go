package challenge

import (
	"time"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/locale"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/store"
)

// RequestLimits are the numbers of requests that are accepted in an hour.
type RequestLimits struct {
	PerIdentifier, PerNetwork int
	// ExemptLoopback frees this machine from the limit per network.
	ExemptLoopback bool
}

// auditedRefusals is how many refusals past a limit are audited. The first few tell staff what happened, and a flood
// must not fill the log.
const auditedRefusals = 3

// LimitName names the hourly count that a request goes to. Texts and sign-in links are counted apart from reset
// mails: they may reach nobody, so a stranger could otherwise use up an owner's resets with them.
func LimitName(purpose store.Purpose, channel sender.Channel) string {
	switch {
	case channel == sender.SMS:
		return "requests/texts"
	case purpose == store.SignInLink:
		return "requests/links"
	default:
		return "requests"
	}
}

func (r *request) networkCounter() store.Counter {
	return store.Counter{Subject: store.OfNetwork(r.event.OrgID, r.actor.Network()), Name: "requests"}
}

func (r *request) identifierCounter() store.Counter {
	return store.Counter{
		Subject: store.OfIdentifier(r.event.OrgID, r.event.Address),
		Name:    LimitName(r.challenge.Purpose, r.challenge.Channel),
	}
}

// apply counts each request of one round against its network, and then against its identifier. It sets the refusal of
// each one that is over a limit, and returns the others. A request that one limit refuses costs nothing of the other.
func (l RequestLimits) apply(tx *store.Tx, round []*request) (accepted []*request, err error) {
	var notExempt []*request
	for _, req := range round {
		req.refusal = nil // the transaction may be running for a second time
		if !l.ExemptLoopback || !req.actor.IP.IsLoopback() {
			notExempt = append(notExempt, req)
		}
	}
	perNetwork := hourlyLimit{
		counter: (*request).networkCounter,
		limit:   l.PerNetwork,
		detail:  "too many requests from this network",
	}
	if err := perNetwork.take(tx, notExempt); err != nil {
		return nil, err
	}

	passed := notRefused(round)
	perIdentifier := hourlyLimit{
		counter: (*request).identifierCounter,
		limit:   l.PerIdentifier,
		detail:  "too many requests for this address or handle",
	}
	if err := perIdentifier.take(tx, passed); err != nil {
		return nil, err
	}

	var refunds []store.Counter
	for _, req := range passed {
		if req.refusal != nil {
			refunds = append(refunds, req.networkCounter())
		}
	}
	return notRefused(passed), tx.RefundAll(refunds)
}

type hourlyLimit struct {
	counter func(*request) store.Counter
	limit   int
	// detail is what the audit log says of a refusal.
	detail string
}

// take counts the requests, and sets the refusal of each one that is over the limit.
func (h hourlyLimit) take(tx *store.Tx, requests []*request) error {
	hits := make([]store.Hit, len(requests))
	for i, req := range requests {
		hits[i] = store.Hit{Counter: h.counter(req), Expires: tx.Now.Add(time.Hour)}
	}
	counts, err := tx.HitAll(hits)
	if err != nil {
		return err
	}

	var events []audit.Event
	for i, req := range requests {
		count := counts[i]
		if count.Hits <= h.limit {
			continue
		}
		req.refusal = apperr.Wait(apperr.TooManyRequests, "error.too_many_requests", count.ExpiresAt.Sub(tx.Now))
		req.refusal.Hint = locale.Text{Key: "error.latest_mail_may_work"}
		if count.Hits <= h.limit+auditedRefusals {
			events = append(events, req.event.With(audit.Limited, h.detail))
		}
	}
	return tx.RecordAll(events)
}

func notRefused(requests []*request) []*request {
	passed := make([]*request, 0, len(requests))
	for _, req := range requests {
		if req.refusal == nil {
			passed = append(passed, req)
		}
	}
	return passed
}

// inRounds splits requests, in their order, into rounds in which no two share a network or an identifier. Otherwise a
// request could be refused for another's count that is about to be refunded. There is usually one round.
func inRounds(requests []*request) [][]*request {
	if len(requests) == 1 {
		return [][]*request{requests}
	}
	var rounds [][]*request
	nextRound := map[string]int{}
	for _, req := range requests {
		network, identifier := string(req.networkCounter().Subject), string(req.identifierCounter().Subject)
		round := max(nextRound[network], nextRound[identifier])
		if round == len(rounds) {
			rounds = append(rounds, nil)
		}
		rounds[round] = append(rounds[round], req)
		nextRound[network], nextRound[identifier] = round+1, round+1
	}
	return rounds
}
