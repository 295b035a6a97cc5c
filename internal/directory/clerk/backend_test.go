package clerk

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/account/accounttest"
	"github.com/relatch/relatch/internal/testkit/clerktest"
)

func TestBackendConforms(t *testing.T) { conforms(t, false) }

func conforms(t *testing.T, check checked) {
	accounttest.Run(t, func(t *testing.T) accounttest.Fixture {
		in := start(t, clerktest.SecretKey, check)
		return accounttest.Fixture{
			Directory: in.directory,
			Add: func(_ *testing.T, s accounttest.Seed) account.ID {
				return account.ID(in.Add(clerktest.User{
					Email:    s.Email,
					Username: s.Handle,
					Password: s.Password,
					Banned:   s.Disabled,
				}))
			},
			PasswordWorks: func(_ *testing.T, id account.ID, password string) bool {
				return in.User(string(id)).Password == password
			},
			OpenSession: func(_ *testing.T, id account.ID) func() bool { return in.OpenSession(string(id)) },
			UnknownID:   "user_0",
		}
	})
}

func backendWith(t *testing.T, u clerktest.User) (instance, account.ID) {
	t.Helper()
	in := start(t, clerktest.SecretKey, false)
	return in, account.ID(in.Add(u))
}

func TestOnlyVerifiedAddressesFindAnAccountAndMailGoesToThePrimary(t *testing.T) {
	in, id := backendWith(t, clerktest.User{
		Email:      ana,
		Secondary:  "work@example.com",
		Unverified: "bo@example.com",
		Name:       "Ana Ruiz",
		Phone:      "+15555550100",
	})
	got, err := in.directory.Get(t.Context(), id)
	if err != nil || got.Email != ana || got.Name != "Ana Ruiz" || got.Phone != "+15555550100" || !got.SecondFactor {
		t.Fatalf("Get = %+v, %v", got, err)
	}
	found, err := in.directory.Find(t.Context(), who("Work@example.com"))
	if err != nil || len(found) != 1 || found[0] != got {
		t.Errorf("the secondary address found %+v, %v", found, err)
	}
	for _, nobody := range []account.Identifier{who("bo@example.com"), {}} {
		if found, err := in.directory.Find(t.Context(), nobody); err != nil || len(found) != 0 {
			t.Errorf("%q found %+v, %v", nobody, found, err)
		}
	}
	if calls := in.Calls(); len(calls) != 3 {
		t.Errorf("three look-ups took %v", calls)
	}
	in.Add(clerktest.User{Username: "cy", Unverified: "cy@example.com"})
	if found, err := in.directory.Find(t.Context(), who("cy")); err != nil || len(found) != 1 || found[0].Email != "" {
		t.Errorf("an account without a verified address is %+v, %v", found, err)
	}
}

func TestAResetLiftsALockAndAForcedChange(t *testing.T) { forcesAndReleases(t, false) }

func forcesAndReleases(t *testing.T, check checked) {
	in := start(t, clerktest.SecretKey, check)
	id := in.Add(clerktest.User{Email: ana, Password: oldPassword, Locked: true})
	stillOpen := in.OpenSession(id)
	got, err := in.directory.(account.ChangeForcer).ForceChange(t.Context(), account.ID(id))
	if err != nil || got != (account.Enforcement{SessionsEnded: true, Flagged: true, FlagEnforced: true}) ||
		stillOpen() {
		t.Fatalf("ForceChange = %+v, %v; session open: %v", got, err, stillOpen())
	}
	if a, err := in.directory.Get(t.Context(), account.ID(id)); err != nil || a.Disabled || !a.MustChangePassword {
		t.Errorf("Get = %+v, %v", a, err)
	}
	err = in.directory.SetPassword(t.Context(), account.ID(id), clerktest.BreachedPassword)
	u := in.User(id)
	if reasonOf(err) != "clerk_password_breached" || !u.Locked || !u.Compromised || u.Password != oldPassword {
		t.Errorf("a refused password gave %v and left %+v", err, u)
	}
	err = in.directory.SetPassword(t.Context(), account.ID(id), newPassword)
	if u := in.User(id); err != nil || u.Locked || u.Compromised {
		t.Errorf("the reset gave %v and left %+v", err, u)
	}
}

func TestAFailureAfterTheWriteDoesNotClaimThatNothingChanged(t *testing.T) {
	in, id := backendWith(t, clerktest.User{Email: ana, Password: oldPassword, Locked: true})
	in.Fail(clerktest.Failure{Call: "/unlock", Status: 429, Code: "too_many_requests", RetryAfter: 9})
	err := in.directory.SetPassword(t.Context(), id, newPassword)
	if err == nil || pauseOf(err) != 0 || !strings.Contains(err.Error(), "is stored") {
		t.Errorf("got %v", err)
	}
}

func TestRefusalsCarryTheirFigure(t *testing.T) {
	in, id := backendWith(t, clerktest.User{Email: ana, Password: oldPassword})
	in.Configure(clerktest.Settings{MinPasswordLength: 14})
	for password, want := range map[string]account.RefusedError{
		"Ten chars!":            {Reason: "clerk_password_min_length", Limit: 14},
		"港港港":                   {Reason: "clerk_password_min_length", Limit: 8},
		strings.Repeat("港", 25): {Reason: "too_many_bytes", Limit: 72},
		newPassword + "\xff":    {Reason: "clerk_password_unreadable"},
	} {
		got, ok := errors.AsType[*account.RefusedError](in.directory.SetPassword(t.Context(), id, password))
		if !ok || got.Reason != want.Reason || got.Limit != want.Limit || in.User(string(id)).Password != oldPassword {
			t.Errorf("%q: %+v, want %+v", password, got, want)
		}
	}
}

func TestAMalformedIDReachesNoOtherRoute(t *testing.T) {
	in, id := backendWith(t, clerktest.User{Email: ana, Password: oldPassword})
	for _, bad := range []account.ID{"", "count", "..", id + "/unlock", id + "?x=1"} {
		if _, err := in.directory.Get(t.Context(), bad); !errors.Is(err, account.ErrNotFound) {
			t.Errorf("%q: %v", bad, err)
		}
	}
}

func TestCreateLeavesOutNamesWhereTheInstanceKeepsNone(t *testing.T) {
	in := start(t, clerktest.SecretKey, false)
	in.Configure(clerktest.Settings{NoNames: true})
	creator := in.directory.(account.Creator)
	made, err := creator.Create(t.Context(), account.Account{Email: ana, Handle: "ana", Name: "Ana Ruiz"})
	if err != nil || made.Email != ana || made.Handle != "ana" || !made.HasPassword {
		t.Errorf("Create = %+v, %v", made, err)
	}
	in.Fail(clerktest.Failure{Call: "POST /v1/users", Status: 422, Code: "form_data_missing"})
	_, err = creator.Create(t.Context(), account.Account{Email: "bo@example.com"})
	if !errors.Is(err, errors.ErrUnsupported) {
		t.Errorf("an instance that requires more gave %v", err)
	}
}

func TestRetryAfterIsWaitedOutWhenShortAndReturnedWhenLong(t *testing.T) {
	in, _ := backendWith(t, clerktest.User{Email: ana})
	find := func() error {
		_, err := in.directory.Find(t.Context(), who(ana))
		return err
	}
	began := in.clock.Now()
	in.Fail(clerktest.Failure{Status: 429, Code: "too_many_requests", RetryAfter: 1})
	if err := find(); err != nil || in.clock.Now().Sub(began) != time.Second {
		t.Errorf("a short pause: %v after %v", err, in.clock.Now().Sub(began))
	}
	in.Fail(clerktest.Failure{Status: 429, Code: "too_many_requests", RetryAfter: 40})
	first, second := find(), find()
	if pauseOf(first) != 40*time.Second || pauseOf(second) != 40*time.Second || len(in.Calls()) != 3 {
		t.Errorf("a long pause: %v, then %v, with calls %v", first, second, in.Calls())
	}
	in.clock.Advance(40 * time.Second)
	if err := find(); err != nil {
		t.Errorf("after the pause: %v", err)
	}
}

func TestOneUsersLimitHoldsUpNobodyElse(t *testing.T) {
	in, id := backendWith(t, clerktest.User{Email: ana, Password: oldPassword})
	var err error
	for range 11 {
		err = in.directory.SetPassword(t.Context(), id, clerktest.BreachedPassword)
	}
	other := account.ID(in.Add(clerktest.User{Email: "bo@example.com"}))
	if otherErr := in.directory.SetPassword(t.Context(), other, newPassword); pauseOf(err) == 0 || otherErr != nil {
		t.Errorf("the same user: %v; another: %v", err, otherErr)
	}
}

func TestAWrongKeyIsExplainedAndNotShown(t *testing.T) {
	in := start(t, "sk_live_hidden", false)
	_, err := in.directory.(account.Verifier).VerifyPassword(t.Context(), "user_1", oldPassword)
	if err == nil || !strings.Contains(err.Error(), "secret key is wrong") || strings.Contains(err.Error(), "hidden") {
		t.Errorf("got %v", err)
	}
}
