package ses_test

import (
	"bufio"
	"encoding/json"
	"errors"
	"net/http"
	"os/exec"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/ses"
	"github.com/relatch/relatch/internal/testkit/providertest"
	"github.com/relatch/relatch/internal/testkit/sendertest"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

var reset = sendertest.Message(sender.Email)

func newSender(t *testing.T, baseURL, key, topic string) *ses.Sender {
	t.Setenv("AWS_EC2_METADATA_DISABLED", "true")
	adapter, err := ses.New(ses.Config{
		Region:          providertest.SESRegion,
		AccessKeyID:     key,
		SecretAccessKey: key,
		BaseURL:         baseURL,
		TopicARN:        topic,
	})
	if err != nil {
		t.Fatal(err)
	}
	return adapter
}

func start(t *testing.T) (*ses.Sender, *providertest.Server) {
	fake := providertest.SES(t)
	return newSender(t, fake.URL, fake.Key, fake.ReportKey), fake
}

func TestConformance(t *testing.T) {
	sendertest.Run(t, sender.Email, func(t *testing.T) sendertest.Fixture {
		adapter, fake := start(t)
		return sendertest.Fixture{
			Sender:   adapter,
			Provider: fake,
			WrongKey: newSender(t, fake.URL, sendertest.WrongKey, ""),
		}
	})
}

func TestMailArrivesAtAnIndependentEmulator(t *testing.T) {
	program := filepath.Join(testenv.NodeModule(t, "aws-ses-v2-local"), "dist", "cli.js")
	emulator := exec.CommandContext(t.Context(), testenv.Command(t, "node", "nodejs"), program, "--host", "127.0.0.1",
		"--port", "0")
	output, err := emulator.StdoutPipe()
	if err := errors.Join(err, emulator.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = emulator.Wait() })
	var port []string
	for lines := bufio.NewScanner(output); port == nil && lines.Scan(); {
		port = regexp.MustCompile(`running at .*:(\d+)`).FindStringSubmatch(lines.Text())
	}
	if port == nil {
		t.Fatal("the emulator did not start")
	}
	base := "http://127.0.0.1:" + port[1]

	receipt, err := newSender(t, base, "key", "").Send(t.Context(), reset)
	if err != nil {
		t.Fatal(err)
	}
	response, err := http.Get(base + "/store")
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	var store struct {
		Emails []struct {
			MessageID, Subject string
			Destination        struct{ To [1]string }
			Body               struct{ Text, HTML string }
		}
	}
	if err := json.NewDecoder(response.Body).Decode(&store); err != nil || len(store.Emails) != 1 {
		t.Fatalf("%+v, %v", store, err)
	}
	got := store.Emails[0]
	if got.MessageID != receipt.ProviderID || got.Destination.To[0] != reset.To || got.Subject != reset.Subject ||
		got.Body.Text != reset.Text || got.Body.HTML != reset.HTML {
		t.Errorf("got %+v", got)
	}
}

func TestCredentialChainIsReadAtFirstUseAndNeverRetries(t *testing.T) {
	fake := providertest.SES(t)
	adapter := newSender(t, fake.URL, "", "")
	none := filepath.Join(t.TempDir(), "none")
	for name, value := range map[string]string{
		"AWS_ACCESS_KEY_ID": fake.Key, "AWS_SECRET_ACCESS_KEY": fake.Key, "AWS_MAX_ATTEMPTS": "3",
		"AWS_PROFILE": "", "AWS_CONFIG_FILE": none, "AWS_SHARED_CREDENTIALS_FILE": none,
	} {
		t.Setenv(name, value)
	}
	sendertest.Exercise(t, adapter, reset)
	fake.Fail()
	before := fake.Requests()
	_, err := adapter.Send(t.Context(), reset)
	_ = sendertest.Failure(t, err, sender.Temporary, "HTTP 500")
	if n := fake.Requests() - before; n != 1 {
		t.Errorf("%d requests for one attempt", n)
	}
}

func TestAnswersAreToldApart(t *testing.T) {
	adapter, fake := start(t)
	for _, c := range []struct {
		status int
		body   string
		kind   sender.ErrorKind
		says   string
	}{
		{400, `{"__type":"ThrottlingException","message":"Maximum sending rate exceeded"}`, sender.Temporary, "rate"},
		{
			429,
			`{"__type":"TooManyRequestsException","message":"Daily message quota exceeded"}`,
			sender.Misconfigured,
			"higher quota",
		},
		{
			400,
			`{"__type":"MessageRejected","message":"Email address is not verified."}`,
			sender.Misconfigured,
			"SES_FROM",
		},
		{404, `{"__type":"NotFoundException"}`, sender.Misconfigured, "SES_CONFIGURATION_SET"},
		{403, `{"__type":"AccessDeniedException"}`, sender.Misconfigured, "ses:SendEmail"},
		{
			403,
			`{"__type":"InvalidSignatureException","message":"x-amz-security-token:` + sendertest.WrongKey + `"}`,
			sender.Misconfigured,
			"clock",
		},
		{200, `{}`, sender.Misconfigured, "SES_BASE_URL"},
	} {
		fake.Answer(c.status, c.body)
		_, err := adapter.Send(t.Context(), reset)
		_ = sendertest.Failure(t, err, c.kind, c.says)
	}
}

func TestCheckNamesTheSandboxAndAcceptsKeysThatMayOnlySend(t *testing.T) {
	adapter, fake := start(t)
	fake.Answer(200, `{"SendingEnabled":true}`)
	_ = sendertest.Failure(t, adapter.Check(t.Context()), sender.Misconfigured, "sandbox")
	fake.Answer(403, `{"__type":"AccessDeniedException"}`)
	if err := adapter.Check(t.Context()); err != nil {
		t.Error(err)
	}
}

const bounce = `{"notificationType":"Bounce","mail":{"messageId":"p1"},"bounce":{"bounceType":"Permanent"}}`

func TestBothSignatureVersionsVerifyWithOneFetch(t *testing.T) {
	adapter, fake := start(t)
	for _, post := range []providertest.SNSPost{
		{Message: bounce, SignatureVersion: "1"},
		{Message: bounce, Subject: "Event"},
	} {
		got, err := adapter.Reports(t.Context(), fake.SNS("", post))
		if err != nil || len(got) != 1 ||
			got[0] != (sender.Report{ProviderID: "p1", Outcome: sender.Bounced, Detail: "Permanent"}) {
			t.Errorf("%+v: got %v, %v", post, got, err)
		}
	}
	got, err := adapter.Reports(t.Context(), fake.SNS("", providertest.SNSPost{Message: "Successfully validated"}))
	if got != nil || err != nil {
		t.Errorf("plain text: got %v, %v", got, err)
	}
	if fake.Requests() != 1 {
		t.Errorf("%d fetches", fake.Requests())
	}
}

func TestSignedPostOfAnotherTopicOrHostIsForged(t *testing.T) {
	adapter, fake := start(t)
	elsewhere := providertest.SES(t)
	const file = "/SimpleNotificationService-1.pem"
	forged := func(post providertest.SNSPost) {
		t.Helper()
		post.Message = bounce
		got, err := adapter.Reports(t.Context(), fake.SNS("", post))
		if !errors.Is(err, sender.ErrForged) || elsewhere.Requests() > 0 {
			t.Errorf("%+v: got %v, %v, after %d requests elsewhere", post, got, err, elsewhere.Requests())
		}
	}
	forged(providertest.SNSPost{TopicArn: elsewhere.ReportKey})
	forged(providertest.SNSPost{SignatureVersion: "3"})
	forged(providertest.SNSPost{SigningCertURL: elsewhere.URL + file})
	forged(providertest.SNSPost{SigningCertURL: fake.URL + "@" + elsewhere.URL[len("http://"):] + file})
	forged(providertest.SNSPost{SigningCertURL: fake.URL + file + "?x=.pem"})
	forged(providertest.SNSPost{Type: "SubscriptionConfirmation", Token: "t", SubscribeURL: elsewhere.URL + "/"})
	fake.Script(http.RedirectHandler(elsewhere.URL+file, http.StatusFound).ServeHTTP)
	forged(providertest.SNSPost{SigningCertURL: fake.URL + "/moved.pem"})
}

func TestCertificateOutageIsNotForgery(t *testing.T) {
	adapter, fake := start(t)
	fake.Fail()
	_, err := adapter.Reports(t.Context(), fake.SNS("", providertest.SNSPost{Message: bounce}))
	if err == nil || errors.Is(err, sender.ErrForged) {
		t.Errorf("got %v", err)
	}
}

func TestSubscriptionIsConfirmed(t *testing.T) {
	adapter, fake := start(t)
	if _, err := adapter.Reports(t.Context(), fake.Report("", "p1", sender.Delivered)); err != nil {
		t.Fatal(err)
	}
	visited := make(chan string, 1)
	fake.Script(func(_ http.ResponseWriter, r *http.Request) { visited <- r.RequestURI })
	const link = "/?Action=ConfirmSubscription&Token=t"
	post := providertest.SNSPost{
		Type:         "SubscriptionConfirmation",
		Message:      "Confirm",
		Token:        "t",
		SubscribeURL: fake.URL + link,
	}
	_, err := adapter.Reports(t.Context(), fake.SNS("", post))
	if err != nil || len(visited) == 0 || <-visited != link {
		t.Errorf("not confirmed: %v", err)
	}
}
