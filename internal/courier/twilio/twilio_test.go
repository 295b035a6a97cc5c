package twilio_test

import (
	"cmp"
	"errors"
	"net/http"
	"net/textproto"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/courier"
	"github.com/relatch/relatch/internal/courier/apitest"
	"github.com/relatch/relatch/internal/courier/couriertest"
	"github.com/relatch/relatch/internal/courier/twilio"
	"github.com/relatch/relatch/internal/testenv/contract"
)

var reset = couriertest.Message(courier.SMS)

func senderFor(t *testing.T, fake *apitest.Server, token, from string) *twilio.Sender {
	sender, err := twilio.New(twilio.Config{AccountSID: apitest.TwilioAccount, AuthToken: token, From: cmp.Or(from, apitest.TwilioNumber), BaseURL: fake.URL})
	if err != nil {
		t.Fatal(err)
	}
	return sender
}

func TestConformance(t *testing.T) {
	couriertest.Run(t, courier.SMS, func(t *testing.T) couriertest.Rig {
		fake := apitest.Twilio(t)
		return couriertest.Rig{Provider: fake, Sender: senderFor(t, fake, fake.Key, ""), WrongKey: senderFor(t, fake, couriertest.WrongKey, "")}
	})
}

func TestRequestsPassTheOpenAPIFile(t *testing.T) {
	fake := apitest.Twilio(t, func(h http.Handler) http.Handler { return contract.Check(t, "openapi/twilio-api-v2010.json", h) })
	for _, from := range []string{apitest.TwilioNumber, "MG" + strings.Repeat("a", 32)} {
		couriertest.Exercise(t, senderFor(t, fake, fake.Key, from), reset)
	}
}

func TestTextExpiresWithItsCode(t *testing.T) {
	fake := apitest.Twilio(t)
	for life, want := range map[time.Duration]string{0: "", time.Millisecond: "1", 10 * time.Minute: "600", 168 * time.Hour: "36000"} {
		m := reset
		m.ValidFor = life
		couriertest.Exercise(t, senderFor(t, fake, fake.Key, ""), m)
		if got := fake.Wait(t, m.To).Validity; got != want {
			t.Errorf("%s: ValidityPeriod is %q", life, got)
		}
	}
}

func TestTextLeavesEvenIfItsCallbackIsTurnedDown(t *testing.T) {
	fake := apitest.Twilio(t)
	for reportURL, want := range map[string]string{reset.ReportURL: reset.ReportURL + "/twilio", "https://a_b.example.com/api/reports": ""} {
		m := reset
		m.ReportURL = reportURL
		couriertest.Exercise(t, senderFor(t, fake, fake.Key, ""), m)
		if got := fake.Wait(t, m.To).Callback; got != want {
			t.Errorf("StatusCallback is %q, want %q", got, want)
		}
	}
}

func TestOneBarredCountryRestsNoSender(t *testing.T) {
	fake := apitest.Twilio(t)
	fake.Answer(400, `{"code":21408,"message":"Permission to send an SMS has not been enabled"}`)
	_, err := senderFor(t, fake, fake.Key, "").Send(t.Context(), reset)
	if !couriertest.Failure(t, err, courier.Misconfigured, "21408", "geo permissions").OneMessage {
		t.Error("the fault counts against the sender")
	}
}

func TestSignatureCoversTheURLWithOrWithoutItsPort(t *testing.T) {
	sender := senderFor(t, apitest.Twilio(t), "12345", "")
	for called, want := range map[string]error{
		"https://example.com/hooks/twilio":      nil,
		"https://example.com:8443/hooks/twilio": nil,
		"https://example.net/hooks/twilio":      courier.ErrForged,
	} {
		_, err := sender.Reports(t.Context(), courier.Callback{
			URL: called, Body: []byte("MessageStatus=delivered&MessageSid=SM1"),
			Header: textproto.MIMEHeader{"X-Twilio-Signature": {"giWj4WCGdW1GhFN27yhmQgTYYc8="}},
		})
		if !errors.Is(err, want) {
			t.Errorf("%s: got %v", called, err)
		}
	}
}
