package supabasetest

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"
)

const maxPasswordBytes = 72

var (
	idForm    = regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)
	emailForm = regexp.MustCompile("^[a-zA-Z0-9.!#$%&'*+/=?^_`{|}~-]+@[a-zA-Z0-9.-]+$")
)

// request is the body of any call.
type request struct {
	Email        string   `json:"email,omitzero"`
	Phone        string   `json:"phone,omitzero"`
	Password     *string  `json:"password,omitzero"`
	PasswordHash string   `json:"password_hash,omitzero"`
	ConfirmEmail bool     `json:"email_confirm,omitzero"`
	ConfirmPhone bool     `json:"phone_confirm,omitzero"`
	BanDuration  string   `json:"ban_duration,omitzero"`
	SoftDelete   bool     `json:"should_soft_delete,omitzero"`
	AppMetadata  Metadata `json:"app_metadata,omitzero"`
	UserMetadata Metadata `json:"user_metadata,omitzero"`
}

func (r request) password() string { return *cmp.Or(r.Password, new("")) }

// Record is a user as the admin API gives it.
type Record struct {
	ID               string          `json:"id"`
	Email            string          `json:"email"`
	Phone            string          `json:"phone"`
	CreatedAt        time.Time       `json:"created_at,omitzero"`
	EmailConfirmedAt time.Time       `json:"email_confirmed_at,omitzero"`
	PhoneConfirmedAt time.Time       `json:"phone_confirmed_at,omitzero"`
	BannedUntil      time.Time       `json:"banned_until,omitzero"`
	DeletedAt        time.Time       `json:"deleted_at,omitzero"`
	Anonymous        bool            `json:"is_anonymous"`
	Factors          json.RawMessage `json:"factors,omitzero"`
	AppMetadata      Metadata        `json:"app_metadata"`
	UserMetadata     Metadata        `json:"user_metadata"`
}

func (u *row) record() Record {
	r := Record{
		ID:               u.id,
		Email:            u.Email,
		Phone:            u.Phone,
		CreatedAt:        u.createdAt,
		EmailConfirmedAt: u.confirmedAt,
		Anonymous:        u.Anonymous,
		AppMetadata:      u.AppMetadata,
		UserMetadata:     u.UserMetadata,
	}
	if u.Phone != "" {
		r.PhoneConfirmedAt = u.createdAt
	}
	if u.Banned {
		r.BannedUntil = u.createdAt.AddDate(200, 0, 0)
	}
	if u.Deleted {
		r.DeletedAt = u.createdAt
	}
	if u.SecondFactor {
		r.Factors = json.RawMessage(`[{"status":"verified","factor_type":"totp"}]`)
	}
	return r
}

type userList struct {
	Users []Record `json:"users"`
}

type session struct {
	AccessToken string `json:"access_token"`
	User        Record `json:"user"`
}

type errorJSON struct {
	Status int    `json:"code"`
	Code   string `json:"error_code"`
	Msg    string `json:"msg"`
	Weak   struct {
		Reasons []string `json:"reasons"`
	} `json:"weak_password,omitzero"`
}

// apiCall is one request and the means to answer it.
type apiCall struct {
	w      http.ResponseWriter
	r      *http.Request
	bearer string
	user   *row
	body   request
}

func (c *apiCall) answer(status int, body any) {
	c.w.Header().Set("Content-Type", "application/json")
	c.w.WriteHeader(status)
	_ = json.NewEncoder(c.w).Encode(body)
}

func (c *apiCall) fail(status int, code string) {
	c.w.Header().Set("X-Sb-Error-Code", code)
	c.answer(status, errorJSON{Status: status, Code: code})
}

func (c *apiCall) weak(reason, message string) {
	e := errorJSON{Status: http.StatusUnprocessableEntity, Code: "weak_password", Msg: message}
	e.Weak.Reasons = []string{reason}
	c.w.Header().Set("X-Sb-Error-Code", e.Code)
	c.answer(e.Status, e)
}

func (s *Server) route() {
	for pattern, handle := range map[string]func(*apiCall){
		"GET /auth/v1/admin/users":         s.list,
		"POST /auth/v1/admin/users":        s.create,
		"GET /auth/v1/admin/users/{id}":    func(c *apiCall) { c.answer(http.StatusOK, c.user.record()) },
		"PUT /auth/v1/admin/users/{id}":    s.update,
		"DELETE /auth/v1/admin/users/{id}": s.remove,
		"POST /auth/v1/token":              s.grant,
		"POST /auth/v1/logout":             s.logout,
	} {
		forAdmins := strings.Contains(pattern, "/admin/")
		s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			id := r.PathValue("id")
			bearer := strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")
			c := &apiCall{w: w, r: r, bearer: bearer, user: s.user(id)}
			switch err := json.NewDecoder(r.Body).Decode(&c.body); {
			case forAdmins && bearer == "":
				c.fail(http.StatusUnauthorized, "no_authorization")
			case forAdmins && s.sessions[bearer] != nil:
				c.fail(http.StatusForbidden, "not_admin")
			case forAdmins && bearer != Key:
				c.fail(http.StatusForbidden, "bad_jwt")
			case id != "" && !idForm.MatchString(id):
				c.fail(http.StatusNotFound, "validation_failed")
			case id != "" && c.user == nil:
				c.fail(http.StatusNotFound, "user_not_found")
			case err != nil && !errors.Is(err, io.EOF):
				c.fail(http.StatusBadRequest, "bad_json")
			default:
				handle(c)
			}
		})
	}
}

// create checks no password's strength.
func (s *Server) create(c *apiCall) {
	switch {
	case !emailForm.MatchString(c.body.Email):
		c.fail(http.StatusBadRequest, "validation_failed")
	case s.find(func(u *row) bool { return u.Email == strings.ToLower(c.body.Email) }) != nil:
		c.fail(http.StatusUnprocessableEntity, "email_exists")
	case len(c.body.password()) > maxPasswordBytes:
		c.fail(http.StatusInternalServerError, "unexpected_failure")
	default:
		wanted := User{
			Email:        c.body.Email,
			Password:     cmp.Or(c.body.password(), rand.Text()),
			Unconfirmed:  !c.body.ConfirmEmail,
			AppMetadata:  c.body.AppMetadata,
			UserMetadata: c.body.UserMetadata,
		}
		c.answer(http.StatusOK, s.add(wanted, s.now()).record())
	}
}

func (s *Server) update(c *apiCall) {
	switch password := c.body.password(); {
	case c.body.Password == nil:
	case len(password) > maxPasswordBytes:
		c.fail(http.StatusBadRequest, "validation_failed")
		return
	case len(password) < s.minLength:
		c.weak("length", fmt.Sprintf("Password should be at least %d characters.", s.minLength))
		return
	case password == BreachedPassword:
		c.weak("pwned", "Known to be weak.")
		return
	default:
		s.setPassword(c.user, password)
	}
	if c.body.ConfirmEmail {
		s.confirm(c.user)
	}
	if c.body.BanDuration != "" {
		c.user.Banned = c.body.BanDuration != "none"
	}
	c.user.AppMetadata = merge(c.user.AppMetadata, c.body.AppMetadata)
	c.user.UserMetadata = merge(c.user.UserMetadata, c.body.UserMetadata)
	c.answer(http.StatusOK, c.user.record())
}

func (s *Server) setPassword(u *row, password string) {
	if u.Password == "" && s.quirks.AddsEmailProvider {
		u.AppMetadata = merge(u.AppMetadata, Metadata{"providers": []byte(`["google","email"]`)})
	}
	u.Password = password
	s.signOut(u)
}

func (s *Server) remove(c *apiCall) {
	s.signOut(c.user)
	s.users = slices.DeleteFunc(s.users, func(u *row) bool { return u == c.user })
	c.answer(http.StatusOK, struct{}{})
}

func (s *Server) grant(c *apiCall) {
	u := s.find(func(u *row) bool {
		if c.body.Email == "" {
			return u.Password != "" && u.Phone == c.body.Phone
		}
		return u.Password != "" && u.Email == strings.ToLower(c.body.Email)
	})
	password := c.body.password()
	switch {
	case c.r.URL.Query().Get("grant_type") != "password":
		c.fail(http.StatusBadRequest, "invalid_credentials")
	case (c.body.Email == "") == (c.body.Phone == ""):
		c.fail(http.StatusBadRequest, "validation_failed")
	case u != nil && u.Banned:
		c.fail(http.StatusBadRequest, "user_banned")
	case u == nil || u.Password != password[:min(len(password), maxPasswordBytes)]:
		c.fail(http.StatusBadRequest, "invalid_credentials")
	case c.body.Email != "" && u.Unconfirmed:
		c.fail(http.StatusBadRequest, "email_not_confirmed")
	default:
		c.answer(http.StatusOK, session{AccessToken: s.signIn(u), User: u.record()})
	}
}

func (s *Server) logout(c *apiCall) {
	u := s.sessions[c.bearer]
	if u == nil {
		c.fail(http.StatusForbidden, "session_not_found")
		return
	}
	delete(s.sessions, c.bearer)
	if c.r.URL.Query().Get("scope") != "local" {
		s.signOut(u)
	}
	c.w.WriteHeader(http.StatusNoContent)
}
