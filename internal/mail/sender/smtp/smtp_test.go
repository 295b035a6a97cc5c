package smtp_test

import (
	"bytes"
	"cmp"
	"context"
	"maps"
	"net"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/smtp"
	"github.com/relatch/relatch/internal/testkit/sendertest"
	"github.com/relatch/relatch/internal/testkit/smtptest"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

var reset = sendertest.Message(sender.Email)

// senderFor dials the test server whatever host and port c names.
func senderFor(t testing.TB, server *smtptest.Server, c smtp.Config) *smtp.Sender {
	t.Helper()
	c.Host = cmp.Or(c.Host, server.Host())
	return newSender(t, c, smtp.Options{
		RootCAs: server.RootCAs(),
		Dial: func(ctx context.Context, network, _ string) (net.Conn, error) {
			return new(net.Dialer).DialContext(ctx, network,
				net.JoinHostPort(server.Host(), strconv.Itoa(server.Port())))
		},
	})
}

func newSender(t testing.TB, c smtp.Config, o smtp.Options) *smtp.Sender {
	t.Helper()
	adapter, err := smtp.New(c, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = adapter.Close() })
	return adapter
}

func send(t testing.TB, adapter *smtp.Sender, m sender.Message) error {
	_, err := adapter.Send(t.Context(), m)
	return err
}

func deliver(t testing.TB, adapter *smtp.Sender, server *smtptest.Server, m sender.Message) smtptest.Mail {
	t.Helper()
	if err := send(t, adapter, m); err != nil {
		t.Fatal(err)
	}
	return server.Wait(t, m.To)
}

type provider struct{ *smtptest.Server }

func (p provider) Fail()   { p.Stop() }
func (p provider) Resume() { p.Restart() }

func (p provider) Deliveries() (all []sendertest.Delivery) {
	for _, m := range p.Mails() {
		from, _ := m.Header.AddressList("From")
		all = append(all, sendertest.Delivery{
			From: m.From, FromName: from[0].Name, To: m.To, ReplyTo: strings.Trim(m.Header.Get("Reply-To"), "<>"),
			Subject: m.Subject, Text: m.Text, HTML: m.HTML,
		})
	}
	return all
}

func TestConformance(t *testing.T) {
	sendertest.Run(t, sender.Email, func(t *testing.T) sendertest.Fixture {
		server := smtptest.Start(t, smtptest.StartTLS(), smtptest.Auth("ana", "secret"))
		return sendertest.Fixture{
			Sender: senderFor(t, server, smtp.Config{Host: "mail.example.com", User: "ana", Password: "secret"}),
			WrongKey: senderFor(t, server, smtp.Config{
				Host:     "mail.example.com",
				User:     "ana",
				Password: sendertest.WrongKey,
			}),
			Provider: provider{server},
		}
	})
}

type options = []smtptest.Option

const remote = "mail.example.com"

func TestModeFollowsThePortUnlessSet(t *testing.T) {
	implicit, startTLS := smtptest.ImplicitTLS(), smtptest.StartTLS()
	for name, c := range map[string]struct {
		server options
		config smtp.Config
		tls    bool
	}{
		"465":                     {options{implicit}, smtp.Config{Host: remote, Port: 465}, true},
		"25":                      {options{startTLS}, smtp.Config{Host: remote, Port: 25}, true},
		"implicit on an odd port": {options{implicit}, smtp.Config{Host: remote, Port: 4000, TLS: "implicit"}, true},
		"starttls on 465":         {options{startTLS}, smtp.Config{Host: remote, Port: 465, TLS: "starttls"}, true},
		"none, on purpose":        {options{startTLS}, smtp.Config{Host: remote, TLS: "none"}, false},
		"loopback without TLS":    {nil, smtp.Config{Host: "localhost"}, false},
		"loopback without AUTH":   {nil, smtp.Config{User: "ana", Password: "secret"}, false},
		"loopback with TLS":       {options{startTLS}, smtp.Config{Host: "127.0.0.2"}, true},
		"PLAIN": {
			options{implicit, smtptest.Auth("ana", "secret", "PLAIN")},
			smtp.Config{Host: remote, Port: 465, User: "ana", Password: "secret"},
			true,
		},
		"LOGIN, offered after TLS": {
			options{startTLS, smtptest.Auth("ana", "secret", "LOGIN", "XOAUTH2")},
			smtp.Config{Host: remote, User: "ana", Password: "secret"},
			true,
		},
	} {
		t.Run(name, func(t *testing.T) {
			server := smtptest.Start(t, c.server...)
			if got := deliver(t, senderFor(t, server, c.config), server, reset); got.TLS != c.tls {
				t.Errorf("TLS is %v", got.TLS)
			}
		})
	}
}

func TestWrongSetupSendsNothingAndNamesTheFix(t *testing.T) {
	startTLS := smtptest.StartTLS()
	for name, c := range map[string]struct {
		server options
		config smtp.Config
		fix    string
	}{
		"implicit against STARTTLS": {
			options{startTLS}, smtp.Config{Host: remote, TLS: "implicit"}, "SMTP_TLS=starttls",
		},
		"no fall to clear text":  {nil, smtp.Config{Host: remote}, "does not offer STARTTLS"},
		"nor on loopback if set": {nil, smtp.Config{TLS: "starttls"}, "does not offer STARTTLS"},
		"another's certificate":  {options{startTLS}, smtp.Config{Host: "other.example.com"}, "SSL_CERT_FILE"},
		"only OAuth": {
			options{startTLS, smtptest.Auth("ana", "secret", "XOAUTH2")},
			smtp.Config{Host: remote, User: "ana", Password: "secret"},
			"only XOAUTH2",
		},
		"no AUTH": {
			options{startTLS}, smtp.Config{Host: remote, User: "ana", Password: "secret"}, "leave out SMTP_USER",
		},
		"no credentials": {
			options{startTLS, smtptest.Auth("ana", "secret")}, smtp.Config{Host: remote}, "set SMTP_USER",
		},
	} {
		t.Run(name, func(t *testing.T) {
			server := smtptest.Start(t, c.server...)
			_ = sendertest.Failure(t, send(t, senderFor(t, server, c.config), reset), sender.Misconfigured, c.fix)
			if len(server.Mails()) > 0 {
				t.Error("the mail was sent")
			}
		})
	}
}

func TestSTARTTLSAgainstImplicitNamesTheFix(t *testing.T) {
	adapter := senderFor(t, smtptest.Start(t, smtptest.ImplicitTLS()), smtp.Config{Host: remote})
	ctx, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
	defer cancel()
	_ = sendertest.Failure(t, adapter.Check(ctx), sender.Temporary, "no answer in time", "SMTP_TLS=implicit")
}

func TestOnlyTheRecipientsOwnFaultIsFinal(t *testing.T) {
	server := smtptest.Start(t)
	adapter := senderFor(t, server, smtp.Config{})
	m := reset
	m.To = "relay-sender@example.com"
	for reply, want := range map[string]sender.ErrorKind{
		"550 <relay-sender@example.com> is inactive":        sender.RecipientRefused,
		"550 5.1.1 User unknown in relay recipient table":   sender.RecipientRefused,
		"552 5.2.2 Mailbox full":                            sender.RecipientRefused,
		"450 4.2.0 Greylisted":                              sender.Temporary,
		"554 5.7.1 Relay access denied":                     sender.Misconfigured,
		"550 5.1.0 Sender address rejected: User unknown":   sender.Misconfigured,
		"550 5.4.5 Daily user sending limit exceeded":       sender.Misconfigured,
		"554 5.7.1 Client host blocked, saying code 481516": sender.Misconfigured,
	} {
		code, _ := strconv.Atoi(reply[:3])
		server.Reply(m.To, code, reply[4:])
		_ = sendertest.Failure(t, send(t, adapter, m), want, reply[:20])
	}
}

func TestConnectionsAreKeptAndBounded(t *testing.T) {
	server := smtptest.Start(t)
	adapter := newSender(t, smtp.Config{Host: server.Host(), Port: server.Port()}, smtp.Options{Connections: 3})
	var sends sync.WaitGroup
	for range 60 {
		sends.Go(func() { _ = send(t, adapter, reset) })
	}
	sends.Wait()
	if len(server.Mails()) != 60 || server.Connections() > 3 {
		t.Errorf("%d mails over %d connections", len(server.Mails()), server.Connections())
	}
}

func TestStaleConnectionIsRedialled(t *testing.T) {
	server := smtptest.Start(t)
	adapter := senderFor(t, server, smtp.Config{})
	deliver(t, adapter, server, reset)
	server.Restart()
	deliver(t, adapter, server, reset)
}

func TestMessageThatMayHaveBeenTakenIsNotResent(t *testing.T) {
	for moment, want := range map[smtptest.Moment]int{smtptest.MidMessage: 1, smtptest.BeforeReply: 2} {
		server := smtptest.Start(t)
		adapter := senderFor(t, server, smtp.Config{})
		deliver(t, adapter, server, reset)
		server.DropNext(moment)
		_ = sendertest.Failure(t, send(t, adapter, reset), sender.Temporary, "while sending the message")
		if got := len(server.Mails()); got != want {
			t.Errorf("%d mails, want %d", got, want)
		}
	}
}

func TestHeadersNameOnlyTheSite(t *testing.T) {
	server := smtptest.Start(t)
	got := deliver(t, senderFor(t, server, smtp.Config{}), server, reset)
	want := []string{
		"Auto-Submitted", "Content-Type", "Date", "From", "Message-Id", "Mime-Version", "Reply-To", "Subject", "To",
	}
	if !slices.Equal(slices.Sorted(maps.Keys(got.Header)), want) ||
		got.Header.Get("Message-ID") != "<m1@id.example.com>" || got.Hello != reset.Domain {
		t.Errorf("after EHLO %s:\n%s", got.Hello, got.Raw)
	}
	for _, name := range []string{"relatch", "go-mail"} {
		if bytes.Contains(bytes.ToLower(got.Raw), []byte(name)) {
			t.Errorf("the mail names %s", name)
		}
	}
}

func TestLongLinesAndSubjectsArriveIntact(t *testing.T) {
	server := smtptest.Start(t)
	adapter := senderFor(t, server, smtp.Config{})
	m := reset
	m.HTML = strings.Repeat(strings.TrimSpace(reset.HTML), 50)
	m.Brand = strings.Repeat("😀", 2000)
	for _, m.Subject = range []string{
		strings.Repeat("é", 400),
		strings.Repeat("é ", 200) + "!",
		strings.Repeat("x", 2000),
		"=?utf-8?q?x?=",
	} {
		if got := deliver(t, adapter, server, m); got.Subject != m.Subject || got.HTML != m.HTML {
			t.Errorf("got %s", got.Raw)
		}
	}
}

func TestAnyTextStaysText(t *testing.T) {
	server := smtptest.Start(t)
	adapter := senderFor(t, server, smtp.Config{})
	pieces := rapid.SliceOf(rapid.SampledFrom([]string{
		"\n",
		"\r\n",
		".",
		" ",
		"=",
		"=?",
		"é",
		`"`,
		`\`,
		"<",
		",",
		"--",
		"--=_part",
		"Bcc: eve@example.com",
		strings.Repeat("x", 74),
	}))
	testenv.Property(t, func(r *rapid.T) {
		text := strings.Join(pieces.Draw(r, "text"), "")
		m := reset
		m.Subject, m.Brand, m.Text = text, text, text+"end"
		got := deliver(t, adapter, server, m)
		from, err := got.Header.AddressList("From")
		if err != nil || len(from) != 1 || from[0].Address != got.From || len(got.Header) != 9 ||
			got.Subject != strings.Join(strings.Fields(text), " ") ||
			got.Text != strings.ReplaceAll(m.Text, "\r\n", "\n") {
			r.Fatalf("%v in\n%s", err, got.Raw)
		}
	})
}

func TestMailWithoutHTMLIsPlainText(t *testing.T) {
	server := smtptest.Start(t)
	m := reset
	m.HTML = ""
	got := deliver(t, senderFor(t, server, smtp.Config{}), server, m)
	if got.Text != m.Text || !strings.HasPrefix(got.Header.Get("Content-Type"), "text/plain") {
		t.Errorf("got %s", got.Raw)
	}
}

func TestInternationalAddressesArrive(t *testing.T) {
	server := smtptest.Start(t)
	m := reset
	m.To = "josé@bücher.example"
	if err := send(t, senderFor(t, server, smtp.Config{}), m); err != nil {
		t.Fatal(err)
	}
	server.Wait(t, "josé@xn--bcher-kva.example")
}
