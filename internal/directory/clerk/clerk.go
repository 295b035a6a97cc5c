// Package clerk resets passwords in a Clerk instance: through the Backend API
// with a secret key, or through the Frontend API with a publishable key.
//
// It does not use Clerk's Go SDK, which has no Frontend API and spends two
// requests on each look-up. One small client paces and explains both APIs.
package clerk

import (
	"encoding/base64"
	"errors"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/site"
)

// The limits that hold on every instance. An instance may ask for more.
const (
	minPasswordLength = 8
	maxPasswordBytes  = 72
)

// Open returns the directory for a secret key, or a [directory.Delegate] for a
// publishable one. It makes no call. Keep the result, since it holds the count
// of recent calls that keeps it inside Clerk's rate limits.
func Open(c directory.Config) (account.Directory, error) {
	return OpenWithClock(c, clock.System{})
}

// OpenWithClock is like [Open], and paces its calls by the given clock.
func OpenWithClock(c directory.Config, clk clock.Clock) (account.Directory, error) {
	return open(c, clk, http.DefaultTransport)
}

func open(c directory.Config, clk clock.Clock, transport http.RoundTripper) (account.Directory, error) {
	parts := regexp.MustCompile(`^(sk|pk)_(test|live)_([!-~]+)$`).FindStringSubmatch(strings.TrimSpace(c.Key))
	if parts == nil {
		return nil, errors.New("the directory key must be Clerk's secret key (sk_live_… or sk_test_…) " +
			"or its publishable key (pk_live_… or pk_test_…)")
	}
	if len(c.Options) > 0 || c.Pepper != "" {
		return nil, errors.New("directory options and a pepper are for SQL presets, not for Clerk")
	}
	key := parts[0]
	secret := parts[1] == "sk"
	development := parts[2] == "test"
	base := "https://api.clerk.com"
	var err error
	if !secret {
		if base, err = frontendAddress(parts[3]); err != nil {
			return nil, err
		}
	}
	if c.URL != "" {
		if base, err = otherAddress(c.URL); err != nil {
			return nil, err
		}
	}
	api := &client{base: base, clock: clk, development: development, http: &http.Client{
		Transport: transport,
		// A redirect would carry the password to wherever it points.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	if !secret {
		return &frontend{api: api, creates: lane{limit: 5}, attempts: lane{limit: 3, patient: true}}, nil
	}
	b := &backend{api: api, key: key, calls: lane{limit: 1000}}
	if development {
		b.calls.limit = 100
	}
	return b, nil
}

// frontendAddress reads the host out of a publishable key's last part.
func frontendAddress(encoded string) (string, error) {
	decoded, err := base64.RawStdEncoding.DecodeString(strings.TrimRight(encoded, "="))
	if err != nil || !regexp.MustCompile(`^[A-Za-z0-9-]+(\.[A-Za-z0-9-]+)+\$$`).Match(decoded) {
		return "", errors.New("the Clerk publishable key names no host; copy it again, whole, from Clerk's dashboard")
	}
	return "https://" + strings.TrimSuffix(string(decoded), "$"), nil
}

func otherAddress(address string) (string, error) {
	u, err := url.Parse(address)
	if err != nil || u.Hostname() == "" || u.User != nil || strings.ContainsAny(address, "?#") ||
		u.Scheme != "https" && u.Scheme != "http" {
		return "", errors.New("the directory URL for Clerk must be empty, " +
			"or an API address such as https://api.clerk.com")
	}
	if u.Scheme == "http" && !site.IsLoopback(u.Hostname()) {
		return "", errors.New("the directory URL for Clerk must use https, since passwords are sent to it")
	}
	return strings.TrimSuffix(strings.TrimRight(u.String(), "/"), "/v1"), nil
}

// passwordLimits is the [account.PasswordChecker] of both modes.
type passwordLimits struct{}

func (passwordLimits) CheckPassword(password string) error {
	switch {
	case len(password) > maxPasswordBytes:
		return refusal(tooManyBytes, maxPasswordBytes)
	case !utf8.ValidString(password):
		return refusal("clerk_password_unreadable", 0)
	case utf8.RuneCountInString(password) < minPasswordLength:
		return refusal("clerk_password_min_length", minPasswordLength)
	}
	return nil
}
