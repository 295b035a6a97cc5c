package admin_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/testkit/apptest"
)

func TestAccountsAreUniqueAndFoundAsPeopleTypeThem(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		a := r.AdminAPI()
		r.AddSite("calgary")
		id := a.JSON(http.MethodPost, accounts, `{"email":" Ana.Ruiz@Example.com","handle":"@Lamp",`+
			`"language":"pt-br","phone":"+1 403 555 0123","phoneVerified":true}`).
			Want(http.StatusCreated).Has("role", "member").Has("language", "pt-BR").
			Has("phone", "+14035550123").Has("phoneVerified", "true").Has("hasPassword", "false").Field("id")
		a.Post(accounts, apptest.Fields{"email": "ana.ruiz@example.com"}).
			Want(http.StatusConflict).Has("field", "email")
		a.Post(accounts, apptest.Fields{"email": olga, "handle": "LAMP"}).
			Want(http.StatusConflict).Has("field", "handle")
		a.Post(accounts, apptest.Fields{"email": olga, "role": "admin"}).
			Want(http.StatusBadRequest).Has("field", "role")
		a.Post(accounts, apptest.Fields{"email": olga, "password": "short"}).
			Refused(http.StatusBadRequest, "WEAK_PASSWORD").Has("field", "password")
		other := create(r, `"email":"olga@example.com"`)
		patch(r, accounts+"/"+other, `"email":"ANA.ruiz@example.com"`).Want(http.StatusConflict).Has("field", "email")
		create(r, `"site":"calgary","email":"ana.ruiz@example.com"`)
		for _, typed := range []string{"ANA", "ana.ruiz@ex", "+ana.ruiz@example.com+", "@lamp", "Lamp"} {
			a.Get(accounts+"?site=default&q="+typed).OK().Has("accounts.0.id", id).Has("accounts.1", "")
		}
		a.Get(accounts+"?q=%25").OK().Has("accounts", "[]")
	})
}

func TestNewAddressIsToldToTheOldAndEndsWhatWasOpen(t *testing.T) {
	r := onSQLite(t)
	id, c := r.AddAccount("", ana), r.Client()
	act(r, id, "resend-invite").OK()
	invitation := r.Mail()
	c.Login(ana, apptest.OldPassword).OK()
	patch(r, accounts+"/"+id, `"name":"Ana"`).OK()
	c.Session().OK()
	patch(r, accounts+"/"+id, `"email":"ruiz@example.com"`).OK().Has("name", "Ana").Has("invitation.state", "expired")
	c.Session().Want(http.StatusUnauthorized)
	if told := r.Mail(); told.To != ana || linkWorks(c, invitation.Token()) {
		t.Errorf("told %s", told.To)
	}
	patch(r, accounts+"/"+id, `"active":false`).OK()
	c.Login("ana", apptest.OldPassword).Want(http.StatusUnauthorized)
	act(r, id, "send-reset").Want(http.StatusConflict)
}

func TestErasingLeavesNoTraceOfTheAddress(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		addAdmin(r, "admin@example.com")
		id := create(r, `"email":"First.Quill@example.com","handle":"quill","name":"Quill","invite":true`)
		c := r.Client()
		r.AddSite("calgary")
		kept := create(r, `"email":"olga@example.com","invite":true`)
		c.Forgot("first.quill@example.com").OK()
		r.Mails()
		patch(r, accounts+"/"+id, `"email":"Second.Quill@example.com"`).OK()
		c.Forgot("@Quill").OK()
		c.UseLink(r.Mails()[1].Token(), apptest.NewPassword).OK()
		c.Login("quill", apptest.NewPassword).OK()
		c.Post("/api/auth/not-me", apptest.Fields{"token": r.Mail().Token()}).OK()
		r.Mails()
		c.Login("second.quill@example.com", "wrong").Want(http.StatusUnauthorized)
		c.Forgot("second.quill@example.com").OK()
		if len(holders(r, "quill")) < 4 {
			t.Fatal("there is too little to erase")
		}
		r.AdminAPI().JSON(http.MethodDelete, accounts+"/"+id, "").OK()
		nowhere(r, "quill")
		if len(r.Mails()) > 0 {
			t.Error("a queued mail was sent afterwards")
		}
		r.AdminAPI().Get(accounts + "/" + id).Want(http.StatusNotFound)
		r.AdminAPI().Get("/api/admin/timeline?address="+olga).Has("events.0.accountId", kept)
	})
}

func TestErasingAnAddressWithoutAnAccountStaysInItsOrganization(t *testing.T) {
	r := onSQLite(t)
	erase := func(site string) apptest.Response {
		return r.AdminAPI().Post(accounts+"/erase", apptest.Fields{"site": site, "email": "Quill@example.com"}).OK()
	}
	moved := create(r, `"email":"quill@example.com"`)
	patch(r, accounts+"/"+moved, `"email":"ana@example.com"`).OK()
	r.Client().Forgot("quill@example.com").OK()
	r.ClientOf(r.AddSite("calgary")).Forgot("quill@example.com").OK()
	r.Mails()
	erase("default").Has("accounts", "0")
	left := r.AdminAPI().Get("/api/admin/timeline?address=quill@example.com").Contains("no_account").Body
	if strings.Contains(left, `"default"`) {
		t.Error(left)
	}
	create(r, `"site":"calgary","email":"quill@example.com"`)
	erase("calgary").Has("accounts", "1")
	nowhere(r, "quill")
	r.AdminAPI().Get(accounts + "/" + moved).OK()
}
