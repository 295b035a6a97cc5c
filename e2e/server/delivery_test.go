package server

import (
	"bytes"
	"maps"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/providertest"
)

// startWith starts a server that sends through the provider's fake.
func startWith(t *testing.T, provider *providertest.Server, settings harness.Settings) *harness.Server {
	for _, line := range provider.Env() {
		name, value, _ := strings.Cut(line, "=")
		settings[name] = value
	}
	return harness.Start(t, settings)
}

func TestMailGoesOnceThroughTheSecondSenderWhenTheFirstFails(t *testing.T) {
	t.Parallel()
	for name, fail := range map[string]func(*providertest.Server){
		"with 500":   (*providertest.Server).Fail,
		"by hanging": (*providertest.Server).Stall,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			first := providertest.Resend(t)
			fail(first)
			s := startWith(t, first, harness.Settings{"RELATCH_MAIL_SENDERS": "resend,smtp"})
			s.AddAccount("", ana)
			asked := time.Now()
			_, mail := ask(s, ana)
			t.Logf("the mail came %.1f s after the request", time.Since(asked).Seconds())
			first.Resume()
			wantMails(t, s, 1)
			if first.Requests() == 0 || len(first.Deliveries()) > 0 {
				t.Errorf("the first sender was called %d times and took %d mails",
					first.Requests(), len(first.Deliveries()))
			}
			sent := s.Events(audit.MessageSent)
			if len(sent) != 1 || !strings.Contains(sent[0].Detail, "through smtp") {
				t.Errorf("the audit log says %+v", sent)
			}
			s.Client().UseLink(mail.Token(), apptest.NewPassword).OK()
		})
	}
}

func TestOnlyGenuineDeliveryReportsReachTheAuditLog(t *testing.T) {
	t.Parallel()
	for name, fake := range map[string]func(testing.TB, ...providertest.Middleware) *providertest.Server{
		"resend":   providertest.Resend,
		"sendgrid": providertest.SendGrid,
		"ses":      providertest.SES,
		"twilio":   providertest.Twilio,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			provider, settings := fake(t), harness.Settings{"RELATCH_BASE_URL": apptest.BaseURL}
			if name == "twilio" {
				settings["RELATCH_SMS"] = "true"
			}
			s := startWith(t, provider, settings)
			s.AddAccount("", ana)
			if c := s.Client(); name == "twilio" {
				c.Login(ana, apptest.OldPassword).OK()
				c.Post("/api/auth/phone", apptest.Fields{
					"phone":           "+14035550142",
					"currentPassword": apptest.OldPassword,
				}).OK()
			} else {
				c.Forgot(ana).OK()
			}
			s.Await(audit.MessageSent, audit.OK)
			message, url := provider.Deliveries()[0], s.URL+"/api/reports/"+name
			if name == "twilio" && message.Callback != url {
				t.Errorf("Twilio is told to report to %q", message.Callback)
			}
			post := func(call sender.Callback) apptest.Response {
				c := s.Client()
				maps.Copy(c.Header, call.Header)
				return c.Do(http.MethodPost, call.URL, "", string(call.Body))
			}

			// Another account at the provider has another key, or at SES another topic.
			post(fake(t).Report(url, message.ID, sender.Bounced)).Want(http.StatusForbidden)
			altered := provider.Report(url, "another-message", sender.Bounced)
			altered.Body = bytes.ReplaceAll(altered.Body, []byte("another-message"), []byte(message.ID))
			post(altered).Want(http.StatusForbidden)
			if name == "ses" {
				bounce := `{"eventType":"Bounce","mail":{"messageId":"` + message.ID +
					`"},"bounce":{"bounceType":"Permanent"}}`
				otherTopic := providertest.SNSPost{TopicArn: provider.ReportKey + "-other", Message: bounce}
				post(provider.SNS(url, otherTopic)).Want(http.StatusForbidden)
			}
			if reported := s.Events(audit.MessageReported); len(reported) > 0 {
				t.Fatalf("forged reports were recorded: %+v", reported)
			}

			for _, outcome := range []sender.Outcome{
				sender.Delivered,
				sender.Delivered,
				sender.Bounced,
				sender.Delivered,
				sender.Bounced,
			} {
				post(provider.Report(url, message.ID, outcome)).Want(http.StatusNoContent)
			}
			reported := s.Events(audit.MessageReported)
			if len(reported) != 2 || reported[1].Outcome != "delivered" || reported[0].Outcome != "bounced" ||
				reported[0].Address != ana {
				t.Errorf("the audit log says %+v, want one bounce after one delivery", reported)
			}
		})
	}
}

func TestOneSitesDeadProviderHoldsUpNoOtherSite(t *testing.T) {
	t.Parallel()
	const backlog = 100 // more than there are workers
	var begun, ended atomic.Int32
	dead := providertest.SendGrid(t)
	dead.Script(func(w http.ResponseWriter, r *http.Request) {
		begun.Add(1)
		silent(w, r)
		ended.Add(1)
	})
	s := harness.Start(t, harness.Settings{"RELATCH_LIMIT_PER_IDENTIFIER": "1000"})
	north := addSite(s, "north")
	s.AdminAPI().JSON(http.MethodPut, "/api/admin/locations/north/senders",
		`{"sendgrid":{"apiKey":"`+dead.Key+`","baseUrl":"`+dead.URL+`","from":"no-reply@example.com"}}`).OK()
	s.AddAccount("north", ben)
	s.AddAccount("", ana)
	for range backlog {
		s.ClientOf(north).Forgot(ben).OK()
	}

	// A busy machine may need more than one try to show this order of events.
	harness.Eventually(t, "a mail that overtakes every call then hanging at the other site", func() bool {
		before := ended.Load()
		if begun.Load() == before {
			return false
		}
		asked := time.Now()
		ask(s, ana)
		t.Logf("the mail came %.1f s after the request", time.Since(asked).Seconds())
		return ended.Load() == before
	})

	dead.Resume()
	s.Drain()
	if got := len(dead.Deliveries()); got != backlog {
		t.Errorf("%d of the site's %d mails arrived once its provider was back", got, backlog)
	}
	for _, mail := range s.SMTP.Mails() {
		if mail.To != ana {
			t.Fatalf("mail to %s went through another site's sender", mail.To)
		}
	}
}
