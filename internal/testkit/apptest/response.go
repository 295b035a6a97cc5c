package apptest

import (
	"bytes"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Response is an answer that has been read whole.
type Response struct {
	Status int
	Header http.Header
	Body   string

	t    testing.TB
	what string
}

// Want ends the test unless the answer has the status.
func (r Response) Want(status int) Response {
	r.t.Helper()
	if r.Status != status {
		r.t.Fatalf("%s: status %d, want %d\n%.600s", r.what, r.Status, status, r.Body)
	}
	return r
}

// OK is Want(200).
func (r Response) OK() Response {
	r.t.Helper()
	return r.Want(http.StatusOK)
}

// Refused ends the test unless the answer has the status and error code.
func (r Response) Refused(status int, code string) Response {
	r.t.Helper()
	return r.Want(status).Has("error", code)
}

// Has ends the test unless the [Response.Field] has the value.
func (r Response) Has(path, value string) Response {
	r.t.Helper()
	if got := r.Field(path); got != value {
		r.t.Fatalf("%s: %s is %q, want %q\n%.600s", r.what, path, got, value, r.Body)
	}
	return r
}

// Contains ends the test unless the body has all the texts.
func (r Response) Contains(texts ...string) Response {
	r.t.Helper()
	if i := slices.IndexFunc(texts, func(text string) bool { return !strings.Contains(r.Body, text) }); i >= 0 {
		r.t.Fatalf("%s: no %q in\n%.3000s", r.what, texts[i], r.Body)
	}
	return r
}

// Redirects ends the test unless the answer is a redirect to the location.
func (r Response) Redirects(location string) {
	r.t.Helper()
	if got := r.Want(http.StatusSeeOther).Header.Get("Location"); got != location {
		r.t.Fatalf("%s: redirects to %q, want %q", r.what, got, location)
	}
}

// Field returns the JSON value at a path such as "sites.0.url": a string's
// text, anything else as it is written, and nothing if it is absent.
func (r Response) Field(path string) string {
	value := json.RawMessage(r.Body)
	for name := range strings.SplitSeq(path, ".") {
		var object map[string]json.RawMessage
		var list []json.RawMessage
		index, err := strconv.Atoi(name)
		if err == nil && json.Unmarshal(value, &list) == nil && index < len(list) {
			value = list[index]
		} else {
			_ = json.Unmarshal(value, &object)
			value = object[name]
		}
	}
	var text string
	if json.Unmarshal(value, &text) == nil {
		return text
	}
	return string(bytes.TrimSpace(value))
}
