package adminapi

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/web"
)

// rawBody is the text of a request's body, which is known to be valid JSON.
type rawBody []byte

// readJSON decodes the request's body. It refuses a field that In does not have, and a null in a PATCH.
func readJSON[In any](r *http.Request) (In, error) {
	in, _, err := readJSONAndRaw[In](r)
	return in, err
}

// readJSONAndRaw is like readJSON. It also returns the text, for a handler that must know which fields were sent.
func readJSONAndRaw[In any](r *http.Request) (In, rawBody, error) {
	in, body, err := readLenientJSON[In](r)
	if err != nil {
		return in, nil, err
	}
	if err := refuseUnknownFields[In](body); err != nil {
		return in, nil, err
	}
	if r.Method == http.MethodPatch {
		if err := refuseNulls(body); err != nil {
			return in, nil, err
		}
	}
	return in, body, nil
}

// readLenientJSON is like readJSONAndRaw, but lets unknown fields and nulls through.
func readLenientJSON[In any](r *http.Request) (in In, body rawBody, err error) {
	text, err := web.ReadBody(r)
	if err != nil {
		return in, nil, err
	}
	in, err = web.ParseJSON[In](text)
	if err != nil {
		return in, nil, err
	}
	text = bytes.TrimSpace(bytes.TrimPrefix(text, []byte("\ufeff")))
	if len(text) == 0 {
		return in, rawBody("{}"), nil
	}
	return in, text, nil
}

func refuseUnknownFields[In any](body rawBody) error {
	err := json.Unmarshal(body, new(In), json.RejectUnknownMembers(true))
	unknown, ok := errors.AsType[*json.SemanticError](err)
	if !ok {
		return nil
	}
	path := strings.TrimPrefix(string(unknown.JSONPointer), "/")
	field := fmt.Sprintf("%.80s", strings.ReplaceAll(path, "/", "."))
	return apperr.Invalid(field, "There is no field "+field+". Check its spelling and letter case.")
}

// refuseNulls refuses a field that is null, because it would be read as absent and so be ignored.
func refuseNulls(body rawBody) error {
	const advice = "Leave it out to keep it, or send an empty value to clear it."
	for name, value := range body.fields() {
		if value.Kind() == 'n' {
			return apperr.Invalid(name, "The field "+name+" cannot be null. "+advice)
		}
	}
	return nil
}

func (body rawBody) fields() map[string]jsontext.Value {
	fields := map[string]jsontext.Value{}
	_ = json.Unmarshal(body, &fields) // It has been parsed before.
	return fields
}

// mergeSettings returns the current settings, with those that the body's "settings" names in their place.
func mergeSettings[T any](body rawBody, current T) T {
	if named := body.fields()["settings"]; named != nil {
		_ = json.Unmarshal(named, &current) // It has been parsed as a T before.
	}
	return current
}
