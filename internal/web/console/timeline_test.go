package console_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func TestTimelineSaysWhyNoMailCame(t *testing.T) {
	app := newApp(t)
	d := signIn(app, site.Support)
	want := func(address string, texts ...string) {
		t.Helper()
		answer := between(t, d.Get("/timeline?address="+address).OK(), `id="answer">`, "</section>")
		for _, text := range texts {
			if !strings.Contains(answer, text) {
				t.Errorf("the answer for %s lacks %q: %s", address, text, answer)
			}
		}
	}
	add := func(email string, active bool) {
		created, err := app.Admin.AccountCreator.Create(t.Context(), admin.CLI, accounts.NewAccount{Email: email})
		app.Must(err)
		_, err = app.Admin.Accounts.Update(t.Context(), admin.CLI, created.ID, accounts.Change{Active: &active})
		app.Must(err)
	}
	ask := func(email string) {
		app.Client().Forgot(email)
		app.Work()
	}

	add("ana@example.com", true)
	want("ana@example.com", "No mail was asked for")
	app.Client().Forgot("ana@example.com")
	want("ana@example.com", "still in the queue")
	app.Work()
	want("ANA@example.com", "The reset mail was accepted by the SMTP server.", "spam folder")
	for range 3 {
		ask("ana@example.com")
	}
	want("ana@example.com", "too many", "may still work")

	ask("typo@example.com")
	want("typo@example.com", "No reset mail was sent: no account")
	add("off@example.com", false)
	ask("off@example.com")
	want("off@example.com", "the account is disabled")
	add("full@example.com", true)
	app.SMTP.Refuse("full@example.com")
	ask("full@example.com")
	want("full@example.com", "refused this address", "550")

	add("late@example.com", true)
	app.SMTP.Stop()
	ask("late@example.com")
	want("late@example.com", "is delayed", "tried again")
	d.Get("/").Contains(
		`Mail waiting</dt><dd><b class="">1<`,
		`Delivery failures</dt><dd><b class="bad">1<`,
		`Resets asked</dt><dd><b class="">7<`,
	)
	app.SMTP.Restart()
	app.Advance(time.Minute)
	want("late@example.com", "was accepted")
}

func TestInvitationShowsWhatBecameOfItsMail(t *testing.T) {
	app := newApp(t)
	opened := openCalgary(app, sites.NewFranchise{})
	d := signIn(app, site.Admin)
	d.Get("/franchises").Contains(">Pending<", ">Queued<", "Resend invite")
	app.Work()
	d.Get("/franchises").Contains(">Sent<")
	for outcome, badge := range map[sender.Outcome]string{
		sender.Delivered:  `good">Delivered<`,
		sender.Bounced:    `bad">Bounced<`,
		sender.Complained: `bad">Complained<`,
	} {
		app.Must(app.Store.Write(t.Context(), func(tx *store.Tx) error {
			invitation, err := tx.Invitation(opened.OwnerID)
			if err != nil {
				return err
			}
			return tx.SetMessageOutcome(invitation.MessageID, outcome, "the provider said so")
		}))
		d.Get("/franchises").Contains(badge, "the provider said so")
		d.Get("/sites/calgary").Contains(badge)
	}
	d.follow(d.Submit("/accounts/"+opened.OwnerID+"/revoke-invite", nil)).Contains(">Revoked<")
	lacks(t, signIn(app, site.Support).Get("/franchises").Contains(">Revoked<"), "Resend invite")

	d.follow(d.Submit("/accounts/"+opened.OwnerID+"/resend-invite", nil))
	app.Advance(8 * 24 * time.Hour)
	d.Login("admin@staff.example.com", apptest.OldPassword).OK()
	d.Get("/franchises").Contains(">Expired<", "Resend invite")
}

func TestOverviewChartsEachDaysResetsAtTheChosenSite(t *testing.T) {
	app := newApp(t)
	app.AddSite("banff")
	for i, took := range []time.Duration{time.Minute, 150 * time.Second, 9 * time.Minute} {
		email := fmt.Sprintf("p%d@example.com", i)
		app.AddAccount("", email)
		app.Client().Forgot(email).OK()
		token := app.Mail().Token()
		app.Advance(took)
		app.Client().UseLink(token, apptest.NewPassword).OK()
		app.Mails()
	}
	app.Client().Forgot("nobody@example.com").OK()
	app.Advance(24 * time.Hour)
	d := signIn(app, site.Support)
	week := d.Get("/?days=7")
	week.Contains("Mar 4 · Asked 4 · Completed 3", "Mar 5 · Asked 0", "Mar 4 · Median 2m 30s", "75% of those asked")
	d.Get("/?site=banff").Contains("Mar 4 · Asked 0", "None in this period")
}
