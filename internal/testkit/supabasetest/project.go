package supabasetest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
)

// backend is the fake or a real server. Its other methods do what the API cannot.
type backend interface {
	http.Handler
	Add(u User) (id string)
	OpenSession(id string) (stillOpen func() bool)
	Sessions() int
	addAtOnce(emails []string, password string)
}

// Project is an empty Supabase project that lasts as long as one test. Its methods end the test if they fail, and
// are not subject to [Project.Fail].
type Project struct {
	// URL is the project's address. Its key is [Key].
	URL string

	t       *testing.T
	backend backend
	gateway *gateway
}

// NewProject returns a project on the real server that RELATCH_TEST_SUPABASE_URL names, or else on a fake.
//
// Tests take turns at a real server. So a test makes one project, and does not call t.Parallel afterwards.
func NewProject(t *testing.T) *Project {
	t.Helper()
	if os.Getenv(urlVariable) == "" {
		return ProjectOn(t, New())
	}
	return newProject(t, openReal(t))
}

// ProjectOn returns a project on the given fake, for a test that changes the server's set-up.
func ProjectOn(t *testing.T, fake *Server) *Project { return newProject(t, fake) }

func newProject(t *testing.T, b backend) *Project {
	front := &gateway{next: b}
	server := httptest.NewServer(front)
	t.Cleanup(server.Close)
	return &Project{URL: server.URL, t: t, backend: b, gateway: front}
}

// Directory returns the settings that connect Relatch to the project.
func (p *Project) Directory() directory.Config {
	return directory.Config{Preset: "supabase", URL: p.URL, Key: Key}
}

// Add stores a user, with the address in lower case.
func (p *Project) Add(u User) account.ID { return account.ID(p.backend.Add(u)) }

// Import stores confirmed users as one SQL statement would, so that they share their created_at. It returns their
// addresses, which are the stem, a number from 0, and @example.com.
func (p *Project) Import(stem string, count int, password string) []string {
	emails := make([]string, count)
	for i := range emails {
		emails[i] = fmt.Sprint(stem, i, "@example.com")
	}
	p.backend.addAtOnce(emails, password)
	return emails
}

// User returns the user as it is now.
func (p *Project) User(id account.ID) (user Record) {
	p.t.Helper()
	mustCall(p.t, p.backend, http.MethodGet, "/admin/users/"+string(id), nil, &user)
	return user
}

// Find returns the user who has the address, if there is one.
func (p *Project) Find(email string) (Record, bool) {
	p.t.Helper()
	email = strings.ToLower(email)
	var found userList
	mustCall(p.t, p.backend, http.MethodGet, "/admin/users?per_page=10000&filter="+url.QueryEscape(email), nil, &found)
	for _, user := range found.Users {
		if user.Email == email {
			return p.User(account.ID(user.ID)), true
		}
	}
	return Record{}, false
}

// SetBanned bans the user, or lifts the ban.
func (p *Project) SetBanned(id account.ID, banned bool) {
	p.t.Helper()
	change := &request{BanDuration: "none"}
	if banned {
		change.BanDuration = longBan
	}
	mustCall(p.t, p.backend, http.MethodPut, "/admin/users/"+string(id), change, nil)
}

// Delete removes the user for good.
func (p *Project) Delete(id account.ID) {
	p.t.Helper()
	mustCall(p.t, p.backend, http.MethodDelete, "/admin/users/"+string(id), nil, nil)
}

// SignsIn reports whether Supabase lets the address and password in. It leaves no session open.
func (p *Project) SignsIn(email, password string) bool {
	p.t.Helper()
	login := encode(p.t, &request{Email: email, Password: &password})
	answer := send(p.backend, http.MethodPost, "/token?grant_type=password", Key, login)
	if answer.Code == http.StatusBadRequest {
		return false
	}
	var opened session
	decode(p.t, answer, &opened)
	decode(p.t, send(p.backend, http.MethodPost, "/logout?scope=local", opened.AccessToken, nil), nil)
	return true
}

// OpenSession signs the user in, and returns a function that reports whether that session is still open.
func (p *Project) OpenSession(id account.ID) (stillOpen func() bool) {
	return p.backend.OpenSession(string(id))
}

// Sessions counts the open sessions of all users.
func (p *Project) Sessions() int { return p.backend.Sessions() }

func send(server http.Handler, method, target, bearer string, body io.Reader) *httptest.ResponseRecorder {
	r := httptest.NewRequest(method, authPath+target, body)
	r.Header.Set("Apikey", Key)
	r.Header.Set("Content-Type", "application/json")
	if bearer != "" {
		r.Header.Set("Authorization", "Bearer "+bearer)
	}
	answer := httptest.NewRecorder()
	server.ServeHTTP(answer, r)
	return answer
}

// mustCall makes an admin's call, and decodes the answer into out, if given.
func mustCall(t *testing.T, server http.Handler, method, target string, body *request, out any) {
	t.Helper()
	decode(t, send(server, method, target, Key, encode(t, body)), out)
}

func encode(t *testing.T, body *request) io.Reader {
	t.Helper()
	if body == nil {
		return nil
	}
	data, err := json.Marshal(body)
	if err != nil {
		t.Fatal(err)
	}
	return bytes.NewReader(data)
}

func decode(t *testing.T, answer *httptest.ResponseRecorder, out any) {
	t.Helper()
	if answer.Code/100 != 2 {
		t.Fatalf("Supabase answered %d %s", answer.Code, answer.Body)
	}
	if out == nil {
		return
	}
	if err := json.Unmarshal(answer.Body.Bytes(), out); err != nil {
		t.Fatal(err)
	}
}
