// Package contract checks the requests that a fake receives against the
// vendor's own OpenAPI file.
package contract

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/gorillamux"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

// Gap names a known error in the vendor's file. A complaint that contains this
// text is dropped, and the request's other complaints still count.
type Gap string

// Check fails the test for each request that breaks the reference file, such as
// "openapi/resend.yaml", and passes every request on to next. It ignores the
// file's host and its security schemes, but not its base path. A query
// parameter or top-level body field that the file does not declare is an error.
func Check(t testing.TB, referenceFile string, next http.Handler, gaps ...Gap) http.Handler {
	t.Helper()
	router, err := load(testenv.Reference(t, referenceFile))
	if err != nil {
		t.Fatalf("%s: %v", referenceFile, err)
	}
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, err := io.ReadAll(r.Body)
		if err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
			return
		}
		for _, complaint := range complaints(router, r, body) {
			complaint = r.Method + " " + r.URL.Path + ": " + complaint
			if !slices.ContainsFunc(gaps, func(g Gap) bool { return strings.Contains(complaint, string(g)) }) {
				t.Errorf("against %s, %s", referenceFile, complaint)
			}
		}
		r.Body = io.NopCloser(bytes.NewReader(body))
		next.ServeHTTP(w, r)
	})
}

var (
	// mu also covers validation, since the library fills caches inside the schemas.
	mu     sync.Mutex
	loaded = map[string]routers.Router{}
)

func load(path string) (routers.Router, error) {
	mu.Lock()
	defer mu.Unlock()
	if router, ok := loaded[path]; ok {
		return router, nil
	}
	doc, err := readRequests(path)
	if err != nil {
		return nil, err
	}
	base, err := doc.Servers.BasePath()
	if err != nil {
		return nil, err
	}
	doc.Servers = openapi3.Servers{{URL: base}}
	for _, item := range doc.Paths.Map() {
		item.Servers = nil
	}
	router, err := gorillamux.NewRouter(doc)
	if err != nil {
		return nil, err
	}
	loaded[path] = router
	return router, nil
}

func complaints(router routers.Router, original *http.Request, body []byte) []string {
	mu.Lock()
	defer mu.Unlock()
	r := original.Clone(original.Context())
	r.Body = io.NopCloser(bytes.NewReader(body))
	route, params, err := router.FindRoute(r)
	if err != nil {
		return []string{"no such operation"}
	}
	options := &openapi3filter.Options{
		MultiError:          true,
		SkipSettingDefaults: true,
		AuthenticationFunc:  openapi3filter.NoopAuthenticationFunc,
	}
	found := flatten(openapi3filter.ValidateRequest(r.Context(), &openapi3filter.RequestValidationInput{
		Request: r, PathParams: params, Route: route, Options: options,
	}))
	for name := range r.URL.Query() {
		if route.Operation.Parameters.GetByInAndName("query", name) == nil &&
			route.PathItem.Parameters.GetByInAndName("query", name) == nil {
			found = append(found, fmt.Sprintf("query parameter %q is not declared", name))
		}
	}
	return append(found, undeclaredFields(route.Operation, r.Header.Get("Content-Type"), body)...)
}

// flatten gives one complaint for each error, so that a gap hides no other.
func flatten(err error) (found []string) {
	switch e := err.(type) { //nolint:errorlint // Each level of the tree is read by itself.
	case nil:
	case openapi3.MultiError:
		for _, inner := range e {
			found = append(found, flatten(inner)...)
		}
	case *openapi3filter.RequestError:
		where := "body"
		if e.Parameter != nil {
			where = fmt.Sprintf("parameter %q", e.Parameter.Name)
		}
		if e.Err == nil {
			return []string{where + " " + e.Reason}
		}
		for _, inner := range flatten(e.Err) {
			found = append(found, where+" "+inner)
		}
	case *openapi3.SchemaError:
		if e.Origin != nil {
			return flatten(e.Origin)
		}
		return []string{"/" + strings.Join(e.JSONPointer(), "/") + " " + e.Reason}
	default:
		return []string{err.Error()}
	}
	return found
}

func undeclaredFields(op *openapi3.Operation, contentType string, body []byte) (found []string) {
	if len(body) == 0 {
		return nil
	}
	if op.RequestBody == nil {
		return []string{"a body is not declared"}
	}
	kind, _, _ := mime.ParseMediaType(contentType)
	media := op.RequestBody.Value.Content.Get(kind)
	if media == nil || media.Schema == nil {
		return nil
	}
	// A body that cannot be read, or is no object, is the validator's to judge.
	var names []string
	if kind == "application/x-www-form-urlencoded" {
		form, _ := url.ParseQuery(string(body))
		names = slices.Sorted(maps.Keys(form))
	} else {
		var object map[string]json.RawMessage
		_ = json.Unmarshal(body, &object)
		names = slices.Sorted(maps.Keys(object))
	}
	for _, name := range names {
		if !declares(media.Schema.Value, name) {
			found = append(found, fmt.Sprintf("body field %q is not declared", name))
		}
	}
	return found
}

func declares(s *openapi3.Schema, name string) bool {
	more := s.AdditionalProperties
	if s.Properties[name] != nil || more.Schema != nil || more.Has != nil && *more.Has {
		return true
	}
	return slices.ContainsFunc(slices.Concat(s.AllOf, s.AnyOf, s.OneOf), func(part *openapi3.SchemaRef) bool {
		return declares(part.Value, name)
	})
}
