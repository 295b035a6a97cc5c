package reset_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/clerktest"
)

const (
	ana       = "ana@example.com"
	anaAtWork = "ana@work.example.com"
	nobody    = "nobody@example.com"
	wrongCode = "999999"
	// quiet is long enough for Clerk's rate limits to forget all calls.
	quiet = 45 * time.Second
)

// delegated is a service on Clerk's publishable key, where ana has an account.
type delegated struct {
	*apptest.App
	clerk  *clerktest.Server
	userID string
}

func eachDelegated(t *testing.T, test func(*testing.T, delegated)) {
	t.Helper()
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		fake := r.UseClerk(clerktest.PublishableKey)
		id := fake.Add(clerktest.User{Email: ana, Secondary: anaAtWork, Username: "ana", Password: apptest.OldPassword})
		test(t, delegated{r, fake, id})
	})
}

func (d delegated) ask(identifier string) (signInID string) {
	signInID = d.Client().Forgot(identifier).OK().Field("signInId")
	d.Work()
	return signInID
}

func (d delegated) submit(signInID, code string) apptest.Response {
	return d.Client().UseCode(signInID, code, apptest.NewPassword)
}

// observed is all that a stranger can see of a request.
type observed struct {
	status           int
	retryAfter, body string
	took             time.Duration
	calls            int
}

func (d delegated) observe(request func() apptest.Response) (apptest.Response, observed) {
	began, calls := d.Clock.Now(), len(d.clerk.Calls())
	answer := request()
	return answer, observed{
		status:     answer.Status,
		retryAfter: answer.Header.Get("Retry-After"),
		body:       answer.Body,
		took:       d.Clock.Now().Sub(began),
		calls:      len(d.clerk.Calls()) - calls,
	}
}

// submitAlike submits the code to two resets, fails unless they answer alike, and returns that answer.
func (d delegated) submitAlike(known, unknown, code string) apptest.Response {
	d.T.Helper()
	answer, ofKnown := d.observe(func() apptest.Response { return d.submit(known, code) })
	d.Clock.Advance(quiet)
	_, ofUnknown := d.observe(func() apptest.Response { return d.submit(unknown, code) })
	d.Clock.Advance(quiet)
	if ofKnown != ofUnknown {
		d.T.Fatalf("a known address gets\n%+v\nand an unknown one\n%+v", ofKnown, ofUnknown)
	}
	return answer
}

func (d delegated) setActive(accountID string, active bool) {
	d.AdminAPI().JSON(http.MethodPatch, "/api/admin/accounts/"+accountID, fmt.Sprintf(`{"active":%v}`, active)).OK()
}

func TestAnOutageAtClerkCostsNoTriesAndRevealsNoAccount(t *testing.T) {
	for name, outage := range map[string]clerktest.Failure{
		"everything":    {Status: 503},
		"only attempts": {Call: "/attempt_first_factor", Status: 500, Code: "internal_clerk_error"},
		"rate limit":    {Call: "/attempt_first_factor", Status: 429, Code: "too_many_requests", RetryAfter: 40},
		"native API":    {Status: 400, Code: "native_api_disabled"},
	} {
		outage.Lasting = true
		t.Run(name, func(t *testing.T) {
			eachDelegated(t, func(_ *testing.T, d delegated) {
				known, unknown := d.ask(ana), d.ask(nobody)
				d.clerk.Fail(outage)
				for range 6 {
					d.submitAlike(known, unknown, d.clerk.Code(ana)).Refused(503, "BUSY")
				}
				d.clerk.Recover()
				d.submit(unknown, wrongCode).Refused(400, "INVALID_CODE")
				d.submit(known, d.clerk.Code(ana)).OK()
			})
		})
	}
}

func TestACodeThatClerkTurnsDownCostsATryWhateverTheCause(t *testing.T) {
	eachDelegated(t, func(_ *testing.T, d delegated) {
		known, unknown := d.ask(ana), d.ask(nobody)
		d.submitAlike(known, unknown, wrongCode).Refused(400, "INVALID_CODE")
		for _, ofThisAccount := range []clerktest.Failure{
			{Status: 429, Code: "verification_code_rate_limit_exceeded"},
			{Status: 409, Code: "resource_locked"},
			{Status: 422, Code: "a_code_that_is_new"},
			{Status: 403, Code: "user_locked"},
		} {
			ofThisAccount.Call = "/attempt_first_factor"
			d.clerk.Fail(ofThisAccount)
			d.submitAlike(known, unknown, wrongCode).Refused(400, "INVALID_CODE")
		}
		d.submitAlike(known, unknown, d.clerk.Code(ana)).Refused(429, "TOO_MANY_ATTEMPTS")
	})
}

func TestOnceACodeHasProvedRightAnOutageGivesNoFreeGuesses(t *testing.T) {
	eachDelegated(t, func(_ *testing.T, d delegated) {
		id := d.ask(ana)
		d.Client().UseCode(id, d.clerk.Code(ana), clerktest.BreachedPassword).Refused(400, "WEAK_PASSWORD")
		d.clerk.Fail(clerktest.Failure{Status: 503, Lasting: true})
		for range 5 {
			d.submit(id, d.clerk.Code(ana)).Refused(500, "UPDATE_FAILED")
			d.submit(id, wrongCode).Refused(400, "INVALID_CODE")
		}
		d.submit(id, wrongCode).Refused(429, "TOO_MANY_ATTEMPTS")
	})
}

func TestTheFourthRightCodeWithinTenSecondsWaitsForItsTurn(t *testing.T) {
	eachDelegated(t, func(t *testing.T, d delegated) {
		resets := map[string]string{}
		for i := range 4 {
			address := fmt.Sprintf("p%d@example.com", i)
			d.clerk.Add(clerktest.User{Email: address, Password: apptest.OldPassword})
			resets[address] = d.ask(address)
		}
		for address, id := range resets {
			d.submit(id, d.clerk.Code(address)).OK()
		}
		if refused := d.clerk.Throttled(); refused > 0 {
			t.Errorf("%d calls were over Clerk's limit", refused)
		}
	})
}

func TestAnUnknownAddressWaitsForItsTurnToo(t *testing.T) {
	eachDelegated(t, func(t *testing.T, d delegated) {
		series := func(id string) (all [4]observed) {
			d.Clock.Advance(quiet)
			for i := range all {
				_, all[i] = d.observe(func() apptest.Response { return d.submit(id, wrongCode) })
			}
			return all
		}
		known, unknown := series(d.ask(ana)), series(d.ask(nobody))
		if known != unknown || unknown[3].took <= unknown[0].took {
			t.Errorf("a known address gets\n%+v\nand an unknown one\n%+v", known, unknown)
		}
	})
}

func TestClerksCodeExpiresByOurClockForEveryone(t *testing.T) {
	eachDelegated(t, func(_ *testing.T, d delegated) {
		known, unknown := d.ask(ana), d.ask(nobody)
		d.Clock.Advance(10 * time.Minute)
		for _, code := range []string{d.clerk.Code(ana), wrongCode, wrongCode, wrongCode, wrongCode, wrongCode} {
			d.submitAlike(known, unknown, code).Refused(400, "CODE_EXPIRED").Has("message", "Code has expired")
		}
		for _, id := range []string{known, unknown} {
			d.Client().Post("/api/auth/resend-code", apptest.Fields{"signInId": id}).OK()
		}
		d.Work()
		d.submitAlike(known, unknown, wrongCode).Refused(400, "INVALID_CODE")
		d.submit(known, d.clerk.Code(ana)).OK()
	})
}

func TestACodeThatClerkMailsLateHasItsWholeLife(t *testing.T) {
	eachDelegated(t, func(_ *testing.T, d delegated) {
		d.clerk.Fail(clerktest.Failure{Status: 503, Lasting: true})
		known, unknown := d.ask(ana), d.ask(nobody)
		d.Clock.Advance(15 * time.Minute)
		d.clerk.Recover()
		d.Work()
		d.Clock.Advance(8 * time.Minute)
		d.submitAlike(known, unknown, wrongCode).Refused(400, "INVALID_CODE")
		d.submit(known, d.clerk.Code(ana)).OK()
	})
}

func TestADelayOfOneAccountsCodeDoesNotShowInItsExpiry(t *testing.T) {
	eachDelegated(t, func(_ *testing.T, d delegated) {
		d.clerk.Fail(clerktest.Failure{
			Call: "/prepare_first_factor", Status: 429, Code: "verification_code_too_many_requests", RetryAfter: 30,
		})
		known, unknown := d.ask(ana), d.ask(nobody)
		d.Advance(time.Minute)
		d.Clock.Advance(9 * time.Minute)
		d.submitAlike(known, unknown, wrongCode).Refused(400, "CODE_EXPIRED")
	})
}

func TestALockedOrBannedAccountIsNoWeakPassword(t *testing.T) {
	eachDelegated(t, func(_ *testing.T, d delegated) {
		id := d.ask(ana)
		code := d.clerk.Code(ana)
		d.Client().UseCode(id, code, clerktest.BreachedPassword).Refused(400, "WEAK_PASSWORD")
		d.clerk.Change(d.userID, func(u *clerktest.User) { u.Locked = true })
		d.submit(id, code).Refused(403, "ACCOUNT_LOCKED").Has("field", "")
		d.clerk.Change(d.userID, func(u *clerktest.User) { u.Locked, u.Banned = false, true })
		d.submit(id, code).Refused(403, "ACCOUNT_DISABLED").Has("field", "")
		d.clerk.Change(d.userID, func(u *clerktest.User) { u.Banned = false })
		d.clerk.Fail(clerktest.Failure{Call: "/reset_password", Status: 400, Code: "client_state_invalid"})
		d.submit(id, code).Refused(400, "CODE_EXPIRED").Has("field", "code")
		d.submit(id, code).OK()
	})
}

func TestAnAccountThatIsDeactivatedHereCannotResetAtClerk(t *testing.T) {
	for typed, mailbox := range map[string]string{ana: ana, "@Ana": ana, anaAtWork: anaAtWork} {
		t.Run(typed, func(t *testing.T) {
			eachDelegated(t, func(t *testing.T, d delegated) {
				accountID := d.Client().Login(ana, apptest.OldPassword).OK().Field("account.id")
				id := d.ask(typed)
				code := d.clerk.Code(mailbox)
				d.setActive(accountID, false)

				d.submit(id, code).Refused(400, "INVALID_CODE")
				d.ask(typed)
				if d.clerk.User(d.userID).Password != apptest.OldPassword || d.clerk.Code(mailbox) != code {
					t.Fatal("the password changed, or another code was mailed")
				}
				if d.Count(audit.ResetRefused, audit.Disabled) != 1 ||
					d.Count(audit.MessageSkipped, audit.Disabled) != 1 {
					t.Errorf("the audit log does not give the cause: %+v", d.Events())
				}
				d.setActive(accountID, true)
				d.submit(id, code).OK()
			})
		})
	}
}

func TestAnOutageAtClerkIsNoWrongPassword(t *testing.T) {
	eachDelegated(t, func(t *testing.T, d delegated) {
		c := d.Client()
		d.clerk.Fail(clerktest.Failure{Status: 503, Lasting: true})
		for range 7 {
			answer, known := d.observe(func() apptest.Response { return c.Login(ana, apptest.OldPassword) })
			_, unknown := d.observe(func() apptest.Response { return c.Login(nobody, apptest.OldPassword) })
			if answer.Refused(503, "BUSY"); known != unknown || known.retryAfter == "" {
				t.Fatalf("a known address gets\n%+v\nand an unknown one\n%+v", known, unknown)
			}
			d.Clock.Advance(5 * time.Second)
		}
		d.clerk.Recover()
		c.Login(ana, apptest.OldPassword).OK()
	})
}
