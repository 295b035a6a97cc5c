package apptest

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"strings"
	"testing"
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
func (a *App) Client() *Client { return a.ClientOf(strings.TrimSuffix(a.Config.BaseURL, "/")) }

// ClientOf is like [App.Client] for the site at the given URL.
func (a *App) ClientOf(siteURL string) *Client {
	a.clients++
	client := NewClient(a.T, siteURL, a.serve)
	client.Address = fmt.Sprintf("198.18.%d.%d:4000", a.clients/250, 1+a.clients%250)
	return client
}

// serve answers a request. An answer of the API is checked against the OpenAPI file.
func (a *App) serve(request *http.Request) (*http.Response, error) {
	a.T.Helper()
	recorder := httptest.NewRecorder()
	a.Router.ServeHTTP(recorder, request)
	response := Response{Status: recorder.Code, Header: recorder.Header(), Body: recorder.Body.String()}
	if err := a.checkContract(request, response); err != nil {
		a.T.Errorf("%s %s answers against the OpenAPI file: %v", request.Method, request.URL, err)
	}
	return recorder.Result(), nil
}

// AdminAPI returns a client that sends [AdminToken].
func (a *App) AdminAPI() *Client {
	client := a.Client()
	client.Header.Set("Authorization", "Bearer "+AdminToken)
	return client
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
	response := Response{
		Status: answer.StatusCode,
		Header: answer.Header,
		Body:   string(text),
		t:      c.t,
		what:   method + " " + path,
	}
	return response, err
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
func (c *Client) Session() Response {
	c.t.Helper()
	return c.Get("/api/auth/session")
}
