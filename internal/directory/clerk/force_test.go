package clerk

import (
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/testkit/clerktest"
)

func TestRevokingKeepsALockAndACompromisedMark(t *testing.T) {
	for _, liftsAll := range []bool{false, true} {
		in := start(t, clerktest.SecretKey, true)
		in.Configure(clerktest.Settings{PasswordLiftsAll: liftsAll})
		id := in.Add(clerktest.User{Email: ana, Password: oldPassword, Locked: true, Compromised: true})
		revoked, err := as[account.Revoker](t, in).RevokePassword(t.Context(), account.ID(id))
		if u := in.User(id); err != nil || !revoked || !u.Locked || !u.Compromised || u.Password == oldPassword {
			t.Errorf("RevokePassword = %v, %v, and left %+v", revoked, err, u)
		}
	}
}

func TestALockThatCannotBePutBackAtOnceIsTriedAgainAndElseIsAFinalFailure(t *testing.T) {
	for _, lasting := range []bool{false, true} {
		in := start(t, clerktest.SecretKey, true)
		in.Configure(clerktest.Settings{PasswordLiftsAll: true})
		id := in.Add(clerktest.User{Email: ana, Password: oldPassword, Locked: true})
		in.Fail(clerktest.Failure{Call: "/lock", Status: 503, Lasting: lasting})
		_, err := as[account.Revoker](t, in).RevokePassword(t.Context(), account.ID(id))
		if isFinal := errors.As(err, new(*account.RefusedError)); isFinal != lasting || in.User(id).Locked == lasting {
			t.Errorf("RevokePassword = %v, and left %+v", err, in.User(id))
		}
	}
}

func TestAnInstanceThatCannotDemandAPasswordStillEndsTheSessions(t *testing.T) {
	const call = "/set_compromised"
	for name, makeUnable := range map[string]func(instance){
		"not opted in": func(in instance) { in.Configure(clerktest.Settings{NoResetTask: true}) },
		"feature off": func(in instance) {
			in.Fail(clerktest.Failure{Call: call, Status: 403, Code: "feature_not_enabled"})
		},
		"no such route": func(in instance) {
			in.Fail(clerktest.Failure{Call: call, Status: 404, Code: "resource_not_found"})
		},
	} {
		t.Run(name, func(t *testing.T) {
			in := start(t, clerktest.SecretKey, true)
			id := in.Add(clerktest.User{Email: ana, Password: oldPassword})
			for range sessionsPerPage + 2 {
				in.OpenSession(id)
			}
			anotherIsOpen := in.OpenSession(in.Add(clerktest.User{Email: "bo@example.com"}))
			makeUnable(in)
			got, err := as[account.ChangeForcer](t, in).ForceChange(t.Context(), account.ID(id))
			want := account.Enforcement{SessionsEnded: true, Shortfall: cannotEnforce}
			if err != nil || got != want || in.Sessions() != 1 || !anotherIsOpen() {
				t.Errorf("ForceChange = %+v, %v, with %d sessions left", got, err, in.Sessions())
			}
		})
	}
}

func TestAForcedChangeClaimsOnlyWhatHappened(t *testing.T) {
	in, id := backendWith(t, clerktest.User{Email: ana})
	forcer := as[account.ChangeForcer](t, in)
	stillOpen := in.OpenSession(string(id))

	in.Fail(clerktest.Failure{Call: "/revoke", Status: 403, Code: "feature_not_enabled"})
	if got, err := forcer.ForceChange(t.Context(), id); err != nil || got != (account.Enforcement{}) {
		t.Errorf("with a session that Clerk will not end: %+v, %v", got, err)
	}
	for _, call := range []string{"/set_compromised", "GET /v1/sessions", "/revoke"} {
		in.Fail(clerktest.Failure{Call: call, Status: 503})
		if got, err := forcer.ForceChange(t.Context(), id); err == nil {
			t.Errorf("an outage at %s gave %+v", call, got)
		}
	}
	got, err := forcer.ForceChange(t.Context(), id)
	if err != nil || got != (account.Enforcement{SessionsEnded: true}) || stillOpen() {
		t.Errorf("without a password: %+v, %v; session open: %v", got, err, stillOpen())
	}
	if _, err := forcer.ForceChange(t.Context(), "user_0"); !errors.Is(err, account.ErrNotFound) {
		t.Errorf("an unknown user gave %v", err)
	}
}

func TestCheckWarnsOfAnInstanceThatMayBeTooOldForAForcedChange(t *testing.T) {
	in, _ := backendWith(t, clerktest.User{Email: ana})
	warns := func() bool {
		findings := as[directory.Checker](t, in).Check(t.Context(), directory.Proof{})
		return slices.ContainsFunc(findings, func(f directory.Finding) bool {
			return f.Level == directory.Warning && strings.Contains(f.Fix, "Reset password session task")
		})
	}
	if warns() {
		t.Error("a new instance got the warning")
	}
	in.Add(clerktest.User{Email: "bo@example.com", CreatedAt: in.clock.Now().Add(-30 * 24 * time.Hour).UnixMilli()})
	if !warns() {
		t.Error("an old instance got no warning")
	}
}

func TestAPasswordRuleThatWeDoNotKnowIsStillARefusal(t *testing.T) {
	in, id := backendWith(t, clerktest.User{Email: ana, Password: oldPassword})
	for _, code := range []string{"form_password_has_a_new_rule", "form_password_validation_failed"} {
		in.Fail(clerktest.Failure{Status: 422, Code: code})
		if err := in.directory.SetPassword(t.Context(), id, newPassword); reasonOf(err) != "clerk_password_refused" {
			t.Errorf("%s gave %v", code, err)
		}
	}
}
