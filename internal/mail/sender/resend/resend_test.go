package resend_test

import (
	"io"
	"net/http"
	"net/textproto"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/resend"
	"github.com/relatch/relatch/internal/testkit/contract"
	"github.com/relatch/relatch/internal/testkit/providertest"
	"github.com/relatch/relatch/internal/testkit/sendertest"
)

var reset = sendertest.Message(sender.Email)

func newSender(t *testing.T, c resend.Config) *resend.Sender {
	adapter, err := resend.New(c)
	if err != nil {
		t.Fatal(err)
	}
	return adapter
}

func start(t *testing.T, from string, wrap ...providertest.Middleware) (*resend.Sender, *providertest.Server) {
	fake := providertest.Resend(t, wrap...)
	return newSender(t, resend.Config{
		APIKey:        fake.Key,
		BaseURL:       fake.URL + "/",
		WebhookSecret: fake.ReportKey,
		From:          from,
	}), fake
}

func TestConformance(t *testing.T) {
	sendertest.Run(t, sender.Email, func(t *testing.T) sendertest.Fixture {
		adapter, fake := start(t, "")
		return sendertest.Fixture{
			Sender:   adapter,
			Provider: fake,
			WrongKey: newSender(t, resend.Config{APIKey: sendertest.WrongKey, BaseURL: fake.URL}),
		}
	})
}

func TestRequestsPassTheOpenAPIFile(t *testing.T) {
	adapter, _ := start(t, "hi@example.com", func(h http.Handler) http.Handler {
		return contract.Check(t, "openapi/resend.yaml", h)
	})
	sendertest.Exercise(t, adapter, reset)
}

func TestRetryIsOneMailButNewWordingIsNotRefused(t *testing.T) {
	adapter, fake := start(t, "")
	reworded, another := reset, reset
	reworded.Text, another.ID = "New wording", "m2"
	for i, m := range []sender.Message{reset, reset, reworded, another} {
		if _, err := adapter.Send(t.Context(), m); err != nil || len(fake.Deliveries()) != max(i, 1) {
			t.Fatalf("send %d: %d deliveries, %v", i, len(fake.Deliveries()), err)
		}
	}
}

func TestAnswersAreToldApart(t *testing.T) {
	adapter, fake := start(t, "")
	for _, c := range []struct {
		status int
		body   string
		kind   sender.ErrorKind
		says   string
	}{
		{429, `{"name":"daily_quota_exceeded"}`, sender.Misconfigured, "quota is spent"},
		{409, `{"name":"concurrent_idempotent_requests"}`, sender.Temporary, "409"},
		{
			403,
			`{"name":"validation_error","message":"The domain is not verified"}`,
			sender.Misconfigured,
			"RESEND_FROM",
		},
		{400, `{"name":"validation_error","message":"API key is invalid"}`, sender.Misconfigured, "RESEND_API_KEY"},
		{422, `{"name":"validation_error","message":"Bad text near 481516"}`, sender.Misconfigured, "Bad text"},
		{200, `"Welcome to nginx"`, sender.Misconfigured, "RESEND_BASE_URL"},
	} {
		fake.Answer(c.status, c.body)
		_, err := adapter.Send(t.Context(), reset)
		_ = sendertest.Failure(t, err, c.kind, c.says)
	}
}

func TestBurstKeepsToTheStatedRate(t *testing.T) {
	adapter, fake := start(t, "")
	fake.Script(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("RateLimit-Limit", "1")
		_, _ = io.WriteString(w, `{"id":"1"}`)
	})
	sendertest.Exercise(t, adapter, reset)
	errs := make(chan error)
	for range 30 {
		go func() { _, err := adapter.Send(t.Context(), reset); errs <- err }()
	}
	heldBack := 0
	for range 30 {
		if err := <-errs; err != nil && sendertest.Failure(t, err, sender.Temporary, "rate limit").RetryAfter > 0 {
			heldBack++
		}
	}
	if heldBack < 15 {
		t.Errorf("only %d of 30 mails were held back", heldBack)
	}
}

func TestCheckFindsWhatWouldSpoilAMail(t *testing.T) {
	adapter, fake := start(t, "hi@example.com")
	for body, says := range map[string]string{
		`{"data":[]}`: "not among",
		`{"data":[{"name":"example.com","status":"pending"}]}`:                        "DNS",
		`{"data":[{"name":"example.com","status":"verified","click_tracking":true}]}`: "click tracking",
	} {
		fake.Answer(200, body)
		_ = sendertest.Failure(t, adapter.Check(t.Context()), sender.Misconfigured, says)
	}
	fake.Answer(401, `{"name":"restricted_api_key"}`)
	if err := adapter.Check(t.Context()); err != nil {
		t.Errorf("a key that may only send: %v", err)
	}
}

// The vector is that of the Standard Webhooks libraries.
func TestPublishedSignatureVerifies(t *testing.T) {
	adapter := newSender(t, resend.Config{
		APIKey:        "re_1",
		BaseURL:       "http://127.0.0.1",
		WebhookSecret: "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw",
	})
	got, err := adapter.Reports(t.Context(), sender.Callback{
		Body: []byte(`{"test": 2432232314}`), Received: time.Unix(1614265330, 0),
		Header: textproto.MIMEHeader{
			"Svix-Id": {"msg_p5jXN8AQM9LWM0D4loKWxJek"}, "Svix-Timestamp": {"1614265330"},
			"Svix-Signature": {"v1,old v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="},
		},
	})
	if err != nil || got != nil {
		t.Errorf("got %v, %v", got, err)
	}
}
