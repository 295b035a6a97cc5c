package server

import (
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/relatch/relatch/e2e/harness"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/clerktest"
	"github.com/relatch/relatch/internal/testkit/supabasetest"
)

// hosted is a server whose accounts live in a fake service, where ana has a password and a session.
type hosted struct {
	*harness.Server
	password    func() string
	sessionOpen func() bool

	fake    http.Handler
	trouble atomic.Pointer[http.HandlerFunc]
}

func (h *hosted) start(t *testing.T, preset, key, databaseURL string) *hosted {
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if trouble := h.trouble.Load(); trouble != nil {
			(*trouble)(w, r)
		} else {
			h.fake.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(front.Close)
	h.Server = harness.Start(t, harness.Settings{
		"RELATCH_DIRECTORY_PRESET": preset,
		"RELATCH_DIRECTORY_KEY":    key,
		"RELATCH_DIRECTORY_URL":    front.URL,
		"RELATCH_DATABASE_URL":     databaseURL,
	})
	return h
}

// suffer has trouble answer in the fake's place, until the returned function is called.
func (h *hosted) suffer(trouble http.HandlerFunc) (end func()) {
	h.trouble.Store(&trouble)
	return func() { h.trouble.Store(nil) }
}

func (h *hosted) wantPassword(t *testing.T, want string) {
	t.Helper()
	if got, open := h.password(), h.sessionOpen(); got != want || open != (want == apptest.OldPassword) {
		t.Fatalf("the directory has the password %q, want %q; the old session is open: %v", got, want, open)
	}
}

func startClerk(t *testing.T, key string, user clerktest.User) (*hosted, *clerktest.Server) {
	fake := clerktest.New(clock.System{})
	user.Email, user.Password = ana, apptest.OldPassword
	id := fake.Add(user)
	h := &hosted{
		fake:        fake,
		password:    func() string { return fake.User(id).Password },
		sessionOpen: fake.OpenSession(id),
	}
	return h.start(t, "clerk", key, ""), fake
}

// eachHosted runs a parallel test on the directories that Relatch writes to:
// Clerk from SQLite, and Supabase from PostgreSQL.
func eachHosted(t *testing.T, test func(*testing.T, *hosted)) {
	t.Parallel()
	t.Run("clerk", func(t *testing.T) {
		t.Parallel()
		h, _ := startClerk(t, clerktest.SecretKey, clerktest.User{})
		test(t, h)
	})
	t.Run("supabase", func(t *testing.T) {
		t.Parallel()
		fake := supabasetest.New()
		id := fake.Add(supabasetest.User{Email: ana, Password: apptest.OldPassword})
		h := &hosted{
			fake:        fake,
			password:    func() string { return fake.User(id).Password },
			sessionOpen: fake.OpenSession(id),
		}
		test(t, h.start(t, "supabase", supabasetest.Key, harness.Postgres(t)))
	})
}

// askAlike requests a reset for ana and for nobody, checks that only the ids tell the answers apart, and returns those.
func askAlike(t *testing.T, s *harness.Server) (known, unknown string) {
	t.Helper()
	a, b := s.Client().Forgot(ana).OK(), s.Client().Forgot(nobody).OK()
	known, unknown = a.Field("signInId"), b.Field("signInId")
	b.Body = strings.Replace(b.Body, unknown, known, 1)
	wantAlike(t, a, b)
	return known, unknown
}

func wantAlike(t *testing.T, known, unknown apptest.Response) {
	t.Helper()
	known.Header.Del("Date")
	unknown.Header.Del("Date")
	if known.Status != unknown.Status || known.Body != unknown.Body ||
		!reflect.DeepEqual(known.Header, unknown.Header) {
		t.Errorf("a known address gets\n%d %v %s\nand an unknown one\n%d %v %s",
			known.Status, known.Header, known.Body, unknown.Status, unknown.Header, unknown.Body)
	}
}

func otherThan(code string) string {
	if code == "000000" {
		return "000001"
	}
	return "000000"
}

func down(w http.ResponseWriter, _ *http.Request) {
	http.Error(w, "Bad Gateway", http.StatusBadGateway)
}

func silent(_ http.ResponseWriter, r *http.Request) {
	_, _ = io.Copy(io.Discard, r.Body)
	<-r.Context().Done()
}

func TestResetChangesThePasswordInAHostedDirectory(t *testing.T) {
	eachHosted(t, func(t *testing.T, h *hosted) {
		c := h.Client()
		known, unknown := askAlike(t, h.Server)
		mail := h.Mail(ana)
		wrong := otherThan(mail.Code())
		wantAlike(t, c.UseCode(known, wrong, apptest.NewPassword).Refused(400, "INVALID_CODE"),
			c.UseCode(unknown, wrong, apptest.NewPassword))
		wantAlike(t, c.Login(ana, apptest.NewPassword).Want(401), c.Login(nobody, apptest.NewPassword))

		// Both fakes refuse this password by their own policy.
		c.UseLink(mail.Token(), clerktest.BreachedPassword).Refused(400, "WEAK_PASSWORD")
		h.wantPassword(t, apptest.OldPassword)
		c.UseLink(mail.Token(), apptest.NewPassword).OK()
		h.wantPassword(t, apptest.NewPassword)
		c.UseLink(mail.Token(), thirdPassword).Refused(400, "INVALID_TOKEN")
		c.Login(ana, apptest.NewPassword).OK()
		wantRecorded(t, h.Server)
		wantMails(t, h.Server, 2)
		if skipped := h.Await(audit.MessageSkipped, audit.NoAccount); skipped.Address != nobody {
			t.Errorf("the audit log says %+v", skipped)
		}
	})
}

func TestClerkMailsItsOwnCodeWithThePublishableKey(t *testing.T) {
	t.Parallel()
	h, fake := startClerk(t, clerktest.PublishableKey, clerktest.User{})
	c := h.Client()
	known, unknown := askAlike(t, h.Server)
	wantMails(t, h.Server, 0)
	code := fake.Code(ana)
	wantAlike(t, c.UseCode(known, otherThan(code), apptest.NewPassword).Refused(400, "INVALID_CODE"),
		c.UseCode(unknown, otherThan(code), apptest.NewPassword))

	// Clerk's client token is kept with the challenge, not in the process.
	h.Kill()
	h.Restart()
	c.UseCode(known, code, apptest.NewPassword).OK()
	h.wantPassword(t, apptest.NewPassword)
	if open := fake.Sessions(); open > 0 {
		t.Errorf("%d sessions are left open at Clerk", open)
	}
	wantRecorded(t, h.Server)
}

func TestClerksSecondFactorIsNeverSkipped(t *testing.T) {
	t.Parallel()
	user := clerktest.User{TOTP: "314159"}
	t.Run("publishable key", func(t *testing.T) {
		t.Parallel()
		h, fake := startClerk(t, clerktest.PublishableKey, user)
		c := h.Client()
		id := c.Forgot(ana).OK().Field("signInId")
		h.Drain()
		submit := func(factor string) apptest.Response {
			return c.Post("/api/auth/reset-password", apptest.Fields{
				"signInId":         id,
				"code":             fake.Code(ana),
				"password":         apptest.NewPassword,
				"secondFactorCode": factor,
			})
		}
		submit("").Has("error", "SECOND_FACTOR_REQUIRED").Has("field", "secondFactorCode")
		submit("271828").Has("error", "SECOND_FACTOR_REQUIRED")
		h.wantPassword(t, apptest.OldPassword)
		submit(user.TOTP).OK()
		h.wantPassword(t, apptest.NewPassword)
		wantRecorded(t, h.Server)
	})
	t.Run("secret key", func(t *testing.T) {
		t.Parallel()
		h, _ := startClerk(t, clerktest.SecretKey, user)
		h.Reset(t, ana, apptest.NewPassword)
		h.wantPassword(t, apptest.NewPassword)
		c := h.Client()
		c.Login(ana, apptest.NewPassword).Want(http.StatusForbidden)
		c.Session().Want(http.StatusUnauthorized)
	})
}

func TestDirectoryOutageDelaysAResetAndLosesNothing(t *testing.T) {
	t.Parallel()
	for name, trouble := range map[string]http.HandlerFunc{"down": down, "slow": silent} {
		t.Run(name, func(t *testing.T) {
			eachHosted(t, func(t *testing.T, h *hosted) {
				end := h.suffer(trouble)
				askAlike(t, h.Server)
				h.Client().Get("/readyz").OK()
				t.Log("staff see:", h.Await(audit.MessageDelayed, audit.DirectoryFailed).Detail)
				end()
				token := h.Mail(ana).Token()

				onlyWrites := func(w http.ResponseWriter, r *http.Request) {
					if r.Method == http.MethodGet {
						h.fake.ServeHTTP(w, r)
					} else {
						trouble(w, r)
					}
				}
				for _, trouble := range []http.HandlerFunc{trouble, onlyWrites} {
					end = h.suffer(trouble)
					h.Client().UseLink(token, thirdPassword).Refused(500, "UPDATE_FAILED")
					end()
				}
				h.Await(audit.ResetRefused, audit.DirectoryFailed)
				h.wantPassword(t, apptest.OldPassword)
				h.Client().UseLink(token, apptest.NewPassword).OK()
				h.wantPassword(t, apptest.NewPassword)
				wantRecorded(t, h.Server)
			})
		})
	}
}

func TestKillAfterTheOutsideWriteLosesNeitherNoticeNorAuditRow(t *testing.T) {
	eachHosted(t, func(t *testing.T, h *hosted) {
		_, mail := ask(h.Server, ana)
		h.Drain()
		process := h.Process()
		end := h.suffer(func(w http.ResponseWriter, r *http.Request) {
			answer := httptest.NewRecorder()
			if h.fake.ServeHTTP(answer, r); h.password() == apptest.NewPassword {
				_ = process.Kill() // the test waits for its end
			}
			maps.Copy(w.Header(), answer.Header())
			w.WriteHeader(answer.Code)
			_, _ = answer.Body.WriteTo(w)
		})
		body := `{"token":"` + mail.Token() + `","newPassword":"` + apptest.NewPassword + `"}`
		answer, err := h.Client().Try(http.MethodPost, "/api/auth/reset-password", "application/json", body)
		if err == nil {
			t.Fatalf("the server lived to answer %d %s", answer.Status, answer.Body)
		}
		harness.Eventually(t, "the server to die", func() bool { return !h.Running() })
		end()
		h.wantPassword(t, apptest.NewPassword)

		h.Restart()
		h.Client().UseLink(mail.Token(), thirdPassword).Refused(400, "INVALID_TOKEN")
		wantRecorded(t, h.Server)
		wantMails(t, h.Server, 2)
	})
}
