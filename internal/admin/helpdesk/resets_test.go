package helpdesk_test

import (
	"fmt"
	"net/url"
	"testing"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/clerktest"
)

const ana = "ana@example.com"

// addOwner stores an owner's record. With an external id, it is that of an account in an outside directory.
func addOwner(r *apptest.App, email string, externalID account.ID) (id string) {
	r.Clock.Advance(time.Millisecond)
	r.Must(r.Store.Write(r.T.Context(), func(tx *store.Tx) error {
		id = store.NewID(tx.Now)
		return tx.AddAccount(store.Account{
			ID:         id,
			OrgID:      site.DefaultOrg,
			ExternalID: externalID,
			Email:      email,
			Role:       site.Owner,
			Active:     true,
			CreatedAt:  tx.Now,
		})
	}))
	return id
}

func sendOwnerReset(r *apptest.App, email string) apptest.Response {
	return r.AdminAPI().Post("/api/admin/locations/default/send-owner-reset", apptest.Fields{"email": email})
}

func signInIDOf(r *apptest.App, sent apptest.Response) string {
	link, err := url.Parse(sent.OK().Field("resetLink"))
	r.Must(err)
	return link.Query().Get("reset_sid")
}

func TestAnyOwnerCanBeSentAResetHoweverManyThereAre(t *testing.T) {
	apptest.Each(t, func(_ *testing.T, r *apptest.App) {
		for i := range 200 {
			addOwner(r, fmt.Sprintf("owner%d@example.com", i), "")
		}
		addOwner(r, ana, "")
		id := signInIDOf(r, sendOwnerReset(r, "Ana@Example.com"))
		r.Client().UseCode(id, r.Mail().Code(), apptest.NewPassword).OK()

		r.AddAccount("default", "member@example.com")
		sendOwnerReset(r, "member@example.com").Refused(404, "NOT_FOUND")
	})
}

func TestStaffGetALinkOnlyOnceClerkHasMailedItsCode(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		clerk := r.UseClerk(clerktest.PublishableKey)
		clerk.Add(clerktest.User{Email: ana, Password: apptest.OldPassword})
		accountID := addOwner(r, ana, ana)
		for _, call := range []string{"/sign_ins", "/prepare_first_factor"} {
			clerk.Fail(clerktest.Failure{Call: call, Status: 503, Lasting: true})
			sendOwnerReset(r, ana).Refused(502, "DIRECTORY_FAILED").Has("resetLink", "")
			r.AdminAPI().Post("/api/admin/accounts/"+accountID+"/send-reset", nil).Refused(502, "DIRECTORY_FAILED")
			clerk.Recover()
		}
		r.Advance(time.Minute)
		if clerk.Code(ana) != "" || r.Count(audit.ResetSent, audit.OK) != 0 ||
			r.Count(audit.MessageFailed, audit.DirectoryFailed) != 4 {
			t.Fatalf("after four failures, Clerk has mailed %q and the log has %+v", clerk.Code(ana), r.Events())
		}

		id := signInIDOf(r, sendOwnerReset(r, ana))
		first := clerk.Code(ana)
		r.Advance(time.Minute)
		if first == "" || clerk.Code(ana) != first || r.Count(audit.MessageSent, audit.OK) != 1 {
			t.Fatalf("Clerk mailed %q and then %q, and the log has %+v", first, clerk.Code(ana), r.Events())
		}
		r.Client().UseCode(id, first, apptest.NewPassword).OK()

		clerk.Fail(clerktest.Failure{Status: 503, Lasting: true})
		r.Client().Forgot(ana).OK()
	})
}

func TestStaffAreToldWhenClerkCannotResetAnAddress(t *testing.T) {
	apptest.Each(t, func(_ *testing.T, r *apptest.App) {
		clerk := r.UseClerk(clerktest.PublishableKey)
		addOwner(r, ana, ana)
		sendOwnerReset(r, ana).Refused(404, "NOT_FOUND").Has("resetLink", "")
		clerk.Add(clerktest.User{Email: ana, Password: apptest.OldPassword, Banned: true})
		sendOwnerReset(r, ana).Refused(409, "CONFLICT").Contains("disabled")
	})
}

func TestAStaffSentResetWaitsForClerksRateLimit(t *testing.T) {
	apptest.Each(t, func(_ *testing.T, r *apptest.App) {
		r.UseClerk(clerktest.PublishableKey).Add(clerktest.User{Email: ana, Password: apptest.OldPassword})
		addOwner(r, ana, ana)
		for range 6 {
			sendOwnerReset(r, ana).OK()
		}
	})
}
