package clerktest

import (
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"unicode/utf8"
)

func (s *Server) userWith(match func(*User) bool) *User {
	if i := slices.IndexFunc(s.users, match); i >= 0 {
		return s.users[i]
	}
	return nil
}

func (s *Server) user(id string) *User {
	return s.userWith(func(u *User) bool { return u.id == id })
}

// owner returns the user who can sign in with the identifier.
func (s *Server) owner(identifier string) *User {
	return s.userWith(func(u *User) bool {
		identifiers := []string{u.Email, u.Secondary, u.Username}
		return identifier != "" && slices.Contains(identifiers, strings.ToLower(identifier))
	})
}

func (s *Server) refusePassword(password string) *reply {
	refuse := func(code, message string) *reply {
		return failAbout(http.StatusUnprocessableEntity, code, "password", message)
	}
	switch least := max(s.settings.MinPasswordLength, 8); {
	case utf8.RuneCountInString(password) < least:
		return refuse("form_password_length_too_short", fmt.Sprintf("Use %d characters or more.", least))
	case len(password) > 72:
		return refuse("form_password_size_in_bytes_exceeded", "Too many bytes.")
	case password == BreachedPassword:
		return refuse("form_password_pwned", "Found in a breach.")
	}
	return nil
}

func (s *Server) setPassword(u *User, password string) {
	u.Password, u.updatedAt = password, max(s.clock.Now().UnixMilli(), u.updatedAt+1)
}

func (s *Server) signOut(u *User) {
	maps.DeleteFunc(s.sessions, func(_ string, holder *User) bool { return holder == u })
}

func (u *User) hasSecondFactor() bool { return u.Phone+u.TOTP+u.BackupCode != "" }

type contactJSON struct {
	ID           string `json:"id"`
	Email        string `json:"email_address,omitzero"`
	Phone        string `json:"phone_number,omitzero"`
	Verification struct {
		Status string `json:"status"`
	} `json:"verification"`
}

func contact(email, phone, status string) contactJSON {
	c := contactJSON{ID: contactID(email + phone), Email: email, Phone: phone}
	c.Verification.Status = status
	return c
}

func contactID(address string) string { return fmt.Sprintf("idn_%x", address) }

type userJSON struct {
	ID                string        `json:"id"`
	Username          string        `json:"username,omitzero"`
	FirstName         string        `json:"first_name,omitzero"`
	LastName          string        `json:"last_name,omitzero"`
	PrimaryEmailID    string        `json:"primary_email_address_id"`
	Emails            []contactJSON `json:"email_addresses"`
	Phones            []contactJSON `json:"phone_numbers"`
	PasswordEnabled   bool          `json:"password_enabled"`
	PasswordUpdatedAt int64         `json:"password_last_updated_at"`
	CreatedAt         int64         `json:"created_at"`
	TwoFactorEnabled  bool          `json:"two_factor_enabled"`
	Banned            bool          `json:"banned"`
	Locked            bool          `json:"locked"`
	RequiresReset     bool          `json:"requires_password_reset,omitzero"`
}

func (u *User) json() userJSON {
	j := userJSON{
		ID: u.id, Username: u.Username, PrimaryEmailID: contactID(u.Email),
		PasswordEnabled: u.Password != "", PasswordUpdatedAt: u.updatedAt, TwoFactorEnabled: u.hasSecondFactor(),
		Banned: u.Banned, Locked: u.Locked, RequiresReset: u.Compromised, CreatedAt: u.CreatedAt,
	}
	j.FirstName, j.LastName, _ = strings.Cut(u.Name, " ")
	contacts := []contactJSON{
		contact(u.Unverified, "", "unverified"),
		contact(u.Secondary, "", "verified"),
		contact(u.Email, "", "verified"),
	}
	j.Emails = slices.DeleteFunc(contacts, func(c contactJSON) bool { return c.Email == "" })
	if u.Phone != "" {
		j.Phones = []contactJSON{contact("", u.Phone, "verified")}
	}
	return j
}
