package admin_test

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/clerktest"
	"github.com/relatch/relatch/internal/testkit/supabasetest"
)

const revokeAll = `"site":"default","revokePassword":true,"notify":true`

// startJob starts a forced reset, and returns the path of its progress.
func startJob(r *apptest.App, fields string) string {
	r.T.Helper()
	return forceReset + "/" + startForce(r, fields).OK().Field("id")
}

func wantEnd(r *apptest.App, job string, succeeded, skipped, failed int) apptest.Response {
	r.T.Helper()
	total := fmt.Sprint(succeeded + skipped + failed)
	return r.AdminAPI().Get(job).OK().Has("state", "finished").Has("total", total).Has("done", total).
		Has("succeeded", fmt.Sprint(succeeded)).Has("skipped", fmt.Sprint(skipped)).Has("failed", fmt.Sprint(failed))
}

func TestForcedResetOfASiteReachesEveryAccountOfATable(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		users := useTable(r, 44)
		for i := range 4 {
			r.Client().Login(person(10*i+1), apptest.OldPassword).OK()
		}
		create(r, `"email":"person2@example.com","role":"owner"`)
		startForce(r, `"site":"default","dryRun":true`).OK().Has("total", "44")
		startForce(r, `"site":"default","role":"member","dryRun":true`).OK().Has("total", "43")
		users.wantCount(0, "must_change_password")

		force(r, `"role":"member"`).Has("total", "43").Has("succeeded", "43")
		users.wantCount(1, "NOT must_change_password AND id = 2")
		started := startForce(r, `"site":"default"`).OK().Has("total", "44")
		r.Advance(time.Second)
		wantEnd(r, forceReset+"/"+started.Field("id"), 44, 0, 0)
		users.wantCount(44, "must_change_password")
	})
}

func TestForcedResetCountsAndNamesWhatItSkippedAndWhatFailed(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		users := useTable(r, 6)
		users.exec("UPDATE users SET password_hash = NULL WHERE id = 2")
		users.exec("UPDATE users SET is_active = false WHERE id = 4")
		users.exec(`CREATE TRIGGER guard BEFORE UPDATE ON users WHEN old.id = 3
			BEGIN SELECT raise(ABORT, 'this row is guarded'); END`)
		job := startJob(r, revokeAll)
		r.Advance(time.Second)
		r.AdminAPI().Get(job).Has("state", "running").Has("failed", "0")

		r.Advance(30 * time.Second)
		wantEnd(r, job, 4, 1, 1).Contains("this row is guarded")
		r.AdminAPI().Get(job+"/accounts").OK().
			Has("accounts.0.email", person(3)).Has("accounts.1", "").Contains("this row is guarded")
		r.AdminAPI().Get(job+"/accounts?outcome=skipped").OK().Has("accounts.0.email", person(2))
		r.AdminAPI().Get(job + "/accounts?outcome=succeeded").Want(http.StatusBadRequest)
		users.wantCount(1, "password_hash = '"+users.hash+"'")
		users.wantCount(1, "password_hash IS NULL AND NOT must_change_password")
	})
}

func TestForcedResetOfATableResumesAfterACrashAndTakesEachAccountOnce(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		const total = 60
		users := useTable(r, total)
		users.exec("CREATE TRIGGER stop BEFORE UPDATE ON users WHEN old.id > 20 BEGIN SELECT raise(ABORT, 'no'); END")
		started := startForce(r, `"site":"default"`).OK()
		r.Work()
		users.exec("DROP TRIGGER stop")
		// This is what a worker leaves behind that dies in its turn.
		lapse := r.Clock.Now().Add(30 * time.Second).UnixMilli()
		r.Exec(fmt.Sprint("UPDATE force_reset_parts SET due_at = ", lapse))
		r.Advance(29 * time.Second)
		users.wantCount(20, "must_change_password")

		r.Restart()
		r.Clock.Advance(time.Second)
		var workers sync.WaitGroup
		for range 3 {
			workers.Go(func() {
				if _, err := r.Admin.ForceResetWorker.RunBatch(t.Context(), started.Field("id")); err != nil {
					t.Error(err)
				}
			})
		}
		workers.Wait()
		r.Advance(5 * time.Second)
		wantEnd(r, forceReset+"/"+started.Field("id"), total, 0, 0)
		users.wantCount(total, "must_change_password")
		if got := r.Count(audit.ResetForced, audit.OK); got != total {
			t.Errorf("%d accounts were reset", got)
		}
	})
}

func TestForcedResetThatWasUnderWayBeforeTheUpgradeGoesOnWhereItStood(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		first := create(r, `"email":"first@example.com"`)
		r.Clock.Advance(time.Millisecond)
		second := create(r, `"email":"second@example.com"`)
		job := startJob(r, `"site":"default"`)
		r.Exec("UPDATE force_resets SET done = 1, last_account_id = '" + first + "'")
		r.Advance(time.Second)
		wantEnd(r, job, 2, 0, 0)
		r.AdminAPI().Get(accounts+"/"+first).Has("mustChangePassword", "false")
		r.AdminAPI().Get(accounts+"/"+second).Has("mustChangePassword", "true")
	})
}

func TestForcedResetEndsEveryOldPasswordOfUsersThatRelatchNeverMet(t *testing.T) {
	r := onSQLite(t)
	project := useSupabase(r)
	emails := project.Import("stranger", 1000, apptest.OldPassword)
	if !project.SignsIn(emails[0], apptest.OldPassword) {
		t.Fatal("the old password does not work to begin with")
	}
	startForce(r, `"site":"default","dryRun":true`).OK().Has("total", "1000")
	job := startJob(r, `"site":"default","revokePassword":true`)
	r.Advance(time.Second)
	wantEnd(r, job, 1000, 0, 0)
	for _, email := range emails {
		if project.SignsIn(email, apptest.OldPassword) {
			t.Errorf("the old password of %s still works", email)
		}
	}
}

func TestForcedResetRevokesAnOAuthUsersPasswordAndGivesNobodyAFirstOne(t *testing.T) {
	for _, fields := range []string{`"site":"default"`, revokeAll} {
		t.Run(fields, func(t *testing.T) {
			r := onSQLite(t)
			project := useSupabase(r)
			project.Add(supabasetest.User{Email: olga, Password: apptest.OldPassword, OAuth: true})
			google := project.Add(supabasetest.User{Email: ana})
			force(r, fields).Has("failed", "0")
			if project.SignsIn(olga, apptest.OldPassword) == (fields == revokeAll) {
				t.Error("the password must stop working if, and only if, it is revoked")
			}
			mails := r.Mails()
			if (len(mails) == 2) != (fields == revokeAll) {
				t.Errorf("%d mails were sent, and whoever may have lost a password must be told", len(mails))
			}
			for _, mail := range mails {
				if mail.Token() != "" {
					t.Errorf("a first password is offered:\n%s", mail.Text)
				}
			}
			r.Client().Forgot(ana).OK()
			if mail := r.Mail(); mail.Token() != "" || project.User(google).AppMetadata["force_password_reset"] != nil {
				t.Errorf("a user without a password is asked for one:\n%s", mail.Text)
			}
		})
	}
}

func TestForcedResetOutlastsAnOutage(t *testing.T) {
	for name, c := range map[string]struct {
		failure supabasetest.Failure
		users   int
		lasts   time.Duration
	}{
		"everything":       {supabasetest.Failure{Status: 503}, 1, 50 * time.Minute},
		"the rate limit":   {supabasetest.Failure{Call: "PUT", Status: 429, RetryAfter: "7"}, 1, 10 * time.Minute},
		"one write":        {supabasetest.Failure{Call: "PUT", Status: 503}, 1, 10 * time.Second},
		"writes, for many": {supabasetest.Failure{Call: "PUT", Status: 503}, 10, 2 * time.Minute},
	} {
		t.Run(name, func(t *testing.T) {
			r := onSQLite(t)
			project := useSupabase(r)
			emails := project.Import("user", c.users, apptest.OldPassword)
			c.failure.Lasting = true
			project.Fail(c.failure)
			job := startJob(r, revokeAll)
			r.Advance(c.lasts)
			r.AdminAPI().Get(job).Has("state", "running").Has("done", "0")

			project.Recover()
			r.Advance(20 * time.Second)
			wantEnd(r, job, c.users, 0, 0).Has("problem", "").Has("waiting", "")
			if project.SignsIn(emails[0], apptest.OldPassword) || len(r.Mails()) != c.users {
				t.Error("the old password works, or a mail is missing")
			}
		})
	}
}

func TestForcedResetGivesADeadDirectoryUpAndDelaysNoOther(t *testing.T) {
	r := onSQLite(t)
	project := useSupabase(r)
	project.Import("user", 3, apptest.OldPassword)
	r.AddSite("banff")
	elsewhere := accounts + "/" + create(r, `"site":"banff","email":"ana@example.com"`)
	job := startJob(r, `"role":"member"`)
	project.Fail(supabasetest.Failure{Status: 503, Lasting: true})
	startForce(r, `"role":"member","dryRun":true`).Refused(http.StatusBadGateway, "DIRECTORY_FAILED")

	r.Advance(time.Second)
	r.AdminAPI().Get(elsewhere).Has("mustChangePassword", "true")
	r.AdminAPI().Get(job).Has("state", "running").Contains(`"waiting":"Supabase answered 503`)
	r.Advance(2 * time.Hour)
	wantEnd(r, job, 1, 0, 3).Contains("list broke off")
}

// brokenList is a directory of five accounts whose list always fails.
type brokenList struct{ oneAccount }

func (brokenList) Count(context.Context) (int, error) { return 5, nil }

func (brokenList) List(context.Context, account.Query) (account.Page, error) {
	return account.Page{}, errors.New("the pages come in no order")
}

func TestForcedResetWhoseListFailsStillTakesTheAccountsThatItKnows(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		known := accounts + "/" + create(r, `"email":"ana@example.com"`)
		job := startJob(r, `"site":"default"`)
		r.Advance(time.Minute)
		wantEnd(r, job, 1, 0, 4).Contains("the pages come in no order", "list broke off")
		r.AdminAPI().Get(known).Has("mustChangePassword", "true")
	}, func(c *relatch.Config) { c.Directory = brokenList{} })
}

func TestForcedResetReachesEveryClerkUserWithinTheRateLimitAndUnlocksNobody(t *testing.T) {
	r := onSQLite(t)
	clerk := r.UseClerk(clerktest.SecretKey)
	const total = 300
	var ids []string
	for i := range total {
		ids = append(ids, clerk.Add(clerktest.User{Email: person(i), Password: apptest.OldPassword, Locked: i == 0}))
	}
	job := startJob(r, `"site":"default","revokePassword":true`)
	r.Advance(5 * time.Minute)
	wantEnd(r, job, total, 0, 0).Contains("its own sign-in now demands a new password")
	for _, id := range ids {
		if user := clerk.User(id); user.Password == apptest.OldPassword || !user.Compromised {
			t.Fatalf("%+v was not reset", user)
		}
	}
	if !clerk.User(ids[0]).Locked || clerk.Throttled() > 0 {
		t.Errorf("a user was unlocked, or %d calls were over the limit", clerk.Throttled())
	}
}

func TestForcedResetSaysWhenAClerkInstanceCannotEnforceIt(t *testing.T) {
	r := onSQLite(t)
	clerk := r.UseClerk(clerktest.SecretKey)
	clerk.Configure(clerktest.Settings{NoResetTask: true})
	clerk.Add(clerktest.User{Email: ana, Password: apptest.OldPassword})
	force(r, `"site":"default"`).Has("failed", "0").Contains("too old")
}

func TestAForcedResetsLinkLastsADayUnlessSet(t *testing.T) {
	for want, setting := range map[time.Duration]time.Duration{24 * time.Hour: 0, 10 * time.Minute: 10 * time.Minute} {
		r := apptest.New(t, "", func(c *relatch.Config) { c.ForcedResetLife = setting })
		r.AddAccount("", ana)
		force(r, revokeAll)
		token := r.Mail().Token()
		r.Advance(want - time.Minute)
		worked := linkWorks(r.Client(), token)
		r.Advance(time.Minute)
		if !worked || linkWorks(r.Client(), token) {
			t.Errorf("the link did not last %v", want)
		}
	}
}
