package accounts

import (
	"strings"
	"time"

	"golang.org/x/text/language"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/phone"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// The longest values, in characters.
const (
	MaxNameLength  = 200
	maxPhoneLength = 40
)

// Change holds new values for an account. Nil fields stay as they are.
type Change struct {
	Email, Handle, Name, Language *string
	Phone                         *string
	// PhoneVerified vouches for the number, so that it can receive reset codes.
	PhoneVerified *bool
	Role          *site.Role
	Active        *bool
}

// applyTo checks the new values and writes them into the record.
func (c Change) applyTo(record *store.Account, now time.Time) error {
	if c.Email != nil {
		who, err := admin.ParseEmail(*c.Email)
		if err != nil {
			return err
		}
		record.Email = who.String()
	}
	if c.Handle != nil {
		handle, err := parseHandle(*c.Handle)
		if err != nil {
			return err
		}
		record.Handle = handle
	}
	if c.Name != nil {
		record.Name = strings.TrimSpace(*c.Name)
		if !site.IsLine(record.Name, MaxNameLength) {
			return apperr.Invalid("name", "The name must be one line of up to 200 characters.")
		}
	}
	if c.Language != nil {
		tag, err := parseLanguage(*c.Language)
		if err != nil {
			return err
		}
		record.Language = tag
	}
	if c.Role != nil {
		if err := admin.CheckRole(record.OrgID, *c.Role); err != nil {
			return err
		}
		record.Role = *c.Role
	}
	if c.Active != nil {
		record.Active = *c.Active
	}
	return c.applyPhone(record, now)
}

func parseHandle(typed string) (string, error) {
	if strings.TrimSpace(typed) == "" {
		return "", nil
	}
	who, err := account.ParseIdentifier(typed)
	if err != nil || who.IsEmail() {
		return "", apperr.Invalid("handle", "A handle has only letters, digits and . _ - +")
	}
	return who.String(), nil
}

func parseLanguage(typed string) (string, error) {
	if typed == "" {
		return "", nil
	}
	tag, err := language.Parse(typed)
	if err != nil {
		return "", apperr.Invalid("language", "Give the language as a tag such as en or pt-BR.")
	}
	return tag.String(), nil
}

// applyPhone keeps a number without a country code as it was typed. Staff can use it, though no text goes to it.
func (c Change) applyPhone(record *store.Account, now time.Time) error {
	if c.Phone != nil {
		typed := strings.TrimSpace(*c.Phone)
		if number, ok := phone.Parse(typed); ok {
			typed = number.E164
		}
		if !site.IsLine(typed, maxPhoneLength) {
			return apperr.Invalid("phone", "The phone number must be one line of up to 40 characters.")
		}
		if typed != record.Phone {
			record.Phone = typed
			record.PhoneVerifiedAt = time.Time{}
		}
	}
	if c.PhoneVerified == nil {
		return nil
	}
	if !*c.PhoneVerified {
		record.PhoneVerifiedAt = time.Time{}
		return nil
	}
	if record.PhoneVerifiedAt.IsZero() {
		if _, ok := phone.Parse(record.Phone); !ok {
			return apperr.Invalid("phone", "A verified number needs its country code, as in +1 403 555 0123.")
		}
		record.PhoneVerifiedAt = now
	}
	return nil
}
