package resend_test

import (
	"io"
	"net/http"
	"net/textproto"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/courier"
	"github.com/relatch/relatch/internal/courier/apitest"
	"github.com/relatch/relatch/internal/courier/couriertest"
	"github.com/relatch/relatch/internal/courier/resend"
	"github.com/relatch/relatch/internal/testenv/contract"
)

var reset = couriertest.Message(courier.Email)

func newSender(t *testing.T, c resend.Config) *resend.Sender {
	sender, err := resend.New(c)
	if err != nil {
		t.Fatal(err)
	}
	return sender
}

func start(t *testing.T, from string, wrap ...apitest.Middleware) (*resend.Sender, *apitest.Server) {
	fake := apitest.Resend(t, wrap...)
	return newSender(t, resend.Config{APIKey: fake.Key, BaseURL: fake.URL + "/", WebhookSecret: fake.ReportKey, From: from}), fake
}

func TestConformance(t *testing.T) {
	couriertest.Run(t, courier.Email, func(t *testing.T) couriertest.Rig {
		sender, fake := start(t, "")
		return couriertest.Rig{Sender: sender, Provider: fake, WrongKey: newSender(t, resend.Config{APIKey: couriertest.WrongKey, BaseURL: fake.URL})}
	})
}

func TestRequestsPassTheOpenAPIFile(t *testing.T) {
	sender, _ := start(t, "hi@example.com", func(h http.Handler) http.Handler { return contract.Check(t, "openapi/resend.yaml", h) })
	couriertest.Exercise(t, sender, reset)
}

func TestRetryIsOneMailButNewWordingIsNotRefused(t *testing.T) {
	sender, fake := start(t, "")
	reworded, another := reset, reset
	reworded.Text, another.ID = "New wording", "m2"
	for i, m := range []courier.Message{reset, reset, reworded, another} {
		if _, err := sender.Send(t.Context(), m); err != nil || len(fake.Deliveries()) != max(i, 1) {
			t.Fatalf("send %d: %d deliveries, %v", i, len(fake.Deliveries()), err)
		}
	}
}

func TestAnswersAreToldApart(t *testing.T) {
	sender, fake := start(t, "")
	for _, c := range []struct {
		status int
		body   string
		fault  courier.Fault
		says   string
	}{
		{429, `{"name":"daily_quota_exceeded"}`, courier.Misconfigured, "quota is spent"},
		{409, `{"name":"concurrent_idempotent_requests"}`, courier.Passing, "409"},
		{403, `{"name":"validation_error","message":"The domain is not verified"}`, courier.Misconfigured, "RESEND_FROM"},
		{400, `{"name":"validation_error","message":"API key is invalid"}`, courier.Misconfigured, "RESEND_API_KEY"},
		{422, `{"name":"validation_error","message":"Bad text near 481516"}`, courier.Misconfigured, "Bad text"},
		{200, `"Welcome to nginx"`, courier.Misconfigured, "RESEND_BASE_URL"},
	} {
		fake.Answer(c.status, c.body)
		_, err := sender.Send(t.Context(), reset)
		_ = couriertest.Failure(t, err, c.fault, c.says)
	}
}

func TestBurstKeepsToTheStatedRate(t *testing.T) {
	sender, fake := start(t, "")
	fake.Script(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("RateLimit-Limit", "1")
		_, _ = io.WriteString(w, `{"id":"1"}`)
	})
	couriertest.Exercise(t, sender, reset)
	errs := make(chan error)
	for range 30 {
		go func() { _, err := sender.Send(t.Context(), reset); errs <- err }()
	}
	heldBack := 0
	for range 30 {
		if err := <-errs; err != nil && couriertest.Failure(t, err, courier.Passing, "rate limit").RetryAfter > 0 {
			heldBack++
		}
	}
	if heldBack < 15 {
		t.Errorf("only %d of 30 mails were held back", heldBack)
	}
}

func TestCheckFindsWhatWouldSpoilAMail(t *testing.T) {
	sender, fake := start(t, "hi@example.com")
	for body, says := range map[string]string{
		`{"data":[]}`: "not among",
		`{"data":[{"name":"example.com","status":"pending"}]}`:                        "DNS",
		`{"data":[{"name":"example.com","status":"verified","click_tracking":true}]}`: "click tracking",
	} {
		fake.Answer(200, body)
		_ = couriertest.Failure(t, sender.Check(t.Context()), courier.Misconfigured, says)
	}
	fake.Answer(401, `{"name":"restricted_api_key"}`)
	if err := sender.Check(t.Context()); err != nil {
		t.Errorf("a key that may only send: %v", err)
	}
}

// The vector is that of the Standard Webhooks libraries.
func TestPublishedSignatureVerifies(t *testing.T) {
	sender := newSender(t, resend.Config{APIKey: "re_1", BaseURL: "http://127.0.0.1", WebhookSecret: "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw"})
	got, err := sender.Reports(t.Context(), courier.Callback{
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
