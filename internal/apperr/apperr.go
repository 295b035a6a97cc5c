// Package apperr is the one kind of error that is shown to a caller. Any other
// error is internal: it is logged, and the caller gets a general sentence.
package apperr

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/locale"
)

// Code is the stable name of a refusal.
type Code string

// The codes of the API.
const (
	InvalidRequest         Code = "INVALID_REQUEST"
	MissingIdentifier      Code = "MISSING_IDENTIFIER"
	InvalidIdentifier      Code = "INVALID_IDENTIFIER"
	MissingFields          Code = "MISSING_FIELDS"
	InvalidToken           Code = "INVALID_TOKEN"
	MalformedCode          Code = "MALFORMED_CODE"
	InvalidCode            Code = "INVALID_CODE"
	CodeExpired            Code = "CODE_EXPIRED"
	WeakPassword           Code = "WEAK_PASSWORD"
	PasswordMismatch       Code = "PASSWORD_MISMATCH"
	SecondFactorRequired   Code = "SECOND_FACTOR_REQUIRED"
	NotEnabled             Code = "NOT_ENABLED"
	InvalidCredentials     Code = "INVALID_CREDENTIALS"
	Unauthenticated        Code = "UNAUTHENTICATED"
	PasswordChangeRequired Code = "PASSWORD_CHANGE_REQUIRED"
	PasskeyRequired        Code = "PASSKEY_REQUIRED"
	AccountLocked          Code = "ACCOUNT_LOCKED"
	AccountDisabled        Code = "ACCOUNT_DISABLED"
	Forbidden              Code = "FORBIDDEN"
	NotFound               Code = "NOT_FOUND"
	MethodNotAllowed       Code = "METHOD_NOT_ALLOWED"
	Conflict               Code = "CONFLICT"
	BodyTooLarge           Code = "BODY_TOO_LARGE"
	TooManyRequests        Code = "TOO_MANY_REQUESTS"
	ResendTooSoon          Code = "RESEND_TOO_SOON"
	TooManyAttempts        Code = "TOO_MANY_ATTEMPTS"
	EmailSendFailed        Code = "EMAIL_SEND_FAILED"
	UpdateFailed           Code = "UPDATE_FAILED"
	Internal               Code = "INTERNAL_ERROR"
	DirectoryFailed        Code = "DIRECTORY_FAILED"
	SenderFailed           Code = "SENDER_FAILED"
	Busy                   Code = "BUSY"
)

// Error is a refusal that the caller may see.
type Error struct {
	Code Code
	// Texts are the sentences of the message.
	Texts []locale.Text
	// Hint is advice to show beside the message. Its Key may be empty.
	Hint locale.Text
	// Field names the wrong input as the API spells it, or is empty.
	Field      string
	RetryAfter time.Duration
	// Cause is for the log alone.
	Cause error
}

// New returns a refusal whose message is the catalogue's sentence for key.
func New(code Code, key string) *Error { return Say(code, locale.Text{Key: key}) }

// Say returns a refusal with the given sentences.
func Say(code Code, texts ...locale.Text) *Error { return &Error{Code: code, Texts: texts} }

// Wait returns a refusal whose sentence says when to try again.
func Wait(code Code, key string, wait time.Duration) *Error {
	wait = max(wait, time.Second)
	return &Error{Code: code, Texts: []locale.Text{{Key: key, Wait: wait}}, RetryAfter: wait}
}

// Unavailable is the answer when a directory or the database cannot be asked just now.
func Unavailable(cause error) *Error {
	return Wait(Busy, "error.unavailable", 5*time.Second).Because(cause)
}

// English returns a refusal for staff or developers, which is not translated.
func English(code Code, message string) *Error { return Say(code, locale.Text{Fallback: message}) }

// Invalid returns an untranslated refusal of one field's value.
func Invalid(field, message string) *Error { return English(InvalidRequest, message).On(field) }

// On names the wrong field, and returns e.
func (e *Error) On(field string) *Error {
	e.Field = field
	return e
}

// Because records the internal cause, and returns e.
func (e *Error) Because(cause error) *Error {
	e.Cause = cause
	return e
}

// Message returns the sentences in the printer's language.
func (e *Error) Message(p *locale.Printer) string {
	said := make([]string, len(e.Texts))
	for i, text := range e.Texts {
		said[i] = p.Say(text)
	}
	return strings.Join(said, " ")
}

func (e *Error) Error() string {
	text := string(e.Code)
	if len(e.Texts) > 0 && e.Texts[0].Fallback != "" {
		text = e.Texts[0].Fallback
	}
	if e.Cause != nil {
		return fmt.Sprintf("%s: %v", text, e.Cause)
	}
	return text
}

func (e *Error) Unwrap() error { return e.Cause }

// NotSignedIn is the refusal for a request that needs a session and has none.
func NotSignedIn() *Error { return New(Unauthenticated, "error.not_signed_in") }

// TurnedOff is the refusal for something that the site does not offer.
func TurnedOff() *Error { return New(NotEnabled, "error.not_enabled") }

// From returns err as a refusal, hiding an internal error behind a general one.
func From(err error) *Error { return Or(err, Internal, "error.internal") }

// Or is like [From], with the given code and sentence for an internal error.
func Or(err error, code Code, key string) *Error {
	if refusal, ok := errors.AsType[*Error](err); ok {
		return refusal
	}
	return New(code, key).Because(err)
}

// Is reports whether err is a refusal with the given code.
func Is(err error, code Code) bool {
	refusal, ok := errors.AsType[*Error](err)
	return ok && refusal.Code == code
}
