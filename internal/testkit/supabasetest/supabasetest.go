// Package supabasetest gives tests a Supabase project: a fake of Supabase Auth, or a real server if one is named.
// The same tests hold both to the same answers.
package supabasetest

import (
	"crypto/rand"
	"encoding/json"
	"fmt"
	"maps"
	"net/http"
	"strings"
	"sync"
	"time"
)

const (
	// Key is the secret key of the fake, and of every [Project].
	Key = "sb_secret_example"
	// BreachedPassword is the one password that is in the fake's breach data.
	BreachedPassword = "Breached harbour lamp 3!"

	authPath = "/auth/v1"
)

// Metadata is app_metadata or user_metadata.
type Metadata map[string]json.RawMessage

// Text returns a string without its quotes, any other value as JSON, and "" for a key that is absent.
func (m Metadata) Text(key string) string {
	var text *string
	if json.Unmarshal(m[key], &text) == nil && text != nil {
		return *text
	}
	return string(m[key])
}

// merge works on the top level only, where null deletes a key.
func merge(base, change Metadata) Metadata {
	merged := Metadata{}
	maps.Copy(merged, base)
	maps.Copy(merged, change)
	maps.DeleteFunc(merged, func(_ string, value json.RawMessage) bool { return string(value) == "null" })
	return merged
}

// User describes a user to add.
type User struct {
	Email string
	// Phone is confirmed, and has no +.
	Phone string
	// Password is empty for a user who signed up with Google and has none.
	Password string
	// OAuth is set for a user who signed up with Google, and chose the password later.
	OAuth bool
	// Deleted is Supabase's soft deletion.
	Banned, Unconfirmed, SecondFactor, Deleted, Anonymous bool
	AppMetadata, UserMetadata                             Metadata
}

func (u User) provider() string {
	switch {
	case u.OAuth || u.Password == "":
		return "google"
	case u.Email == "":
		return "phone"
	}
	return "email"
}

// appMetadata includes the keys that Supabase writes.
func (u User) appMetadata() Metadata {
	name := `"` + u.provider() + `"`
	return merge(Metadata{"provider": []byte(name), "providers": []byte("[" + name + "]")}, u.AppMetadata)
}

// row is a user in the fake.
type row struct {
	User
	id                     string
	createdAt, confirmedAt time.Time
}

// Quirks are ways in which another version or set-up of the server may differ.
type Quirks struct {
	// OldestFirst, MaxPerPage, NoCreatedAt and NoTotal change the list of users.
	OldestFirst          bool
	MaxPerPage           int
	NoCreatedAt, NoTotal bool
	// AddsEmailProvider makes "email" a provider of whoever gets a first password, as an experimental setting does.
	AddsEmailProvider bool
}

// Server is the fake. It serves the API below /auth/v1, as the hosted gateway does.
type Server struct {
	mux *http.ServeMux

	mu        sync.Mutex
	users     []*row
	sessions  map[string]*row
	minLength int
	quirks    Quirks
	lastTime  time.Time
}

// New returns a fake without users.
func New() *Server {
	s := &Server{
		mux:       http.NewServeMux(),
		sessions:  map[string]*row{},
		minLength: 6,
		lastTime:  time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC),
	}
	s.route()
	return s
}

// now is later at each call.
func (s *Server) now() time.Time {
	s.lastTime = s.lastTime.Add(time.Microsecond)
	return s.lastTime
}

func newID() string {
	var b [16]byte
	_, _ = rand.Read(b[:])
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

// Add stores a user, with the address in lower case, and returns its id.
func (s *Server) Add(u User) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.add(u, s.now()).id
}

func (s *Server) addAtOnce(emails []string, password string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	createdAt := s.now()
	for _, email := range emails {
		s.add(User{Email: email, Password: password}, createdAt)
	}
}

func (s *Server) add(u User, createdAt time.Time) *row {
	added := &row{User: u, id: newID(), createdAt: createdAt}
	added.Email = strings.ToLower(u.Email)
	added.AppMetadata = u.appMetadata()
	added.UserMetadata = merge(nil, u.UserMetadata)
	if u.Email != "" && !u.Unconfirmed {
		s.confirm(added)
	}
	if u.Deleted {
		// A soft deletion leaves only a digest of the address.
		added.User = User{Email: rand.Text(), Deleted: true, AppMetadata: Metadata{}, UserMetadata: Metadata{}}
	}
	s.users = append(s.users, added)
	return added
}

// confirm moves the time of an earlier confirmation too.
func (s *Server) confirm(u *row) {
	u.Unconfirmed = false
	u.confirmedAt = s.now()
	u.UserMetadata = merge(u.UserMetadata, Metadata{"email_verified": []byte("true")})
}

func (s *Server) find(match func(*row) bool) *row {
	for _, u := range s.users {
		if match(u) {
			return u
		}
	}
	return nil
}

func (s *Server) user(id string) *row { return s.find(func(u *row) bool { return u.id == id }) }

// User returns the user as it is now. It panics if there is none.
func (s *Server) User(id string) User {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.user(id).User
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

func (s *Server) signIn(u *row) (token string) {
	token = rand.Text()
	s.sessions[token] = u
	return token
}

func (s *Server) signOut(u *row) {
	maps.DeleteFunc(s.sessions, func(_ string, holder *row) bool { return holder == u })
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

// SetQuirks makes the fake differ from the server that it copies.
func (s *Server) SetQuirks(quirks Quirks) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.quirks = quirks
}

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Header.Get("Apikey") != Key || strings.HasPrefix(r.UserAgent(), "Mozilla/") {
		http.Error(w, `{"message":"Invalid API key"}`, http.StatusUnauthorized)
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.mux.ServeHTTP(w, r)
}
