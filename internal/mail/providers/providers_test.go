package providers_test

import (
	"bytes"
	"encoding/json"
	"log/slog"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/inbox"
	"github.com/relatch/relatch/internal/mail/sender/resend"
	"github.com/relatch/relatch/internal/mail/sender/smtp"
	"github.com/relatch/relatch/internal/testkit/providertest"
	"github.com/relatch/relatch/internal/testkit/sendertest"
	"github.com/relatch/relatch/internal/testkit/smtptest"
)

const everything = `{
	"smtp": {"host": "127.0.0.1", "user": "ana", "password": "SECRET"},
	"resend": {"api_key": "SECRET", "base_url": "http://127.0.0.1", "webhook_secret": "whsec_SECRETAA"},
	"sendgrid": {"api_key": "SECRET", "base_url": "http://127.0.0.1"},
	"ses": {"region": "eu-west-1", "access_key_id": "id", "secret_access_key": "SECRET",
		"base_url": "http://127.0.0.1"},
	"twilio": {"account_sid": "AC1", "auth_token": "SECRET", "from": "+15005550006", "base_url": "http://127.0.0.1"}
}`

func parse(t *testing.T, text string) (c providers.Config) {
	t.Helper()
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&c); err != nil {
		t.Fatal(err)
	}
	return c
}

func build(t *testing.T, c providers.Config, o providers.Options) *sender.Chain {
	t.Helper()
	chain, err := providers.Build(c, o)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = chain.Close() })
	return chain
}

func TestOrderDefaultsToWhatIsConfigured(t *testing.T) {
	for _, c := range []struct {
		config   string
		fallback sender.Sender
		want     string
		hasMail  bool
	}{
		{`{}`, nil, "log log", false},
		{`{"smtp": {"from": "hi@example.com"}}`, inbox.New(), "inbox inbox", false},
		{`{"order": ["log"], "smtp": {"host": "127.0.0.1"}}`, inbox.New(), "log inbox", true},
		{everything, inbox.New(), "resend sendgrid ses smtp twilio", true},
		{`{"order": ["smtp", "ses"],` + everything[1:], nil, "smtp ses twilio", true},
	} {
		config := parse(t, c.config)
		var names []string
		for _, link := range build(t, config, providers.Options{Fallback: c.fallback}).Links() {
			names = append(names, link.Name)
		}
		got := strings.Join(names, " ")
		if got != c.want || config.Has(sender.Email) != c.hasMail ||
			config.Has(sender.SMS) != slices.Contains(names, "twilio") {
			t.Errorf("%s: got %s", c.config, got)
		}
	}
}

func TestWrongSettingIsNamedAndNoKeyIsShown(t *testing.T) {
	for config, want := range map[string]string{
		`{"order": ["postmark"]}`:                  "RELATCH_MAIL_SENDERS",
		`{"order": ["twilio"]}`:                    "RELATCH_MAIL_SENDERS",
		`{"order": ["log", "log"]}`:                "twice",
		`{"order": ["resend"]}`:                    "RESEND_API_KEY",
		`{"smtp": {"host": "example.com:587"}}`:    "SMTP_HOST",
		`{"smtp": {"host": "a", "port": 70000}}`:   "SMTP_PORT",
		`{"smtp": {"host": "a", "tls": "yes"}}`:    "SMTP_TLS",
		`{"smtp": {"host": "a", "user": "ana"}}`:   "SMTP_PASS",
		`{"smtp": {"password": "SECRET"}}`:         "SMTP_HOST",
		`{"smtp": {"from": "Help Desk"}}`:          "SMTP_FROM",
		`{"resend": {"api_key": "SECRET\n"}}`:      "RESEND_API_KEY",
		`{"resend": {"webhook_secret": "SECRET"}}`: "RESEND_WEBHOOK_SECRET",
		`{"sendgrid": {"webhook_key": "AAAA"}}`:    "SENDGRID_WEBHOOK_KEY",
		`{"ses": {"region": "example.com/a-b-c"}}`: "SES_REGION",
		`{"ses": {"access_key_id": "id"}}`:         "SES_SECRET_ACCESS_KEY",
		`{"ses": {"topic_arn": "reports"}}`:        "SES_TOPIC_ARN",
		`{"twilio": {"account_sid": "SK1"}}`:       "TWILIO_ACCOUNT_SID",

		`{"smtp": {"host": "a", "tls": "none", "user": "ana", "password": "SECRET"}}`: "clear text",
		`{"sendgrid": {"base_url": "http://example.com"}}`:                            "SENDGRID_BASE_URL",
		`{"twilio": {"base_url": "https://ana:SECRET@example.com"}}`:                  "TWILIO_BASE_URL",
	} {
		err := parse(t, config).Validate()
		if err == nil || !strings.Contains(err.Error(), want) ||
			strings.Contains(strings.ReplaceAll(err.Error(), "_SECRET", ""), "SECRET") {
			t.Errorf("%s: got %v", config, err)
		}
	}
}

func TestSavedSecretsAreNeverShownNorSentToANewServer(t *testing.T) {
	saved := parse(t, everything)
	shown, err := json.Marshal(saved.Redacted())
	if err != nil || bytes.Contains(shown, []byte("SECRET")) {
		t.Fatalf("shown as %s, %v", shown, err)
	}
	if got := parse(t, string(shown)).KeepingSecrets(saved); !reflect.DeepEqual(got, saved) {
		t.Errorf("saved again as %+v", got)
	}
	moved := parse(t, strings.ReplaceAll(string(shown), "127.0.0.1", "127.0.0.2")).KeepingSecrets(saved)
	if !reflect.DeepEqual(moved, moved.Redacted()) {
		t.Errorf("a new server got %+v", moved)
	}
	if err := moved.Validate(); err == nil || !strings.Contains(err.Error(), "SMTP_PASS must be entered again") {
		t.Errorf("got %v", err)
	}
}

func TestMailFailsOverFromAnAPIToSMTPOnce(t *testing.T) {
	api, server := providertest.Resend(t), smtptest.Start(t)
	var attempts []string
	chain := build(t, providers.Config{
		Resend: resend.Config{APIKey: api.Key, BaseURL: api.URL},
		SMTP:   smtp.Config{Host: server.Host(), Port: server.Port(), From: "Desk <desk@example.com>"},
	}, providers.Options{Observe: func(sender string, _ error) { attempts = append(attempts, sender) }})
	for range 2 {
		if _, err := chain.Send(t.Context(), sendertest.Message(sender.Email)); err != nil {
			t.Fatal(err)
		}
		api.Fail()
	}
	if got := api.Deliveries(); len(got) != 1 || got[0].From != "desk@example.com" || got[0].FromName != "Desk" {
		t.Errorf("Resend took %q", got)
	}
	if len(server.Mails()) != 1 || !slices.Equal(attempts, []string{"resend", "resend", "smtp"}) {
		t.Errorf("%d mails by SMTP after attempts at %q", len(server.Mails()), attempts)
	}
}

func TestLoggedLinkStandsBetweenBlanks(t *testing.T) {
	var log bytes.Buffer
	chain := build(t, providers.Config{}, providers.Options{Logger: slog.New(slog.NewTextHandler(&log, nil))})
	const link = "https://example.com/confirm?token=k3Qx"
	_, err := chain.Send(t.Context(), sender.Message{Channel: sender.Email, Text: "Open\n" + link + "\nor\n" + link})
	if err != nil {
		t.Fatal(err)
	}
	if strings.Count(log.String(), " "+link+" ") != 2 {
		t.Errorf("logged %s", &log)
	}
}
