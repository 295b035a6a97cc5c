package sender

import (
	"context"
	"sync"
	"time"

	"github.com/relatch/relatch/internal/clock"
)

// Parallel is the most attempts that a [Chain] has under way at one sender.
const Parallel = 16

const (
	failuresBeforeRest = 3
	passingRest        = 5 * time.Second
	misconfiguredRest  = 10 * time.Second
	// maxRest bounds a provider's Retry-After.
	maxRest = time.Hour
	// hangsAfter is how long attempts may go without any answer before further calls skip the sender.
	hangsAfter = 3 * time.Second
)

// gate admits calls to one sender according to its health.
type gate struct {
	Link
	clock clock.Clock
	slots chan struct{}

	mu         sync.Mutex
	failures   int    // in a row
	last       *Error // the latest failure that counted
	restUntil  time.Time
	askedUntil time.Time // the provider's Retry-After, which a late success does not lift
	probing    bool
	calls      int // admitted, whether under way or waiting for a slot
	// silentSince is real time, as the deadlines of the attempts are.
	silentSince time.Time
}

// turn is a call's admission.
type turn struct{ probe bool }

func newGate(clock clock.Clock, link Link) *gate {
	return &gate{Link: link, clock: clock, slots: make(chan struct{}, Parallel)}
}

// enter admits a call, which must then leave, or says why the sender is skipped.
// A call waits for a slot only while the sender keeps answering others.
func (g *gate) enter(ctx context.Context) (turn, *Error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.calls == 0 {
		g.silentSince = time.Now()
	}
	for holdsSlot := false; ; {
		if skip := g.skip(ctx); skip != nil {
			if holdsSlot {
				<-g.slots
			}
			return turn{}, skip
		}
		if holdsSlot {
			break
		}
		holdsSlot = g.awaitSlot(ctx)
	}
	g.calls++
	t := turn{probe: g.failures >= failuresBeforeRest}
	g.probing = g.probing || t.probe
	return t, nil
}

// awaitSlot gives up the lock while it waits.
func (g *gate) awaitSlot(ctx context.Context) bool {
	select {
	case g.slots <- struct{}{}:
		return true
	default:
	}
	hang := time.NewTimer(hangsAfter - time.Since(g.silentSince))
	defer hang.Stop()
	g.calls++
	g.mu.Unlock()
	defer func() {
		g.mu.Lock()
		g.calls--
	}()
	select {
	case g.slots <- struct{}{}:
		return true
	case <-hang.C:
	case <-ctx.Done():
	}
	return false
}

func (g *gate) skip(ctx context.Context) *Error {
	switch {
	case g.probing && g.failures >= failuresBeforeRest, g.rest() > 0:
		return &Error{Kind: g.last.Kind, Answer: "resting after: " + g.last.Answer, Fix: g.last.Fix}
	case time.Since(g.silentSince) >= hangsAfter:
		return &Error{Answer: "skipped, since it is not answering earlier messages"}
	case ctx.Err() != nil:
		return &Error{Answer: "busy with earlier messages"}
	}
	return nil
}

func (g *gate) leave(t turn) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.calls--
	g.probing = g.probing && !t.probe
	<-g.slots
}

// record notes how an attempt ended. One timeout is reason enough for a rest.
func (g *gate) record(failure *Error, timedOut bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.silentSince = time.Now()
	if failure == nil || failure.Kind == RecipientRefused || failure.OneMessage {
		g.failures = 0
		return
	}
	g.last = failure
	now := g.clock.Now()
	if failure.RetryAfter > 0 {
		if until := now.Add(min(failure.RetryAfter, maxRest)); until.After(g.askedUntil) {
			g.askedUntil = until
		}
		return
	}
	g.failures++
	if timedOut {
		g.failures = max(g.failures, failuresBeforeRest)
	}
	g.restUntil = now.Add(passingRest)
	if failure.Kind == Misconfigured {
		g.restUntil = now.Add(misconfiguredRest)
	}
}

func (g *gate) restLeft() time.Duration {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.rest()
}

func (g *gate) rest() time.Duration {
	until := g.askedUntil
	if g.failures >= failuresBeforeRest && g.restUntil.After(until) {
		until = g.restUntil
	}
	return max(until.Sub(g.clock.Now()), 0)
}
