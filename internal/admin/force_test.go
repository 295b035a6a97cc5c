package admin_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

const forceReset = "/api/admin/force-reset"

func startForce(r *apptest.App, fields string) apptest.Response {
	r.T.Helper()
	return r.AdminAPI().JSON(http.MethodPost, forceReset, "{"+fields+"}")
}

// force runs a job to its end, and returns it.
func force(r *apptest.App, fields string) apptest.Response {
	r.T.Helper()
	id := startForce(r, fields).OK().Field("id")
	r.Advance(time.Second)
	return r.AdminAPI().Get(forceReset+"/"+id).OK().Has("state", "finished")
}

func TestForcedResetChoosesBySiteRoleOrListAndADryRunOnlyCounts(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		owner := openCalgary(r, `,"send_invite":false`).Field("ownerId")
		create(r, `"site":"calgary","email":"ana@example.com","handle":"ana"`)
		create(r, `"email":"bo@example.com","role":"owner"`)
		staff, before := addAdmin(r, "admin@example.com"), len(r.Events())
		for choice, total := range map[string]string{
			`"site":"calgary"`:                 "2",
			`"role":"owner"`:                   "2",
			`"site":"calgary","role":"member"`: "1",
			`"site":"default","role":"member"`: "0",
			`"site":"calgary","accounts":["@Ana","ANA@example.com","` + owner + `"]`: "2",
		} {
			startForce(r, choice+`,"dryRun":true,"notify":true`).OK().
				Has("total", total).Has("state", "dry_run").Has("id", "")
		}
		startForce(r, `"accounts":[]`).Want(http.StatusBadRequest)
		startForce(r, `"role":"admin"`).Want(http.StatusBadRequest)
		startForce(r, `"accounts":["bo@example.com","typo@example.com"]`).
			Want(http.StatusNotFound).Contains("typo@example.com")
		startForce(r, `"accounts":["`+staff+`"]`).Want(http.StatusNotFound)
		if r.AdminAPI().Get(forceReset).Has("jobs", "[]"); len(r.Events()) != before {
			t.Errorf("recorded %+v", r.Events()[before:])
		}
		force(r, `"role":"owner"`).Has("done", "2")
		r.AdminAPI().Get(accounts+"/"+owner).Has("mustChangePassword", "true")
		r.AdminAPI().Get(accounts+"?q=ana").Has("accounts.0.mustChangePassword", "false")
	})
}

func TestForcedResetEndsSessionsAndDemandsAnotherPassword(t *testing.T) {
	r := onSQLite(t)
	r.AddAccount("", ana)
	c := r.Client()
	c.Login(ana, apptest.OldPassword).OK()
	c.Forgot(ana).OK()
	earlier := r.Mail()
	if force(r, `"accounts":["ana"]`); len(r.Mails()) > 0 || linkWorks(c, earlier.Token()) {
		t.Error("a mail was sent, or an earlier link works")
	}
	c.Session().Want(http.StatusUnauthorized)
	c.Login(ana, apptest.OldPassword).OK().Has("mustChangePassword", "true")
	c.Session().Refused(http.StatusForbidden, "PASSWORD_CHANGE_REQUIRED")
	c.Post("/api/auth/change-password", apptest.Fields{"newPassword": apptest.OldPassword}).
		Refused(http.StatusBadRequest, "WEAK_PASSWORD")
	c.Post("/api/auth/change-password", apptest.Fields{"newPassword": apptest.NewPassword}).OK()
	c.Session().OK()
}

func TestRevokedPasswordStopsWorkingAndCannotBeChosenAgain(t *testing.T) {
	r := onSQLite(t)
	r.AddAccount("", ana)
	force(r, `"site":"default","revokePassword":true,"notify":true`)
	c, token := r.Client(), r.Mail().Token()
	c.Login(ana, apptest.OldPassword).Want(http.StatusUnauthorized)
	c.UseLink(token, apptest.OldPassword).Refused(http.StatusBadRequest, "WEAK_PASSWORD")
	c.UseLink(token, apptest.NewPassword).OK()
	c.Login(ana, apptest.NewPassword).OK().Has("mustChangePassword", "false")
}

func TestForcedResetSurvivesARestartAndTakesEachEarlierAccountOnce(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		const total = 210
		var file strings.Builder
		for i := range total {
			fmt.Fprintf(&file, "%d@example.com\n", i)
		}
		upload(r, "", "email\n"+file.String()).OK()
		job := forceReset + "/" + startForce(r, `"site":"default"`).OK().Field("id")
		r.Clock.Advance(time.Millisecond)
		later := create(r, `"email":"later@example.com"`)
		r.AdminAPI().Get(job).Has("state", "running")

		r.Restart()
		r.Advance(time.Second)
		r.AdminAPI().Get(job).Has("state", "finished").Has("done", fmt.Sprint(total)).Has("total", fmt.Sprint(total))
		r.AdminAPI().Get(accounts+"/"+later).Has("mustChangePassword", "false")
		if got := r.Count(audit.ResetForced, audit.OK); got != total {
			t.Errorf("%d accounts were reset", got)
		}
	})
}
