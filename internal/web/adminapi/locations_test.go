package adminapi_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/relatch/relatch/internal/testkit/apptest"
)

const calgary = "/api/admin/locations/calgary"

func TestPatchChangesOnlyTheSettingsThatItNames(t *testing.T) {
	t.Parallel()
	a := apptest.New(t, "").AdminAPI()
	org := a.JSON(http.MethodPost, "/api/admin/locations", `{"slug":"calgary","name":"Calgary",
		"settings":{"brand":"Bow","colour":"#aa0000","delivery":"link",
		"origins":["https://a.example.com","https://b.example.com"]}}`).
		Want(http.StatusCreated).Field("organizationId")
	change := `{"settings":{"colour":"","delivery":null,"origins":["https://c.example.com"],"passkeys":"on"}}`
	a.JSON(http.MethodPatch, calgary, change).OK().
		Has("settings", `{"brand":"Bow","origins":["https://c.example.com"],"passkeys":"on"}`).
		Has("effectiveSettings.colour", "#2f54eb").Has("name", "Calgary")
	a.JSON(http.MethodPatch, "/api/admin/organizations/"+org, `{"settings":{"policy":{"preset":"nist"}}}`).OK()
	a.JSON(http.MethodPatch, "/api/admin/organizations/"+org, `{"settings":{"policy":{"history":3}}}`).OK().
		Has("settings.policy", `{"history":3,"preset":"nist"}`)
}

func TestLogoIsCheckedServedAndRemoved(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "")
	r.AddSite("calgary")
	a, large := r.AdminAPI(), png+strings.Repeat("x", 100<<10)
	invalid(t, a.Do(http.MethodPut, calgary+"/logo", "image/png", "no picture"), "logo")
	invalid(t, a.Do(http.MethodPut, calgary+"/logo", "image/png", ""), "logo")
	a.Do(http.MethodPut, calgary+"/logo", "image/png", png+strings.Repeat("x", 512<<10)).
		Refused(http.StatusRequestEntityTooLarge, "BODY_TOO_LARGE")
	a.Do(http.MethodPut, calgary+"/logo", "multipart/form-data; boundary=x", png).
		Want(http.StatusBadRequest).Contains("the file itself")
	logoURL := a.Do(http.MethodPut, calgary+"/logo", "image/png", large).OK().Field("logoUrl")
	if r.Client().Get(logoURL).OK().Body != large {
		t.Error("another picture is served")
	}
	a.JSON(http.MethodDelete, calgary+"/logo", "").OK().Has("logoUrl", "")
}

func TestWordingIsCheckedPreviewedAndThenSent(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "")
	url, a := r.AddSite("calgary"), r.AdminAPI()
	wording := func(subject string) string {
		return `"settings":{"wording":[{"mail":"reset","language":"en","subject":"` +
			subject + `","intro":"<b>Hi</b>"}]}`
	}
	invalid(t, a.JSON(http.MethodPatch, calgary, "{"+wording("Hello {nane}")+"}").Contains("{nane}"), "wording")
	invalid(t, a.JSON(http.MethodPatch, calgary, "{"+wording(`Hello\r\nBcc: x@example.com`)+"}"), "wording")
	html := a.JSON(http.MethodPost, calgary+"/preview", "{"+wording("Back to {brand}")+"}").OK().
		Has("subject", "Back to Calgary").Field("html")
	if !strings.Contains(html, "&lt;b&gt;Hi") {
		t.Errorf("the wording is not text in %s", html)
	}
	a.Post(calgary+"/preview", nil).OK().Has("subject", "Reset Your Password - Calgary")

	a.JSON(http.MethodPatch, calgary, "{"+wording("Back to {brand}")+"}").OK()
	a.Post(calgary+"/test-mail", apptest.Fields{"email": "me@example.com"}).OK().Has("sender", "smtp")
	a.Post("/api/admin/accounts", apptest.Fields{"site": "calgary", "email": "ana@example.com"}).
		Want(http.StatusCreated)
	r.ClientOf(url).Forgot("ana@example.com").OK()
	mails := r.Mails()
	if len(mails) != 2 || mails[0].Subject != "[Test] Back to Calgary" || mails[1].Subject != "Back to Calgary" {
		t.Errorf("sent %+v", mails)
	}
	r.SMTP.Refuse("me@example.com")
	a.Post(calgary+"/test-mail", apptest.Fields{"email": "me@example.com"}).
		Refused(http.StatusBadGateway, "SENDER_FAILED").Contains("No such user")
}
