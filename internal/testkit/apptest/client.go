package apptest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/gorillamux"
)

// Client is one browser or program at one site, with its own cookies and address.
type Client struct {
	// URL is the site's.
	URL string
	// Address is where its requests come from, with a port.
	Address string
	// Header is added to every request.
	Header http.Header

	t    testing.TB
	jar  *cookiejar.Jar
	send func(*http.Request) (*http.Response, error)
}

// NewClient returns a client of a service that runs elsewhere, and that send reaches.
func NewClient(t testing.TB, siteURL string, send func(*http.Request) (*http.Response, error)) *Client {
	jar, _ := cookiejar.New(nil)
	return &Client{URL: siteURL, Header: http.Header{}, t: t, jar: jar, send: send}
}

// Client returns a new client of the default site, at an address that no other has.
func (r *App) Client() *Client { return r.ClientOf(strings.TrimSuffix(r.Config.BaseURL, "/")) }

// ClientOf is like [App.Client] for the site at the given URL.
func (r *App) ClientOf(siteURL string) *Client {
	r.clients++
	c := NewClient(r.T, siteURL, r.serve)
	c.Address = fmt.Sprintf("198.18.%d.%d:4000", r.clients/250, 1+r.clients%250)
	return c
}

// serve answers a request. An answer of the API is checked against the OpenAPI file.
func (r *App) serve(request *http.Request) (*http.Response, error) {
	r.T.Helper()
	recorder := httptest.NewRecorder()
	r.Router.ServeHTTP(recorder, request)
	if err := r.checkContract(request, Response{Status: recorder.Code, Header: recorder.Header(), Body: recorder.Body.String()}); err != nil {
		r.T.Errorf("%s %s answers against the OpenAPI file: %v", request.Method, request.URL, err)
	}
	return recorder.Result(), nil
}

// AdminAPI returns a client that sends [AdminToken].
func (r *App) AdminAPI() *Client {
	c := r.Client()
	c.Header.Set("Authorization", "Bearer "+AdminToken)
	return c
}

// Fields is a JSON object of strings, or a form.
type Fields map[string]string

// Get requests a path under the site's URL, or a whole address. No method follows a redirect.
func (c *Client) Get(path string) Response {
	c.t.Helper()
	return c.Do(http.MethodGet, path, "", "")
}

// Post sends the fields as JSON.
func (c *Client) Post(path string, fields Fields) Response {
	c.t.Helper()
	body, _ := json.Marshal(fields)
	return c.JSON(http.MethodPost, path, string(body))
}

// JSON sends a body as it is written.
func (c *Client) JSON(method, path, body string) Response {
	c.t.Helper()
	return c.Do(method, path, "application/json", body)
}

// Submit posts the fields as a form.
func (c *Client) Submit(path string, fields Fields) Response {
	c.t.Helper()
	form := url.Values{}
	for name, value := range fields {
		form.Set(name, value)
	}
	return c.Do(http.MethodPost, path, "application/x-www-form-urlencoded", form.Encode())
}

// Do makes a request, and ends the test if no answer comes.
func (c *Client) Do(method, path, contentType, body string) Response {
	c.t.Helper()
	response, err := c.Try(method, path, contentType, body)
	if err != nil {
		c.t.Fatalf("%s %s: %v", method, path, err)
	}
	return response
}

// Try is like [Client.Do] where the service may be down.
func (c *Client) Try(method, path, contentType, body string) (Response, error) {
	c.t.Helper()
	if strings.HasPrefix(path, "/") {
		path = c.URL + path
	}
	request := httptest.NewRequest(method, path, strings.NewReader(body))
	request.RemoteAddr = c.Address
	maps.Copy(request.Header, c.Header)
	if contentType != "" {
		request.Header.Set("Content-Type", contentType)
	}
	for _, cookie := range c.jar.Cookies(request.URL) {
		request.AddCookie(cookie)
	}
	answer, err := c.send(request)
	if err != nil {
		return Response{}, err
	}
	defer answer.Body.Close()
	c.jar.SetCookies(request.URL, answer.Cookies())
	text, err := io.ReadAll(answer.Body)
	return Response{Status: answer.StatusCode, Header: answer.Header, Body: string(text), t: c.t, what: method + " " + path}, err
}

var (
	readContract sync.Once
	contract     routers.Router
	contractErr  error
)

func (r *App) checkContract(request *http.Request, response Response) error {
	readContract.Do(func() {
		served := httptest.NewRecorder()
		r.Router.ServeHTTP(served, httptest.NewRequest(http.MethodGet, r.Sites.BaseURL.Link("/api/openapi.json"), nil))
		var description *openapi3.T
		if description, contractErr = openapi3.NewLoader().LoadFromData(served.Body.Bytes()); contractErr == nil {
			contract, contractErr = gorillamux.NewRouter(description)
		}
	})
	_, rest, isAPI := strings.Cut(request.URL.Path, "/api/")
	if contractErr != nil || !isAPI {
		return contractErr
	}
	plain := request.Clone(request.Context())
	plain.URL.Path, plain.URL.RawPath = "/api/"+rest, ""
	route, parameters, err := contract.FindRoute(plain)
	if err != nil {
		return nil // a test may ask for a route that is not there
	}
	return openapi3filter.ValidateResponse(request.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{Request: plain, PathParams: parameters, Route: route},
		Status:                 response.Status, Header: response.Header, Body: io.NopCloser(strings.NewReader(response.Body)),
		Options: &openapi3filter.Options{IncludeResponseStatus: true},
	})
}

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
func (r Response) OK() Response { r.t.Helper(); return r.Want(http.StatusOK) }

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
		index, notIndex := strconv.Atoi(name)
		if notIndex == nil && json.Unmarshal(value, &list) == nil && index < len(list) {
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

// Forgot asks for a reset.
func (c *Client) Forgot(identifier string) Response {
	c.t.Helper()
	return c.Post("/api/auth/forgot-password", Fields{"identifier": identifier})
}

// UseLink submits a password with a link's token.
func (c *Client) UseLink(token, password string) Response {
	c.t.Helper()
	return c.Post("/api/auth/reset-password", Fields{"token": token, "newPassword": password})
}

// UseCode submits a password with a code.
func (c *Client) UseCode(signInID, code, password string) Response {
	c.t.Helper()
	return c.Post("/api/auth/reset-password", Fields{"signInId": signInID, "code": code, "password": password})
}

// Login signs in.
func (c *Client) Login(identifier, password string) Response {
	c.t.Helper()
	return c.Post("/api/auth/login", Fields{"identifier": identifier, "password": password})
}

// Session asks who is signed in.
func (c *Client) Session() Response { c.t.Helper(); return c.Get("/api/auth/session") }
