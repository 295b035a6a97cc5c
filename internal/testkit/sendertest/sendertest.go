// Package sendertest is the conformance suite that every sender runs.
package sendertest

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/mail/sender"
)

// Delivery is a message as its recipient would get it.
type Delivery struct {
	// ID is the provider's name for it, if it gives one.
	ID                          string
	From, FromName, To, ReplyTo string
	Subject, Text, HTML         string
	// Callback and Validity are a text's StatusCallback and ValidityPeriod.
	Callback, Validity string
}

// Provider is the other side of a sender. It takes mail from example.com and its subdomains.
type Provider interface {
	Deliveries() []Delivery
	// Refuse turns down a recipient for good.
	Refuse(to string)
	// Fail begins an outage, and Stall stops all answers. Resume ends either.
	Fail()
	Stall()
	Resume()
}

// Throttler is a [Provider] that can ask for a pause.
type Throttler interface {
	Throttle(retryAfter time.Duration)
}

// Signer is the [Provider] of a [sender.Reporter].
type Signer interface {
	Report(url, providerID string, outcome sender.Outcome) sender.Callback
}

// Fixture is a sender, with no From of its own if it sends mail, and a new provider for it.
type Fixture struct {
	Sender   sender.Sender
	Provider Provider
	// WrongKey is the same sender with [WrongKey] for its secret, and no key for reports.
	WrongKey sender.Sender
}

// WrongKey is a secret that no provider accepts.
const WrongKey = "wrong-key-Zq81"

const token = "k3QxLm29vTzR8bNw4YcHs7DfJp05AeUg6KoViX1tWyBn"

// Message returns a reset mail or text, with characters that transports tend to damage.
func Message(ch sender.Channel) sender.Message {
	const link = "https://id.example.com/reset-password/confirm?token=" + token
	m := sender.Message{
		ID:        "m1",
		Channel:   ch,
		Brand:     `Café "Olé", Ltd`,
		Domain:    "id.example.com",
		ReportURL: "https://id.example.com/api/reports",
		To:        "+15005550001",
		Text:      "Olá, 1+1=2 & 100%\n.\n..\n" + link + "\nYour code is 481516\n",
		ValidFor:  10 * time.Minute,
	}
	if ch == sender.Email {
		m.To = "Ana+shop@example.com"
		m.ReplyTo = "help@example.com"
		m.Subject = "Reset Your Password - " + m.Brand
		m.HTML = `<p>Olá &amp; <a href="` + link + `">reset</a></p>` + "\n"
	}
	return m
}

// Failure returns err as the [*sender.Error] that it must be, with that kind and those phrases.
func Failure(t testing.TB, err error, want sender.ErrorKind, phrases ...string) *sender.Error {
	t.Helper()
	failure, ok := errors.AsType[*sender.Error](err)
	if !ok || failure.Kind != want || failure.Answer == "" {
		t.Fatalf("got %#v, want an error of kind %d", err, want)
	}
	for _, phrase := range phrases {
		if !strings.Contains(err.Error(), phrase) {
			t.Errorf("%q does not say %q", err, phrase)
		}
	}
	for _, secret := range []string{WrongKey, token, "481516"} {
		if strings.Contains(err.Error(), secret) {
			t.Errorf("%q shows a secret", err)
		}
	}
	return failure
}

// Exercise makes each kind of request that a sender has: a check and a send. Both must succeed.
func Exercise(t testing.TB, adapter sender.Sender, m sender.Message) sender.Receipt {
	t.Helper()
	checked := adapter.(sender.Checker).Check(t.Context())
	receipt, err := adapter.Send(t.Context(), m)
	if err := errors.Join(checked, err); err != nil {
		t.Fatal(err)
	}
	return receipt
}

type trial struct {
	*testing.T
	Fixture
	m sender.Message
}

type rule struct {
	name  string
	check func(trial)
}

// Run holds a sender to every rule that applies to it.
func Run(t *testing.T, ch sender.Channel, start func(*testing.T) Fixture) {
	rules := []rule{
		{"a message arrives once and intact", arrivesIntact},
		{"simultaneous messages each arrive once", simultaneous},
		{"a refused recipient is final and stops no other", refusedRecipient},
		{"a list is not a recipient", listIsRefused},
		{"an outage is passing", outage},
		{"silence ends with the context", silence},
		{"a wrong key names its setting", wrongKey},
		{"a check passes and sends nothing", check},
	}
	if ch == sender.Email {
		rules = append(rules, rule{"line breaks add no header", lineBreaks})
	}
	probe := start(t)
	if _, ok := probe.Provider.(Throttler); ok {
		rules = append(rules, rule{"a pause is passed on", throttled})
	}
	if _, ok := probe.Sender.(sender.Reporter); ok {
		rules = append(rules,
			rule{"a report names the receipt", reportNamesReceipt},
			rule{"a forged report is refused", func(t trial) { forgedReports(t, start(t.T)) }})
	}
	for _, r := range rules {
		t.Run(r.name, func(t *testing.T) { r.check(trial{t, start(t), Message(ch)}) })
	}
}

func (t trial) send() error {
	_, err := t.Sender.Send(t.Context(), t.m)
	return err
}

// deliver sends the message, which must be the only one to have arrived.
func (t trial) deliver() (sender.Receipt, Delivery) {
	t.Helper()
	receipt, err := t.Sender.Send(t.Context(), t.m)
	got := t.Provider.Deliveries()
	if err != nil || len(got) != 1 {
		t.Fatalf("%d deliveries, error %v", len(got), err)
	}
	return receipt, got[0]
}

func arrivesIntact(t trial) {
	receipt, got := t.deliver()
	want := got
	want.ID = receipt.ProviderID
	want.To = t.m.To
	want.ReplyTo = t.m.ReplyTo
	want.Subject = t.m.Subject
	want.Text = t.m.Text
	want.HTML = t.m.HTML
	if t.m.Channel == sender.Email {
		want.From, want.FromName = "no-reply@"+t.m.Domain, t.m.Brand
	}
	if got != want {
		t.Errorf("got  %q\nwant %q", got, want)
	}
}

func simultaneous(t trial) {
	const n = 40
	var sends sync.WaitGroup
	for i := range n {
		own := t
		own.m.ID, own.m.Text = fmt.Sprint("m", i), fmt.Sprintln("text", i)
		sends.Go(func() {
			if err := own.send(); err != nil {
				t.Error(err)
			}
		})
	}
	sends.Wait()
	texts := map[string]bool{}
	got := t.Provider.Deliveries()
	for _, d := range got {
		texts[d.Text] = true
	}
	if len(got) != n || len(texts) != n {
		t.Errorf("%d deliveries of %d texts, want %d", len(got), len(texts), n)
	}
}

func refusedRecipient(t trial) {
	t.Provider.Refuse(t.m.To)
	_ = Failure(t, t.send(), sender.RecipientRefused)
	t.m.ID, t.m.To = "m2", strings.NewReplacer("Ana", "Bo", "0001", "0002").Replace(t.m.To)
	t.deliver()
}

func listIsRefused(t trial) {
	one := t.m.To
	for _, t.m.To = range []string{"", one + "," + one, one + "\r\nBcc: " + one, one + "> <" + one} {
		_ = Failure(t, t.send(), sender.RecipientRefused)
	}
	if got := t.Provider.Deliveries(); len(got) > 0 {
		t.Errorf("delivered %q", got)
	}
}

func outage(t trial) {
	t.Provider.Fail()
	_ = Failure(t, t.send(), sender.Temporary)
	t.Provider.Resume()
	t.deliver()
}

func silence(t trial) {
	t.Provider.Stall()
	ctx, cancel := context.WithTimeout(t.Context(), 100*time.Millisecond)
	defer cancel()
	_, err := t.Sender.Send(ctx, t.m)
	_ = Failure(t, err, sender.Temporary, "no answer in time")
}

func wrongKey(t trial) {
	_, err := t.WrongKey.Send(t.Context(), t.m)
	for _, err := range []error{err, t.WrongKey.(sender.Checker).Check(t.Context())} {
		if fix := Failure(t, err, sender.Misconfigured).Fix; !strings.Contains(fix, "_") {
			t.Errorf("%q names no setting", fix)
		}
	}
}

func check(t trial) {
	if err := t.Sender.(sender.Checker).Check(t.Context()); err != nil || len(t.Provider.Deliveries()) > 0 {
		t.Errorf("error %v, deliveries %q", err, t.Provider.Deliveries())
	}
}

func lineBreaks(t trial) {
	const attack = "Hi\r\nBcc: eve@example.com"
	t.m.Subject, t.m.Brand, t.m.ReplyTo = attack, attack, "help@example.com\r\nBcc: eve@example.com"
	_, got := t.deliver()
	want := "Hi Bcc: eve@example.com"
	if got.Subject != want || got.FromName != want || got.ReplyTo != "" || got.To != t.m.To {
		t.Errorf("got %q", got)
	}
}

func throttled(t trial) {
	t.Provider.(Throttler).Throttle(42 * time.Second)
	if got := Failure(t, t.send(), sender.Temporary).RetryAfter; got != 42*time.Second {
		t.Errorf("RetryAfter is %s", got)
	}
	t.Provider.Resume()
	t.deliver()
}
