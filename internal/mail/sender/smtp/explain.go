package smtp

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/textproto"
	"strings"

	"github.com/relatch/relatch/internal/mail/sender"
)

// step is a part of the conversation, worded to follow "while".
type step string

const (
	stepWait      step = "waiting for a free connection"
	stepCompose   step = "preparing the message"
	stepConnect   step = "connecting"
	stepHandshake step = "starting implicit TLS"
	stepGreeting  step = "waiting for the greeting"
	stepHello     step = "saying EHLO"
	stepStartTLS  step = "starting STARTTLS"
	stepAuth      step = "signing in"
	stepFrom      step = "giving the sender"
	stepTo        step = "giving the recipient"
	stepData      step = "starting the message"
	stepMessage   step = "sending the message"
)

var (
	errNoStartTLS  = errors.New("the server does not offer STARTTLS")
	errNoAuth      = errors.New("the server does not offer AUTH")
	errNoMechanism = errors.New("the server offers neither PLAIN nor LOGIN")
	errNoUTF8      = errors.New("the server takes only ASCII addresses, as it lacks SMTPUTF8")
)

type failure struct {
	step step
	err  error
}

// mayBeStale reports whether a new connection might do better, with no risk of a second copy.
// Servers that limit the mails on one connection say so with any code at MAIL FROM, or with 421.
func (f *failure) mayBeStale() bool {
	if f.step == stepTo || f.step == stepData {
		reply, replied := errors.AsType[*textproto.Error](f.err)
		return !replied || reply.Code == 421
	}
	return f.step == stepFrom
}

func (s *Sender) explain(ctx context.Context, f *failure, m sender.Message) *sender.Error {
	var e sender.Error
	what := f.err.Error()
	if reply, ok := errors.AsType[*textproto.Error](f.err); ok {
		what = fmt.Sprintf("%d %s", reply.Code, reply.Msg)
		e = judgeReply(f.step, reply.Code, strings.ReplaceAll(strings.ToLower(reply.Msg), strings.ToLower(m.To), ""))
	} else {
		e = s.judgeConnection(f)
		if timeout, ok := errors.AsType[net.Error](f.err); ctx.Err() != nil || ok && timeout.Timeout() {
			what = "no answer in time"
		}
	}
	e.Answer = fmt.Sprintf("%s, while %s: %s", s.address, f.step, m.Quote(what, s.config.Password))
	return &e
}

func misconfigured(fix string) sender.Error {
	return sender.Error{Kind: sender.Misconfigured, Fix: fix}
}

// judgeConnection classes a failure that is not a reply of the server's.
func (s *Sender) judgeConnection(f *failure) sender.Error {
	_, badCertificate := errors.AsType[*tls.CertificateVerificationError](f.err)
	_, notTLS := errors.AsType[tls.RecordHeaderError](f.err)
	switch {
	case badCertificate:
		return misconfigured("SMTP_HOST must be a name on the server's certificate; " +
			"for a private authority, point SSL_CERT_FILE at its certificate")
	case f.step == stepHandshake && notTLS:
		return misconfigured("this port does not begin with TLS: set SMTP_TLS=starttls, or use port 465")
	case errors.Is(f.err, errNoStartTLS):
		return misconfigured("use a port that has TLS, usually 587 or 465; " +
			"for a relay on a network that you trust, set SMTP_TLS=none")
	case errors.Is(f.err, errNoAuth):
		return misconfigured("use the submission port, usually 587, or leave out SMTP_USER and SMTP_PASS")
	case errors.Is(f.err, errNoMechanism):
		return misconfigured("allow password sign-in for this mailbox, or use a relay or another sender")
	case errors.Is(f.err, errNoUTF8) && !sender.IsASCII(s.config.From):
		return sender.Error{
			Kind:       sender.Misconfigured,
			OneMessage: true,
			Fix:        "SMTP_FROM and the recipient must be ASCII before the @",
		}
	case errors.Is(f.err, errNoUTF8):
		return sender.Error{Kind: sender.RecipientRefused}
	case f.step == stepConnect:
		return sender.Error{Fix: "check SMTP_HOST and SMTP_PORT, and that no firewall blocks the port"}
	case f.step == stepGreeting && s.config.mode() != Implicit:
		return sender.Error{Fix: "if this port expects TLS from the start, as 465 does, set SMTP_TLS=implicit"}
	case f.step == stepHandshake:
		return sender.Error{Fix: "if this port begins in clear text, as 587 does, set SMTP_TLS=starttls"}
	}
	return sender.Error{}
}

// judgeReply classes a refusal. Its text is in lower case, without the recipient's address.
func judgeReply(during step, code int, text string) sender.Error {
	says := func(phrases ...string) bool {
		for _, phrase := range phrases {
			if strings.Contains(text, phrase) {
				return true
			}
		}
		return false
	}
	const fromFix = "SMTP_FROM must be an address that this account may send as"
	var e sender.Error
	switch {
	case code < 500:
	case says("starttls"):
		e = misconfigured("the server wants TLS: set SMTP_TLS=starttls")
	case during == stepAuth && says("5.7.139", "basic authentication"):
		e = misconfigured("Microsoft 365 refuses this password sign-in: " +
			"check SMTP_PASS and that SMTP AUTH is on for the mailbox, or use a connector")
	case during == stepAuth:
		e = misconfigured("check SMTP_USER and SMTP_PASS; Gmail needs an app password")
	case says("5.4.5", "sending limit", "sending quota"):
		e = misconfigured("the account has reached its sending limit: wait, or add a second sender")
	case says("sender", "sendas", "send as", "not verified", "5.1.7", "5.1.8"):
		e = misconfigured(fromFix)
	case during == stepTo && says("5.1.1", "5.1.2", "5.1.3", "5.1.6", "5.2.1", "5.2.2"):
		e.Kind = sender.RecipientRefused
	case code == 530 || says("relay", "authenticat"):
		e = misconfigured("the server does not relay for this client: " +
			"set SMTP_USER and SMTP_PASS, or allow this machine's address there")
	case during == stepFrom:
		e = misconfigured(fromFix)
	case during == stepTo && code >= 550 && !says("5.7."):
		e.Kind = sender.RecipientRefused
	default:
		e = misconfigured("a rule on the server refuses this mail: see its log, and check SMTP_FROM")
	}
	e.OneMessage = during == stepTo && code != 421 || during == stepMessage && code >= 500
	return e
}
