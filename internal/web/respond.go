package web

import (
	"net/http"
	"strconv"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/relatch/relatch/internal/apperr"
)

// Status is the one place where a refusal's code becomes an HTTP status.
func Status(code apperr.Code) int {
	switch code {
	case apperr.InvalidCredentials, apperr.Unauthenticated:
		return http.StatusUnauthorized
	case apperr.PasswordChangeRequired, apperr.PasskeyRequired, apperr.Forbidden,
		apperr.AccountLocked, apperr.AccountDisabled:
		return http.StatusForbidden
	case apperr.NotFound, apperr.NotEnabled:
		return http.StatusNotFound
	case apperr.MethodNotAllowed:
		return http.StatusMethodNotAllowed
	case apperr.Conflict:
		return http.StatusConflict
	case apperr.BodyTooLarge:
		return http.StatusRequestEntityTooLarge
	case apperr.TooManyRequests, apperr.ResendTooSoon, apperr.TooManyAttempts:
		return http.StatusTooManyRequests
	case apperr.EmailSendFailed, apperr.UpdateFailed, apperr.Internal:
		return http.StatusInternalServerError
	case apperr.DirectoryFailed, apperr.SenderFailed:
		return http.StatusBadGateway
	case apperr.Busy:
		return http.StatusServiceUnavailable
	default:
		return http.StatusBadRequest
	}
}

// Refusal returns what the caller may be told of err, and sets Retry-After. It logs an internal
// error by its route and never by its URL, which may hold a token.
func Refusal(w http.ResponseWriter, r *http.Request, err error) *apperr.Error {
	refusal := apperr.From(err)
	clientIsWaiting := r.Context().Err() == nil
	if Status(refusal.Code) >= 500 && refusal.Cause != nil && clientIsWaiting {
		VisitOf(r).log.ErrorContext(r.Context(), "a request failed", "route", r.Pattern, "error", refusal.Cause)
	}
	if refusal.RetryAfter > 0 {
		w.Header().Set("Retry-After", strconv.Itoa(Seconds(refusal.RetryAfter)))
	}
	return refusal
}

// Seconds returns a duration in whole seconds, rounded up.
func Seconds(d time.Duration) int { return int((d + time.Second - 1) / time.Second) }

type errorBody struct {
	Error   apperr.Code `json:"error"`
	Message string      `json:"message"`
	Field   string      `json:"field,omitzero"`
	Hint    string      `json:"hint,omitzero"`
}

// WriteError answers with err in the API's error shape.
func WriteError(w http.ResponseWriter, r *http.Request, err error) {
	refusal := Refusal(w, r, err)
	words := VisitOf(r).Words
	WriteJSON(w, Status(refusal.Code), errorBody{
		Error:   refusal.Code,
		Message: refusal.Message(words),
		Field:   refusal.Field,
		Hint:    words.Say(refusal.Hint),
	})
}

// WriteJSON answers with a JSON body.
func WriteJSON[T any](w http.ResponseWriter, status int, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	// An error here means that the client has gone.
	_ = json.MarshalWrite(w, body, jsontext.AllowInvalidUTF8(true), jsontext.EscapeForHTML(true))
}
