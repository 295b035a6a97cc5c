package sender

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/clock"
)

// maxAttemptTime is short enough that a probe that hangs, and the rest after
// it, are over within 30 s of an outage's end.
const maxAttemptTime = 15 * time.Second

// Link is one sender of a [Chain].
type Link struct {
	Name    string
	Channel Channel
	Sender  Sender
}

// Chain tries a site's senders in order, and rests (skips for a while) those that keep failing.
// It is safe for concurrent use. Keep one for as long as the settings stand,
// since it holds the connections and what is known of each sender's health.
type Chain struct {
	links   []Link
	gates   map[Channel][]*gate
	observe func(sender string, err error)
}

// NewChain returns a chain of the links, in that order. The clock times the rests.
func NewChain(clock clock.Clock, links ...Link) *Chain {
	c := &Chain{links: slices.Clone(links), gates: map[Channel][]*gate{}}
	for _, link := range links {
		c.gates[link.Channel] = append(c.gates[link.Channel], newGate(clock, link))
	}
	return c
}

// Observe has f called after each attempt, with nil for a success. A sender
// that is skipped makes no attempt. Call it before the first Send.
func (c *Chain) Observe(f func(sender string, err error)) { c.observe = f }

// Links returns the chain's links in order.
func (c *Chain) Links() []Link { return slices.Clone(c.links) }

// Send hands m to the first sender of its channel that takes it, sharing the
// time left in ctx among them. It fails with an [*Error] that names each sender
// and its answer. That error is [RecipientRefused] if a sender refused the recipient,
// [Misconfigured] if every sender is, and otherwise [Temporary]. Its RetryAfter
// is zero unless all senders rest.
func (c *Chain) Send(ctx context.Context, m Message) (Receipt, error) {
	gates := c.gates[m.Channel]
	if len(gates) == 0 {
		return Receipt{}, &Error{Kind: Misconfigured, Answer: "no sender is set up for " + string(m.Channel)}
	}
	var answers []string
	kind, retryAfter := Misconfigured, maxRest
	for i, g := range gates {
		receipt, failure := c.attempt(ctx, g, m, len(gates)-i)
		if failure == nil {
			receipt.Sender = g.Name
			return receipt, nil
		}
		answers = append(answers, g.Name+": "+failure.Error())
		if failure.Kind == RecipientRefused {
			kind, retryAfter = RecipientRefused, 0
			break
		}
		if failure.Kind == Temporary {
			kind = Temporary
		}
		retryAfter = min(retryAfter, g.restLeft())
	}
	return Receipt{}, &Error{Kind: kind, Answer: strings.Join(answers, "; "), RetryAfter: retryAfter}
}

func (c *Chain) attempt(caller context.Context, g *gate, m Message, sendersLeft int) (Receipt, *Error) {
	if caller.Err() != nil {
		return Receipt{}, &Error{Answer: "not tried, since time ran out"}
	}
	share := maxAttemptTime
	if deadline, ok := caller.Deadline(); ok {
		share = min(share, time.Until(deadline)/time.Duration(sendersLeft))
	}
	ctx, cancel := context.WithTimeout(caller, share)
	defer cancel()

	// A call admitted at the last moment would be cut off, which may send a mail twice and rests the sender.
	waiting, stop := context.WithTimeout(ctx, share*2/3)
	defer stop()
	turn, failure := g.enter(waiting)
	if failure != nil {
		return Receipt{}, failure
	}
	defer g.leave(turn)
	receipt, err := g.Sender.Send(ctx, m)
	if c.observe != nil {
		c.observe(g.Name, err)
	}
	if err != nil {
		var ok bool
		if failure, ok = errors.AsType[*Error](err); !ok {
			failure = &Error{Answer: err.Error()}
		}
	}
	// A caller that gives up says nothing about the sender.
	if failure == nil || !errors.Is(ctx.Err(), context.Canceled) {
		g.record(failure, ctx.Err() != nil)
	}
	return receipt, failure
}

// Close closes each sender that is an [io.Closer]. Attempts under way may finish.
func (c *Chain) Close() error {
	var errs []error
	for _, link := range c.links {
		if closer, ok := link.Sender.(io.Closer); ok {
			errs = append(errs, closer.Close())
		}
	}
	return errors.Join(errs...)
}
