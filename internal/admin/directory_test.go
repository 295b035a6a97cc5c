package admin_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/testkit/apptest"
)

func TestInvitationMakesTheAccountInAnOutsideDirectory(t *testing.T) {
	db, outside := application(t)
	r := onSQLite(t, outside)
	r.AdminAPI().JSON(http.MethodPost, accounts, `{"email":"ana@example.com","role":"owner","invite":true}`).
		Want(http.StatusCreated).Has("externalId", "1")
	m, c, before := r.Mail(), r.Client(), column(r, db, "SELECT password_hash FROM users")
	if same, err := r.Hasher.Matches(t.Context(), before[0], m.TemporaryPassword()); same || err != nil {
		t.Fatalf("the temporary password opens the application: %v", err)
	}
	c.Login(ana, m.TemporaryPassword()).OK().Has("mustChangePassword", "true")
	c.Post("/api/auth/change-password", apptest.Fields{"newPassword": ownerPassword}).OK()
	stored := column(r, db, "SELECT password_hash FROM users")[0]
	if same, err := r.Hasher.Matches(t.Context(), stored, ownerPassword); !same {
		t.Fatalf("the application has another password: %v", err)
	}
	patch(r, accounts+"/"+c.Session().Field("account.id"), `"email":"other@example.com"`).
		Refused(http.StatusConflict, "CONFLICT")
}

func TestDirectoryThatCannotCreateSaysSoAndStillTakesOwners(t *testing.T) {
	db, outside := application(t, "create=false")
	r := onSQLite(t, outside)
	invite := func() apptest.Response {
		return r.AdminAPI().JSON(http.MethodPost, accounts, `{"email":"ana@example.com","role":"owner","invite":true}`)
	}
	invite().Refused(http.StatusConflict, "CONFLICT").Contains("cannot make one")
	if nowhere(r, ana); len(column(r, db, "SELECT id FROM users")) > 0 {
		t.Error("an account was made")
	}
	_, err := db.Exec("INSERT INTO users (email) VALUES ('Ana@example.com')")
	r.Must(err)
	invite().Want(http.StatusCreated)
	r.Client().UseLink(r.Mail().Token(), ownerPassword).OK()
	r.AdminAPI().Get("/api/admin/locations/default/owners").OK().Has("owners.0.email", "Ana@example.com")

	_, err = db.Exec("DROP TABLE users")
	r.Must(err)
	r.AdminAPI().Post("/api/admin/locations/default/send-owner-reset", apptest.Fields{"email": ana}).
		Refused(http.StatusBadGateway, "DIRECTORY_FAILED")
	r.AdminAPI().Post("/api/admin/locations/default/check-directory", nil).OK().Contains(`"failure"`)
}

func TestForcedResetSaysWhatAnOutsideDirectoryEnforces(t *testing.T) {
	db, outside := application(t)
	r := onSQLite(t, outside)
	create(r, `"email":"ana@example.com","password":"`+apptest.OldPassword+`"`)
	_, err := db.Exec("INSERT INTO user_sessions VALUES (1)")
	r.Must(err)
	hash := column(r, db, "SELECT password_hash FROM users")

	force(r, `"accounts":["ana@example.com"],"site":"default"`).
		Has("failed", "0").
		Contains("may go on taking the old password", "a flag was set that the application has to check")
	if len(column(r, db, "SELECT * FROM user_sessions")) > 0 ||
		!slices.Equal(hash, column(r, db, "SELECT password_hash FROM users WHERE must_change_password")) {
		t.Error("the application's sessions, flag or password are wrong")
	}
	r.Client().Login(ana, apptest.OldPassword).OK().Has("mustChangePassword", "true")

	force(r, `"site":"default","revokePassword":true,"notify":true`).Has("done", "1")
	r.Client().Login(ana, apptest.OldPassword).Want(http.StatusUnauthorized)
	r.Client().UseLink(r.Mail().Token(), apptest.NewPassword).OK()

	_, err = db.Exec("DROP TABLE users")
	r.Must(err)
	job := startJob(r, `"site":"default"`)
	r.Advance(2 * time.Hour)
	wantEnd(r, job, 0, 0, 2).Contains("users", "an estimate")
	r.AdminAPI().Get(job+"/accounts").Has("accounts.0.email", ana)
}

// Nothing here uses the directories, so no call is made.
func TestDirectorySecretsAreSealedMaskedAndKeptForTheSameServerOnly(t *testing.T) {
	r := onSQLite(t)
	path := "/api/admin/organizations/" + openCalgary(r, `,"send_invite":false`).Field("franchise.organizationId")
	outside := `"directory":{"preset":"devise",` +
		`"url":"postgres://app:hunter2-url@127.0.0.1:1/app?sslpassword=hunter2-key","pepper":"hunter2-pepper"}`
	shown := patch(r, path, outside).OK()
	nowhere(r, "hunter2")
	if strings.Contains(shown.Body+r.AdminAPI().Get("/api/admin/organizations").Body, "hunter2") {
		t.Errorf("shown: %s", shown.Body)
	}
	patch(r, path, `"directory":`+shown.Field("directory")).OK()
	patch(r, path, `"directory":`+strings.Replace(shown.Field("directory"), ":1/", ":2/", 1)).
		Want(http.StatusBadRequest).Has("field", "directory")
	patch(r, path, `"directory":{"pepper":"another"}`).Want(http.StatusBadRequest).Has("field", "directory")

	site, err := r.Sites.Site(t.Context(), "calgary")
	r.Must(err)
	org, err := r.Store.Read(t.Context()).Organization(site.OrgID)
	r.Must(err)
	if kept, err := r.Sites.DirectoryOf(org); err != nil || strings.Count(kept.URL+kept.Pepper, "hunter2") != 3 {
		t.Errorf("kept %+v, %v", kept, err)
	}
	patch(r, path, `"directory":{}`).OK().Has("directory", "{}")
}
