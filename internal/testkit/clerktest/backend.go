package clerktest

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
)

type backendCall struct {
	*http.Request `json:"-"`
	user          *User

	Emails     []string `json:"email_address"`
	Username   string   `json:"username"`
	FirstName  string   `json:"first_name"`
	LastName   string   `json:"last_name"`
	Password   string   `json:"password"`
	SkipChecks bool     `json:"skip_password_checks"`
	SignOut    bool     `json:"sign_out_of_other_sessions"`
	RevokeAll  bool     `json:"revoke_all_sessions"`
}

func (s *Server) routeBackend() {
	for pattern, handle := range map[string]func(backendCall) *reply{
		"GET /v1/users":                                  s.listUsers,
		"GET /v1/users/count":                            s.countUsers,
		"GET /v1/sessions":                               s.listSessions,
		"POST /v1/sessions/{session}/revoke":             s.revokeSession,
		"DELETE /v1/users/{id}":                          s.deleteUser,
		"POST /v1/users/{id}/lock":                       lockUser,
		"POST /v1/users":                                 s.createUser,
		"GET /v1/users/{id}":                             func(c backendCall) *reply { return ok(c.user.json()) },
		"PATCH /v1/users/{id}":                           s.updateUser,
		"POST /v1/users/{id}/verify_password":            verifyPassword,
		"POST /v1/users/{id}/unlock":                     unlock,
		"POST /v1/users/{id}/password/set_compromised":   s.setCompromised,
		"POST /v1/users/{id}/password/unset_compromised": unsetCompromised,
	} {
		s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) { s.serveBackend(r, handle).write(w) })
	}
}

func (s *Server) serveBackend(r *http.Request, handle func(backendCall) *reply) *reply {
	if r.Header.Get("Authorization") != "Bearer "+SecretKey {
		return fail(http.StatusUnauthorized, "clerk_key_invalid")
	}
	if refusal := s.throttle("backend", 1000); refusal != nil {
		return refusal
	}
	c := backendCall{Request: r, user: s.user(r.PathValue("id"))}
	if err := json.NewDecoder(r.Body).Decode(&c); err != nil && !errors.Is(err, io.EOF) {
		return fail(http.StatusBadRequest, "request_body_invalid")
	}
	if r.PathValue("id") != "" && c.user == nil {
		return fail(http.StatusNotFound, "resource_not_found")
	}
	return handle(c)
}

func (s *Server) createUser(c backendCall) *reply {
	switch {
	case len(c.Emails) != 1 || c.Password == "":
		return fail(http.StatusUnprocessableEntity, "form_data_missing")
	case s.settings.NoNames && c.FirstName != "":
		return failAbout(http.StatusUnprocessableEntity, "form_param_unknown", "first_name", "is unknown")
	case s.owner(c.Emails[0]) != nil || s.owner(c.Username) != nil:
		return fail(http.StatusUnprocessableEntity, "form_identifier_exists")
	}
	if refusal := s.refusePassword(c.Password); refusal != nil && !c.SkipChecks {
		return refusal
	}
	made := s.add(User{
		Email:    c.Emails[0],
		Username: c.Username,
		Name:     strings.TrimSpace(c.FirstName + " " + c.LastName),
		Password: c.Password,
	})
	return ok(made.json())
}

func (s *Server) updateUser(c backendCall) *reply {
	if refusal := s.throttle(c.user.id, 10); refusal != nil {
		return refusal
	}
	if refusal := s.refusePassword(c.Password); refusal != nil && !c.SkipChecks {
		return refusal
	}
	s.setPassword(c.user, c.Password)
	if s.settings.PasswordLiftsAll {
		c.user.Locked, c.user.Compromised = false, false
	}
	if c.SignOut {
		s.signOut(c.user)
	}
	return ok(c.user.json())
}

func (s *Server) deleteUser(c backendCall) *reply {
	s.signOut(c.user)
	s.users = slices.DeleteFunc(s.users, func(u *User) bool { return u == c.user })
	return ok(json.RawMessage(`{"object":"user","id":"` + c.user.id + `","deleted":true}`))
}

func (s *Server) revokeSession(c backendCall) *reply {
	id := c.PathValue("session")
	if s.sessions[id] == nil {
		return fail(http.StatusNotFound, "resource_not_found")
	}
	delete(s.sessions, id)
	return ok(listedSessionJSON{ID: id, Status: "revoked"})
}

func lockUser(c backendCall) *reply {
	c.user.Locked = true
	return ok(c.user.json())
}

func verifyPassword(c backendCall) *reply {
	switch c.user.Password {
	case "":
		return fail(http.StatusBadRequest, "no_password_set")
	case c.Password:
		return ok(json.RawMessage(`{"verified":true}`))
	}
	return fail(http.StatusUnprocessableEntity, "incorrect_password")
}

func unlock(c backendCall) *reply {
	c.user.Locked = false
	return ok(c.user.json())
}

func (s *Server) setCompromised(c backendCall) *reply {
	if s.settings.NoResetTask {
		return fail(http.StatusUnprocessableEntity, "update_not_opted_in")
	}
	if c.user.Password == "" {
		return fail(http.StatusBadRequest, "no_password_set")
	}
	c.user.Compromised = true
	if c.RevokeAll {
		s.signOut(c.user)
	}
	return ok(c.user.json())
}

func unsetCompromised(c backendCall) *reply {
	if !c.user.Compromised {
		return fail(http.StatusUnprocessableEntity, "form_param_value_invalid")
	}
	c.user.Compromised = false
	return ok(c.user.json())
}
