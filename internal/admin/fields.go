package admin

import (
	"strings"
	"time"

	"golang.org/x/text/language"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/phone"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
)

// AccountChange holds new values for an account. Nil fields stay as they are.
type AccountChange struct {
	Email, Handle, Name, Language *string
	Phone                         *string
	// PhoneVerified vouches for the number, so that it can receive reset codes.
	PhoneVerified *bool
	Role          *site.Role
	Active        *bool
}

// applyTo checks the new values and writes them into the account.
func (c AccountChange) applyTo(a *store.Account, now time.Time) error {
	if c.Email != nil {
		who, err := parseEmail(*c.Email)
		if err != nil {
			return err
		}
		a.Email = who.String()
	}
	if c.Handle != nil {
		who, err := account.ParseIdentifier(*c.Handle)
		if strings.TrimSpace(*c.Handle) != "" && (err != nil || who.IsEmail()) {
			return apperr.Invalid("handle", "A handle has only letters, digits and . _ - +")
		}
		a.Handle = who.String()
	}
	if c.Name != nil {
		if a.Name = strings.TrimSpace(*c.Name); !site.IsLine(a.Name, 200) {
			return apperr.Invalid("name", "The name must be one line of up to 200 characters.")
		}
	}
	if c.Language != nil {
		tag, err := language.Parse(*c.Language)
		if a.Language = ""; *c.Language != "" && err != nil {
			return apperr.Invalid("language", "Give the language as a tag such as en or pt-BR.")
		} else if *c.Language != "" {
			a.Language = tag.String()
		}
	}
	if c.Role != nil {
		if err := checkRole(a.OrgID, *c.Role); err != nil {
			return err
		}
		a.Role = *c.Role
	}
	if c.Active != nil {
		a.Active = *c.Active
	}
	return c.applyPhone(a, now)
}

// applyPhone keeps a number without a country code as typed: it is of use to staff, though never for a text.
func (c AccountChange) applyPhone(a *store.Account, now time.Time) error {
	if c.Phone != nil {
		typed := strings.TrimSpace(*c.Phone)
		if number, ok := phone.Parse(typed); ok {
			typed = number.E164
		}
		if !site.IsLine(typed, 40) {
			return apperr.Invalid("phone", "The phone number must be one line of up to 40 characters.")
		}
		if typed != a.Phone {
			a.Phone, a.PhoneVerifiedAt = typed, time.Time{}
		}
	}
	switch {
	case c.PhoneVerified == nil:
	case !*c.PhoneVerified:
		a.PhoneVerifiedAt = time.Time{}
	case a.PhoneVerifiedAt.IsZero():
		if _, ok := phone.Parse(a.Phone); !ok {
			return apperr.Invalid("phone", "A verified number needs its country code, as in +1 403 555 0123.")
		}
		a.PhoneVerifiedAt = now
	}
	return nil
}

func parseEmail(typed string) (account.Identifier, error) {
	who, err := account.ParseIdentifier(typed)
	if err != nil || !who.IsEmail() {
		return who, apperr.New(apperr.InvalidIdentifier, "error.invalid_email").On("email")
	}
	return who, nil
}

func checkRole(org site.OrgID, role site.Role) error {
	switch {
	case org == site.StaffOrg && role != site.Admin && role != site.Support:
		return apperr.Invalid("role", "The role must be admin or support.")
	case org != site.StaffOrg && role != site.Owner && role != site.Member:
		return apperr.Invalid("role", "The role must be owner or member.")
	}
	return nil
}
