package server

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func TestRequestMadeWhileSMTPIsDownSurvivesKill(t *testing.T) {
	harness.Each(t, nil, func(t *testing.T, s *harness.Server) {
		s.AddAccount("", ana)
		s.SMTP.Stop()
		s.Client().Forgot(ana).OK()
		s.Kill()
		s.SMTP.Restart()
		s.Restart()
		s.Client().UseLink(s.Mail(ana).Token(), apptest.NewPassword).OK()
		s.Client().Login(ana, apptest.NewPassword).OK()
		wantMails(t, s, 2)
	})
}

// startHandOver returns once a job is in the middle of handing ana's mail to an SMTP server that keeps it waiting.
func startHandOver(t *testing.T, s *harness.Server) {
	t.Helper()
	s.AddAccount("", ana)
	s.SMTP.Stall()
	s.Client().Forgot(ana).OK()
	harness.Eventually(t, "a line to the SMTP server", func() bool { return s.SMTP.Connections() > 0 })
}

func TestJobThatWasRunningAtAKillIsRescued(t *testing.T) {
	harness.Each(t, nil, func(t *testing.T, s *harness.Server) {
		startHandOver(t, s)
		s.Kill()
		s.SMTP.Resume()
		s.Restart()
		restarted := time.Now()
		mail := s.Mail(ana)
		t.Logf("the mail came %.1f s after the restart", time.Since(restarted).Seconds())
		wantMails(t, s, 1)
		s.Client().UseLink(mail.Token(), apptest.NewPassword).OK()
	})
}

func TestStopFinishesWhatIsUnderWay(t *testing.T) {
	harness.Each(t, nil, func(t *testing.T, s *harness.Server) {
		s.AddAccount("", ben)
		startHandOver(t, s)

		// "100 Continue" shows that the handler has begun.
		line, err := net.Dial("tcp", s.Address)
		must(t, err)
		defer line.Close()
		body, answers := `{"identifier":"`+ben+`"}`, bufio.NewReader(line)
		send := func(text string, want int) {
			t.Helper()
			_, err := io.WriteString(line, text)
			must(t, err)
			answer, err := http.ReadResponse(answers, nil)
			must(t, err)
			if must(t, answer.Body.Close()); answer.StatusCode != want {
				t.Fatalf("status %d, want %d", answer.StatusCode, want)
			}
		}
		send(fmt.Sprintf("POST /api/auth/forgot-password HTTP/1.1\r\nHost: %s\r\nContent-Type: application/json\r\n"+
			"Content-Length: %d\r\nExpect: 100-continue\r\n\r\n",
			strings.TrimPrefix(s.URL, "http://"), len(body)), http.StatusContinue)

		must(t, s.Process().Signal(syscall.SIGTERM))
		harness.Eventually(t, "the port to close", func() bool {
			_, err := s.Client().Try(http.MethodGet, "/healthz", "", "")
			return err != nil
		})
		s.SMTP.Resume()
		send(body, http.StatusOK)
		s.Wait()
		if mails := s.SMTP.Mails(); len(mails) == 0 || mails[0].To != ana {
			t.Error("the server left before the mail under way had gone")
		}

		s.Restart()
		s.Client().Get("/api/auth/verify-reset/"+s.Mail(ben).Token()).OK().Has("valid", "true")
		wantMails(t, s, 2)
	})
}

func TestHealthChecksAnswerOnAnyHostWhileMailIsDown(t *testing.T) {
	t.Parallel()
	s := harness.New(t, harness.Settings{"RELATCH_BASE_URL": "https://id.example.com"})
	s.SMTP.Stop()
	s.Restart()
	balancer := s.ClientOf("http://" + s.Address)
	balancer.Get("/healthz").OK()
	balancer.Get("/readyz").OK()
	balancer.Get("/sign-in").Want(http.StatusNotFound).Contains("RELATCH_BASE_URL")
}

func TestMetricsHaveTheirOwnListenerAndShowTrueOutcomes(t *testing.T) {
	harness.Each(t, nil, func(t *testing.T, s *harness.Server) {
		c := s.Client()
		c.Get("/metrics").Want(http.StatusNotFound)
		s.AddAccount("", ana)
		s.SMTP.Stop()
		c.Forgot(ana).OK()
		s.Await(audit.MessageDelayed, audit.SenderFailed)
		m := s.Metrics()
		if m["relatch_queue_depth"] != 1 || m["relatch_queue_age_seconds"] <= 0 ||
			m[`relatch_deliveries_total{result="failed",sender="smtp"}`] == 0 {
			t.Errorf("with one mail held up, the metrics are %v", m)
		}

		s.SMTP.Restart()
		token := s.Mail(ana).Token()
		c.Get("/api/auth/verify-reset/" + token).OK()
		c.UseLink(token, apptest.NewPassword).OK()
		c.Forgot(nobody).OK()
		c.Forgot("").Want(http.StatusBadRequest)
		s.Drain()
		for series, want := range map[string]float64{
			`relatch_http_requests_total{route="POST /api/auth/forgot-password",status="200"}`:     2,
			`relatch_http_requests_total{route="POST /api/auth/forgot-password",status="400"}`:     1,
			`relatch_http_requests_total{route="GET /api/auth/verify-reset/{token}",status="200"}`: 1,
			`relatch_events_total{outcome="ok",type="reset.completed"}`:                            1,
			`relatch_events_total{outcome="no_account",type="message.skipped"}`:                    1,
			`relatch_deliveries_total{result="sent",sender="smtp"}`:                                2,
			`relatch_reset_duration_seconds_count`:                                                 1,
			`relatch_queue_age_seconds`:                                                            0,
		} {
			// A step is counted just after its effect shows.
			harness.Eventually(t, fmt.Sprint(series, " to be ", want), func() bool {
				return s.Metrics()[series] == want
			})
		}
		for series := range s.Metrics() {
			if strings.Contains(series, token) || strings.Contains(series, "example.com") {
				t.Errorf("a series names a person or a secret: %s", series)
			}
		}
	})
}
