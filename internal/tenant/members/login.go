package members

import (
	"errors"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/tenant"
)

// Login is an address or handle as a person typed it. It comes in the field for either kind, or in the field for an
// address.
type Login struct{ Identifier, Email string }

// Parse returns the identifier, or the refusal for the field that it came in.
func (l Login) Parse(site *tenant.Site) (account.Identifier, error) {
	who, err := site.ParseIdentifier(l.Identifier)
	if errors.Is(err, account.ErrEmptyIdentifier) {
		return l.parseEmail(site)
	}
	if err != nil {
		return who, apperr.New(apperr.InvalidIdentifier, "error.invalid_identifier").On("identifier")
	}
	return who, nil
}

func (l Login) parseEmail(site *tenant.Site) (account.Identifier, error) {
	who, err := site.ParseIdentifier(l.Email)
	if errors.Is(err, account.ErrEmptyIdentifier) {
		return who, apperr.New(apperr.MissingIdentifier, "error.missing_identifier").On("identifier")
	}
	if err != nil || !who.IsEmail() {
		return who, apperr.New(apperr.InvalidIdentifier, "error.invalid_email").On("email")
	}
	return who, nil
}
