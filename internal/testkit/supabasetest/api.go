package supabasetest

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// apiCall is one request and the means to answer it.
type apiCall struct {
	w      http.ResponseWriter
	r      *http.Request
	bearer string
	user   *User
	body   struct {
		Email        string   `json:"email"`
		Phone        string   `json:"phone"`
		Password     string   `json:"password"`
		Confirm      bool     `json:"email_confirm"`
		AppMetadata  Metadata `json:"app_metadata"`
		UserMetadata Metadata `json:"user_metadata"`
	}
}

func (c *apiCall) answer(status int, body any) {
	c.w.Header().Set("Content-Type", "application/json")
	c.w.WriteHeader(status)
	_ = json.NewEncoder(c.w).Encode(body)
}

type errorJSON struct {
	Status int    `json:"code"`
	Code   string `json:"error_code"`
	Msg    string `json:"msg"`
	Weak   struct {
		Reasons []string `json:"reasons"`
	} `json:"weak_password,omitzero"`
}

func (c *apiCall) fail(status int, code string) {
	c.answer(status, errorJSON{Status: status, Code: code})
}

func (c *apiCall) weak(reason, message string) {
	e := errorJSON{Status: http.StatusUnprocessableEntity, Code: "weak_password", Msg: message}
	e.Weak.Reasons = []string{reason}
	c.answer(e.Status, e)
}

type userJSON struct {
	ID               string          `json:"id"`
	Email            string          `json:"email"`
	Phone            string          `json:"phone"`
	PhoneConfirmedAt string          `json:"phone_confirmed_at,omitzero"`
	BannedUntil      string          `json:"banned_until,omitzero"`
	DeletedAt        string          `json:"deleted_at,omitzero"`
	Factors          json.RawMessage `json:"factors,omitzero"`
	AppMetadata      Metadata        `json:"app_metadata"`
	UserMetadata     Metadata        `json:"user_metadata"`
}

func (u *User) json() userJSON {
	const past = "2020-01-01T00:00:00.123456Z"
	j := userJSON{ID: u.id, Email: u.Email, Phone: u.Phone, AppMetadata: u.AppMetadata, UserMetadata: u.UserMetadata}
	if u.Phone != "" {
		j.PhoneConfirmedAt = past
	}
	if u.Banned {
		j.BannedUntil = "2200-01-01T00:00:00Z"
	}
	if u.Deleted {
		j.DeletedAt = past
	}
	if u.SecondFactor {
		j.Factors = json.RawMessage(`[{"status":"verified","factor_type":"totp"}]`)
	}
	return j
}

func (s *Server) route() {
	for pattern, handle := range map[string]func(*apiCall){
		"GET /auth/v1/admin/users":      s.list,
		"POST /auth/v1/admin/users":     s.create,
		"GET /auth/v1/admin/users/{id}": func(c *apiCall) { c.answer(http.StatusOK, c.user.json()) },
		"PUT /auth/v1/admin/users/{id}": s.update,
		"POST /auth/v1/token":           s.grant,
		"POST /auth/v1/logout":          s.logout,
	} {
		s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			c := &apiCall{
				w:      w,
				r:      r,
				bearer: strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "),
				user:   s.user(r.PathValue("id")),
			}
			switch err := json.NewDecoder(r.Body).Decode(&c.body); {
			case strings.Contains(pattern, "/admin/") && c.bearer != Key:
				c.fail(http.StatusForbidden, "not_admin")
			case err != nil && !errors.Is(err, io.EOF):
				c.fail(http.StatusBadRequest, "bad_json")
			case r.PathValue("id") != "" && c.user == nil:
				c.fail(http.StatusNotFound, "user_not_found")
			default:
				handle(c)
			}
		})
	}
}

// list filters as SQL's LIKE does, newest first, and leaves factors out.
func (s *Server) list(c *apiCall) {
	query := c.r.URL.Query()
	filter := strings.ToValidUTF8(query.Get("filter"), "")
	pattern := strings.NewReplacer("%", ".*", "_", ".").Replace(regexp.QuoteMeta(filter))
	inEmail, inName := regexp.MustCompile(pattern), regexp.MustCompile("(?i)"+pattern)
	users := []userJSON{}
	for _, u := range slices.Backward(s.users) {
		if inEmail.MatchString(u.Email) || inName.Match(u.UserMetadata["full_name"]) {
			j := u.json()
			j.Factors = nil
			users = append(users, j)
		}
	}
	page, _ := strconv.Atoi(query.Get("page"))
	size, _ := strconv.Atoi(query.Get("per_page"))
	size = cmp.Or(max(size, 0), 50)
	start := min(max(page-1, 0)*size, len(users))
	c.w.Header().Set("X-Total-Count", strconv.Itoa(len(users)))
	c.answer(http.StatusOK, struct {
		Users []userJSON `json:"users"`
	}{users[start:min(start+size, len(users))]})
}

func (s *Server) create(c *apiCall) {
	if s.find(func(u *User) bool { return u.Email == strings.ToLower(c.body.Email) }) != nil {
		c.fail(http.StatusUnprocessableEntity, "email_exists")
		return
	}
	c.answer(http.StatusOK, s.add(User{
		Email: c.body.Email, Password: cmp.Or(c.body.Password, rand.Text()), Unconfirmed: !c.body.Confirm,
		AppMetadata: c.body.AppMetadata, UserMetadata: c.body.UserMetadata,
	}).json())
}

func (s *Server) update(c *apiCall) {
	switch password := c.body.Password; {
	case password == "":
	case len(password) > 72:
		c.fail(http.StatusBadRequest, "validation_failed")
		return
	case len(password) < s.minLength:
		c.weak("length", fmt.Sprintf("Use at least %d characters.", s.minLength))
		return
	case password == BreachedPassword:
		c.weak("pwned", "Known to be weak.")
		return
	default:
		c.user.Password = password
		s.signOut(c.user)
	}
	c.user.AppMetadata = merge(c.user.AppMetadata, c.body.AppMetadata)
	c.user.UserMetadata = merge(c.user.UserMetadata, c.body.UserMetadata)
	c.answer(http.StatusOK, c.user.json())
}

func (s *Server) signOut(u *User) {
	maps.DeleteFunc(s.sessions, func(_ string, holder *User) bool { return holder == u })
}

func (s *Server) grant(c *apiCall) {
	u := s.find(func(u *User) bool {
		if c.body.Email == "" {
			return u.Password != "" && u.Phone != "" && u.Phone == c.body.Phone
		}
		return u.Password != "" && u.Email == strings.ToLower(c.body.Email)
	})
	switch {
	case c.r.URL.Query().Get("grant_type") != "password":
		c.fail(http.StatusBadRequest, "validation_failed")
	case u != nil && u.Banned:
		c.fail(http.StatusBadRequest, "user_banned")
	case u == nil || u.Password != c.body.Password[:min(len(c.body.Password), 72)]:
		c.fail(http.StatusBadRequest, "invalid_credentials")
	case u.Unconfirmed:
		c.fail(http.StatusBadRequest, "email_not_confirmed")
	default:
		c.answer(http.StatusOK, struct {
			AccessToken string   `json:"access_token"`
			User        userJSON `json:"user"`
		}{s.signIn(u), u.json()})
	}
}

func (s *Server) logout(c *apiCall) {
	u := s.sessions[c.bearer]
	if u == nil {
		c.fail(http.StatusForbidden, "bad_jwt")
		return
	}
	delete(s.sessions, c.bearer)
	if c.r.URL.Query().Get("scope") != "local" {
		s.signOut(u)
	}
	c.w.WriteHeader(http.StatusNoContent)
}
