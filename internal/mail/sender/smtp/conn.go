package smtp

import (
	"context"
	"crypto/tls"
	"fmt"
	"net"
	"net/mail"
	"net/netip"
	"slices"
	"strings"
	"time"

	gosmtp "github.com/wneessen/go-mail/smtp"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/site"
)

const (
	// stepLimit bounds the setting up of a connection, an envelope and a message, even if the context does not.
	stepLimit = 15 * time.Second
	// staleLimit is how long a kept connection may take over its first reply. A
	// firewall that has forgotten the connection drops packets without a word.
	staleLimit = 3 * time.Second
	quitLimit  = time.Second
)

// conn is a connection that is ready for MAIL FROM. One goroutine uses it at a time.
type conn struct {
	raw        net.Conn
	client     *gosmtp.Client
	pipelining bool
	utf8       bool
	used       bool
	closed     bool
	lapse      *time.Timer
}

// dial introduces itself as domain, so that Received headers do not name this machine.
func (s *Sender) dial(ctx context.Context, domain string) (*conn, *failure) {
	ctx, cancel := context.WithTimeout(ctx, stepLimit)
	defer cancel()
	raw, err := s.options.Dial(ctx, "tcp", s.address)
	if err != nil {
		return nil, &failure{stepConnect, err}
	}
	c := &conn{raw: raw}
	stop := context.AfterFunc(ctx, c.interrupt)
	failed := s.greet(ctx, c, domain)
	if !stop() {
		if failed == nil {
			failed = &failure{step: stepHello}
		}
		failed.err = ctx.Err()
	}
	if failed != nil {
		c.close()
		return nil, failed
	}
	return c, nil
}

func (s *Sender) greet(ctx context.Context, c *conn, domain string) *failure {
	mode := s.config.mode()
	secure := &tls.Config{
		ServerName: s.config.Host,
		RootCAs:    s.options.RootCAs,
		// This mode is for loopback, where even clear text is allowed and relays sign their own certificates.
		InsecureSkipVerify: mode == ifOffered, //nolint:gosec // only on loopback
	}
	line := c.raw
	if mode == Implicit {
		secured := tls.Client(line, secure)
		if err := secured.HandshakeContext(ctx); err != nil {
			return &failure{stepHandshake, err}
		}
		line = secured
	}
	var err error
	if c.client, err = gosmtp.NewClient(line, s.config.Host); err != nil {
		return &failure{stepGreeting, err}
	}
	if _, err := netip.ParseAddr(domain); err == nil {
		domain = "[" + domain + "]"
	}
	if err := c.client.Hello(domain); err != nil {
		return &failure{stepHello, err}
	}
	offered, _ := c.client.Extension("STARTTLS")
	if mode == StartTLS && !offered {
		return &failure{stepStartTLS, errNoStartTLS}
	}
	if offered && (mode == StartTLS || mode == ifOffered) {
		if err := c.client.StartTLS(secure); err != nil {
			return &failure{stepStartTLS, err}
		}
	}
	c.pipelining, _ = c.client.Extension("PIPELINING")
	c.utf8, _ = c.client.Extension("SMTPUTF8")
	if err := s.signIn(c.client); err != nil {
		return &failure{stepAuth, err}
	}
	return nil
}

// signIn lets go-mail send a password in clear text, since [Config.Validate]
// and [Config.mode] leave only loopback connections unsecured when there is one.
func (s *Sender) signIn(client *gosmtp.Client) error {
	c := s.config
	if c.User == "" {
		return nil
	}
	_, list := client.Extension("AUTH")
	switch offered := strings.Fields(strings.ToUpper(list)); {
	case slices.Contains(offered, "PLAIN"):
		return client.Auth(gosmtp.PlainAuth("", c.User, c.Password, c.Host, true))
	case slices.Contains(offered, "LOGIN"):
		return client.Auth(gosmtp.LoginAuth(c.User, c.Password, c.Host, true))
	case len(offered) > 0:
		return fmt.Errorf("%w, only %s", errNoMechanism, list)
	case site.IsLoopback(c.Host):
		// A development mailbox takes mail whatever the credentials.
		return nil
	}
	return errNoAuth
}

// send delivers one message, which data holds as it goes on the wire. Any failure closes the connection.
func (c *conn) send(ctx context.Context, h sender.Heading, data []byte) *failure {
	stop := context.AfterFunc(ctx, c.interrupt)
	failed := c.transact(h, data)
	if !stop() || failed != nil {
		c.close()
	}
	c.used = true
	return failed
}

func (c *conn) transact(h sender.Heading, data []byte) *failure {
	parameter := ""
	if !sender.IsASCII(h.To) || !sender.IsASCII(h.From.Address) {
		if !c.utf8 {
			return &failure{stepCompose, errNoUTF8}
		}
		parameter = " SMTPUTF8"
	}
	envelope := [...]struct {
		step    step
		command string
		reply   int
	}{
		{stepFrom, "MAIL FROM:" + path(h.From.Address) + parameter + "\r\n", 250},
		{stepTo, "RCPT TO:" + path(h.To) + "\r\n", 25},
		{stepData, "DATA\r\n", 354},
	}
	text := c.client.Text
	// The writer keeps its first error, and Flush reports it.
	if c.pipelining {
		for _, e := range envelope {
			_, _ = text.W.WriteString(e.command)
		}
	}
	for _, e := range envelope {
		if !c.pipelining {
			_, _ = text.W.WriteString(e.command)
		}
		limit := stepLimit
		if c.used && e.step == stepFrom {
			limit = staleLimit
		}
		if err := c.roundTrip(nil, e.reply, limit); err != nil {
			return &failure{e.step, err}
		}
	}
	if err := c.roundTrip(data, 250, stepLimit); err != nil {
		return &failure{stepMessage, err}
	}
	return nil
}

// roundTrip writes what is buffered and then data, and reads one reply.
func (c *conn) roundTrip(data []byte, reply int, limit time.Duration) error {
	if err := c.raw.SetDeadline(time.Now().Add(limit)); err != nil {
		return err
	}
	text := c.client.Text
	_, _ = text.W.Write(data)
	if err := text.W.Flush(); err != nil {
		return err
	}
	_, _, err := text.ReadResponse(reply)
	return err
}

func path(address string) string { return (&mail.Address{Address: address}).String() }

// interrupt may be called from any goroutine.
func (c *conn) interrupt() { _ = c.raw.Close() }

func (c *conn) close() {
	c.closed = true
	c.interrupt()
}

func (c *conn) quit() {
	_ = c.roundTrip([]byte("QUIT\r\n"), 221, quitLimit)
	c.close()
}
