package sendgrid_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/sendgrid"
	"github.com/relatch/relatch/internal/testkit/contract"
	"github.com/relatch/relatch/internal/testkit/providertest"
	"github.com/relatch/relatch/internal/testkit/sendertest"
)

var reset = sendertest.Message(sender.Email)

func senderFor(t *testing.T, fake *providertest.Server, c sendgrid.Config) *sendgrid.Sender {
	c.BaseURL = fake.URL
	adapter, err := sendgrid.New(c)
	if err != nil {
		t.Fatal(err)
	}
	return adapter
}

func TestConformance(t *testing.T) {
	sendertest.Run(t, sender.Email, func(t *testing.T) sendertest.Fixture {
		fake := providertest.SendGrid(t)
		return sendertest.Fixture{
			Provider: fake,
			Sender:   senderFor(t, fake, sendgrid.Config{APIKey: fake.Key, WebhookKey: fake.ReportKey}),
			WrongKey: senderFor(t, fake, sendgrid.Config{APIKey: sendertest.WrongKey}),
		}
	})
}

func TestRequestsPassTheOpenAPIFile(t *testing.T) {
	fake := providertest.SendGrid(t, func(h http.Handler) http.Handler {
		return contract.Check(t, "openapi/sendgrid-mail-v3.json", h)
	})
	sendertest.Exercise(t, senderFor(t, fake, sendgrid.Config{APIKey: fake.Key}), reset)
}

func TestUnverifiedSenderIsNamed(t *testing.T) {
	fake := providertest.SendGrid(t)
	adapter := senderFor(t, fake, sendgrid.Config{APIKey: fake.Key, From: "hi@example.net"})
	_, err := adapter.Send(t.Context(), reset)
	_ = sendertest.Failure(t, err, sender.Misconfigured, "SENDGRID_FROM", "Sender Identity")
	_ = sendertest.Failure(t, adapter.Check(t.Context()), sender.Misconfigured, "SENDGRID_FROM")
}

func TestRateLimitResetIsMeasuredByTheProvidersClock(t *testing.T) {
	fake := providertest.SendGrid(t)
	fake.Script(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Date", time.Unix(1_000_000, 0).UTC().Format(http.TimeFormat))
		w.Header().Set("X-RateLimit-Reset", "1000017")
		w.WriteHeader(http.StatusTooManyRequests)
	})
	_, err := senderFor(t, fake, sendgrid.Config{APIKey: fake.Key}).Send(t.Context(), reset)
	if got := sendertest.Failure(t, err, sender.Temporary).RetryAfter; got != 17*time.Second {
		t.Errorf("RetryAfter is %s", got)
	}
}

func TestRedirectIsNotFollowed(t *testing.T) {
	fake, elsewhere := providertest.SendGrid(t), providertest.SendGrid(t)
	fake.Script(http.RedirectHandler(elsewhere.URL+"/v3/mail/send", http.StatusTemporaryRedirect).ServeHTTP)
	_, err := senderFor(t, fake, sendgrid.Config{APIKey: fake.Key}).Send(t.Context(), reset)
	_ = sendertest.Failure(t, err, sender.Misconfigured, "SENDGRID_BASE_URL")
	if elsewhere.Requests() > 0 {
		t.Error("the mail went to another server")
	}
}
