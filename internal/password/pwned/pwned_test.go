package pwned

import (
	"context"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// The SHA-1 of "password" is 5BAA6 and this.
const (
	suffix = "1E4C9B93F3F0682250B6CF8331B7EE68FD8"
	other  = "0123456789ABCDEF0123456789ABCDEF012:4\r\n"
)

func TestOnlyAListedHashWithACountIsBreachedAndDoubtIsAnError(t *testing.T) {
	for _, c := range []struct {
		name, body      string
		status          int
		breached, fails bool
	}{
		{"listed last, without a line end", other + suffix + ":52256179", 200, true, false},
		{"listed, and again as padding", suffix + ":3\r\n" + suffix + ":0\r\n", 200, true, false},
		{"not listed", other, 200, false, false},
		{"only padding", other + suffix + ":0", 200, false, false},
		{"down", other, 503, false, true},
		{"empty", "", 200, false, true},
		{"a proxy's page", "<html>Sign in</html>", 200, false, true},
		{"too long", strings.Repeat(other, maxAnswer/len(other)+1), 200, false, true},
	} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if r.RequestURI != "/range/5BAA6" || r.Header.Get("Add-Padding") != "true" || r.UserAgent() != "relatch" {
				t.Errorf("asked for %s with %v", r.RequestURI, r.Header)
			}
			w.WriteHeader(c.status)
			_, _ = io.WriteString(w, c.body)
		}))
		breached, err := New(server.URL+"/").Breached(t.Context(), "password")
		server.Close()
		if breached != c.breached || (err != nil) != c.fails {
			t.Errorf("%s: %v, %v", c.name, breached, err)
		}
	}
}

type silence struct{}

func (silence) RoundTrip(r *http.Request) (*http.Response, error) {
	<-r.Context().Done()
	return nil, r.Context().Err()
}

func TestSilenceEndsAfterTwoSecondsAndTheErrorHoldsNoHash(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c, start := New("http://127.0.0.1"), time.Now()
		c.http.Transport = silence{}
		_, err := c.Breached(t.Context(), "password")
		if !errors.Is(err, context.DeadlineExceeded) || time.Since(start) != 2*time.Second ||
			strings.Contains(err.Error(), "5BAA6") {
			t.Errorf("after %v: %v", time.Since(start), err)
		}
	})
}

func FuzzInRange(f *testing.F) {
	f.Add(other + suffix + ":1")
	f.Add(suffix + ":0\n:")
	f.Fuzz(func(t *testing.T, body string) {
		found, err := inRange(strings.NewReader(body), suffix)
		if found && (err != nil || !strings.Contains(strings.ToUpper(body), suffix+":")) {
			t.Fatalf("found in %q, %v", body, err)
		}
	})
}
