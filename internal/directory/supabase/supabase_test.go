package supabase

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/account/accounttest"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/testkit/contract"
	"github.com/relatch/relatch/internal/testkit/supabasetest"
)

const (
	ana         = "ana@example.com"
	oldPassword = "Old harbour lamp 1!"
	newPassword = "New harbour lamp 2!"
)

func serve(t *testing.T, h http.Handler) *Directory {
	t.Helper()
	server := httptest.NewServer(h)
	t.Cleanup(server.Close)
	d, err := Open(directory.Config{URL: server.URL, Key: supabasetest.Key})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func projectWith(t *testing.T, u supabasetest.User) (*supabasetest.Project, *Directory, account.ID) {
	t.Helper()
	project := supabasetest.NewProject(t)
	return project, serve(t, project), project.Add(u)
}

// fakeWith is for a test that needs a set-up, or a user, that a real server cannot be given.
func fakeWith(t *testing.T, u supabasetest.User) (*supabasetest.Server, *Directory, account.ID) {
	t.Helper()
	fake := supabasetest.New()
	return fake, serve(t, fake), account.ID(fake.Add(u))
}

func who(t *testing.T, typed string) account.Identifier {
	t.Helper()
	id, err := account.ParseIdentifier(typed)
	if err != nil {
		t.Fatal(err)
	}
	return id
}

func fixture(project *supabasetest.Project, d *Directory) accounttest.Fixture {
	return accounttest.Fixture{
		Directory: d,
		Add: func(_ *testing.T, s accounttest.Seed) account.ID {
			return project.Add(supabasetest.User{Email: s.Email, Password: s.Password, Banned: s.Disabled})
		},
		PasswordWorks: func(_ *testing.T, id account.ID, password string) bool {
			return project.SignsIn(project.User(id).Email, password)
		},
		OpenSession: func(_ *testing.T, id account.ID) func() bool { return project.OpenSession(id) },
		UnknownID:   "00000000-0000-4000-8000-ffffffffffff",
		NoHandles:   true,
	}
}

func TestConforms(t *testing.T) {
	accounttest.Run(t, func(t *testing.T) accounttest.Fixture {
		project := supabasetest.NewProject(t)
		return fixture(project, serve(t, project))
	})
}

func TestRequestsFitSupabasesOpenAPIFile(t *testing.T) {
	accounttest.Run(t, func(t *testing.T) accounttest.Fixture {
		project := supabasetest.ProjectOn(t, supabasetest.New())
		// The server's source has all three.
		checked := contract.Check(t, "openapi/supabase-auth.yaml", project,
			"POST /auth/v1/admin/users: no such operation", `query parameter "filter" is not declared`,
			`body field "password" is not declared`)
		return fixture(project, serve(t, checked))
	})
}

func TestFindWalksEveryPageAndTakesOnlyTheExactAddress(t *testing.T) {
	project, d, id := projectWith(t, supabasetest.User{
		Email: ana, Password: oldPassword, Phone: "15555550100", SecondFactor: true,
		UserMetadata: supabasetest.Metadata{
			"full_name":            []byte(`{"odd":1}`),
			"name":                 []byte(`"Ana"`),
			"force_password_reset": []byte("true"),
		},
	})
	for i := range pageSize {
		project.Add(supabasetest.User{Email: fmt.Sprint(i, ana)})
		project.Add(supabasetest.User{
			Email:        fmt.Sprint(i, "@example.com"),
			UserMetadata: supabasetest.Metadata{"full_name": []byte(`"` + ana + `"`)},
		})
	}
	want := account.Account{
		ID:            id,
		Email:         ana,
		Name:          "Ana",
		Phone:         "+15555550100",
		HasPassword:   true,
		SecondFactor:  true,
		PasswordStamp: unstamped,
	}
	if found, err := d.Find(t.Context(), who(t, ana)); err != nil || len(found) != 1 || found[0] != want {
		t.Errorf("Find = %+v, %v; want %+v", found, err, want)
	}
}

func TestADomainBeyondASCIIIsFoundInEitherForm(t *testing.T) {
	for _, stored := range []string{"ana@bücher.example", "ana@xn--bcher-kva.example"} {
		_, d, _ := fakeWith(t, supabasetest.User{Email: stored})
		if found, err := d.Find(t.Context(), who(t, "Ana@Bücher.example")); err != nil || len(found) != 1 {
			t.Errorf("%s: %+v, %v", stored, found, err)
		}
	}
}

func TestAnEndlessListIsAnErrorNotAnUnknownAddress(t *testing.T) {
	d := serve(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = w.Write([]byte(`{"users":[{"email":"bo@example.com"}]}`))
	}))
	if _, err := d.Find(t.Context(), who(t, ana)); !errors.Is(err, errUnsteady) {
		t.Errorf("got %v", err)
	}
}

func TestASearchWithTooManyLookAlikesIsGivenUp(t *testing.T) {
	fake, d, _ := fakeWith(t, supabasetest.User{Email: ana})
	for i := range 2 * maxPages * pageSize {
		fake.Add(supabasetest.User{Email: fmt.Sprint(i, ana)})
	}
	if _, err := d.Find(t.Context(), who(t, ana)); err == nil || !strings.Contains(err.Error(), "given up") {
		t.Errorf("got %v", err)
	}
}

func TestTheFlagAndStampChangeOnlyWithAStoredPassword(t *testing.T) {
	project, d, id := projectWith(t, supabasetest.User{
		Email:       ana,
		Password:    oldPassword,
		AppMetadata: supabasetest.Metadata{"plan": []byte(`"pro"`)},
	})
	if got, err := d.ForceChange(t.Context(), id); err != nil || got != (account.Enforcement{Flagged: true}) {
		t.Fatalf("ForceChange = %+v, %v", got, err)
	}
	if flag := project.User(id).AppMetadata["force_password_reset"]; string(flag) != "true" {
		t.Errorf("the flag in app_metadata is %q", flag)
	}
	stamp := unstamped
	for _, password := range []string{"short", newPassword, newPassword} {
		stored := d.SetPassword(t.Context(), id, password) == nil
		a, err := d.Get(t.Context(), id)
		if err != nil || stored != (password == newPassword) || a.MustChangePassword == stored ||
			(a.PasswordStamp != stamp) != stored {
			t.Errorf("%q stored: %v; then %+v, %v", password, stored, a, err)
		}
		stamp = a.PasswordStamp
	}
	metadata := project.User(id).AppMetadata
	if string(metadata["plan"]) != `"pro"` || metadata["force_password_reset"] != nil {
		t.Errorf("app_metadata is %s", metadata)
	}
}

func TestRefusalsNameTheirRule(t *testing.T) {
	fake := supabasetest.New()
	project := supabasetest.ProjectOn(t, fake)
	d, id := serve(t, project), project.Add(supabasetest.User{Email: ana, Password: oldPassword})
	fake.RequireLength(14)
	for _, c := range []struct {
		password, answer, reason string
		limit                    int
	}{
		{"", "", "supabase_password_min_length", 6},
		{"Ten chars!", "", "supabase_password_min_length", 14},
		{strings.Repeat("😀", 19), "", "too_many_bytes", 72},
		{newPassword + "\xff", "", "supabase_password_unreadable", 0},
		{supabasetest.BreachedPassword, "", "supabase_password_breached", 0},
		{
			newPassword,
			`{"code":"weak_password","weak_password":{"reasons":["characters"]}}`,
			"supabase_password_characters",
			0,
		},
		{newPassword, `{"code":422,"error_code":"weak_password"}`, "supabase_password_weak", 0},
	} {
		if c.answer != "" {
			project.Fail(supabasetest.Failure{Status: 422, Body: c.answer})
		}
		got, ok := errors.AsType[*account.RefusedError](d.SetPassword(t.Context(), id, c.password))
		if !ok || got.Reason != c.reason || got.Limit != c.limit || got.Message == "" ||
			!project.SignsIn(ana, oldPassword) {
			t.Errorf("%q: %+v, want %s", c.password, got, c.reason)
		}
	}
}

func TestTheCatalogueAgreesWithTheCode(t *testing.T) {
	var catalogue map[string]string
	data, err := os.ReadFile("../../locale/messages/en/supabase.json")
	if err := errors.Join(err, json.Unmarshal(data, &catalogue)); err != nil || len(catalogue) != len(sentences)-1 {
		t.Fatalf("%d sentences, %v", len(catalogue), err)
	}
	for key, text := range catalogue {
		if sentences[strings.TrimPrefix(key, "refused.")] != text {
			t.Errorf("%s differs", key)
		}
	}
}

func TestVerifyPasswordEndsItsOwnSessionAndNoOther(t *testing.T) {
	full := strings.Repeat("Ab1!", 18)
	for i, c := range []struct {
		user           supabasetest.User
		typed          string
		right, refused bool
	}{
		{user: supabasetest.User{Email: ana, Password: oldPassword}, typed: oldPassword, right: true},
		{user: supabasetest.User{Phone: "15555550100", Password: oldPassword}, typed: oldPassword, right: true},
		{user: supabasetest.User{Email: ana, Password: full}, typed: full + "x"},
		{user: supabasetest.User{Email: ana, Password: oldPassword, Banned: true}, typed: oldPassword},
		{user: supabasetest.User{Email: ana, Password: oldPassword, Unconfirmed: true}, typed: newPassword},
		{
			user:    supabasetest.User{Email: ana, Password: oldPassword, Unconfirmed: true},
			typed:   oldPassword,
			refused: true,
		},
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			project, d, id := projectWith(t, c.user)
			stillOpen := project.OpenSession(id)
			right, err := d.VerifyPassword(t.Context(), id, c.typed)
			refused := errors.As(err, new(*account.RefusedError))
			if right != c.right || (err != nil) != c.refused || refused != c.refused ||
				!stillOpen() || project.Sessions() != 1 {
				t.Errorf("%+v: %v, %v, %d sessions", c, right, err, project.Sessions())
			}
		})
	}
}

func TestAPasswordDoesNotOpenAnotherAccountAtTheSameAddress(t *testing.T) {
	fake, d, singleSignOn := fakeWith(t, supabasetest.User{Email: ana})
	fake.Add(supabasetest.User{Email: ana, Password: oldPassword})
	if right, err := d.VerifyPassword(t.Context(), singleSignOn, oldPassword); right || err != nil {
		t.Errorf("got %v, %v", right, err)
	}
}

func TestOutagesAreExplainedAndNeverTakenForAMissingAccount(t *testing.T) {
	project, d, id := projectWith(t, supabasetest.User{Email: ana, Password: oldPassword})
	for want, f := range map[string]supabasetest.Failure{
		"pause of 7s":          {Status: 429, RetryAfter: "7"},
		"key was not accepted": {Status: 403, Body: `{"code":403,"error_code":"bad_jwt","msg":"` + newPassword + `"}`},
		"auth_path":            {Status: 404, Body: "404 page not found"},
		"answered 502":         {Status: 502, Body: "<html>"},
		"directory URL":        {Status: 200, Body: "{}"},
	} {
		project.Fail(f)
		err := d.SetPassword(t.Context(), id, newPassword)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), newPassword) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

type roundTrip func(*http.Request) (*http.Response, error)

func (f roundTrip) RoundTrip(r *http.Request) (*http.Response, error) { return f(r) }

func TestCallsTimeOutAfterFiveSeconds(t *testing.T) {
	d, err := Open(directory.Config{URL: "http://127.0.0.1", Key: supabasetest.Key})
	if err != nil {
		t.Fatal(err)
	}
	d.http.Transport = roundTrip(func(r *http.Request) (*http.Response, error) {
		<-r.Context().Done()
		return nil, r.Context().Err()
	})
	synctest.Test(t, func(t *testing.T) {
		deadline := time.Now().Add(5 * time.Second)
		_, err := d.Find(t.Context(), who(t, ana))
		if !errors.Is(err, context.DeadlineExceeded) || !time.Now().Equal(deadline) {
			t.Errorf("%v from the deadline: %v", time.Since(deadline), err)
		}
	})
}

func TestOpenFindsTheAPIOrNamesTheBadSetting(t *testing.T) {
	jwt := func(role string) string {
		return "e30." + base64.RawURLEncoding.EncodeToString([]byte(`{"role":"`+role+`"}`)) + ".hidden"
	}
	for _, c := range []struct{ url, key, base, complaint string }{
		{"https://example.com/", jwt("service_role"), "https://example.com/auth/v1", ""},
		{"https://example.com/auth/v1", "sb_secret_a\n", "https://example.com/auth/v1", ""},
		{"http://example.com:9999?auth_path=/", jwt("supabase_admin"), "http://example.com:9999", ""},
		{"", "sb_secret_hidden", "", "project's URL"},
		{"postgres://u:hidden@example.com/db", "sb_secret_a", "", "project's URL"},
		{"https://example.com?apikey=hidden", "sb_secret_a", "", "no parameter"},
		{"https://example.com", "", "", "secret key"},
		{"https://example.com", "sb_publishable_hidden", "", "secret key"},
		{"https://example.com", jwt("anon"), "", "secret key"},
	} {
		d, err := Open(directory.Config{URL: c.url, Key: c.key})
		wrongComplaint := err != nil &&
			(c.complaint == "" || !strings.Contains(err.Error(), c.complaint) ||
				strings.Contains(err.Error(), "hidden"))
		if err == nil && d.base.String() != c.base || wrongComplaint {
			t.Errorf("%+v: %+v, %v", c, d, err)
		}
	}
}

func TestCheckReportsWhatItSaw(t *testing.T) {
	project, d, _ := projectWith(t, supabasetest.User{Email: ana, Password: oldPassword})
	expect := func(proof directory.Proof, level directory.Level, want string) {
		t.Helper()
		findings := d.Check(t.Context(), proof)
		last := findings[len(findings)-1]
		if last.Level != level || !strings.Contains(last.Text, want) || project.Sessions() != 0 {
			t.Errorf("want %s %q, got %+v", level, want, findings)
		}
	}
	expect(directory.Proof{}, directory.Warning, "access tokens")
	expect(directory.Proof{Who: who(t, ana), Password: oldPassword}, directory.OK, "accepts its password")
	expect(directory.Proof{Who: who(t, ana), Password: newPassword}, directory.Failure, "did not accept")
	expect(directory.Proof{Who: who(t, "bo@example.com")}, directory.Failure, "no user")
	d.key = "sb_secret_other"
	expect(directory.Proof{}, directory.Failure, "key was not accepted")
}
