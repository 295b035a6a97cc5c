// Package httpapi is what the senders that speak HTTP have in common.
package httpapi

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/mail/sender"
)

const maxAnswerSize = 256 << 10

// Client calls one provider. It follows no redirect, so a key goes nowhere else.
type Client struct {
	*http.Client
	base    string
	setting string
}

// New returns a client for the base URL that the named setting gives.
func New(setting, baseURL string) *Client {
	transport := &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		ForceAttemptHTTP2:   true,
		MaxIdleConnsPerHost: sender.Parallel,
		IdleConnTimeout:     30 * time.Second,
		TLSHandshakeTimeout: 10 * time.Second,
		// Without pings, a dead HTTP/2 connection would swallow every probe after an outage.
		HTTP2: &http.HTTP2Config{SendPingTimeout: 10 * time.Second, PingTimeout: 5 * time.Second},
	}
	return &Client{
		Client: &http.Client{
			Transport:     transport,
			Timeout:       30 * time.Second,
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
		base:    strings.TrimRight(baseURL, "/"),
		setting: setting,
	}
}

// Answer is a provider's response. Body may be cut short, since a status that
// says "taken" must count even if the connection breaks after it.
type Answer struct {
	Status int
	Header http.Header
	Body   []byte
}

// Call makes one request to a path below the base URL. It fails, with a
// [*sender.Error], only if no answer comes.
func (c *Client) Call(ctx context.Context, method, path string, header http.Header, body []byte) (Answer, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.base+path, bytes.NewReader(body))
	if err != nil {
		return Answer{}, c.Unreachable(err)
	}
	for name, values := range header {
		request.Header[name] = values
	}
	request.Header.Set("User-Agent", "relatch") // Resend refuses a request without one
	response, err := c.Do(request)
	if err != nil {
		return Answer{}, c.Unreachable(err)
	}
	defer response.Body.Close()
	content, _ := io.ReadAll(io.LimitReader(response.Body, maxAnswerSize))
	return Answer{response.StatusCode, response.Header, content}, nil
}

// Unreachable explains a request that got no answer.
func (c *Client) Unreachable(err error) *sender.Error {
	e := &sender.Error{Answer: err.Error(), Fix: "check the network, HTTPS_PROXY and " + c.setting}
	if failed, ok := errors.AsType[*url.Error](err); ok {
		e.Answer = failed.Err.Error()
	}
	if errors.Is(err, context.DeadlineExceeded) {
		e.Answer = "no answer in time"
	}
	if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		e.Kind, e.Fix = sender.Misconfigured, "install the system's CA certificates, and check "+c.setting
	}
	return e
}

// Failure classes an unwanted answer by its status, for the sender to refine.
// What the provider said must have been through [sender.Message.Quote].
func (c *Client) Failure(a Answer, said string) *sender.Error {
	e := &sender.Error{Kind: sender.Misconfigured, Answer: fmt.Sprintf("HTTP %d", a.Status)}
	if said != "" {
		e.Answer += ": " + said
	}
	switch {
	case a.Status == http.StatusTooManyRequests:
		e.Kind, e.RetryAfter = sender.Temporary, max(cmp.Or(retryAfter(a.Header), limitResets(a.Header)), time.Second)
	case a.Status >= 500, a.Status == http.StatusRequestTimeout:
		e.Kind, e.RetryAfter = sender.Temporary, retryAfter(a.Header)
	case a.Status < 400, a.Status == http.StatusNotFound, a.Status == http.StatusMethodNotAllowed:
		e.Fix = "this is not how the provider's API answers: check " + c.setting
	case a.Status == http.StatusRequestEntityTooLarge:
		e.OneMessage = true
	}
	return e
}

func retryAfter(h http.Header) time.Duration {
	if when, err := http.ParseTime(h.Get("Retry-After")); err == nil {
		return until(when, h)
	}
	return Seconds(h.Get("Retry-After"))
}

// limitResets reads the rate-limit headers of SendGrid and of Resend.
func limitResets(h http.Header) time.Duration {
	if unix, err := strconv.ParseInt(h.Get("X-RateLimit-Reset"), 10, 64); err == nil {
		return until(time.Unix(unix, 0), h)
	}
	return Seconds(h.Get("RateLimit-Reset"))
}

// until measures against the answer's own Date, so that a wrong clock here does no harm.
func until(when time.Time, h http.Header) time.Duration {
	now, err := http.ParseTime(h.Get("Date"))
	if err != nil {
		now = time.Now()
	}
	return max(when.Sub(now), 0)
}

// Seconds reads a header's whole number of seconds. Anything else is zero.
func Seconds(value string) time.Duration {
	seconds, err := strconv.ParseInt(value, 10, 32)
	if err != nil {
		return 0
	}
	return max(time.Duration(seconds)*time.Second, 0)
}
