// Package supabasetest is a fake of Supabase Auth behind its gateway, written
// from the server's source and OpenAPI file.
package supabasetest

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
)

const (
	// Key is the fake project's secret key.
	Key = "sb_secret_example"
	// BreachedPassword is the one password that is in the fake's breach data.
	BreachedPassword = "Breached harbour lamp 3!"
)

// Metadata is app_metadata or user_metadata.
type Metadata map[string]json.RawMessage

// User is an account in the fake.
type User struct {
	Email string
	// Phone is confirmed, and has no +.
	Phone string
	// Password is empty for an account that signs in through another provider.
	Password                                   string
	Banned, Unconfirmed, SecondFactor, Deleted bool
	AppMetadata, UserMetadata                  Metadata

	id string
}

// Server serves the API below /auth/v1.
type Server struct {
	mux *http.ServeMux

	mu        sync.Mutex
	users     []*User
	sessions  map[string]*User
	minLength int
	failures  []Failure
}

// Failure replaces the answer to one call.
type Failure struct {
	// Call is a part of the call's method and path, such as "PUT" or "/logout".
	Call             string
	Status           int
	Body, RetryAfter string
}

// New returns a project without users.
func New() *Server {
	s := &Server{mux: http.NewServeMux(), sessions: map[string]*User{}, minLength: 6}
	s.route()
	return s
}

// Add stores a user, with the address in lower case, and returns its id.
func (s *Server) Add(u User) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.add(u).id
}

func (s *Server) add(u User) *User {
	u.id, u.Email = fmt.Sprintf("00000000-0000-4000-8000-%012d", len(s.users)+1), strings.ToLower(u.Email)
	providers := `["email"]`
	if u.Password == "" {
		providers = `["google"]`
	}
	u.AppMetadata = merge(Metadata{"providers": json.RawMessage(providers)}, u.AppMetadata)
	s.users = append(s.users, &u)
	return &u
}

// merge works on the top level only, where null deletes a key.
func merge(base, change Metadata) Metadata {
	merged := Metadata{}
	maps.Copy(merged, base)
	maps.Copy(merged, change)
	maps.DeleteFunc(merged, func(_ string, value json.RawMessage) bool { return string(value) == "null" })
	return merged
}

func (s *Server) find(match func(*User) bool) *User {
	for _, u := range s.users {
		if match(u) {
			return u
		}
	}
	return nil
}

func (s *Server) user(id string) *User { return s.find(func(u *User) bool { return u.id == id }) }

// User returns the user as it is now. It panics if there is none.
func (s *Server) User(id string) User {
	s.mu.Lock()
	defer s.mu.Unlock()
	return *s.user(id)
}

// OpenSession signs the user in, and returns a function that reports whether that session is still open.
func (s *Server) OpenSession(id string) (stillOpen func() bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	token := s.signIn(s.user(id))
	return func() bool {
		s.mu.Lock()
		defer s.mu.Unlock()
		return s.sessions[token] != nil
	}
}

func (s *Server) signIn(u *User) (token string) {
	token = rand.Text()
	s.sessions[token] = u
	return token
}

// Sessions counts the open sessions of all users.
func (s *Server) Sessions() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.sessions)
}

// RequireLength sets the project's minimum password length.
func (s *Server) RequireLength(bytes int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.minLength = bytes
}

// Fail queues a failure for the next call that it fits.
func (s *Server) Fail(f Failure) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.failures = append(s.failures, f)
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mu.Lock()
	defer s.mu.Unlock()
	i := slices.IndexFunc(s.failures, func(f Failure) bool { return strings.Contains(r.Method+" "+r.URL.Path, f.Call) })
	switch {
	case i >= 0:
		w.Header().Set("Retry-After", s.failures[i].RetryAfter)
		http.Error(w, s.failures[i].Body, s.failures[i].Status)
		s.failures = slices.Delete(s.failures, i, i+1)
	case r.Header.Get("Apikey") != Key || strings.HasPrefix(r.UserAgent(), "Mozilla/"):
		http.Error(w, `{"message":"Invalid API key"}`, http.StatusUnauthorized)
	default:
		s.mux.ServeHTTP(w, r)
	}
}
