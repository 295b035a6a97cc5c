// Package pwned asks the Pwned Passwords service whether a password is in
// breach data. Only five hex digits of the password's SHA-1 leave the process.
package pwned

import (
	"bufio"
	"cmp"
	"context"
	"crypto/sha1" //nolint:gosec // The service is keyed by SHA-1; nothing is protected with it.
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
)

const (
	timeout   = 2 * time.Second
	maxAnswer = 1 << 20
)

// Client is safe for use from many goroutines.
type Client struct {
	baseURL string
	http    *http.Client
}

// New returns a client of the service at baseURL, or of the public one if that is empty.
func New(baseURL string) *Client {
	baseURL = cmp.Or(baseURL, "https://api.pwnedpasswords.com")
	return &Client{baseURL: strings.TrimRight(baseURL, "/"), http: &http.Client{}}
}

// Breached reports whether the password is in breach data. An error means that
// this is unknown; its text holds no part of the password's hash.
func (c *Client) Breached(ctx context.Context, password string) (bool, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	hash := fmt.Sprintf("%X", sha1.Sum([]byte(password))) //nolint:gosec // See the import.
	breached, err := c.lookUp(ctx, hash[:5], hash[5:])
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	if err != nil {
		return false, fmt.Errorf("checking a password with Pwned Passwords: %w", err)
	}
	return breached, nil
}

func (c *Client) lookUp(ctx context.Context, prefix, suffix string) (bool, error) {
	req, err := http.NewRequestWithContext(ctx, http.MethodGet, c.baseURL+"/range/"+prefix, nil)
	if err != nil {
		return false, err
	}
	req.Header.Set("Add-Padding", "true")
	req.Header.Set("User-Agent", "relatch")
	resp, err := c.http.Do(req)
	if err != nil {
		return false, err
	}
	defer resp.Body.Close()
	if resp.StatusCode != http.StatusOK {
		return false, fmt.Errorf("it answered %d", resp.StatusCode)
	}
	return inRange(http.MaxBytesReader(nil, resp.Body, maxAnswer), suffix)
}

var errNotARange = errors.New("the answer is not a list of hashes")

// inRange reads lines of SUFFIX:COUNT. Every prefix has some, so none is an error.
func inRange(r io.Reader, suffix string) (bool, error) {
	found, entries := false, 0
	lines := bufio.NewScanner(r)
	for lines.Scan() {
		if lines.Text() == "" {
			continue
		}
		listed, figure, _ := strings.Cut(lines.Text(), ":")
		count, err := strconv.ParseUint(figure, 10, 64)
		if err != nil || len(listed) != len(suffix) {
			return false, cmp.Or(lines.Err(), errNotARange)
		}
		entries++
		// Padding has a count of 0.
		found = found || count > 0 && strings.EqualFold(listed, suffix)
	}
	if err := lines.Err(); err != nil {
		return false, err
	}
	if entries == 0 {
		return false, errNotARange
	}
	return found, nil
}
