package clerk

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"time"

	"github.com/relatch/relatch/internal/clock"
)

const (
	apiVersion  = "2026-05-12"
	callTimeout = 5 * time.Second
	// maxAnswer holds a page of users whose metadata is full.
	maxAnswer = 16 << 20
	maxPause  = time.Hour
)

type client struct {
	base        string
	development bool
	http        *http.Client
	clock       clock.Clock
}

type request struct {
	method, path string
	query        url.Values
	contentType  string
	body         []byte
	// authorization is sent if not empty, and replaced by any that an answer carries.
	authorization *string
	lane          *lane
	// perUser is set where a 429 may concern one account, and so must not hold up the others.
	perUser bool
}

// do makes a call within the rate limits and decodes its answer into out, if given.
func (c *client) do(ctx context.Context, r request, out any) error {
	giveUpAt := c.clock.Now().Add(r.lane.patienceOf(ctx))
	for retried := false; ; retried = true {
		if err := r.lane.await(ctx, c.clock, giveUpAt); err != nil {
			return err
		}
		err := c.send(ctx, r, out)
		var answer *apiError
		if !errors.As(err, &answer) || answer.status != http.StatusTooManyRequests {
			return err
		}
		retryAt := c.clock.Now().Add(answer.retryAfter)
		isCodeLimit := codes[answer.code].kind == codeLimit
		if !r.perUser && !isCodeLimit {
			r.lane.pause(retryAt)
		}
		isTooLong := answer.retryAfter > maxWait && retryAt.After(giveUpAt)
		if retried || isCodeLimit || isTooLong {
			return err
		}
		c.clock.Sleep(ctx, answer.retryAfter)
	}
}

func (c *client) send(ctx context.Context, r request, out any) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	req, err := http.NewRequestWithContext(ctx, r.method, c.base+"/v1"+r.path, bytes.NewReader(r.body))
	if err != nil {
		return err
	}
	req.URL.RawQuery = r.query.Encode()
	req.Header.Set("Clerk-API-Version", apiVersion)
	req.Header.Set("User-Agent", "relatch")
	if len(r.body) > 0 {
		req.Header.Set("Content-Type", r.contentType)
	}
	if *r.authorization != "" {
		req.Header.Set("Authorization", *r.authorization)
	}
	resp, err := c.http.Do(req)
	if err != nil {
		// The outer error would repeat the URL, which may hold an address.
		return fmt.Errorf("no answer from Clerk at %s: %w", c.base, errors.Unwrap(err))
	}
	defer resp.Body.Close()
	if token := resp.Header.Get("Authorization"); token != "" {
		*r.authorization = token
	}
	body, err := io.ReadAll(io.LimitReader(resp.Body, maxAnswer))
	switch {
	case err != nil:
		return fmt.Errorf("the answer from Clerk at %s broke off: %w", c.base, err)
	case resp.StatusCode/100 != 2:
		answer := readError(resp.StatusCode, body)
		answer.retryAfter = retryAfter(resp.Header.Get("Retry-After"), answer.code, c.clock.Now())
		return answer
	case out != nil && json.Unmarshal(body, out) != nil:
		return fmt.Errorf("the answer from %s is not what Clerk's API gives; check the directory URL", c.base)
	}
	return nil
}

func retryAfter(header, code string, now time.Time) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil {
		return min(max(time.Duration(seconds)*time.Second, time.Second), maxPause)
	}
	if when, err := http.ParseTime(header); err == nil {
		return min(max(when.Sub(now), time.Second), maxPause)
	}
	if codes[code].kind == codeLimit {
		return 30 * time.Second
	}
	return rateWindow
}
