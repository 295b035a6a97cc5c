package pages

import (
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/e2e/browser"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/providertest"
)

func TestMain(m *testing.M) { browser.Main(m) }

const (
	ana = "ana@example.com"
	ben = "ben@example.com"

	thirdPassword = "Third harbour lamp 3!"
)

// world is a running service that a browser can reach, with Ana's account and every way back in.
type world struct {
	*apptest.App
	URL    string
	AnaID  string
	twilio *providertest.Server
	// lastOrigin is the Origin header of the latest POST.
	lastOrigin atomic.Pointer[string]
	// stay keeps pages from moving on by themselves, so that they can be looked at.
	stay atomic.Bool
}

func newWorld(t *testing.T, options ...apptest.Option) *world {
	t.Helper()
	t.Parallel()
	server := httptest.NewUnstartedServer(nil)
	w := &world{twilio: providertest.Twilio(t)}
	w.App = apptest.New(t, "", append([]apptest.Option{func(c *relatch.Config) {
		c.BaseURL = fmt.Sprintf("http://localhost:%d", server.Listener.Addr().(*net.TCPAddr).Port)
		c.SiteDomain = "localhost"
		c.BrandName, c.PrivacyURL, c.SupportEmail = "Larkspur", "https://example.com/privacy", "help@example.com"
		c.MagicLinks, c.RecoveryCodes, c.Passkeys, c.SMS = true, true, true, true
		c.TwilioAccountSID = providertest.TwilioAccount
		c.TwilioAuthToken = w.twilio.Key
		c.TwilioFrom = providertest.TwilioNumber
		c.TwilioBaseURL = w.twilio.URL
		c.LimitPerIP, c.LimitPerIdentifier = 100, 100
	}}, options...)...)
	w.URL = w.Config.BaseURL
	server.Config.Handler = http.HandlerFunc(func(answer http.ResponseWriter, r *http.Request) {
		if r.Method == http.MethodPost {
			w.lastOrigin.Store(new(r.Header.Get("Origin")))
		}
		if w.stay.Load() {
			answer = withoutRefresh{answer}
		}
		w.Router.ServeHTTP(answer, r)
	})
	server.Start()
	t.Cleanup(server.Close)
	w.AnaID = w.AddAccount("", ana)
	return w
}

type withoutRefresh struct{ http.ResponseWriter }

func (w withoutRefresh) WriteHeader(status int) {
	w.Header().Del("Refresh")
	w.ResponseWriter.WriteHeader(status)
}

// withAndWithoutScripts runs a test in a world of its own for each kind of browser.
func withAndWithoutScripts(t *testing.T, test func(*testing.T, *world, browser.Options)) {
	t.Parallel()
	t.Run("scripts on", func(t *testing.T) { test(t, newWorld(t), browser.Options{Width: 390}) })
	t.Run("scripts off", func(t *testing.T) { test(t, newWorld(t), browser.Options{Width: 390, NoScript: true}) })
}

// open starts a new browser at a path of the default site, or at a whole address.
func (w *world) open(options browser.Options, address string) *browser.Page {
	w.T.Helper()
	if strings.HasPrefix(address, "/") {
		address = w.URL + address
	}
	p := browser.Open(w.T, options)
	p.Go(address)
	return p
}

// signedIn starts a new browser at an account's own page.
func (w *world) signedIn(options browser.Options, email string) *browser.Page {
	w.T.Helper()
	p := w.open(options, "/sign-in")
	signIn(p, email, apptest.OldPassword)
	p.WaitText("Where you are signed in")
	return p
}

// mail returns the last new mail with this in its subject, and passes over the others.
func (w *world) mail(subject string) apptest.Mail {
	w.T.Helper()
	for _, m := range slices.Backward(w.Mails()) {
		if strings.Contains(m.Subject, subject) {
			return m
		}
	}
	w.T.Fatalf("no new mail about %q", subject)
	return apptest.Mail{}
}

func (w *world) resetMail() apptest.Mail { w.T.Helper(); return w.mail("Reset Your Password") }

// ask requests a reset from some other device, and returns its mail.
func (w *world) ask(email string) apptest.Mail {
	w.T.Helper()
	w.Client().Forgot(email).OK()
	return w.resetMail()
}

var textedCode = regexp.MustCompile(`\n@localhost #(\d{6})$`)

// text returns the code of the next text to the number, from the line that a phone reads.
func (w *world) text(number string) string {
	w.T.Helper()
	w.Work()
	body := w.twilio.Wait(w.T, number).Text
	match := textedCode.FindStringSubmatch(body)
	if match == nil {
		w.T.Fatalf("no phone could fill a code in from %q", body)
	}
	return match[1]
}

// wantPassword checks that the first password signs in and the second does not.
func (w *world) wantPassword(email, good, bad string) {
	w.T.Helper()
	w.Client().Login(email, good).OK()
	w.Client().Login(email, bad).Want(http.StatusUnauthorized)
}

// elsewhere serves a page from another site, such as a webmail or the application.
func elsewhere(t *testing.T, body func(*http.Request) string) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		fmt.Fprint(w, body(r))
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func signIn(p *browser.Page, identifier, password string) {
	p.Fill("Email or handle", identifier)
	p.Fill("Password", password)
	p.Click("Sign in")
}

func choose(p *browser.Page, password, button string) {
	p.Fill("New password", password)
	p.Fill("Confirm new password", password)
	p.Click(button)
}

func same[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// wrong returns a well-formed code that is not the given one.
func wrong(code string) string { return string('0'+(code[0]-'0'+1)%10) + code[1:] }
