package server

import (
	"strings"
	"testing"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

const (
	ana    = "ana@example.com"
	ben    = "ben@example.com"
	nobody = "anders@example.com" // has the same hint as ana

	noticeSubject = "Your password was changed - Relatch"
)

func TestMain(m *testing.M) { harness.Main(m) }

// ask requests a reset at the default site, and returns its id and its mail.
func ask(s *harness.Server, email string) (string, apptest.Mail) {
	return s.Client().Forgot(email).OK().Field("signInId"), s.Mail(email)
}

// addSite makes a site in an organization of its own, and returns its URL.
func addSite(s *harness.Server, slug string) string {
	return s.AdminAPI().Post("/api/admin/locations", apptest.Fields{"slug": slug, "name": slug}).Want(201).Field("url")
}

// wantMails waits for the queue to empty, and checks how many mails SMTP has taken in all.
func wantMails(t *testing.T, s *harness.Server, want int) {
	t.Helper()
	s.Drain()
	if got := len(s.SMTP.Mails()); got != want {
		t.Errorf("%d mails arrived by SMTP, want %d", got, want)
	}
}

// wantRecorded checks that ana's one reset has its notice and its audit row.
func wantRecorded(t *testing.T, s *harness.Server) {
	t.Helper()
	if notice := s.Mail(ana); notice.Subject != noticeSubject {
		t.Errorf("the mail after the reset is %q", notice.Subject)
	}
	if done := s.Events(audit.ResetCompleted); len(done) != 1 || done[0].Address != ana {
		t.Errorf("completed resets in the audit log: %+v", done)
	}
}

func wantContains(t *testing.T, what, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%s lacks %q:\n%s", what, part, text)
		}
	}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
