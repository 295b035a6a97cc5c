package web

import (
	"errors"
	"io"
	"net/http"
	"os"
	"strconv"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/locale"
)

// ReadBody returns the request's body, or the refusal for one that is too large or cut off.
func ReadBody(r *http.Request) ([]byte, error) {
	body, err := io.ReadAll(r.Body)
	return body, BodyRefusal(err)
}

// BodyRefusal returns the refusal for an error met while reading a body, or nil for nil.
func BodyRefusal(err error) error {
	if err == nil {
		return nil
	}
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		kibibytes := int(tooLarge.Limit >> 10)
		return apperr.Say(apperr.BodyTooLarge, locale.Text{Key: "error.body_too_large", Count: kibibytes})
	}
	if errors.Is(err, os.ErrDeadlineExceeded) || errors.Is(err, io.ErrUnexpectedEOF) {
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
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		return value, jsonRefusal(err)
	}
	return value, nil
}

// jsonRefusal turns the JSON decoder's error into a refusal that says what to correct.
func jsonRefusal(err error) error {
	if wrongType, ok := errors.AsType[*json.SemanticError](err); ok && wrongType.JSONPointer != "" {
		field := fieldOf(wrongType.JSONPointer)
		return apperr.Invalid(field, "The field "+field+" has a value of the wrong type.")
	}
	syntax, ok := errors.AsType[*jsontext.SyntacticError](err)
	if !ok {
		return apperr.English(apperr.InvalidRequest, "The body must be one JSON object.")
	}
	if errors.Is(err, jsontext.ErrDuplicateName) {
		field := fieldOf(syntax.JSONPointer)
		return apperr.Invalid(field, "The field "+field+" is given twice.")
	}
	offset := strconv.FormatInt(syntax.ByteOffset, 10)
	message := "The body is not valid JSON in UTF-8: it goes wrong at byte " + offset + "."
	return apperr.English(apperr.InvalidRequest, message)
}

// fieldOf names a field as the API's errors do: "/settings/colour" becomes "settings.colour".
func fieldOf(pointer jsontext.Pointer) string {
	const maxLength = 80
	field := strings.ReplaceAll(strings.TrimPrefix(string(pointer), "/"), "/", ".")
	return field[:min(len(field), maxLength)]
}
