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

// exchange is one call and the means to answer it.
type exchange struct {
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

func (x *exchange) answer(status int, body any) {
	x.w.Header().Set("Content-Type", "application/json")
	x.w.WriteHeader(status)
	_ = json.NewEncoder(x.w).Encode(body)
}

type errorJSON struct {
	Status int    `json:"code"`
	Code   string `json:"error_code"`
	Msg    string `json:"msg"`
	Weak   struct {
		Reasons []string `json:"reasons"`
	} `json:"weak_password,omitzero"`
}

func (x *exchange) fail(status int, code string) {
	x.answer(status, errorJSON{Status: status, Code: code})
}

func (x *exchange) weak(reason, message string) {
	e := errorJSON{Status: http.StatusUnprocessableEntity, Code: "weak_password", Msg: message}
	e.Weak.Reasons = []string{reason}
	x.answer(e.Status, e)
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
	for pattern, handle := range map[string]func(*exchange){
		"GET /auth/v1/admin/users":      s.list,
		"POST /auth/v1/admin/users":     s.create,
		"GET /auth/v1/admin/users/{id}": func(x *exchange) { x.answer(http.StatusOK, x.user.json()) },
		"PUT /auth/v1/admin/users/{id}": s.update,
		"POST /auth/v1/token":           s.grant,
		"POST /auth/v1/logout":          s.logout,
	} {
		s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			x := &exchange{w: w, r: r, bearer: strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "), user: s.user(r.PathValue("id"))}
			switch err := json.NewDecoder(r.Body).Decode(&x.body); {
			case strings.Contains(pattern, "/admin/") && x.bearer != Key:
				x.fail(http.StatusForbidden, "not_admin")
			case err != nil && !errors.Is(err, io.EOF):
				x.fail(http.StatusBadRequest, "bad_json")
			case r.PathValue("id") != "" && x.user == nil:
				x.fail(http.StatusNotFound, "user_not_found")
			default:
				handle(x)
			}
		})
	}
}

// list filters as SQL's LIKE does, newest first, and leaves factors out.
func (s *Server) list(x *exchange) {
	query := x.r.URL.Query()
	pattern := strings.NewReplacer("%", ".*", "_", ".").Replace(regexp.QuoteMeta(strings.ToValidUTF8(query.Get("filter"), "")))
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
	x.w.Header().Set("X-Total-Count", strconv.Itoa(len(users)))
	x.answer(http.StatusOK, struct {
		Users []userJSON `json:"users"`
	}{users[start:min(start+size, len(users))]})
}

func (s *Server) create(x *exchange) {
	if s.find(func(u *User) bool { return u.Email == strings.ToLower(x.body.Email) }) != nil {
		x.fail(http.StatusUnprocessableEntity, "email_exists")
		return
	}
	x.answer(http.StatusOK, s.add(User{
		Email: x.body.Email, Password: cmp.Or(x.body.Password, rand.Text()), Unconfirmed: !x.body.Confirm,
		AppMetadata: x.body.AppMetadata, UserMetadata: x.body.UserMetadata,
	}).json())
}

func (s *Server) update(x *exchange) {
	switch password := x.body.Password; {
	case password == "":
	case len(password) > 72:
		x.fail(http.StatusBadRequest, "validation_failed")
		return
	case len(password) < s.minLength:
		x.weak("length", fmt.Sprintf("Use at least %d characters.", s.minLength))
		return
	case password == BreachedPassword:
		x.weak("pwned", "Known to be weak.")
		return
	default:
		x.user.Password = password
		s.signOut(x.user)
	}
	x.user.AppMetadata = merge(x.user.AppMetadata, x.body.AppMetadata)
	x.user.UserMetadata = merge(x.user.UserMetadata, x.body.UserMetadata)
	x.answer(http.StatusOK, x.user.json())
}

func (s *Server) signOut(u *User) {
	maps.DeleteFunc(s.sessions, func(_ string, holder *User) bool { return holder == u })
}

func (s *Server) grant(x *exchange) {
	u := s.find(func(u *User) bool {
		if x.body.Email == "" {
			return u.Password != "" && u.Phone != "" && u.Phone == x.body.Phone
		}
		return u.Password != "" && u.Email == strings.ToLower(x.body.Email)
	})
	switch {
	case x.r.URL.Query().Get("grant_type") != "password":
		x.fail(http.StatusBadRequest, "validation_failed")
	case u != nil && u.Banned:
		x.fail(http.StatusBadRequest, "user_banned")
	case u == nil || u.Password != x.body.Password[:min(len(x.body.Password), 72)]:
		x.fail(http.StatusBadRequest, "invalid_credentials")
	case u.Unconfirmed:
		x.fail(http.StatusBadRequest, "email_not_confirmed")
	default:
		x.answer(http.StatusOK, struct {
			AccessToken string   `json:"access_token"`
			User        userJSON `json:"user"`
		}{s.signIn(u), u.json()})
	}
}

func (s *Server) logout(x *exchange) {
	u := s.sessions[x.bearer]
	if u == nil {
		x.fail(http.StatusForbidden, "bad_jwt")
		return
	}
	delete(s.sessions, x.bearer)
	if x.r.URL.Query().Get("scope") != "local" {
		s.signOut(u)
	}
	x.w.WriteHeader(http.StatusNoContent)
}
