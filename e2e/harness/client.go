package harness

import (
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/relatch/relatch/internal/testkit/apptest"
)

var clients atomic.Int32

// Client returns a new client of the default site, with its own cookies, at an address that no other has.
func (s *Server) Client() *apptest.Client { return s.ClientOf(s.URL) }

// ClientOf is like [Server.Client] for the site at the given URL. Whatever host
// a request names, it goes to this server in clear text, as a proxy would send it.
func (s *Server) ClientOf(siteURL string) *apptest.Client { return s.client(s.t, siteURL) }

func (s *Server) client(t testing.TB, siteURL string) *apptest.Client {
	c := apptest.NewClient(t, siteURL, func(request *http.Request) (*http.Response, error) {
		request = request.Clone(request.Context())
		request.RequestURI = ""
		request.URL.Scheme = "http"
		request.URL.Host = s.Address
		if request.ContentLength == 0 {
			request.Body = nil
		}
		return s.transport.RoundTrip(request)
	})
	n := clients.Add(1)
	c.Header.Set("X-Forwarded-For", fmt.Sprintf("198.%d.%d.%d", 18+n>>16&1, n>>8&255, n&255))
	return c
}

// AdminAPI returns a client that sends the admin token.
func (s *Server) AdminAPI() *apptest.Client {
	c := s.Client()
	c.Header.Set("Authorization", "Bearer "+s.Settings["RELATCH_ADMIN_TOKEN"])
	return c
}

// AddAccount makes an account with [apptest.OldPassword], and the handle before its @,
// and returns its id. The site is an id or slug, or empty for the default one.
func (s *Server) AddAccount(site, email string) string {
	s.t.Helper()
	handle, _, _ := strings.Cut(email, "@")
	fields := apptest.Fields{"email": email, "handle": handle, "password": apptest.OldPassword}
	if site != "" {
		fields["site"] = site
	}
	return s.AdminAPI().Post("/api/admin/accounts", fields).Want(http.StatusCreated).Field("id")
}

// Mail waits for the oldest mail to that address that it has not yet returned.
func (s *Server) Mail(to string) apptest.Mail {
	s.t.Helper()
	return apptest.Mail{Mail: s.SMTP.Wait(s.t, to)}
}

// Reset asks for a reset at the default site, waits for the next mail that has a link, and sets the password with it.
func (s *Server) Reset(t testing.TB, identifier, password string) {
	t.Helper()
	c, earlier := s.client(t, s.URL), len(s.SMTP.Mails())
	c.Forgot(identifier).OK()
	var token string
	Eventually(t, "a reset mail for "+identifier, func() bool {
		for _, mail := range s.SMTP.Mails()[earlier:] {
			if token = (apptest.Mail{Mail: mail}).Token(); token != "" {
				break
			}
		}
		return token != ""
	})
	c.UseLink(token, password).OK()
}
