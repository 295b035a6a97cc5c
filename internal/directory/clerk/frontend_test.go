package clerk

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/clock"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/testkit/clerktest"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

const (
	wrongCode = "999999"
	phone     = "+15555550100"
)

// journey is one person's reset, with the state kept as a caller must keep it.
type journey struct {
	instance
	t        *testing.T
	delegate directory.Delegate
	id, code string
	state    []byte
	redeemed account.Account
}

func frontendWith(t *testing.T, u clerktest.User, check checked) *journey {
	t.Helper()
	in := start(t, clerktest.PublishableKey, check)
	u.Email = ana
	return &journey{instance: in, t: t, delegate: in.directory.(directory.Delegate), id: in.Add(u)}
}

// mailed returns a journey whose code has just been sent.
func mailed(t *testing.T, u clerktest.User, check checked) *journey {
	t.Helper()
	u.Password = oldPassword
	j := frontendWith(t, u, check)
	j.expect(j.send(ana), "success")
	return j
}

func anyone(context.Context, []account.Identifier) error { return nil }

func (j *journey) keep(next []byte) {
	if next != nil {
		j.state = next
	}
}

func (j *journey) send(typed string) error {
	next, err := j.delegate.SendCode(j.t.Context(), who(typed), j.state, anyone)
	j.keep(next)
	j.code = j.Code(ana)
	return err
}

// redeem first lets the rate limit's window pass.
func (j *journey) redeem(code, password, secondFactor string) error {
	j.clock.Advance(rateWindow)
	next, redeemed, err := j.delegate.Redeem(j.t.Context(), j.state, directory.Attempt{
		Code:         code,
		Password:     password,
		SecondFactor: secondFactor,
	}, anyone)
	j.keep(next)
	j.redeemed = redeemed
	return err
}

// outcome names an error as a caller would sort it.
func outcome(err error) string {
	prefix := ""
	if errors.As(err, new(*directory.ProvenError)) {
		prefix = "proven "
	}
	switch {
	case err == nil:
		return "success"
	case reasonOf(err) != "":
		return prefix + reasonOf(err)
	case errors.Is(err, directory.ErrWrongSecret):
		return prefix + "wrong"
	case errors.Is(err, directory.ErrSecondFactor):
		return prefix + "second factor"
	case errors.Is(err, account.ErrNotFound):
		return prefix + "not found"
	case pauseOf(err) > 0:
		return prefix + "throttled"
	}
	return prefix + "outage"
}

func (j *journey) expect(err error, want string) {
	j.t.Helper()
	if got := outcome(err); got != want {
		j.t.Fatalf("got %s (%v), want %s", got, err, want)
	}
}

func (j *journey) expectDone(err error) {
	j.t.Helper()
	j.expect(err, "success")
	u := j.User(j.id)
	if u.Password != newPassword || j.Sessions() != 0 || j.redeemed.ID != account.ID(j.id) || j.redeemed.Email != ana {
		j.t.Fatalf("password %q, %d sessions, account %+v", u.Password, j.Sessions(), j.redeemed)
	}
	if state := string(j.state); strings.Contains(state, "client-token") || strings.Contains(state, "harbour") {
		j.t.Fatalf("the state still holds a secret: %s", state)
	}
}

func TestAResetStoresThePasswordAndLeavesNoSession(t *testing.T) {
	j := frontendWith(t, clerktest.User{Username: "ana", Secondary: "work@example.com", Password: oldPassword}, false)
	j.OpenSession(j.id)
	j.expect(j.send("@Ana"), "success")
	j.expect(j.redeem(wrongCode, newPassword, ""), "wrong")
	j.expectDone(j.redeem(j.code, newPassword, ""))
	j.expect(j.redeem(j.code, "Another harbour lamp 4!", ""), "proven clerk_password_already_chosen")
	j.expect(j.redeem(wrongCode, newPassword, ""), "wrong")
	j.expectDone(j.redeem(j.code, newPassword, ""))
}

func TestTheCodeGoesToTheAddressThatWasTyped(t *testing.T) {
	j := frontendWith(t, clerktest.User{Secondary: "work@example.com", Password: oldPassword}, false)
	j.expect(j.send("Work@example.com"), "success")
	if j.code != "" {
		t.Error("the primary address got a code")
	}
	j.expectDone(j.redeem(j.Code("work@example.com"), newPassword, ""))
}

func TestARefusedPasswordLeavesOnlyTheRightCodeUsable(t *testing.T) {
	j := mailed(t, clerktest.User{}, false)
	j.expect(j.redeem(wrongCode, "short", ""), "wrong")
	j.expect(j.redeem(j.code, clerktest.BreachedPassword, ""), "proven clerk_password_breached")
	j.expect(j.redeem(j.code, strings.Repeat("a", 73), ""), "proven too_many_bytes")
	j.expect(j.redeem(wrongCode, newPassword, ""), "wrong")
	j.expect(j.redeem("", newPassword, ""), "wrong")
	j.expectDone(j.redeem(j.code, newPassword, ""))
}

func TestAccountsThatCannotResetAreToldApartForTheCaller(t *testing.T) {
	for want, u := range map[string]clerktest.User{
		"clerk_other_method": {},
		"clerk_disabled":     {Password: oldPassword, Banned: true},
		"clerk_locked":       {Password: oldPassword, Locked: true},
	} {
		j := frontendWith(t, u, false)
		j.expect(j.send("nobody@example.com"), "not found")
		j.expect(j.send(ana), want)
		j.expect(j.redeem(wrongCode, newPassword, ""), "wrong")
	}
}

func TestASecondFactorIsAskedForAndNeverSkipped(t *testing.T) { passesSecondFactors(t, false) }

func passesSecondFactors(t *testing.T, check checked) {
	for name, c := range map[string]struct {
		user          clerktest.User
		typed, sentTo string
	}{
		"authenticator": {user: clerktest.User{TOTP: "004217", Phone: phone, BackupCode: "k3qx9abc"}, typed: "004 217"},
		"backup code":   {user: clerktest.User{TOTP: "004217", BackupCode: "k3qx9abc"}, typed: "k3qx9abc"},
		"SMS":           {user: clerktest.User{Phone: phone, BackupCode: "k3qx9abc"}, sentTo: phone},
		"device trust":  {sentTo: ana},
	} {
		t.Run(name, func(t *testing.T) {
			j := mailed(t, c.user, check)
			j.Configure(clerktest.Settings{DeviceTrust: true})
			j.expect(j.redeem(j.code, newPassword, ""), "proven second factor")
			j.expect(j.redeem(j.code, newPassword, ""), "proven second factor")
			typed := c.typed + j.Code(c.sentTo)
			j.expect(j.redeem(j.code, newPassword, wrongCode), "proven second factor")
			j.expect(j.redeem(wrongCode, newPassword, typed), "wrong")
			j.expect(j.redeem(j.code, "Another harbour lamp 4!", typed), "proven clerk_password_already_chosen")
			j.expectDone(j.redeem(j.code, newPassword, typed))
		})
	}
}

func TestAnExpiredTextMessageIsSentAgain(t *testing.T) {
	j := mailed(t, clerktest.User{Phone: phone}, false)
	j.expect(j.redeem(j.code, newPassword, ""), "proven second factor")
	j.clock.Advance(10 * time.Minute)
	j.expect(j.redeem(j.code, newPassword, j.Code(phone)), "proven second factor")
	j.expectDone(j.redeem(j.code, newPassword, j.Code(phone)))
}

func TestAResendWorksFromEveryStage(t *testing.T) {
	for name, before := range map[string]func(*journey){
		"expired": func(j *journey) {
			j.clock.Advance(10 * time.Minute)
			j.expect(j.redeem(j.code, newPassword, ""), "wrong")
		},
		"abandoned": func(j *journey) {
			j.clock.Advance(25 * time.Hour)
			j.expect(j.redeem(j.code, newPassword, ""), "wrong")
		},
		"proven, then abandoned": func(j *journey) {
			j.expect(j.redeem(j.code, "short", ""), "proven clerk_password_min_length")
			j.clock.Advance(25 * time.Hour)
			j.expect(j.redeem(j.code, newPassword, ""), "proven clerk_start_again")
		},
		"proven": func(j *journey) { j.expect(j.redeem(j.code, "short", ""), "proven clerk_password_min_length") },
		"state not saved": func(j *journey) {
			stale := j.state
			j.expect(j.redeem(j.code, "short", ""), "proven clerk_password_min_length")
			j.state = stale
			j.expect(j.redeem(wrongCode, newPassword, ""), "wrong")
		},
		"too soon": func(j *journey) {
			j.expect(j.send(ana), "throttled")
			j.Add(clerktest.User{Email: "bo@example.com", Password: oldPassword})
			_, err := j.delegate.SendCode(j.t.Context(), who("bo@example.com"), nil, anyone)
			j.expect(err, "success")
		},
	} {
		t.Run(name, func(t *testing.T) {
			j := mailed(t, clerktest.User{}, false)
			before(j)
			first := j.code
			j.clock.Advance(time.Minute)
			j.expect(j.send(ana), "success")
			j.expect(j.redeem(first, newPassword, ""), "wrong")
			j.expectDone(j.redeem(j.code, newPassword, ""))
		})
	}
}

func lostAnswer(call string) clerktest.Failure {
	return clerktest.Failure{Call: call, Status: 504, Code: "gateway_timeout", Acted: true}
}

func TestALostAnswerNeitherSpendsTheCodeNorAdmitsAnother(t *testing.T) {
	j := mailed(t, clerktest.User{}, false)
	j.Fail(lostAnswer("/attempt_first_factor"), lostAnswer("/attempt_first_factor"))
	j.expect(j.redeem(wrongCode, newPassword, ""), "outage")
	j.expect(j.redeem(j.code, clerktest.BreachedPassword, ""), "proven clerk_password_breached")
	j.expect(j.redeem(wrongCode, newPassword, ""), "wrong")
	j.Fail(clerktest.Failure{Call: "/reset_password", Status: 500, Code: "internal_clerk_error"})
	j.expect(j.redeem(j.code, newPassword, ""), "proven outage")
	j.Fail(lostAnswer("/reset_password"))
	j.expectDone(j.redeem(j.code, newPassword, ""))
}

func TestASignInThatMovedOnUnrecordedAdmitsNoCode(t *testing.T) {
	j := mailed(t, clerktest.User{}, false)
	j.expect(j.redeem(j.code, "short", ""), "proven clerk_password_min_length")
	// As after a crash before the state was saved, had the token stayed the same.
	j.state = []byte(strings.Replace(string(j.state), j.code, "", 1))
	j.expect(j.redeem(wrongCode, newPassword, ""), "wrong")
}

func TestSuccessWaitsForTheSessionToEnd(t *testing.T) { endsSessionsAnyway(t, false) }

func endsSessionsAnyway(t *testing.T, check checked) {
	j := mailed(t, clerktest.User{}, check)
	down := clerktest.Failure{Call: "/end", Status: 500}
	j.Fail(down, down, clerktest.Failure{Call: "DELETE /v1/client", Status: 500})
	j.expect(j.redeem(j.code, newPassword, ""), "proven outage")
	j.expectDone(j.redeem(j.code, newPassword, ""))
}

func TestNoMixOfFaultsLetsAWrongCodeOrAnotherPasswordSucceed(t *testing.T) {
	testenv.Property(t, func(rt *rapid.T) {
		j := mailed(t, clerktest.User{TOTP: rapid.SampledFrom([]string{"", "004217"}).Draw(rt, "totp")}, false)
		for range rapid.IntRange(1, 6).Draw(rt, "submissions") {
			call := rapid.SampledFrom([]string{
				"",
				"GET /v1/client",
				"/attempt_first_factor",
				"/reset_password",
				"/attempt_second_factor",
				"/end",
			}).Draw(rt, "call")
			if call != "" {
				j.Fail(clerktest.Failure{Call: call, Status: 500, Acted: rapid.Bool().Draw(rt, "acted")})
			}
			code := rapid.SampledFrom([]string{j.code, wrongCode}).Draw(rt, "code")
			password := rapid.SampledFrom([]string{newPassword, newPassword + "b", clerktest.BreachedPassword}).
				Draw(rt, "password")
			before := j.User(j.id).Password
			got := outcome(j.redeem(code, password, rapid.SampledFrom([]string{"004217", ""}).Draw(rt, "second")))
			after := j.User(j.id).Password
			if code == wrongCode && (got != "wrong" && got != "outage" || after != before) ||
				got == "success" && (after != password || j.Sessions() != 0) {
				rt.Fatalf("%s with %q: %s; stored %q, %d sessions", code, password, got, after, j.Sessions())
			}
		}
	})
}

func TestEveryStatusHasAnOutcome(t *testing.T) {
	for s, want := range map[status]struct{ afterCode, afterPassword, signIn string }{
		abandoned:         {"wrong", "proven clerk_start_again", "wrong"},
		needsIdentifier:   {"wrong", "proven clerk_start_again", "wrong"},
		needsFirstFactor:  {"wrong", "proven clerk_start_again", "wrong"},
		needsProtectCheck: {"outage", "proven outage", "outage"},
		"needs_news":      {"outage", "proven outage", "outage"},
		needsNewPassword:  {"proven clerk_start_again", "proven outage", "proven clerk_reset_needed"},
		needsSecondFactor: {
			"proven clerk_second_factor_unsupported", "proven clerk_second_factor_unsupported", "proven second factor",
		},
		needsClientTrust: {
			"proven clerk_second_factor_unsupported",
			"proven clerk_second_factor_unsupported",
			"proven clerk_new_device",
		},
		// Complete straight after the code means that no password was stored.
		complete: {"proven outage", "success", "success"},
	} {
		t.Run(string(s), func(t *testing.T) {
			for call, want := range map[string]string{
				"/attempt_first_factor": want.afterCode,
				"/reset_password":       want.afterPassword,
			} {
				j := mailed(t, clerktest.User{}, false)
				j.Fail(clerktest.Failure{Call: call, SignInStatus: string(s)})
				j.expect(j.redeem(j.code, newPassword, ""), want)
			}
			j := frontendWith(t, clerktest.User{}, false)
			j.Fail(clerktest.Failure{SignInStatus: string(s)})
			_, err := j.delegate.SignIn(t.Context(), who(ana), oldPassword)
			j.expect(err, want.signIn)
		})
	}
}

func TestNoErrorIsToldBeforeTheSecretProvedRight(t *testing.T) {
	j := mailed(t, clerktest.User{}, false)
	for code, m := range codes {
		want := "wrong"
		if m.kind == operatorError || m.kind == codeLimit || m.kind == badSetUp {
			want = "outage"
		}
		j.Fail(
			clerktest.Failure{Call: "/attempt_first_factor", Status: 400, Code: code},
			clerktest.Failure{Call: "/sign_ins", Status: 400, Code: code},
		)
		_, signInErr := j.delegate.SignIn(t.Context(), who(ana), newPassword)
		for _, err := range []error{signInErr, j.redeem(wrongCode, newPassword, "")} {
			if outcome(err) != want || !strings.Contains(err.Error(), m.advice) {
				t.Errorf("%s: %s (%v), want %s", code, outcome(err), err, want)
			}
		}
	}
}

func TestSignInChecksThePasswordAndLeavesNoSession(t *testing.T) { signsIn(t, false) }

func signsIn(t *testing.T, check checked) {
	for _, c := range []struct {
		user                  clerktest.User
		typed, password, want string
	}{
		{clerktest.User{Password: oldPassword}, "Ana@example.com", oldPassword, "success"},
		{clerktest.User{Password: oldPassword}, ana, newPassword, "wrong"},
		{clerktest.User{Password: oldPassword}, "nobody@example.com", oldPassword, "wrong"},
		{clerktest.User{}, ana, oldPassword, "wrong"},
		{clerktest.User{Password: oldPassword, Banned: true}, ana, oldPassword, "wrong"},
		{clerktest.User{Password: oldPassword, Task: "setup-mfa"}, ana, oldPassword, "proven second factor"},
		{clerktest.User{Password: oldPassword, Task: "reset-password"}, ana, oldPassword, "proven clerk_reset_needed"},
		{clerktest.User{Password: oldPassword, TOTP: "004217"}, ana, oldPassword, "proven second factor"},
	} {
		j := frontendWith(t, c.user, check)
		stillOpen := j.OpenSession(j.id)
		a, err := j.delegate.SignIn(t.Context(), who(c.typed), c.password)
		j.expect(err, c.want)
		if (a.ID == account.ID(j.id)) != (err == nil) || !stillOpen() || j.Sessions() != 1 {
			t.Errorf("%+v: account %+v, %d sessions", c, a, j.Sessions())
		}
	}
}

func TestCallsStayInsideTheLimitsForOneAddress(t *testing.T) {
	j := mailed(t, clerktest.User{}, false)
	for _, want := range []string{"wrong", "wrong", "wrong", "wrong", "throttled"} {
		_, err := j.delegate.SignIn(t.Context(), who(ana), newPassword)
		j.expect(err, want)
	}
	if refused := j.Throttled(); refused > 0 {
		t.Errorf("%d calls were over Clerk's limit", refused)
	}
	j.clock.Advance(9 * time.Second)
	_, err := j.delegate.SignIn(t.Context(), who(ana), oldPassword)
	j.expect(err, "success")
}

// direct serves each request without a network.
type direct struct{ http.Handler }

func (d direct) RoundTrip(r *http.Request) (*http.Response, error) {
	answer := httptest.NewRecorder()
	d.ServeHTTP(answer, r.Clone(r.Context()))
	return answer.Result(), nil
}

func TestOfCodesThatComeAtOnceThreeWaitAndTheRestAreToldHowLong(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		fake := clerktest.New(clock.System{})
		config := directory.Config{Key: clerktest.PublishableKey, URL: "http://127.0.0.1"}
		d, err := open(config, clock.System{}, direct{fake})
		if err != nil {
			t.Fatal(err)
		}
		began := time.Now()
		answers := make([]string, 7)
		var submitters sync.WaitGroup
		for i := range answers {
			submitters.Go(func() {
				_, _, err := d.(directory.Delegate).Redeem(t.Context(), nil, directory.Attempt{Code: wrongCode}, anyone)
				answers[i] = fmt.Sprint(outcome(err), " ", time.Since(began), " ", pauseOf(err))
			})
		}
		submitters.Wait()
		slices.Sort(answers)
		const now, later = "wrong 0s 0s", "wrong 10.25s 0s"
		want := []string{"throttled 0s 20.5s", now, now, now, later, later, later}
		if !slices.Equal(answers, want) || fake.Throttled() > 0 {
			t.Errorf("got %q, and Clerk refused %d calls", answers, fake.Throttled())
		}
	})
}

func TestTheFakeRefusesASignInWithoutItsClientToken(t *testing.T) {
	j := mailed(t, clerktest.User{}, false)
	r, err := j.directory.(*frontend).resume(j.state)
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		token  string
		status int
	}{{"", http.StatusUnauthorized}, {"another", http.StatusBadRequest}, {r.Token, http.StatusOK}} {
		req := httptest.NewRequest(http.MethodPost,
			"/v1/client/sign_ins/"+r.SignInID+"/attempt_first_factor?_is_native=1",
			strings.NewReader("strategy="+resetStrategy+"&code="+j.code))
		req.Header = http.Header{
			"Authorization":     {c.token},
			"Clerk-Api-Version": {apiVersion},
			"Content-Type":      {"application/x-www-form-urlencoded"},
		}
		answer := httptest.NewRecorder()
		if j.ServeHTTP(answer, req); answer.Code != c.status {
			t.Errorf("token %q: %d, want %d", c.token, answer.Code, c.status)
		}
	}
}

func TestADelegateCannotBeSearchedOrWritten(t *testing.T) {
	j := frontendWith(t, clerktest.User{}, false)
	_, findErr := j.directory.Find(t.Context(), who(ana))
	_, getErr := j.directory.Get(t.Context(), account.ID(j.id))
	for _, err := range []error{findErr, getErr, j.directory.SetPassword(t.Context(), account.ID(j.id), newPassword)} {
		if !errors.Is(err, errors.ErrUnsupported) {
			t.Errorf("got %v", err)
		}
	}
}
