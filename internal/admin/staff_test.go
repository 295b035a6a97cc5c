package admin_test

import (
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/relatch/relatch/internal/testkit/apptest"
)

const console = apptest.BaseURL + "/console"

func addAdmin(r *apptest.App, email string) string {
	r.T.Helper()
	return r.AdminAPI().Post("/api/admin/staff", apptest.Fields{"email": email, "role": "admin"}).
		Want(http.StatusCreated).Field("id")
}

func TestFirstAdminLinkMakesOneAdmin(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		link := func() string {
			link, err := r.Admin.FirstAdmin.Link(t.Context())
			r.Must(err)
			return link
		}
		earlier, latest, c := link(), link(), r.Client()
		submit := func(link, email, password string) apptest.Response {
			return c.Submit(link, apptest.Fields{"email": email, "newPassword": password, "confirmPassword": password})
		}
		c.Get(latest).OK()
		submit(strings.Replace(latest, "/console", "", 1), ana, apptest.NewPassword).Want(http.StatusNotFound)
		submit(latest, ana, "Tr7!kqzW2m").Want(http.StatusBadRequest)
		submit(latest, ana, apptest.NewPassword).Want(http.StatusSeeOther)
		submit(latest, olga, apptest.NewPassword).Want(http.StatusForbidden)
		submit(earlier, olga, apptest.NewPassword).Want(http.StatusForbidden)
		c.Get("/api/admin/staff").OK().
			Has("accounts.0.email", ana).Has("accounts.0.role", "admin").Has("accounts.1", "")
		if link() != "" {
			t.Error("another link was made")
		}
		r.Client().Login(ana, apptest.NewPassword).Want(http.StatusUnauthorized)
	})
}

func TestLastAdminCannotBeTakenAwayEvenByTwoAtOnce(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		first := accounts + "/" + addAdmin(r, ana)
		patch(r, first, `"role":"support"`).Want(http.StatusConflict)
		patch(r, first, `"active":false`).Want(http.StatusConflict)
		patch(r, first, `"role":"owner"`).Want(http.StatusBadRequest)
		r.AdminAPI().JSON(http.MethodDelete, first, "").Want(http.StatusConflict)

		paths := []string{first, accounts + "/" + addAdmin(r, olga)}
		for range 5 {
			var both sync.WaitGroup
			for _, path := range paths {
				a := r.AdminAPI()
				both.Go(func() { a.JSON(http.MethodPatch, path, `{"role":"support"}`) })
			}
			both.Wait()
			if staff := r.AdminAPI().Get("/api/admin/staff").Body; strings.Count(staff, `"role":"admin"`) != 1 {
				t.Fatal(staff)
			}
			for _, path := range paths {
				patch(r, path, `"role":"admin"`).OK()
			}
		}
	})
}

func TestRecoverStaffLetsALockedOutOrMissingAdminIn(t *testing.T) {
	r := onSQLite(t)
	addAdmin(r, olga)
	patch(r, accounts+"/"+addAdmin(r, ana), `"active":false`).OK()
	for _, email := range []string{ana, "new@example.com"} {
		link, err := r.Admin.Staff.Recover(t.Context(), email)
		r.Must(err)
		c, token := r.ClientOf(console), strings.TrimPrefix(link, console+"/reset-password/confirm?token=")
		c.UseLink(token, apptest.NewPassword).OK()
		c.UseLink(token, apptest.OldPassword).Want(http.StatusBadRequest)
		c.Login(email, apptest.NewPassword).OK()
		c.Get(apptest.BaseURL+"/api/admin/audit?actor=cli&type=reset.sent").OK().Has("events.0.address", email)
		c.Get(apptest.BaseURL + "/api/admin/staff").OK()
	}
}

func TestAPITokenIsKeptOnlyAsADigest(t *testing.T) {
	r := onSQLite(t)
	made := r.AdminAPI().Post("/api/admin/tokens", apptest.Fields{"name": "ci", "role": "admin"}).
		Want(http.StatusCreated).Field("token")
	nowhere(r, made, apptest.AdminToken)
	r.AdminAPI().Post("/api/admin/tokens", apptest.Fields{"name": "RELATCH_ADMIN_TOKEN", "role": "admin"}).
		Want(http.StatusBadRequest)
}
