package clerktest

import (
	"encoding/json"
	"net/http"
	"strings"
)

// client is a device as Clerk sees it. It has one sign-in and one session at most.
type client struct {
	signIn  *signIn
	session string
}

type wrapped struct {
	Response any         `json:"response"`
	Client   *clientJSON `json:"client"`
}

type clientJSON struct {
	SignIn   *signInJSON   `json:"sign_in"`
	Sessions []sessionJSON `json:"sessions"`
}

type sessionJSON struct {
	ID    string     `json:"id"`
	User  userJSON   `json:"user"`
	Tasks []taskJSON `json:"tasks"`
}

type taskJSON struct {
	Key string `json:"key"`
}

type frontendHandler func(*client, *http.Request) *reply

func (s *Server) routeFrontend() {
	const step = "POST /v1/client/sign_ins/{id}/"
	for pattern, handle := range map[string]frontendHandler{
		"GET /v1/environment": func(*client, *http.Request) *reply {
			return ok(json.RawMessage(`{"auth_config":{"first_factors":["password","` + resetStrategy + `"]}}`))
		},
		"GET /v1/client": func(c *client, _ *http.Request) *reply {
			return ok(wrapped{Response: s.clientJSON(c)})
		},
		"DELETE /v1/client":                      s.endSession,
		"POST /v1/client/sessions/{session}/end": s.endSession,
		"POST /v1/client/sign_ins":               s.createSignIn,
		step + "prepare_first_factor":            s.step(s.prepareFirst, "needs_first_factor"),
		step + "attempt_first_factor":            s.step(s.attemptFirst, "needs_first_factor"),
		step + "reset_password":                  s.step(s.resetPassword, "needs_new_password"),
		step + "prepare_second_factor":           s.step(s.prepareSecond, "needs_second_factor", "needs_client_trust"),
		step + "attempt_second_factor":           s.step(s.attemptSecond, "needs_second_factor", "needs_client_trust"),
	} {
		s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
			s.serveFrontend(w.Header(), r, handle).write(w)
		})
	}
}

func (s *Server) serveFrontend(header http.Header, r *http.Request, handle frontendHandler) *reply {
	if strings.Contains(r.URL.Path, "/attempt_") {
		if refusal := s.throttle("attempt", 3); refusal != nil {
			return refusal
		}
	}
	token := r.Header.Get("Authorization")
	c := s.clients[token]
	switch {
	case r.URL.Query().Get("_is_native") != "1":
		return fail(http.StatusBadRequest, "origin_missing")
	case s.settings.NativeAPIDisabled:
		return fail(http.StatusBadRequest, "native_api_disabled")
	case token != "" && r.Header.Get("Origin") != "":
		return fail(http.StatusBadRequest, "origin_authorization_headers_conflict")
	case token != "" && c == nil:
		return fail(http.StatusBadRequest, "cookie_invalid")
	case c == nil && strings.HasPrefix(r.URL.Path, "/v1/client/") && r.URL.Path != "/v1/client/sign_ins":
		return fail(http.StatusUnauthorized, "signed_out")
	case c == nil:
		c = &client{}
	}
	delete(s.clients, token)
	token = s.newID("client-token")
	s.clients[token] = c
	header.Set("Authorization", token)
	return handle(c, r)
}

func (s *Server) clientJSON(c *client) *clientJSON {
	j := &clientJSON{Sessions: []sessionJSON{}}
	if in := c.signIn; in != nil && in.status != "complete" && s.clock.Now().Before(in.abandonAt) {
		j.SignIn = new(in.json(c))
	}
	if u := s.sessions[c.session]; u != nil {
		j.Sessions = []sessionJSON{{ID: c.session, User: u.json()}}
		if u.Task != "" {
			j.Sessions[0].Tasks = []taskJSON{{u.Task}}
		}
	}
	return j
}

func (s *Server) endSession(c *client, r *http.Request) *reply {
	if id := r.PathValue("session"); id != "" && id != c.session {
		return fail(http.StatusNotFound, "resource_not_found")
	}
	delete(s.sessions, c.session)
	return ok(wrapped{Client: s.clientJSON(c)})
}
