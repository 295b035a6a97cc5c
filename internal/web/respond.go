package web

import (
	"errors"
	"io"
	"net/http"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/locale"
)

// Status is the one place where a refusal's code becomes an HTTP status.
func Status(code apperr.Code) int {
	switch code {
	case apperr.InvalidCredentials, apperr.Unauthenticated:
		return http.StatusUnauthorized
	case apperr.PasswordChangeRequired, apperr.PasskeyRequired, apperr.Forbidden:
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

// Refusal returns what the caller may be told of err. It logs a fault of ours,
// by route and never by URL, which may hold a token, and sets Retry-After.
func Refusal(w http.ResponseWriter, r *http.Request, err error) *apperr.Error {
	refusal := apperr.From(err)
	if Status(refusal.Code) >= 500 && refusal.Cause != nil && r.Context().Err() == nil {
		VisitOf(r).log.ErrorContext(r.Context(), "a request failed", "route", r.Pattern, "error", refusal.Cause)
	}
	if refusal.RetryAfter > 0 {
		w.Header().Set("Retry-After", strconv.Itoa(Seconds(refusal.RetryAfter)))
	}
	return refusal
}

// Seconds rounds a wait up.
func Seconds(d time.Duration) int { return int((d + time.Second - 1) / time.Second) }

type errorBody struct {
	Error   apperr.Code `json:"error"`
	Message string      `json:"message"`
	Field   string      `json:"field,omitzero"`
	Hint    string      `json:"hint,omitzero"`
}

// WriteError answers with err in the API's error shape.
func WriteError(w http.ResponseWriter, r *http.Request, err error) {
	refusal, words := Refusal(w, r, err), VisitOf(r).Words
	WriteJSON(w, Status(refusal.Code), errorBody{refusal.Code, refusal.Message(words), refusal.Field, words.Say(refusal.Hint)})
}

// WriteJSON answers with a JSON body.
func WriteJSON[T any](w http.ResponseWriter, status int, body T) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	// An error here means that the client has gone.
	_ = json.MarshalWrite(w, body, jsontext.AllowInvalidUTF8(true), jsontext.EscapeForHTML(true))
}

// Answer writes body with status 200, or err if there is one.
func Answer[T any](w http.ResponseWriter, r *http.Request, body T, err error) {
	if err != nil {
		WriteError(w, r, err)
		return
	}
	WriteJSON(w, http.StatusOK, body)
}

// ReadBody returns the request's body, or the refusal for one that is too large or cut off.
func ReadBody(r *http.Request) ([]byte, error) {
	body, err := io.ReadAll(r.Body)
	return body, BodyRefusal(err)
}

// BodyRefusal returns the refusal for an error met while reading a body, or nil for nil.
func BodyRefusal(err error) error {
	tooLarge, isTooLarge := errors.AsType[*http.MaxBytesError](err)
	switch {
	case err == nil:
		return nil
	case isTooLarge:
		return apperr.Say(apperr.BodyTooLarge, locale.Text{Key: "error.body_too_large", Count: int(tooLarge.Limit >> 10)})
	case errors.Is(err, os.ErrDeadlineExceeded), errors.Is(err, io.ErrUnexpectedEOF):
		return apperr.English(apperr.InvalidRequest, "The request's body did not arrive whole.")
	}
	return apperr.New(apperr.InvalidRequest, "error.bad_form")
}

// ReadJSON decodes the request's body; an empty one is an empty object. It
// refuses a repeated field and broken UTF-8, which other parsers let through changed.
func ReadJSON[T any](r *http.Request) (value T, err error) {
	body, err := ReadBody(r)
	if err != nil {
		return value, err
	}
	return ParseJSON[T](body)
}

// ParseJSON is [ReadJSON] for a body that has been read.
func ParseJSON[T any](body []byte) (value T, err error) {
	text := strings.TrimSpace(strings.TrimPrefix(string(body), "\ufeff"))
	if text == "" {
		return value, nil
	}
	err = json.Unmarshal([]byte(text), &value)
	wrongType, isWrongType := errors.AsType[*json.SemanticError](err)
	syntax, isSyntax := errors.AsType[*jsontext.SyntacticError](err)
	switch {
	case err == nil:
		return value, nil
	case isWrongType && wrongType.JSONPointer != "":
		field := fieldOf(wrongType.JSONPointer)
		return value, apperr.Invalid(field, "The field "+field+" has a value of the wrong type.")
	case isSyntax && errors.Is(err, jsontext.ErrDuplicateName):
		field := fieldOf(syntax.JSONPointer)
		return value, apperr.Invalid(field, "The field "+field+" is given twice.")
	case isSyntax:
		return value, apperr.English(apperr.InvalidRequest, "The body is not valid JSON in UTF-8: it goes wrong at byte "+strconv.FormatInt(syntax.ByteOffset, 10)+".")
	}
	return value, apperr.English(apperr.InvalidRequest, "The body must be one JSON object.")
}

func fieldOf(pointer jsontext.Pointer) string {
	const longest = 80
	field := strings.ReplaceAll(strings.TrimPrefix(string(pointer), "/"), "/", ".")
	return field[:min(len(field), longest)]
}
