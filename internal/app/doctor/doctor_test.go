package doctor_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/app/doctor"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/mail/providers"
	"github.com/relatch/relatch/internal/mail/sender/smtp"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func behindProxy(c *relatch.Config) { c.TrustedProxies = []string{"127.0.0.1"} }

// wantTrouble fails unless the warnings and failures match the patterns, one each and in order.
func wantTrouble(r *apptest.App, o doctor.Options, patterns ...string) {
	r.T.Helper()
	var got []string
	r.Must(r.Doctor.Examine(r.T.Context(), o, func(s doctor.Section) {
		for _, f := range s.Findings {
			if f.Level != directory.OK {
				got = append(got, fmt.Sprintf("%s %s: %s Fix: %s", s.Title, f.Level, f.Text, f.Fix))
			}
		}
	}))
	matches := len(got) == len(patterns)
	for i := 0; matches && i < len(got); i++ {
		matches = regexp.MustCompile(patterns[i]).MatchString(got[i])
	}
	if !matches {
		r.T.Fatalf("found:\n%s\nwant:\n%s", strings.Join(got, "\n"), strings.Join(patterns, "\n"))
	}
}

func TestWhatSitesInheritIsExaminedOnce(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.Must(r.Store.Write(t.Context(), func(tx *store.Tx) (err error) {
			for i := 0; i < 600 && err == nil; i++ {
				slug := fmt.Sprint("a", i)
				err = tx.AddSite(store.Site{ID: site.ID(slug), OrgID: site.DefaultOrg, Slug: slug})
			}
			return err
		}))
		wantTrouble(r, doctor.Options{})
		if got := r.SMTP.Connections(); got != 1 {
			t.Errorf("%d connections to the mail server, want 1", got)
		}

		// This one comes after them all, and has its own of both.
		r.AddSite("summit")
		own := providers.Config{SMTP: smtp.Config{Host: r.SMTP.Host(), Port: r.SMTP.Port(), TLS: smtp.StartTLS}}
		made, err := r.Admin.Sites.Update(t.Context(), admin.CLI, "summit", sites.Change{Senders: &own})
		r.Must(err)
		absent := directory.Config{Preset: "django", URL: "sqlite:" + filepath.Join(t.TempDir(), "absent.db")}
		_, err = r.Admin.Organizations.Update(t.Context(), admin.CLI, made.OrgID, sites.OrgChange{Directory: &absent})
		r.Must(err)
		wantTrouble(r, doctor.Options{},
			"^Directory of summit failure: Cannot connect",
			"^Senders of summit failure: smtp: .*does not offer STARTTLS")
		wantTrouble(r, doctor.Options{Site: "a1"})

		next := strings.Repeat("ab", 32)
		r.Restart(func(c *relatch.Config) { c.SecretKey, c.PreviousSecretKeys = next, []string{apptest.Key} })
		r.Restart(func(c *relatch.Config) { c.PreviousSecretKeys = nil })
		wantTrouble(r, doctor.Options{},
			"^Directory of summit failure: .*cannot be opened",
			"^Senders of summit failure: No key opens")
	}, behindProxy)
}

func TestOldBacklogIsAFailureWithItsCause(t *testing.T) {
	apptest.Each(t, func(_ *testing.T, r *apptest.App) {
		r.AddAccount("", "ana@example.com")
		r.Client().Forgot("ana").OK()
		wantTrouble(r, doctor.Options{})
		r.Clock.Advance(10 * time.Minute)
		wantTrouble(r, doctor.Options{}, `^Queue failure: Messages waiting: 1, the oldest for 10m0s.*relatch serve`)
		r.SMTP.Reply("ana@example.com", 451, "mailbox busy")
		r.Work()
		wantTrouble(r, doctor.Options{}, `^Queue failure: .*mailbox busy`)
		r.SMTP.Reply("ana@example.com", 250, "")
		r.Advance(5 * time.Minute)
		wantTrouble(r, doctor.Options{})
	}, behindProxy)
}

func TestProxyThatIsNotTrustedIsNoticed(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "")
	wantTrouble(r, doctor.Options{}, "^Settings warning: The base URL is https.*RELATCH_TRUSTED_PROXIES")

	r.Restart(behindProxy)
	proxy := r.Client()
	proxy.Address = "10.0.0.7:4000"
	proxy.Header.Set("X-Forwarded-For", "198.51.100.1")
	for _, person := range []string{"ana", "bo", "cy"} {
		wantTrouble(r, doctor.Options{})
		proxy.Forgot(person).OK()
	}
	wantTrouble(r, doctor.Options{}, "Add 10.0.0.7 to RELATCH_TRUSTED_PROXIES")

	r.Restart(func(c *relatch.Config) { c.TrustedProxies = []string{"10.0.0.7"} })
	proxy.Forgot("di").OK()
	wantTrouble(r, doctor.Options{})
}

func TestTestMailGoesThroughEverySender(t *testing.T) {
	t.Parallel()
	resend := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if w.Header().Set("Content-Type", "application/json"); r.Method == http.MethodGet {
			w.WriteHeader(http.StatusUnauthorized)
			fmt.Fprint(w, `{"name":"restricted_api_key","message":"This API key is restricted to only send emails"}`)
			return
		}
		w.WriteHeader(http.StatusForbidden)
		fmt.Fprint(w, `{"name":"validation_error","message":"The example.com domain is not verified."}`)
	}))
	defer resend.Close()
	r := apptest.New(t, "", behindProxy, func(c *relatch.Config) {
		c.MailSenders, c.ResendAPIKey, c.ResendBaseURL = []string{"smtp", "resend"}, "re_test", resend.URL
	})
	wantTrouble(r, doctor.Options{})
	wantTrouble(r, doctor.Options{SendTo: "you@example.com"},
		`failure: resend: the test mail was not sent: .*domain is not verified.* Fix: \w`)
	if got := r.Mail().To; got != "you@example.com" {
		t.Errorf("the test mail went to %s", got)
	}
}
