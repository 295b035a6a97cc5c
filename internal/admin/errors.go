package admin

import (
	"errors"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/store"
)

// Unauthenticated is the refusal of a caller who is neither staff nor an API token.
func Unauthenticated() *apperr.Error {
	return apperr.English(apperr.Unauthenticated, "Sign in as staff, or send an API token as Authorization: Bearer.")
}

// NotFound is the refusal that names what was looked for.
func NotFound(what string) error {
	return apperr.English(apperr.NotFound, "There is no such "+what+".")
}

// OrNotFound turns the error of a look-up that found nothing into [NotFound], and returns any other as it is.
func OrNotFound(err error, what string) error {
	if errors.Is(err, store.ErrNotFound) || errors.Is(err, account.ErrNotFound) {
		return NotFound(what)
	}
	return err
}

// Conflict is the refusal of an action that the present state of things does not allow.
func Conflict(message string) *apperr.Error { return apperr.English(apperr.Conflict, message) }

// DirectoryFailure tells staff what a directory answered, which the public is never told. It leaves nil, and a
// refusal, as they are.
func DirectoryFailure(err error) error {
	if _, isRefusal := errors.AsType[*apperr.Error](err); err == nil || isRefusal {
		return err
	}
	return apperr.English(apperr.DirectoryFailed, "The directory could not be used: "+err.Error()).Because(err)
}

// DelegateCannot is the refusal of an action that a delegate directory does not allow.
func DelegateCannot() *apperr.Error {
	return Conflict("This directory runs resets itself and cannot be searched or written. " +
		"Connect it with its secret key to do this.")
}

// Sentence makes a message for staff out of an error's text.
func Sentence(err error) string {
	text := strings.ReplaceAll(err.Error(), "\n", "; ")
	return strings.ToUpper(text[:1]) + text[1:] + "."
}
