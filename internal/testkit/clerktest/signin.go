package clerktest

import (
	"fmt"
	"net/http"
	"slices"
	"time"
)

const resetStrategy = "reset_password_email_code"

type signIn struct {
	id, status    string
	user          *User
	abandonAt     time.Time
	first, second verification
	// commit stores the new password, which waits for any second factor.
	commit func()
}

type verification struct {
	code   string
	sentAt time.Time
	wrong  int
}

type factorJSON struct {
	Strategy       string `json:"strategy"`
	SafeIdentifier string `json:"safe_identifier,omitzero"`
	EmailID        string `json:"email_address_id,omitzero"`
	PhoneID        string `json:"phone_number_id,omitzero"`
	Primary        bool   `json:"primary,omitzero"`
}

type signInJSON struct {
	ID            string       `json:"id"`
	Status        string       `json:"status"`
	FirstFactors  []factorJSON `json:"supported_first_factors"`
	SecondFactors []factorJSON `json:"supported_second_factors"`
	SessionID     string       `json:"created_session_id,omitzero"`
}

func (in *signIn) json(c *client) signInJSON {
	j := signInJSON{ID: in.id, Status: in.status, SessionID: c.session}
	switch in.status {
	case "needs_first_factor":
		j.FirstFactors = in.firstFactors()
	case "needs_second_factor", "needs_client_trust":
		j.SecondFactors = in.secondFactors()
	}
	return j
}

func (in *signIn) firstFactors() []factorJSON {
	if in.user.Password == "" {
		return []factorJSON{{Strategy: "oauth_google"}}
	}
	factors := []factorJSON{{Strategy: "password"}}
	for _, address := range []string{in.user.Secondary, in.user.Email} {
		if address != "" {
			factors = append(factors, factorJSON{
				Strategy:       resetStrategy,
				SafeIdentifier: address,
				EmailID:        contactID(address),
				Primary:        address == in.user.Email,
			})
		}
	}
	return factors
}

func (in *signIn) secondFactors() (factors []factorJSON) {
	u := in.user
	if u.BackupCode != "" {
		factors = append(factors, factorJSON{Strategy: "backup_code"})
	}
	if u.Phone != "" {
		factors = append(factors, factorJSON{
			Strategy:       "phone_code",
			SafeIdentifier: u.Phone,
			PhoneID:        contactID(u.Phone),
		})
	}
	if u.TOTP != "" {
		factors = append(factors, factorJSON{Strategy: "totp"})
	}
	if in.status == "needs_client_trust" {
		factors = append(factors, factorJSON{
			Strategy:       "email_code",
			SafeIdentifier: u.Email,
			EmailID:        contactID(u.Email),
		})
	}
	return factors
}

func barred(u *User) *reply {
	switch {
	case u.Banned:
		return fail(http.StatusForbidden, "user_banned")
	case u.Locked:
		return fail(http.StatusForbidden, "user_locked")
	}
	return nil
}

func (s *Server) createSignIn(c *client, r *http.Request) *reply {
	if refusal := s.throttle("create", 5); refusal != nil {
		return refusal
	}
	if s.sessions[c.session] != nil {
		return fail(http.StatusBadRequest, "session_exists")
	}
	u := s.owner(r.PostFormValue("identifier"))
	if u == nil {
		return fail(http.StatusUnprocessableEntity, "form_identifier_not_found")
	}
	if refusal := barred(u); refusal != nil {
		return refusal
	}
	c.signIn = &signIn{
		id:        s.newID("sia"),
		status:    "needs_first_factor",
		user:      u,
		abandonAt: s.clock.Now().Add(24 * time.Hour),
	}
	if r.PostFormValue("strategy") == "password" {
		switch {
		case u.Password == "":
			return fail(http.StatusBadRequest, "strategy_for_user_invalid")
		case u.Password != r.PostFormValue("password"):
			return fail(http.StatusUnprocessableEntity, "form_password_incorrect")
		case u.Compromised:
			return fail(http.StatusUnprocessableEntity, "form_password_compromised")
		}
		s.afterPassword(c)
	}
	return s.signInReply(c)
}

func (s *Server) signInReply(c *client) *reply {
	return ok(wrapped{c.signIn.json(c), s.clientJSON(c)})
}

// step guards a handler that works on the client's sign-in, and returns nil on success.
func (s *Server) step(handle frontendHandler, statuses ...string) frontendHandler {
	return func(c *client, r *http.Request) *reply {
		in := c.signIn
		switch {
		case in == nil || in.id != r.PathValue("id") || !s.clock.Now().Before(in.abandonAt):
			return fail(http.StatusNotFound, "resource_not_found")
		case barred(in.user) != nil:
			return barred(in.user)
		case !slices.Contains(statuses, in.status):
			return fail(http.StatusBadRequest, "client_state_invalid")
		}
		if refusal := handle(c, r); refusal != nil {
			return refusal
		}
		return s.signInReply(c)
	}
}

func (s *Server) afterPassword(c *client) {
	switch {
	case c.signIn.user.hasSecondFactor():
		c.signIn.status = "needs_second_factor"
	case s.settings.DeviceTrust:
		c.signIn.status = "needs_client_trust"
	default:
		s.complete(c)
	}
}

func (s *Server) complete(c *client) {
	if c.signIn.commit != nil {
		c.signIn.commit()
	}
	c.signIn.status, c.session = "complete", s.newID("sess")
	s.sessions[c.session] = c.signIn.user
}

func (s *Server) prepare(v *verification, factors []factorJSON, r *http.Request) *reply {
	i := slices.IndexFunc(factors, func(f factorJSON) bool {
		return f.SafeIdentifier != "" && f.Strategy == r.PostFormValue("strategy") &&
			f.EmailID == r.PostFormValue("email_address_id") && f.PhoneID == r.PostFormValue("phone_number_id")
	})
	switch {
	case i < 0:
		return fail(http.StatusBadRequest, "strategy_for_user_invalid")
	case s.clock.Now().Sub(v.sentAt) < 30*time.Second:
		return fail(http.StatusTooManyRequests, "verification_code_too_many_requests")
	}
	s.serial++
	*v = verification{code: fmt.Sprintf("%06d", s.serial*7919%1_000_000), sentAt: s.clock.Now()}
	s.codes[factors[i].SafeIdentifier] = v.code
	return nil
}

func (s *Server) attempt(v *verification, code string) *reply {
	switch {
	case v.code == "":
		return fail(http.StatusBadRequest, "verification_missing")
	case s.clock.Now().Sub(v.sentAt) >= 10*time.Minute:
		return fail(http.StatusBadRequest, "verification_expired")
	case v.wrong >= 3:
		return fail(http.StatusBadRequest, "verification_failed")
	case code != v.code:
		v.wrong++
		return fail(http.StatusUnprocessableEntity, "form_code_incorrect")
	}
	return nil
}

func (s *Server) prepareFirst(c *client, r *http.Request) *reply {
	return s.prepare(&c.signIn.first, c.signIn.firstFactors(), r)
}

func (s *Server) prepareSecond(c *client, r *http.Request) *reply {
	return s.prepare(&c.signIn.second, c.signIn.secondFactors(), r)
}

func (s *Server) attemptFirst(c *client, r *http.Request) *reply {
	if r.PostFormValue("strategy") != resetStrategy {
		return fail(http.StatusBadRequest, "verification_strategy_invalid")
	}
	if refusal := s.attempt(&c.signIn.first, r.PostFormValue("code")); refusal != nil {
		return refusal
	}
	c.signIn.status = "needs_new_password"
	return nil
}

func (s *Server) resetPassword(c *client, r *http.Request) *reply {
	u := c.signIn.user
	password := r.PostFormValue("password")
	signOut := r.PostFormValue("sign_out_of_other_sessions") == "true"
	if refusal := s.refusePassword(password); refusal != nil {
		return refusal
	}
	c.signIn.commit = func() {
		s.setPassword(u, password)
		u.Compromised = false
		if signOut {
			s.signOut(u)
		}
	}
	s.afterPassword(c)
	return nil
}

func (s *Server) attemptSecond(c *client, r *http.Request) *reply {
	in := c.signIn
	strategy := r.PostFormValue("strategy")
	code := r.PostFormValue("code")
	switch {
	case !slices.ContainsFunc(in.secondFactors(), func(f factorJSON) bool { return f.Strategy == strategy }):
		return fail(http.StatusBadRequest, "no_second_factors")
	case strategy == "totp" && code != in.user.TOTP, strategy == "backup_code" && code != in.user.BackupCode:
		return fail(http.StatusUnprocessableEntity, "form_code_incorrect")
	case strategy == "phone_code" || strategy == "email_code":
		if refusal := s.attempt(&in.second, code); refusal != nil {
			return refusal
		}
	}
	s.complete(c)
	return nil
}
