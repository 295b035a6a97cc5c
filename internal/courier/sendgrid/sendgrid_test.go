package sendgrid_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/courier"
	"github.com/relatch/relatch/internal/courier/apitest"
	"github.com/relatch/relatch/internal/courier/couriertest"
	"github.com/relatch/relatch/internal/courier/sendgrid"
	"github.com/relatch/relatch/internal/testenv/contract"
)

var reset = couriertest.Message(courier.Email)

func senderFor(t *testing.T, fake *apitest.Server, c sendgrid.Config) *sendgrid.Sender {
	c.BaseURL = fake.URL
	sender, err := sendgrid.New(c)
	if err != nil {
		t.Fatal(err)
	}
	return sender
}

func TestConformance(t *testing.T) {
	couriertest.Run(t, courier.Email, func(t *testing.T) couriertest.Rig {
		fake := apitest.SendGrid(t)
		return couriertest.Rig{
			Provider: fake,
			Sender:   senderFor(t, fake, sendgrid.Config{APIKey: fake.Key, WebhookKey: fake.ReportKey}),
			WrongKey: senderFor(t, fake, sendgrid.Config{APIKey: couriertest.WrongKey}),
		}
	})
}

func TestRequestsPassTheOpenAPIFile(t *testing.T) {
	fake := apitest.SendGrid(t, func(h http.Handler) http.Handler { return contract.Check(t, "openapi/sendgrid-mail-v3.json", h) })
	couriertest.Exercise(t, senderFor(t, fake, sendgrid.Config{APIKey: fake.Key}), reset)
}

func TestUnverifiedSenderIsNamed(t *testing.T) {
	fake := apitest.SendGrid(t)
	sender := senderFor(t, fake, sendgrid.Config{APIKey: fake.Key, From: "hi@example.net"})
	_, err := sender.Send(t.Context(), reset)
	_ = couriertest.Failure(t, err, courier.Misconfigured, "SENDGRID_FROM", "Sender Identity")
	_ = couriertest.Failure(t, sender.Check(t.Context()), courier.Misconfigured, "SENDGRID_FROM")
}

func TestRateLimitResetIsMeasuredByTheProvidersClock(t *testing.T) {
	fake := apitest.SendGrid(t)
	fake.Script(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Date", time.Unix(1_000_000, 0).UTC().Format(http.TimeFormat))
		w.Header().Set("X-RateLimit-Reset", "1000017")
		w.WriteHeader(http.StatusTooManyRequests)
	})
	_, err := senderFor(t, fake, sendgrid.Config{APIKey: fake.Key}).Send(t.Context(), reset)
	if got := couriertest.Failure(t, err, courier.Passing).RetryAfter; got != 17*time.Second {
		t.Errorf("RetryAfter is %s", got)
	}
}

func TestRedirectIsNotFollowed(t *testing.T) {
	fake, elsewhere := apitest.SendGrid(t), apitest.SendGrid(t)
	fake.Script(http.RedirectHandler(elsewhere.URL+"/v3/mail/send", http.StatusTemporaryRedirect).ServeHTTP)
	_, err := senderFor(t, fake, sendgrid.Config{APIKey: fake.Key}).Send(t.Context(), reset)
	_ = couriertest.Failure(t, err, courier.Misconfigured, "SENDGRID_BASE_URL")
	if elsewhere.Requests() > 0 {
		t.Error("the mail went to another server")
	}
}
