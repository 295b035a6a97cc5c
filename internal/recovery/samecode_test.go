package recovery_test

import (
	"sync"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

func TestAnyOfTheMailsCodesWorksOnAnyOfThePagesOnce(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		for _, use := range []struct{ page, mail int }{{1, 0}, {0, 1}, {2, 0}} {
			var ids []string
			var mails []apptest.Mail
			for _, identifier := range []string{ana, "@ana", ana} {
				r.Advance(4 * time.Minute)
				id, mail := ask(r, identifier)
				ids, mails = append(ids, id), append(mails, mail)
			}
			r.Client().UseCode(ids[use.page], mails[use.mail].Code(), apptest.NewPassword).OK()
			for i, id := range ids {
				r.Client().UseCode(id, mails[i].Code(), apptest.NewPassword).Refused(400, "INVALID_CODE")
			}
			if kept := r.Rows("SELECT id FROM challenges WHERE purpose = 'reset' AND sealed IS NOT NULL"); kept != nil {
				t.Errorf("%v still hold their secrets", kept)
			}
		}
	}, manyRequests)
}

func TestRequestsThatAreIssuedAtOnceShareOneCode(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		id := r.AddAccount("", ana)
		nodes := []*apptest.App{r, r}
		if r.Config.DatabaseURL != "" {
			nodes[1] = apptest.New(t, r.Config.DatabaseURL, manyRequests, longCodes, func(c *relatch.Config) {
				c.SMTPPort = r.SMTP.Port()
			})
		}
		for _, ask := range []func(){
			func() { r.Client().Forgot(ana).OK() },
			func() { r.AdminAPI().Post("/api/admin/accounts/"+id+"/send-reset", apptest.Fields{}).OK() },
		} {
			for range 8 {
				ask()
			}
			var workers sync.WaitGroup
			for i, message := range r.Rows("SELECT id FROM messages WHERE state = 'queued'") {
				workers.Go(func() {
					if _, err := nodes[i%2].Jobs.Steps().Deliver(store.InBackground(t.Context()), message); err != nil {
						t.Error(err)
					}
				})
			}
			workers.Wait()
			codes := map[string]int{}
			for _, mail := range r.Mails() {
				codes[mail.Code()]++
			}
			if len(codes) != 1 || codes[""] > 0 {
				t.Errorf("the mails have the codes %v", codes)
			}
		}
		if codes := r.SMTP.Mails(); (apptest.Mail{Mail: codes[0]}).Code() == (apptest.Mail{Mail: codes[15]}).Code() {
			t.Error("a staff-sent reset has the code of one that anybody can ask for")
		}
	}, manyRequests, longCodes)
}

func TestADeadCodeIsNotSentAgain(t *testing.T) {
	eachWithApp(t, func(t *testing.T, r *apptest.App, a *app) {
		r.Restart(longCodes)
		for cause, kill := range map[string]func(id string, mail apptest.Mail){
			"it expired": func(string, apptest.Mail) { r.Advance(10 * time.Minute) },
			"it was cancelled": func(_ string, mail apptest.Mail) {
				r.Client().Post("/api/auth/cancel-reset", apptest.Fields{"token": mail.CancelToken()}).OK()
			},
			"its tries ran out": func(id string, _ apptest.Mail) {
				for range 5 {
					r.Client().UseCode(id, "000000000000", apptest.NewPassword).Refused(400, "INVALID_CODE")
				}
			},
			"the address changed": func(string, apptest.Mail) {
				a.set(func() { a.accounts[0].Email = "new" + a.accounts[0].Email })
			},
			"the password changed": func(string, apptest.Mail) { a.set(func() { a.accounts[0].PasswordStamp += "x" }) },
		} {
			r.Advance(time.Hour)
			id, first := ask(r, "user0")
			kill(id, first)
			id, second := ask(r, "user0")
			if first.Code() == second.Code() {
				t.Errorf("a code was sent again after %s", cause)
			}
			r.Client().UseCode(id, first.Code(), apptest.NewPassword).Refused(400, "INVALID_CODE")
			r.Client().UseCode(id, second.Code(), apptest.NewPassword+cause).OK()
		}
	}, ana)
}

func TestACodeIsSentAgainOnlyWhereItWentBefore(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		id := r.AddAccount("", ana)
		text := func() string {
			r.Client().Post("/api/auth/forgot-password", apptest.Fields{"identifier": ana, "channel": "sms"}).OK()
			codes := texts(r)
			return codes[len(codes)-1]
		}
		update(r, id, accounts.Change{Phone: new("+14035550123"), PhoneVerified: new(true)})
		first, second := text(), text()
		_, mail := ask(r, ana)
		update(r, id, accounts.Change{Phone: new("+14035550124"), PhoneVerified: new(true)})
		if third := text(); second != first || mail.Code() == first || third == first {
			t.Errorf("texts: %s and %s; then a mail: %s; then another number: %s", first, second, mail.Code(), third)
		}
	}, everyWay, manyRequests, func(c *relatch.Config) { c.SMSCountries = []string{"CA"} })
}

func TestAskingOverAndOverKeepsNoCodeAliveBeyondAnHour(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		var ids, codes []string
		for range 8 {
			id, mail := ask(r, ana)
			ids, codes = append(ids, id), append(codes, mail.Code())
			r.Advance(9 * time.Minute)
		}
		if codes[5] != codes[0] || codes[6] == codes[0] || codes[7] != codes[6] {
			t.Errorf("requests 9 minutes apart got %v", codes)
		}
		r.Client().UseCode(ids[5], codes[0], apptest.NewPassword).Refused(400, "CODE_EXPIRED")
	}, manyRequests, longCodes)
}

func TestASharedCodeGetsNoMoreGuessesThanTheAccountHas(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		r.AddAccount("", ana)
		var ids []string
		var mail apptest.Mail
		for range 5 {
			var id string
			id, mail = ask(r, ana)
			ids = append(ids, id)
		}
		for i := range 20 {
			r.Client().UseCode(ids[i%4], "000000000000", apptest.NewPassword).Refused(400, "INVALID_CODE")
		}
		r.Client().UseCode(ids[4], mail.Code(), apptest.NewPassword).Refused(400, "INVALID_CODE")
		r.Client().UseLink(mail.Token(), apptest.NewPassword).OK()
	}, manyRequests, longCodes)
}
