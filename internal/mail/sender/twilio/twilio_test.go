package twilio_test

import (
	"cmp"
	"errors"
	"net/http"
	"net/textproto"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/twilio"
	"github.com/relatch/relatch/internal/testkit/contract"
	"github.com/relatch/relatch/internal/testkit/providertest"
	"github.com/relatch/relatch/internal/testkit/sendertest"
)

var reset = sendertest.Message(sender.SMS)

func senderFor(t *testing.T, fake *providertest.Server, token, from string) *twilio.Sender {
	adapter, err := twilio.New(twilio.Config{
		AccountSID: providertest.TwilioAccount,
		AuthToken:  token,
		From:       cmp.Or(from, providertest.TwilioNumber),
		BaseURL:    fake.URL,
	})
	if err != nil {
		t.Fatal(err)
	}
	return adapter
}

func TestConformance(t *testing.T) {
	sendertest.Run(t, sender.SMS, func(t *testing.T) sendertest.Fixture {
		fake := providertest.Twilio(t)
		return sendertest.Fixture{
			Provider: fake,
			Sender:   senderFor(t, fake, fake.Key, ""),
			WrongKey: senderFor(t, fake, sendertest.WrongKey, ""),
		}
	})
}

func TestRequestsPassTheOpenAPIFile(t *testing.T) {
	fake := providertest.Twilio(t, func(h http.Handler) http.Handler {
		return contract.Check(t, "openapi/twilio-api-v2010.json", h)
	})
	for _, from := range []string{providertest.TwilioNumber, "MG" + strings.Repeat("a", 32)} {
		sendertest.Exercise(t, senderFor(t, fake, fake.Key, from), reset)
	}
}

func TestTextExpiresWithItsCode(t *testing.T) {
	fake := providertest.Twilio(t)
	for life, want := range map[time.Duration]string{
		0:                "",
		time.Millisecond: "1",
		10 * time.Minute: "600",
		168 * time.Hour:  "36000",
	} {
		m := reset
		m.ValidFor = life
		sendertest.Exercise(t, senderFor(t, fake, fake.Key, ""), m)
		if got := fake.Wait(t, m.To).Validity; got != want {
			t.Errorf("%s: ValidityPeriod is %q", life, got)
		}
	}
}

func TestTextLeavesEvenIfItsCallbackIsTurnedDown(t *testing.T) {
	fake := providertest.Twilio(t)
	for reportURL, want := range map[string]string{
		reset.ReportURL:                       reset.ReportURL + "/twilio",
		"https://a_b.example.com/api/reports": "",
	} {
		m := reset
		m.ReportURL = reportURL
		sendertest.Exercise(t, senderFor(t, fake, fake.Key, ""), m)
		if got := fake.Wait(t, m.To).Callback; got != want {
			t.Errorf("StatusCallback is %q, want %q", got, want)
		}
	}
}

func TestOneBarredCountryRestsNoSender(t *testing.T) {
	fake := providertest.Twilio(t)
	fake.Answer(400, `{"code":21408,"message":"Permission to send an SMS has not been enabled"}`)
	_, err := senderFor(t, fake, fake.Key, "").Send(t.Context(), reset)
	if !sendertest.Failure(t, err, sender.Misconfigured, "21408", "geo permissions").OneMessage {
		t.Error("the failure counts against the sender")
	}
}

func TestSignatureCoversTheURLWithOrWithoutItsPort(t *testing.T) {
	adapter := senderFor(t, providertest.Twilio(t), "12345", "")
	for called, want := range map[string]error{
		"https://example.com/hooks/twilio":      nil,
		"https://example.com:8443/hooks/twilio": nil,
		"https://example.net/hooks/twilio":      sender.ErrForged,
	} {
		_, err := adapter.Reports(t.Context(), sender.Callback{
			URL: called, Body: []byte("MessageStatus=delivered&MessageSid=SM1"),
			Header: textproto.MIMEHeader{"X-Twilio-Signature": {"giWj4WCGdW1GhFN27yhmQgTYYc8="}},
		})
		if !errors.Is(err, want) {
			t.Errorf("%s: got %v", called, err)
		}
	}
}
