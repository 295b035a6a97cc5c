// Package smtp sends mail over kept-open SMTP connections.
package smtp

import (
	"bytes"
	"cmp"
	"context"
	"crypto/x509"
	"errors"
	"net"
	"strconv"
	"sync"

	"github.com/relatch/relatch/internal/mail/sender"
)

// Options are what settings do not say. The zero value is right for a server.
type Options struct {
	// Connections is the most that are open at once, by default [sender.Parallel].
	Connections int
	// RootCAs replaces the system's certificate authorities.
	RootCAs *x509.CertPool
	// Dial replaces the network.
	Dial func(ctx context.Context, network, address string) (net.Conn, error)
}

// Sender is a [sender.Sender] and a [sender.Checker]. It must be closed.
type Sender struct {
	config  Config
	options Options
	address string
	from    sender.From
	pool    *pool
}

// New returns a sender. It connects when first used.
func New(c Config, o Options) (*Sender, error) {
	if c.Host == "" {
		return nil, errors.New("SMTP_HOST is missing")
	}
	if err := c.Validate(); err != nil {
		return nil, err
	}
	from, err := sender.ParseFrom("SMTP_FROM", c.From)
	if err != nil {
		return nil, err
	}
	if o.Dial == nil {
		o.Dial = new(net.Dialer).DialContext
	}
	return &Sender{
		config:  c,
		options: o,
		address: net.JoinHostPort(c.Host, strconv.Itoa(c.port())),
		from:    from,
		pool:    newPool(cmp.Or(o.Connections, sender.Parallel)),
	}, nil
}

var buffers = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// Send implements [sender.Sender]. A kept connection that turns out dead is
// replaced, but only while none of the message has been written to it.
func (s *Sender) Send(ctx context.Context, m sender.Message) (sender.Receipt, error) {
	h, err := m.Heading(s.from)
	if err != nil {
		return sender.Receipt{}, err
	}
	if failed := s.send(ctx, m, h); failed != nil {
		return sender.Receipt{}, s.explain(ctx, failed, m)
	}
	return sender.Receipt{}, nil
}

func (s *Sender) send(ctx context.Context, m sender.Message, h sender.Heading) *failure {
	c, err := s.pool.take(ctx)
	if err != nil {
		return &failure{stepWait, err}
	}
	defer func() { s.pool.give(c) }()

	data := buffers.Get().(*bytes.Buffer)
	defer buffers.Put(data)
	compose(data, m, h)
	if c != nil {
		failed := c.send(ctx, h, data.Bytes())
		if failed == nil || !failed.mayBeStale() || ctx.Err() != nil {
			return failed
		}
	}
	var failed *failure
	if c, failed = s.dial(ctx, h.Domain); failed != nil {
		return failed
	}
	return c.send(ctx, h, data.Bytes())
}

// Check implements [sender.Checker]: it connects, starts TLS and signs in.
func (s *Sender) Check(ctx context.Context) error {
	c, failed := s.dial(ctx, cmp.Or(s.from.Domain(), "localhost"))
	if failed != nil {
		return s.explain(ctx, failed, sender.Message{})
	}
	c.quit()
	return nil
}

// Close ends the idle connections, and the others as their mails finish.
func (s *Sender) Close() error {
	s.pool.close()
	return nil
}
