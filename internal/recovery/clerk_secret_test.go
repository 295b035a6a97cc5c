package recovery_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/clerktest"
)

func TestClerksTroubleWithPasswordChecksIsNoWrongPasswordAndIsAlikeForEveryone(t *testing.T) {
	const known, unknown = "known@example.com", "unknown@example.com"
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		clerk := r.UseClerk(clerktest.SecretKey)
		id := clerk.Add(clerktest.User{Email: known, Password: apptest.OldPassword})
		c := r.Client()
		for _, status := range []int{http.StatusTooManyRequests, http.StatusServiceUnavailable} {
			clerk.Fail(clerktest.Failure{Call: "/verify_password", Status: status, RetryAfter: 30, Lasting: true})
			for range 6 {
				signInAlike(r, c, apptest.OldPassword, known, unknown).Refused(http.StatusServiceUnavailable, "BUSY")
			}
			clerk.Recover()
			r.Advance(time.Minute)
			c.Login(known, apptest.OldPassword).OK()
		}

		// A limit that only one account can meet must not show.
		clerk.Fail(clerktest.Failure{Call: id + "/verify_password", Status: 429, RetryAfter: 30, Lasting: true})
		signInAlike(r, c, apptest.OldPassword, known, unknown).Want(http.StatusUnauthorized)
	})
}
