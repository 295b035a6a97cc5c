package clerk

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/testkit/clerktest"
	"github.com/relatch/relatch/internal/testkit/contract"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

const (
	ana         = "ana@example.com"
	oldPassword = "Old harbour lamp 1!"
	newPassword = "New harbour & lamp+2!"
)

// instance is a fake and a directory opened on it.
type instance struct {
	*clerktest.Server
	clock     *clock.Fake
	directory account.Directory
}

// checked says whether start compares requests with Clerk's OpenAPI files.
type checked bool

func start(t *testing.T, key string, check checked) instance {
	t.Helper()
	clk := clock.NewFake(time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC))
	fake := clerktest.New(clk)
	var handler http.Handler = fake
	if check && key == clerktest.SecretKey {
		handler = contract.Check(t, "openapi/clerk-bapi-2026-05-12.yml", fake)
	} else if check {
		// The file declares _is_native as a security scheme, not as a parameter.
		handler = contract.Check(t, "openapi/clerk-fapi-2026-05-12.yml", fake,
			`query parameter "_is_native" is not declared`)
	}
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	d, err := open(directory.Config{Key: key, URL: server.URL}, clk, server.Client().Transport)
	if err != nil {
		t.Fatal(err)
	}
	return instance{fake, clk, d}
}

func who(typed string) account.Identifier {
	id, err := account.ParseIdentifier(typed)
	if err != nil {
		panic(err)
	}
	return id
}

func reasonOf(err error) string {
	if refused, ok := errors.AsType[*account.RefusedError](err); ok {
		return refused.Reason
	}
	return ""
}

func pauseOf(err error) time.Duration {
	if throttled, ok := errors.AsType[*account.ThrottledError](err); ok {
		return throttled.RetryAfter
	}
	return 0
}

func TestRequestsFitClerksOpenAPIFiles(t *testing.T) {
	t.Run("backend", func(t *testing.T) {
		conforms(t, true)
		forcesAndReleases(t, true)
	})
	t.Run("frontend", func(t *testing.T) {
		passesSecondFactors(t, true)
		signsIn(t, true)
		endsSessionsAnyway(t, true)
	})
	t.Run("check", func(t *testing.T) { checks(t, true) })
}

func TestTheKeyPicksTheModeAndTheAddress(t *testing.T) {
	for _, c := range []struct {
		key, url, base string
		delegate       bool
	}{
		{" sk_live_abc\n", "", "https://api.clerk.com", false},
		{"sk_test_abc", "http://127.0.0.1:9/v1/", "http://127.0.0.1:9", false},
		{clerktest.PublishableKey, "", "https://clerk.example.com", true},
		{"pk_test_YS5leGFtcGxlLmNvbSQ=", "", "https://a.example.com", true},
		{"pk_test_YS5leGFtcGxlLmNvbSQ", "", "https://a.example.com", true},
		{clerktest.PublishableKey, "https://example.com/__clerk", "https://example.com/__clerk", true},
	} {
		d, err := Open(directory.Config{Key: c.key, URL: c.url})
		if err != nil {
			t.Fatalf("%q: %v", c.key, err)
		}
		var base string
		switch d := d.(type) {
		case *backend:
			base = d.api.base
		case *frontend:
			base = d.api.base
		}
		if _, delegate := d.(directory.Delegate); delegate != c.delegate || base != c.base {
			t.Errorf("%q: delegate %v at %s", c.key, delegate, base)
		}
	}
}

func TestBadSettingsAreNamedWithoutTheKey(t *testing.T) {
	for _, c := range []struct {
		config directory.Config
		want   string
	}{
		{directory.Config{}, "sk_live_"},
		{directory.Config{Key: "sk_live_hidden\r\nX: y"}, "sk_live_"},
		{directory.Config{Key: "pk_live_hidden"}, "names no host"},
		{directory.Config{Key: "pk_live_YS5leGFtcGxlLmNvbQ"}, "names no host"},
		{directory.Config{Key: "sk_live_hidden", URL: "postgres://u:hidden@db.example.com"}, "directory URL"},
		{directory.Config{Key: "sk_live_hidden", URL: "http://clerk.example.com"}, "https"},
		{directory.Config{Key: "sk_live_hidden", Pepper: "hidden"}, "pepper"},
	} {
		_, err := Open(c.config)
		if err == nil || !strings.Contains(err.Error(), c.want) || strings.Contains(err.Error(), "hidden") {
			t.Errorf("%+v: %v, want %q", c.config, err, c.want)
		}
	}
}

func TestEveryErrorHasASentenceAndTheCatalogueAgrees(t *testing.T) {
	data, err := os.ReadFile("../../locale/messages/en/clerk.json")
	if err != nil {
		t.Fatal(err)
	}
	var catalogue map[string]string
	if err := json.Unmarshal(data, &catalogue); err != nil {
		t.Fatal(err)
	}
	want := map[string]string{}
	for reason, sentence := range sentences {
		if strings.Contains(sentence, "Clerk") || strings.Contains(sentence, "Relatch") {
			t.Errorf("%s names a product", reason)
		}
		if reason != tooManyBytes {
			want["refused."+reason] = sentence
		}
	}
	if !maps.Equal(catalogue, want) {
		t.Errorf("the catalogue has\n%v\nand the code\n%v", catalogue, want)
	}
	for code, m := range codes {
		answer := &apiError{status: http.StatusBadRequest, code: code}
		if m.advice == "" || !strings.Contains(answer.Error(), m.advice) {
			t.Errorf("%s gives the operator %q", code, answer)
		}
		said, isTold := errors.AsType[*account.RefusedError](forUser(answer))
		if isTold != (m.kind == refused || m.kind == lost) ||
			isTold && (said.Message == "" || strings.Contains(said.Message, "{")) {
			t.Errorf("%s gives the person %+v", code, said)
		}
	}
}

func TestEveryErrorInTheReferenceIsExplained(t *testing.T) {
	data, err := os.ReadFile(testenv.Reference(t, "services.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(string(data), "### 1.4")
	table, _, _ = strings.Cut(table, "\n## ")
	listed := 0
	for line := range strings.Lines(table) {
		if !strings.HasPrefix(line, "| `") {
			continue
		}
		for i, code := range strings.Split(strings.Split(line, "|")[1], "`") {
			if i%2 == 1 {
				if listed++; codes[code].advice == "" {
					t.Errorf("%s is not explained", code)
				}
			}
		}
	}
	if listed < 38 {
		t.Errorf("only %d codes were read", listed)
	}
}

type silence struct{}

func (silence) RoundTrip(r *http.Request) (*http.Response, error) {
	<-r.Context().Done()
	return nil, r.Context().Err()
}

func TestCallsTimeOutAfterFiveSeconds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d, err := open(directory.Config{Key: clerktest.SecretKey, URL: "http://127.0.0.1"}, clock.System{}, silence{})
		if err != nil {
			t.Fatal(err)
		}
		began := time.Now()
		_, err = d.Find(t.Context(), who(ana))
		if !errors.Is(err, context.DeadlineExceeded) || time.Since(began) != 5*time.Second ||
			strings.Contains(err.Error(), "ana") {
			t.Errorf("after %v: %v", time.Since(began), err)
		}
	})
}

func TestAnotherServersAnswerIsNeverTakenForClerks(t *testing.T) {
	for _, status := range []int{http.StatusOK, http.StatusTemporaryRedirect, http.StatusNotFound} {
		calls := 0
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			calls++
			w.Header().Set("Location", "/elsewhere")
			http.Error(w, "{}", status)
		}))
		d, err := Open(directory.Config{Key: clerktest.SecretKey, URL: server.URL})
		if err != nil {
			t.Fatal(err)
		}
		err = d.SetPassword(t.Context(), "user_1", newPassword)
		server.Close()
		if err == nil || !strings.Contains(err.Error(), "directory URL") || calls != 1 {
			t.Errorf("%d: %v after %d calls", status, err, calls)
		}
	}
}

func TestALaneNeverLetsMoreThanItsLimitIntoAnyWindow(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		l, now := lane{limit: rapid.IntRange(1, 5).Draw(t, "limit")}, time.Unix(0, 0)
		var sent []time.Time
		for _, gap := range rapid.SliceOfN(rapid.IntRange(0, 4000), 10, 60).Draw(t, "gaps") {
			now = now.Add(time.Duration(gap) * time.Millisecond)
			wait, ok := l.reserve(now, maxWait)
			if ok != (wait <= maxWait) || !ok && len(sent) < l.limit {
				t.Fatalf("wait %v, booked %v, after %d calls", wait, ok, len(sent))
			}
			if ok {
				sent = append(sent, now.Add(wait))
			}
		}
		for i := l.limit; i < len(sent); i++ {
			if sent[i].Sub(sent[i-l.limit]) < rateWindow {
				t.Fatalf("call %d is too early: %v", i, sent)
			}
		}
	})
}

func TestRetryAfterIsReadInBothFormsAndBounded(t *testing.T) {
	now := time.Date(2026, 1, 1, 0, 0, 0, 0, time.UTC)
	for header, want := range map[string]time.Duration{
		"7": 7 * time.Second, "0": time.Second, "4000000000": time.Hour, "": rateWindow, "-3": rateWindow,
		"Thu, 01 Jan 2026 00:01:00 GMT": time.Minute,
	} {
		if got := retryAfter(header, "too_many_requests", now); got != want {
			t.Errorf("%q: %v, want %v", header, got, want)
		}
	}
}

func TestCheckReportsWhatItSaw(t *testing.T) { checks(t, false) }

func checks(t *testing.T, check checked) {
	for _, c := range []struct {
		key, password string
		settings      clerktest.Settings
		level         directory.Level
		want          string
	}{
		{key: clerktest.SecretKey, password: oldPassword, level: directory.OK, want: "accepts its password"},
		{key: clerktest.SecretKey, password: newPassword, level: directory.Failure, want: "did not accept"},
		{key: clerktest.SecretKey, level: directory.Warning, want: "1 of 2 sampled users have no verified address"},
		{
			key:      clerktest.PublishableKey,
			password: oldPassword,
			level:    directory.OK,
			want:     "accepts the known account's password",
		},
		{key: clerktest.PublishableKey, password: newPassword, level: directory.Failure, want: "the password is wrong"},
		{
			key:      clerktest.PublishableKey,
			password: oldPassword,
			settings: clerktest.Settings{DeviceTrust: true},
			level:    directory.Warning,
			want:     "did not finish",
		},
		{
			key:      clerktest.PublishableKey,
			settings: clerktest.Settings{NativeAPIDisabled: true},
			level:    directory.Failure,
			want:     "enable the Native API",
		},
	} {
		in := start(t, c.key, check)
		in.Configure(c.settings)
		in.Add(clerktest.User{Email: ana, Password: oldPassword})
		in.Add(clerktest.User{Unverified: "bo@example.com"})
		var proof directory.Proof
		if c.password != "" {
			proof = directory.Proof{Who: who(ana), Password: c.password}
		}
		findings := in.directory.(directory.Checker).Check(t.Context(), proof)
		last := findings[len(findings)-1]
		if last.Level != c.level || !strings.Contains(last.Text, c.want) || in.Sessions() != 0 {
			t.Errorf("want %s %q, got %+v and %d sessions", c.level, c.want, findings, in.Sessions())
		}
	}
}

func FuzzFrontendAddress(f *testing.F) {
	f.Add("Y2xlcmsuZXhhbXBsZS5jb20k")
	f.Add("YS5leGFtcGxlLmNvbSQ=")
	f.Fuzz(func(t *testing.T, encoded string) {
		address, err := frontendAddress(encoded)
		if err == nil && strings.ContainsAny(strings.TrimPrefix(address, "https://"), "/@:?#$ \r\n") {
			t.Fatalf("%q is more than a host", address)
		}
	})
}
