// Package sender hands messages to mail and SMS providers. Each provider is a
// subpackage that implements [Sender].
package sender

import (
	"context"
	"errors"
	"net/textproto"
	"time"
)

// Channel is the medium that a message travels by.
type Channel string

// The channels.
const (
	Email Channel = "email"
	SMS   Channel = "sms"
)

// Message is one finished mail or text for one recipient.
type Message struct {
	// ID is letters and digits, unique, and the same on every retry.
	ID      string
	Channel Channel
	// Brand is the sender's display name, unless the configured From has its own.
	Brand string
	// Domain is the site's host name, for a Message-ID and a default From address.
	Domain string
	// ReplyTo is a bare address, or empty.
	ReplyTo string
	// To is a bare address, or a number in E.164 form.
	To      string
	Subject string
	// Text is the plain part of a mail, or the whole of an SMS.
	Text string
	HTML string
	// ValidFor is how long the message is of use, or zero for no limit.
	ValidFor time.Duration
	// ReportURL is where this site takes delivery reports, less the final path
	// element, which is the sender's name.
	ReportURL string
}

// Receipt says that a provider has taken a message.
type Receipt struct {
	// Sender is the name of the sender that took it. A [Chain] fills it in.
	Sender string
	// ProviderID is how the provider's reports name the message, or empty if it sends none.
	ProviderID string
}

// Sender hands messages to one provider. It is safe for concurrent use, and
// may also be an [io.Closer], a [Checker] or a [Reporter].
type Sender interface {
	// Send makes one attempt and ends when ctx does. It fails with an [*Error].
	Send(ctx context.Context, m Message) (Receipt, error)
}

// Checker is a [Sender] that can test its settings without sending.
type Checker interface {
	Check(ctx context.Context) error
}

// ErrorKind says what a failed attempt means for the message.
type ErrorKind int

const (
	// Temporary failures may be gone on the next attempt: outages, timeouts, rate limits.
	Temporary ErrorKind = iota
	// Misconfigured means that this sender will fail until the operator acts:
	// a wrong key, an unverified From address. Another sender may do better.
	Misconfigured
	// RecipientRefused means that the recipient cannot be reached. No other sender is tried.
	RecipientRefused
)

// Error is a failed attempt. It never contains a key or any of the message's body.
type Error struct {
	Kind ErrorKind
	// Answer is what the other side said, or what went wrong on the way.
	Answer string
	// Fix is the likely remedy, for the operator. It may be empty.
	Fix string
	// RetryAfter is the pause that the provider asked for, or zero.
	RetryAfter time.Duration
	// OneMessage says that the sender still works for other messages, so it is not rested.
	OneMessage bool
}

func (e *Error) Error() string {
	if e.Fix == "" {
		return e.Answer
	}
	return e.Answer + " (" + e.Fix + ")"
}

// Reporter is a [Sender] whose provider calls back to say what became of a message.
type Reporter interface {
	// Reports checks the callback's signature and returns the reports in it
	// that matter. It returns [ErrForged] unless the callback is the provider's own.
	// After any other error the provider should be told to call again.
	Reports(ctx context.Context, c Callback) ([]Report, error)
}

// ErrForged says that a callback's signature, age or topic is wrong.
var ErrForged = errors.New("the delivery report is not signed by the provider")

// Callback is a provider's HTTP request.
type Callback struct {
	// URL is the public address that was called, built from settings.
	URL      string
	Header   textproto.MIMEHeader
	Body     []byte
	Received time.Time
}

// Fresh reports whether the callback was signed within the given time of its arrival.
func (c Callback) Fresh(signed time.Time, within time.Duration) bool {
	return c.Received.Sub(signed).Abs() <= within
}

// Outcome is what became of a message after the provider took it.
type Outcome string

// The outcomes, from least to most telling. A later one replaces an earlier one, never the reverse.
const (
	Delivered  Outcome = "delivered"
	Bounced    Outcome = "bounced"
	Complained Outcome = "complained"
)

// Report is one provider's word on one message.
type Report struct {
	// ProviderID equals that of the message's [Receipt].
	ProviderID string
	Outcome    Outcome
	Detail     string
}
