package admin_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"

	"github.com/relatch/relatch/internal/testkit/apptest"
)

const ownerPassword = "Calgary2026!Strong"

func TestInvitationLetsTheOwnerInOnceWithAStrongPassword(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		id, c := openCalgary(r, "").Field("ownerId"), r.ClientOf(calgary)
		m := r.Mail()
		if m.To != olga ||
			!strings.HasPrefix(m.Subject, "Welcome to Calgary - ") ||
			len(m.TemporaryPassword()) != 20 ||
			m.Link() != calgary+"/admin/set-password?token="+m.Token() {
			t.Fatalf("%s\n%s", m.Subject, m.Text)
		}
		for _, want := range []string{calgary + "/sign-in", olga, "7 days", m.Link()} {
			if !strings.Contains(m.Text, want) || !strings.Contains(m.HTML, want) {
				t.Errorf("no %q in the mail", want)
			}
		}
		nowhere(r, m.TemporaryPassword(), m.Token())

		c.Get("/api/auth/verify-reset/"+m.Token()).OK().Has("email", olga)
		c.UseLink(m.Token(), "Tr7!kqzW2m").Refused(http.StatusBadRequest, "WEAK_PASSWORD").Contains("12 characters")
		c.UseLink(m.Token(), m.TemporaryPassword()).Refused(http.StatusBadRequest, "WEAK_PASSWORD")
		c.UseLink(m.Token(), ownerPassword).OK()
		c.UseLink(m.Token(), apptest.NewPassword).Refused(http.StatusBadRequest, "INVALID_TOKEN")
		c.Login(olga, m.TemporaryPassword()).Want(http.StatusUnauthorized)
		c.Login(olga, ownerPassword).OK().Has("mustChangePassword", "false")
		r.AdminAPI().Get(accounts+"/"+id).Has("invitation.state", "accepted")
		act(r, id, "resend-invite").Want(http.StatusConflict)
		nowhere(r, m.TemporaryPassword())
	})
}

func TestSiteCanLeaveThePasswordOutOfInvitations(t *testing.T) {
	r := onSQLite(t)
	patch(r, "/api/admin/locations/default", `"settings":{"invitePassword":"off"}`).OK()
	create(r, `"email":"ana@example.com","invite":true`)
	if m := r.Mail(); m.TemporaryPassword() != "" || !linkWorks(r.Client(), m.Token()) {
		t.Error(m.Text)
	}
}

func TestManualModeMailsNoSecretAndWorksByPhone(t *testing.T) {
	r := onSQLite(t)
	id := openCalgary(r, `,"send_invite":false`).Contains("shared manually").Field("ownerId")
	if mails := r.Mails(); len(mails) > 0 {
		t.Fatalf("sent %q", mails[0].Subject)
	}
	ask := func() apptest.Response {
		return r.AdminAPI().Post(accounts+"/"+id+"/temporary-password", apptest.Fields{"reason": "called back on file"})
	}
	act(r, id, "temporary-password").Want(http.StatusBadRequest).Has("field", "reason")
	first := ask().OK().Field("temporaryPassword")
	r.Mail()
	second := ask().OK().Has("signInUrl", calgary+"/sign-in").Field("temporaryPassword")
	if told := r.Mail(); told.To != olga || strings.Contains(told.Text+told.HTML, second) {
		t.Error(told.Text)
	}
	c := r.ClientOf(calgary)
	c.Login(olga, first).Want(http.StatusUnauthorized)
	c.Login(olga, second).OK().Has("mustChangePassword", "true")
	c.Post("/api/auth/change-password", apptest.Fields{"currentPassword": second, "newPassword": ownerPassword}).OK()
	c.Session().OK()
	r.AdminAPI().Get("/api/admin/audit?type=temporary_password.issued").Has("events.0.detail", "called back on file")
	nowhere(r, first, second)

	patch(r, "/api/admin/locations/calgary", `"settings":{"phonePasswords":"off"}`).OK()
	ask().Refused(http.StatusForbidden, "FORBIDDEN")
}

func TestResendKillsTheOldLinkPasswordAndSession(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		id, c := openCalgary(r, "").Field("ownerId"), r.ClientOf(calgary)
		old := r.Mail()
		c.Login(olga, old.TemporaryPassword()).OK()
		act(r, id, "resend-invite").OK()
		fresh := r.Mail()
		c.Post("/api/auth/change-password", apptest.Fields{"newPassword": ownerPassword}).Want(http.StatusUnauthorized)
		c.Login(olga, old.TemporaryPassword()).Want(http.StatusUnauthorized)
		c.Login(olga, fresh.TemporaryPassword()).OK()
		if linkWorks(c, old.Token()) || !linkWorks(c, fresh.Token()) {
			t.Error("the wrong link works")
		}
	})
}

func TestLapsedInvitationLeavesForgotPasswordOpen(t *testing.T) {
	r := onSQLite(t)
	id, c := openCalgary(r, "").Field("ownerId"), r.ClientOf(calgary)
	m := r.Mail()
	if r.Advance(7*24*time.Hour - time.Minute); !linkWorks(c, m.Token()) {
		t.Fatal("the link died early")
	}
	if r.Advance(time.Minute); linkWorks(c, m.Token()) {
		t.Fatal("the link outlived its week")
	}
	r.Must(r.Admin.Retention.Sweep(t.Context()))
	c.Login(olga, m.TemporaryPassword()).Want(http.StatusUnauthorized).Contains("expired")
	r.AdminAPI().Get(accounts+"/"+id).Has("invitation.state", "expired")
	c.Forgot(olga).OK()
	c.UseLink(r.Mail().Token(), ownerPassword).OK()
	c.Login(olga, ownerPassword).OK().Has("mustChangePassword", "false")
}

func TestRevokedInvitationShutsEveryWayInUntilAnAdminInvitesAgain(t *testing.T) {
	r := onSQLite(t)
	id, c := openCalgary(r, "").Field("ownerId"), r.ClientOf(calgary)
	m := r.Mail()
	c.Forgot(olga).OK()
	reset := r.Mail()
	c.Login(olga, m.TemporaryPassword()).OK()
	act(r, id, "revoke-invite").OK().Has("invitation.state", "revoked")
	act(r, id, "revoke-invite").Want(http.StatusConflict)
	c.Session().Want(http.StatusUnauthorized)
	c.Login(olga, m.TemporaryPassword()).Want(http.StatusUnauthorized)
	if c.Forgot(olga).OK(); linkWorks(c, m.Token()) || linkWorks(c, reset.Token()) || len(r.Mails()) > 0 {
		t.Error("a way in is left")
	}
	act(r, id, "resend-invite").OK()
	c.UseLink(r.Mail().Token(), ownerPassword).OK()
}

// sessionRoutes lists the routes that the OpenAPI file says take an account's session.
func sessionRoutes(t *testing.T) (routes []string) {
	t.Helper()
	description, err := openapi3.NewLoader().LoadFromFile("../../api/openapi.yaml")
	if err != nil {
		t.Fatal(err)
	}
	for path, item := range description.Paths.Map() {
		for method, operation := range item.Operations() {
			if operation.Security != nil && slices.Contains(operation.Tags, "auth") {
				routes = append(routes, method+" "+strings.Replace(path, "{id}", "any", 1))
			}
		}
	}
	return routes
}

func TestForcedChangeCannotBeBypassedAndDoesNotLoop(t *testing.T) {
	r := onSQLite(t)
	org := openCalgary(r, "").Field("franchise.organizationId")
	addBanff(r, org)
	patch(r, "/api/admin/locations/calgary", `"settings":{"passkeys":"on","recoveryCodes":"on","sms":"on"}`).OK()
	c, temporary := r.ClientOf(calgary), r.Mail().TemporaryPassword()
	c.Login(olga, temporary).OK().Has("mustChangePassword", "true").Has("sites.1", "")

	guarded := sessionRoutes(t)
	for _, route := range guarded {
		switch method, path, _ := strings.Cut(route, " "); route {
		case "POST /api/auth/change-password":
		case "POST /api/auth/passkeys":
			// It first asks for a ceremony, which this session is refused.
			c.JSON(method, path, "{}").Refused(http.StatusUnauthorized, "INVALID_CREDENTIALS")
		default:
			c.JSON(method, path, `{"currentPassword":"`+temporary+`","site":"banff"}`).
				Refused(http.StatusForbidden, "PASSWORD_CHANGE_REQUIRED")
		}
	}
	if len(guarded) < 10 {
		t.Fatalf("only %v take a session", guarded)
	}
	for _, page := range []string{"/admin", "/account", "/.well-known/change-password", "/redirect-check"} {
		c.Get(page).Redirects("/admin/set-password")
		c.Submit(page, apptest.Fields{"site": "banff", "currentPassword": temporary}).Redirects("/admin/set-password")
	}
	c.Get("/admin/set-password").OK()
	c.Submit("/admin/set-password", apptest.Fields{"newPassword": temporary, "confirmPassword": temporary}).
		Want(http.StatusBadRequest)
	c.Submit("/admin/set-password", apptest.Fields{"newPassword": ownerPassword, "confirmPassword": ownerPassword}).
		Redirects("/redirect-check?password=changed")
	c.Get("/admin").OK()
	c.Get("/admin/set-password").Redirects("/redirect-check")
	c.Get("/redirect-check").OK().Contains("Banff")
}

func TestOwnerResetGoesOnlyToAnActiveOwner(t *testing.T) {
	r := onSQLite(t)
	id, c := openCalgary(r, `,"send_invite":false`).Field("ownerId"), r.ClientOf(calgary)
	create(r, `"site":"calgary","email":"ana@example.com"`)
	send := func(email string) apptest.Response {
		return r.AdminAPI().Post("/api/admin/locations/calgary/send-owner-reset", apptest.Fields{"email": email})
	}
	send(ana).Want(http.StatusNotFound)
	resetLink := send(" Olga@Example.com").OK().Field("resetLink")
	signInID, ok := strings.CutPrefix(resetLink, calgary+"/admin-login?reset_sid=")
	if !ok {
		t.Fatalf("the link is %s", signInID)
	}
	c.UseCode(signInID, r.Mail().Code(), ownerPassword).OK()
	patch(r, accounts+"/"+id, `"active":false`).OK()
	send(olga).Want(http.StatusNotFound)
	r.AdminAPI().Get("/api/admin/locations/calgary/owners").OK().Has("owners", "[]")
}
