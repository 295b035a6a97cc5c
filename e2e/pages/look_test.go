package pages

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/relatch/relatch/e2e/browser"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func TestEveryPageIsAccessibleAndFitsAPhoneInLightAndDark(t *testing.T) {
	tour(newWorld(t), "en", (*browser.Page).Audit)
}

// German has the longest words, and Arabic runs from right to left.
func TestEveryPageFitsAPhoneInGermanAndArabic(t *testing.T) {
	t.Parallel()
	for language, direction := range map[string]string{"de": "ltr", "ar": "rtl"} {
		t.Run(language, func(t *testing.T) {
			tour(newWorld(t), language, func(p *browser.Page, name string) {
				got := p.Attribute("html", "lang") + " " + p.Attribute("html", "dir")
				same(t, name+"'s language", got, language+" "+direction)
				p.CheckFits()
				p.Screenshot(language + "-" + name)
			})
		})
	}
}

// tour shows look every page, with its errors, and the mails that differ in layout.
func tour(w *world, language string, look func(p *browser.Page, name string)) {
	t, say := w.T, w.Languages.Printer(language).T
	p := browser.Open(t, browser.Options{Width: 320, Language: language})
	p.AddAuthenticator()
	seen := 0
	see := func(name string) { seen++; look(p, fmt.Sprintf("%02d-%s", seen, name)) }
	visit := func(name, address string) { p.Go(address); see(name) }
	fill := func(key, text string) { p.Fill(say(key), text) }
	press := func(key string) { p.Click(say(key)) }
	submit := func(key string) {
		p.FillIn(openForm, say("field.current_password"), apptest.NewPassword)
		p.ClickIn(openForm, say(key))
	}
	latest := func() apptest.Mail { mails := w.Mails(); return mails[len(mails)-1] }
	seeMail := func(name string, m apptest.Mail) {
		visit("mail-"+name, elsewhere(t, func(*http.Request) string { return m.HTML }))
	}

	setup, err := w.Admin.FirstAdmin.Link(t.Context())
	w.Must(err)
	visit("first-admin", setup)
	visit("missing", w.URL+"/nowhere")
	visit("dead-link", w.URL+sitepath.Confirm)
	visit("recovery-code", w.URL+"/recover")
	visit("sign-in", w.URL+sitepath.SignIn)
	fill("field.identifier", ana)
	fill("field.password", "forgotten")
	press("signin.action")
	see("sign-in-refused")
	press("signin.forgot")
	see("forgot")
	press("forgot.action")
	reset := latest()
	fill("field.code", reset.Code())
	fill("field.new_password", "Harbour")
	see("code")
	fill("field.confirm_password", "Harbour")
	press("code.action")
	see("code-refused")
	seeMail("reset", reset)
	byStaff, err := w.Admin.HelpDesk.Send(t.Context(), admin.CLI, admin.Target{AccountID: w.AnaID})
	w.Must(err)
	visit("code-from-staff", byStaff)
	visit("cancel", w.URL+sitepath.Cancel+"?request="+reset.CancelToken())
	visit("link", reset.Link())
	fill("field.new_password", apptest.NewPassword)
	fill("field.confirm_password", apptest.NewPassword)
	press("link.action")
	p.WaitText(say("signin.after_reset"))
	see("sign-in-after-reset")
	w.stay.Store(true)
	visit("done", w.URL+"/reset-password/done")
	changed := latest()
	seeMail("changed", changed)

	visit("sign-in-link", w.URL+sitepath.MagicLink)
	press("magic.action")
	see("sign-in-link-sent")
	visit("sign-in-link-confirm", latest().Link())
	press("magic_confirm.action")
	see("account-new")
	press("account.add_passkey")
	fill("field.passkey_name", "Work laptop")
	submit("account.add_passkey")
	p.WaitText(say("account.done.add_passkey"))
	press("account.make_codes")
	submit("account.make_codes")
	see("codes")
	press("codes.saved")
	press("account.add_phone")
	fill("field.phone", anasNumber)
	submit("forgot.sms")
	see("account-number")
	fill("field.code", w.text(anasNumber))
	phone := w.Client()
	phone.Header.Set("User-Agent", "Mozilla/5.0 (iPhone) Safari/605.1")
	phone.Login(ana, apptest.NewPassword).OK()
	press("account.verify_phone")
	p.ClickIn("details", say("account.remove"))
	see("account-full")

	visit("not-me", changed.Link())
	press("not_me.action")
	see("not-me-done")

	_, ember := w.addVenues()
	long := "maximiliane." + strings.Repeat("oberhuber", 4) + "@example.com"
	_, err = w.Admin.AccountCreator.Create(t.Context(), admin.CLI, accounts.NewAccount{
		Site:     "ember",
		Email:    long,
		Name:     "Maximiliane",
		Language: language,
		Role:     site.Owner,
		Invite:   true,
	})
	w.Must(err)
	invitation := latest()
	seeMail("invitation", invitation)
	visit("invitation", invitation.Link())
	p.Go(ember + sitepath.SignIn)
	fill("field.identifier", long)
	_, rest, _ := strings.Cut(invitation.Text, say("mail.fact.temporary_password")+":\n")
	fill("field.password", strings.Fields(rest)[0])
	press("signin.action")
	see("forced")
	fill("field.new_password", apptest.NewPassword)
	fill("field.confirm_password", apptest.NewPassword)
	press("link.action")
	see("picker")
}
