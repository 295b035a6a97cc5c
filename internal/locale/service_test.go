package locale_test

import (
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/mail/message"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func browser(r *apptest.App, siteURL, acceptLanguage string) *apptest.Client {
	c := r.ClientOf(siteURL)
	c.Header.Set("Accept-Language", acceptLanguage)
	return c
}

func addFrenchSite(r *apptest.App) string {
	lyon := sites.NewSite{Slug: "lyon", Name: "Lyon", Settings: site.Settings{Language: "fr"}}
	made, err := r.Admin.Sites.Create(r.T.Context(), admin.CLI, lyon)
	r.Must(err)
	return made.URL.String()
}

func addAccount(r *apptest.App, siteRef, email, language string) {
	wanted := accounts.NewAccount{Site: siteRef, Email: email, Language: language, Password: apptest.OldPassword}
	_, err := r.Admin.AccountCreator.Create(r.T.Context(), admin.CLI, wanted)
	r.Must(err)
}

func wantSubject(t *testing.T, m apptest.Mail, start string) {
	t.Helper()
	if !strings.HasPrefix(m.Subject, start) {
		t.Errorf("the subject is %q, want %q", m.Subject, start)
	}
}

func TestMailIsInTheAccountsLanguageThenTheBrowsersThenTheSites(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "")
	lyon := addFrenchSite(r)
	for _, test := range []struct{ email, account, browser, reset, notice string }{
		{"a@example.com", "de-AT", "es", "Passwort zurücksetzen", "Ihr Passwort wurde geändert"},
		{"b@example.com", "", "es-MX,en;q=0.5", "Restablece tu contraseña", "Se ha cambiado tu contraseña"},
		{"c@example.com", "nl", "nl", "Réinitialisez votre mot de passe", "Votre mot de passe a été modifié"},
	} {
		addAccount(r, "lyon", test.email, test.account)
		c := browser(r, lyon, test.browser)
		c.Forgot(test.email).OK()
		mail := r.Mail()
		wantSubject(t, mail, test.reset)
		c.UseLink(mail.Token(), apptest.NewPassword).OK()
		wantSubject(t, r.Mail(), test.notice)
	}
}

func TestPagesAndAnswersAreInTheBrowsersLanguageThenTheSites(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "", func(c *relatch.Config) { c.Language = "es" })
	lyon := addFrenchSite(r)
	for _, test := range []struct{ site, browser, language, link, refusal string }{
		{lyon, "de-CH,en;q=0.8", "de", "Passwort vergessen?", "Der Link ist ungültig"},
		{lyon, "en-US", "en", "Forgot your password?", "Invalid or expired reset link."},
		{lyon, "nl", "fr", "Mot de passe oublié", "Le lien est invalide"},
		{lyon, "", "fr", "Mot de passe oublié", "Le lien est invalide"},
		{apptest.BaseURL, "", "es", "¿Olvidaste tu contraseña?", "El enlace no es válido"},
	} {
		c := browser(r, test.site, test.browser)
		c.Get("/sign-in").OK().Contains(`<html lang="`+test.language+`" dir="ltr"`, test.link)
		c.UseLink(strings.Repeat("a", 44), apptest.NewPassword).
			Refused(http.StatusBadRequest, "INVALID_TOKEN").Contains(test.refusal)
	}

	addAccount(r, "lyon", "ana@example.com", "ja")
	c := browser(r, lyon, "de")
	c.Login("ana@example.com", apptest.OldPassword).OK()
	c.Get("/account").OK().Contains(`<html lang="de"`, "Passwort ändern")
}

func TestArabicRunsRightToLeftInPagesAndMailWhileCodesDoNot(t *testing.T) {
	t.Parallel()
	r := apptest.New(t, "")
	addAccount(r, "default", "ana@example.com", "ar")
	browser(r, apptest.BaseURL, "ar-EG").Get("/forgot-password").OK().
		Contains(`<html lang="ar" dir="rtl"`, "إعادة تعيين كلمة المرور", `<input type="text" dir="ltr"`)

	r.Client().Forgot("ana@example.com").OK()
	mail := r.Mail()
	wantSubject(t, mail, "إعادة تعيين كلمة المرور")
	// Some mail programs drop the html element, so the table says it too.
	patterns := []string{
		`<html lang="ar" dir="rtl"`,
		`<table[^>]* dir="rtl"`,
		`dir="ltr"[^>]*>` + mail.Code() + `<`,
		"بعد 10 دقائق",
	}
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(mail.HTML) {
			t.Errorf("no %s in\n%s", pattern, mail.HTML)
		}
	}
}

func TestAnOperatorsLanguageReachesPagesAndMail(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	const dutch = `{"signin.forgot": "Wachtwoord vergeten? <b>", "mail.reset.subject": "Nieuw wachtwoord - {brand}"}`
	if err := os.WriteFile(filepath.Join(dir, "nl.json"), []byte(dutch), 0o600); err != nil {
		t.Fatal(err)
	}
	r := apptest.New(t, "", func(c *relatch.Config) { c.LocaleDir, c.Language = dir, "nl" })
	r.AddAccount("default", "ana@example.com")
	r.Client().Get("/sign-in").OK().Contains(`<html lang="nl"`, "Wachtwoord vergeten? &lt;b&gt;", "Email or handle")
	r.Client().Forgot("ana@example.com").OK()
	wantSubject(t, r.Mail(), "Nieuw wachtwoord")
}

func TestATextFitsOneSegmentExceptInArabic(t *testing.T) {
	t.Parallel()
	// A segment holds 160 characters of the GSM alphabet, or 70 once there is any other.
	gsm := regexp.MustCompile(`^[\n -Za-z_£¥èéùìòÇØøÅåÆæßÉ¡ÄÖÑÜ§¿äöñüà]*$`)
	r := apptest.New(t, "")
	found, err := r.Sites.AtHost(t.Context(), "id.example.com")
	r.Must(err)
	sample := found[0].Site
	sample.Brand = "Harbour Club"
	for _, name := range r.Languages.Languages() {
		for _, kind := range []message.Kind{message.Reset, message.VerifyPhone} {
			data := message.Data{Kind: kind, Code: "123456", CodeLife: 10 * time.Minute}
			text := message.RenderSMS(&sample, r.Languages.Printer(name), data)
			room := 70
			if gsm.MatchString(text) {
				room = 160
			} else if name == "ar" {
				room = 2 * 67
			}
			if length := utf8.RuneCountInString(text); length > room {
				t.Errorf("%s: %d characters where %d fit: %q", name, length, room, text)
			}
		}
	}
}
