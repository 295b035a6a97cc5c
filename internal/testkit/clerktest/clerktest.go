// Package clerktest is a fake Clerk instance, written from Clerk's OpenAPI
// files and guides. Where those are silent it takes the harder reading: the
// client token changes with every answer, look-ups do not fold case, and a new
// password lifts neither a lock nor a compromised mark.
package clerktest

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/relatch/relatch/internal/clock"
)

// The keys of the fake instance. The publishable one names clerk.example.com,
// so give the fake's own address as the directory URL.
const (
	SecretKey      = "sk_live_example"
	PublishableKey = "pk_live_Y2xlcmsuZXhhbXBsZS5jb20k"
	// BreachedPassword is the one password that is in the fake's breach data.
	BreachedPassword = "Breached harbour lamp 3!"
)

// User is an account in the fake.
type User struct {
	// Email is the primary address. It and Secondary are verified.
	Email, Secondary, Unverified string
	Username, Name, Password     string
	// Phone, TOTP and BackupCode each turn a second factor on. TOTP is the code that it accepts.
	Phone, TOTP, BackupCode     string
	Banned, Locked, Compromised bool
	// Task is left pending on each new session, such as "setup-mfa".
	Task string

	// CreatedAt is in Unix milliseconds. If it is zero, the user is made now.
	CreatedAt int64

	id        string
	updatedAt int64
}

// Settings are the instance's. The zero value is a working instance.
type Settings struct {
	NativeAPIDisabled, DeviceTrust, NoNames bool
	// MinPasswordLength counts when it is over 8.
	MinPasswordLength int
	// NoResetTask makes it an older instance, which refuses to mark a password as compromised.
	NoResetTask bool
	// PasswordLiftsAll makes a password that is set through the Backend API lift a lock and a compromised mark.
	PasswordLiftsAll bool
	// LostCursorStatus answers a list that starts after a deleted user. If it is zero, that list is empty.
	LostCursorStatus int
	// Ignored is a query parameter that the Backend API takes no notice of.
	Ignored string
}

// Failure replaces the answer to one call.
type Failure struct {
	// Call is the end of the call's method and path, such as "/reset_password" or "GET /v1/users".
	Call       string
	Status     int
	Code       string
	RetryAfter int
	// SignInStatus makes the answer a sign-in with this status, not an error.
	SignInStatus string
	// Acted lets the call take effect first, as when only the answer is lost.
	Acted bool
	// Lasting makes it answer every call that it fits, until [Server.Recover].
	Lasting bool
}

// Server serves both the Backend and the Frontend API.
type Server struct {
	clock clock.Clock
	mux   *http.ServeMux

	mu       sync.Mutex
	settings Settings
	serial   int
	users    []*User
	sessions map[string]*User
	clients  map[string]*client
	codes    map[string]string
	failures []Failure
	calls    []string
	recent   map[string][]time.Time

	throttled int
}

// New returns an instance without users.
func New(clk clock.Clock) *Server {
	s := &Server{
		clock:    clk,
		mux:      http.NewServeMux(),
		sessions: map[string]*User{},
		clients:  map[string]*client{},
		codes:    map[string]string{},
		recent:   map[string][]time.Time{},
	}
	s.routeBackend()
	s.routeFrontend()
	return s
}

func (s *Server) lock() (unlock func()) {
	s.mu.Lock()
	return s.mu.Unlock
}

// Configure replaces the settings.
func (s *Server) Configure(settings Settings) {
	defer s.lock()()
	s.settings = settings
}

// Add stores a user, with identifiers in lower case, and returns its id.
func (s *Server) Add(u User) string {
	defer s.lock()()
	return s.add(u).id
}

func (s *Server) add(u User) *User {
	for _, identifier := range []*string{&u.Email, &u.Secondary, &u.Unverified, &u.Username} {
		*identifier = strings.ToLower(*identifier)
	}
	u.id = s.newID("user")
	u.CreatedAt = cmp.Or(u.CreatedAt, s.clock.Now().UnixMilli())
	s.setPassword(&u, u.Password)
	s.users = append(s.users, &u)
	return &u
}

// User returns the user as it is now. It panics if there is none.
func (s *Server) User(id string) User {
	defer s.lock()()
	return *s.user(id)
}

// Change edits a user, as someone at Clerk's dashboard would.
func (s *Server) Change(id string, edit func(*User)) {
	defer s.lock()()
	edit(s.user(id))
}

// OpenSession signs the user in, and returns a function that reports whether that session is still open.
func (s *Server) OpenSession(id string) (stillOpen func() bool) {
	defer s.lock()()
	session := s.newID("sess")
	s.sessions[session] = s.user(id)
	return func() bool {
		defer s.lock()()
		return s.sessions[session] != nil
	}
}

// Sessions counts the open sessions of all users.
func (s *Server) Sessions() int {
	defer s.lock()()
	return len(s.sessions)
}

// Code returns the latest code sent to an address or phone number, or "".
func (s *Server) Code(to string) string {
	defer s.lock()()
	return s.codes[to]
}

// Fail queues failures. Each is used once, by the next call that it fits.
func (s *Server) Fail(failures ...Failure) {
	defer s.lock()()
	s.failures = append(s.failures, failures...)
}

// Recover drops all queued failures.
func (s *Server) Recover() {
	defer s.lock()()
	s.failures = nil
}

// Throttled counts the calls that were over a rate limit.
func (s *Server) Throttled() int {
	defer s.lock()()
	return s.throttled
}

// Calls returns the method and path of every call so far.
func (s *Server) Calls() []string {
	defer s.lock()()
	return slices.Clone(s.calls)
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	defer s.lock()()
	call := r.Method + " " + r.URL.Path
	s.calls = append(s.calls, call)
	if r.Header.Get("Clerk-API-Version") != "2026-05-12" {
		fail(http.StatusBadRequest, "api_version_invalid").write(w)
		return
	}
	i := slices.IndexFunc(s.failures, func(f Failure) bool { return strings.HasSuffix(call, f.Call) })
	if i < 0 {
		s.mux.ServeHTTP(w, r)
		return
	}
	f := s.failures[i]
	if !f.Lasting {
		s.failures = slices.Delete(s.failures, i, i+1)
	}
	if f.Acted {
		dropped := httptest.NewRecorder()
		s.mux.ServeHTTP(dropped, r)
		w.Header()["Authorization"] = dropped.Header()["Authorization"]
	}
	if f.SignInStatus != "" {
		ok(wrapped{Response: signInJSON{ID: "sia_0", Status: f.SignInStatus}}).write(w)
		return
	}
	answer := fail(f.Status, f.Code)
	answer.retryAfter = f.RetryAfter
	answer.write(w)
}

type reply struct {
	status, retryAfter int
	body               any
}

func ok(body any) *reply { return &reply{status: http.StatusOK, body: body} }

func fail(status int, code string) *reply { return failAbout(status, code, "", "is invalid") }

func failAbout(status int, code, param, message string) *reply {
	type item struct {
		Code        string `json:"code"`
		Message     string `json:"message"`
		LongMessage string `json:"long_message"`
		Meta        struct {
			Param string `json:"param_name,omitzero"`
		} `json:"meta"`
	}
	e := item{Code: code, Message: message, LongMessage: message}
	e.Meta.Param = param
	return &reply{status: status, body: struct {
		Errors []item `json:"errors"`
		Trace  string `json:"clerk_trace_id"`
	}{[]item{e}, "0123abcd"}}
}

func (r *reply) write(w http.ResponseWriter) {
	if r.retryAfter > 0 {
		w.Header().Set("Retry-After", strconv.Itoa(r.retryAfter))
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(r.status)
	_ = json.NewEncoder(w).Encode(r.body)
}

// throttle counts a call against a limit per 10 seconds, and returns the refusal if it is over.
func (s *Server) throttle(name string, limit int) *reply {
	now := s.clock.Now()
	s.recent[name] = slices.DeleteFunc(s.recent[name], func(when time.Time) bool {
		return now.Sub(when) >= 10*time.Second
	})
	if len(s.recent[name]) < limit {
		s.recent[name] = append(s.recent[name], now)
		return nil
	}
	s.throttled++
	refusal := fail(http.StatusTooManyRequests, "too_many_requests")
	refusal.retryAfter = 10 - int(now.Sub(s.recent[name][0]).Seconds())
	return refusal
}

func (s *Server) newID(prefix string) string {
	s.serial++
	return fmt.Sprintf("%s_%d", prefix, s.serial)
}
