// Package providertest runs loopback fakes of the providers' HTTP APIs, written from
// their documents. They share no code with the senders.
package providertest

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/testkit/sendertest"
)

// VerifiedDomain and its subdomains are where the mail fakes let mail come from.
const VerifiedDomain = "example.com"

// Middleware wraps a fake, for instance to check each request against an OpenAPI file.
type Middleware func(http.Handler) http.Handler

// Server is one provider's fake. Its methods are safe for concurrent use.
type Server struct {
	// URL is the base URL.
	URL string
	// Key is the API key, secret access key or auth token.
	Key string
	// ReportKey is the webhook secret, verification key or topic.
	ReportKey string

	env    func() []string
	report func(url, id string, outcome sender.Outcome) sender.Callback

	mu         sync.Mutex
	changed    chan struct{} // closed and replaced at each delivery
	deliveries []sendertest.Delivery
	read       map[int]bool
	refused    []string
	requests   int
	script     http.HandlerFunc
}

func (s *Server) start(t testing.TB, routes http.Handler, wrap []Middleware) *Server {
	s.changed, s.read = make(chan struct{}), map[int]bool{}
	var handler http.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		s.requests++
		script := s.script
		s.mu.Unlock()
		if script == nil {
			script = routes.ServeHTTP
		}
		script(w, r)
	})
	for _, middleware := range wrap {
		handler = middleware(handler)
	}
	server := httptest.NewServer(handler)
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
	})
	s.URL = server.URL
	return s
}

// Env returns the NAME=value settings that point the program at this fake.
func (s *Server) Env() []string { return s.env() }

// Report returns the signed callback by which the provider would tell url of an outcome.
func (s *Server) Report(url, providerID string, outcome sender.Outcome) sender.Callback {
	return s.report(url, providerID, outcome)
}

// Request turns a callback into the request that the provider would make.
func Request(t testing.TB, c sender.Callback) *http.Request {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, c.URL, bytes.NewReader(c.Body))
	if err != nil {
		t.Fatal(err)
	}
	request.Header = http.Header(c.Header).Clone()
	return request
}

// Script has h answer every request in the fake's place, until [Server.Resume].
func (s *Server) Script(h http.HandlerFunc) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.script = h
}

// Answer gives every request that status and JSON body.
func (s *Server) Answer(status int, body string) {
	s.Script(func(w http.ResponseWriter, _ *http.Request) { reply(w, status, json.RawMessage(body)) })
}

// Fail answers every request with 500.
func (s *Server) Fail() { s.Answer(http.StatusInternalServerError, `{"message":"Internal error"}`) }

// Throttle answers every request with 429 and Retry-After.
func (s *Server) Throttle(retryAfter time.Duration) {
	s.Script(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Retry-After", strconv.Itoa(int(retryAfter.Seconds())))
		reply(w, http.StatusTooManyRequests, object{"message": "Too many requests"})
	})
}

// Stall leaves every request unanswered, and its message unsent.
func (s *Server) Stall() {
	s.Script(func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(io.Discard, r.Body)
		<-r.Context().Done()
	})
}

// Resume has the fake answer again.
func (s *Server) Resume() { s.Script(nil) }

// Refuse turns down that recipient from now on.
func (s *Server) Refuse(to string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.refused = append(s.refused, to)
}

// Requests returns how many requests have come.
func (s *Server) Requests() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.requests
}

// Deliveries returns every message taken so far, oldest first.
func (s *Server) Deliveries() []sendertest.Delivery {
	s.mu.Lock()
	defer s.mu.Unlock()
	return slices.Clone(s.deliveries)
}

// Wait returns the oldest message for that recipient that Wait has not yet
// returned. It fails the test if none comes within 45 s.
func (s *Server) Wait(t testing.TB, to string) sendertest.Delivery {
	t.Helper()
	deadline := time.After(45 * time.Second)
	for {
		d, changed := s.unread(to)
		if changed == nil {
			return d
		}
		select {
		case <-changed:
		case <-deadline:
			t.Fatalf("no new message for %s after %d requests", to, s.Requests())
		}
	}
}

// unread returns a message, or else a channel to wait on.
func (s *Server) unread(to string) (sendertest.Delivery, chan struct{}) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i, d := range s.deliveries {
		if d.To == to && !s.read[i] {
			s.read[i] = true
			return d, nil
		}
	}
	return sendertest.Delivery{}, s.changed
}

// take keeps d unless its recipient is refused.
func (s *Server) take(d sendertest.Delivery) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if slices.Contains(s.refused, d.To) {
		return false
	}
	s.deliveries = append(s.deliveries, d)
	close(s.changed)
	s.changed = make(chan struct{})
	return true
}
