package recovery_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

// app is an application's own directory, which a test can change and break.
// It keeps each password as its stamp.
type app struct {
	mu       sync.Mutex
	accounts []account.Account
	down     bool
	// refusal fails a write before it happens, and lost after.
	refusal, lost error
	// written runs after a write.
	written func()
}

func newApp(addresses ...string) *app {
	a := &app{}
	for i, address := range addresses {
		a.accounts = append(a.accounts, account.Account{
			ID:            account.ID(strconv.Itoa(i)),
			Email:         address,
			Handle:        fmt.Sprint("user", i),
			HasPassword:   true,
			PasswordStamp: apptest.OldPassword,
		})
	}
	return a
}

func (a *app) option(c *relatch.Config) { c.Directory = a }

func (a *app) set(change func()) {
	a.mu.Lock()
	defer a.mu.Unlock()
	change()
}

func (a *app) Find(_ context.Context, who account.Identifier) ([]account.Account, error) {
	return a.where(who.Matches)
}

func (a *app) where(keep func(account.Account) bool) ([]account.Account, error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.down {
		return nil, errors.New("connection refused")
	}
	return slices.DeleteFunc(slices.Clone(a.accounts), func(one account.Account) bool { return !keep(one) }), nil
}

func (a *app) Get(_ context.Context, id account.ID) (account.Account, error) {
	found, err := a.where(func(one account.Account) bool { return one.ID == id })
	if err != nil {
		return account.Account{}, err
	}
	return found[0], nil
}

func (a *app) VerifyPassword(ctx context.Context, id account.ID, password string) (bool, error) {
	found, err := a.Get(ctx, id)
	return found.PasswordStamp == password, err
}

func (a *app) SetPassword(_ context.Context, id account.ID, password string) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.refusal != nil {
		return a.refusal
	}
	i, _ := strconv.Atoi(string(id))
	a.accounts[i].PasswordStamp, a.accounts[i].HasPassword = password, true
	if a.written != nil {
		a.written()
	}
	return a.lost
}

func eachWithApp(t *testing.T, test func(*testing.T, *apptest.App, *app), addresses ...string) {
	t.Helper()
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		a := newApp(addresses...)
		r.Restart(a.option, everyWay, manyRequests)
		test(t, r, a)
	})
}

func TestOutsideSecretWorksOnce(t *testing.T) {
	eachWithApp(t, func(t *testing.T, r *apptest.App, a *app) {
		_, mail := ask(r, ana)
		writes := 0
		a.written = func() { writes++ }
		answers := atOnce(r, 16, func(c *apptest.Client, i int) apptest.Response {
			return c.UseLink(mail.Token(), fmt.Sprint(apptest.NewPassword, i))
		})
		winner := slices.IndexFunc(answers, func(a apptest.Response) bool { return a.Status == 200 })
		if countStatus(answers, 200) != 1 ||
			writes != 1 ||
			a.accounts[0].PasswordStamp != fmt.Sprint(apptest.NewPassword, winner) {
			t.Errorf("%d won, %d were written, and the password is %q",
				countStatus(answers, 200), writes, a.accounts[0].PasswordStamp)
		}
	}, ana)
}

// With a directory that shows no sign of a new password, only our own voiding can end these.
func TestSuccessEndsSessionsAndLinksWithoutAPasswordStamp(t *testing.T) {
	eachWithApp(t, func(t *testing.T, r *apptest.App, a *app) {
		a.written = func() { a.accounts[0].PasswordStamp = apptest.OldPassword }
		c := r.Client()
		c.Login(ana, apptest.OldPassword).OK()
		_, other := ask(r, ana)
		_, used := ask(r, ana)
		r.Client().UseLink(used.Token(), apptest.NewPassword).OK()
		c.Session().Want(401)
		c.UseLink(other.Token(), apptest.NewPassword).Refused(400, "INVALID_TOKEN")
	}, ana)
}

func TestOutsideOutageOrRefusalKeepsTheSecret(t *testing.T) {
	eachWithApp(t, func(t *testing.T, r *apptest.App, a *app) {
		a.down = true
		r.Client().Forgot(ana).OK()
		r.Advance(time.Minute)
		a.down = false
		r.Advance(10 * time.Second)
		mail, c := r.Mail(), r.Client()

		a.down = true
		c.UseLink(mail.Token(), apptest.NewPassword).Refused(500, "UPDATE_FAILED")
		a.down, a.refusal = false, errors.New("timeout")
		c.UseLink(mail.Token(), apptest.NewPassword).Refused(500, "UPDATE_FAILED")
		r.Advance(time.Minute)
		a.refusal = &account.RefusedError{Message: "No harbours."}
		c.UseLink(mail.Token(), apptest.NewPassword).Refused(400, "WEAK_PASSWORD").Has("message", "No harbours.")
		a.refusal = nil
		c.UseLink(mail.Token(), apptest.NewPassword).OK()
		r.Advance(time.Minute)
		r.Mail()
		if r.Count(audit.MessageDelayed, audit.DirectoryFailed) != 1 ||
			r.Count(audit.ResetRefused, audit.DirectoryFailed) != 2 ||
			r.Count(audit.ResetCompleted, audit.OK) != 1 {
			t.Errorf("the log is %+v", r.Events())
		}
	}, ana)
}

func TestOutsideWriteWhoseAnswerIsLostIsSettled(t *testing.T) {
	eachWithApp(t, func(t *testing.T, r *apptest.App, a *app) {
		for done, lose := range []func(){
			func() { a.lost = errors.New("timeout") },
			func() { a.written = func() { panic("the process dies here") } },
		} {
			_, mail := ask(r, ana)
			lose()
			r.Client().UseLink(mail.Token(), fmt.Sprint(apptest.NewPassword, done)).Want(500)
			a.lost, a.written = nil, nil
			r.Restart()
			r.Advance(time.Minute)
			notice := r.Mail()
			if !strings.HasPrefix(notice.Subject, "Your password was changed") ||
				r.Count(audit.ResetCompleted, audit.OK) != done+1 {
				t.Errorf("the mail is %q, and the log %+v", notice.Subject, r.Events())
			}
		}
	}, ana)
}

func TestAChangeInTheDirectoryVoidsLinksAndSessions(t *testing.T) {
	eachWithApp(t, func(t *testing.T, r *apptest.App, a *app) {
		for _, change := range []func(*account.Account){
			func(one *account.Account) { one.Email = "ruiz@example.com" },
			func(one *account.Account) { one.PasswordStamp = "changed elsewhere" },
			func(one *account.Account) { one.Disabled = true },
		} {
			c, was := r.Client(), a.accounts[0]
			c.Login(ana, apptest.OldPassword).OK()
			id, mail := ask(r, ana)
			change(&a.accounts[0])
			c.UseLink(mail.Token(), apptest.NewPassword).Refused(400, "INVALID_TOKEN")
			c.UseCode(id, mail.Code(), apptest.NewPassword).Refused(400, "INVALID_CODE")
			if r.Advance(time.Minute); a.accounts[0].Email == ana {
				c.Session().Want(401)
			}
			a.accounts[0] = was
		}
	}, ana)
}

func TestEachAccountOfASharedAddressGetsALabelledLink(t *testing.T) {
	eachWithApp(t, func(t *testing.T, r *apptest.App, a *app) {
		r.Client().Forgot("kim@example.com").OK()
		mails := r.Mails()
		if len(mails) != 2 ||
			mails[1].To != "Kim@example.com" ||
			!strings.Contains(mails[0].Text, "user0") ||
			!strings.Contains(mails[1].Text, "user1") {
			t.Fatalf("got %d mails", len(mails))
		}
		r.Client().UseLink(mails[1].Token(), apptest.NewPassword).OK()
		if a.accounts[0].PasswordStamp != apptest.OldPassword || a.accounts[1].PasswordStamp != apptest.NewPassword {
			t.Errorf("the accounts are %+v", a.accounts)
		}
	}, "kim@example.com", "Kim@example.com")
}

func TestAnOutsideAccountWithoutPasswordIsToldHowItSignsIn(t *testing.T) {
	eachWithApp(t, func(t *testing.T, r *apptest.App, a *app) {
		a.accounts[0].HasPassword = false
		_, mail := ask(r, ana)
		if mail.Token() != "" || mail.Code() != "" || !strings.HasPrefix(mail.Subject, "How you sign in") {
			t.Errorf("%s\n%s", mail.Subject, mail.Text)
		}
		r.Restart(func(c *relatch.Config) { c.AllowFirstPassword = true })
		_, mail = ask(r, ana)
		r.Client().UseLink(mail.Token(), apptest.NewPassword).OK()
	}, ana)
}

func TestADirectorysOwnForcedChangeFlagIsObeyed(t *testing.T) {
	eachWithApp(t, func(t *testing.T, r *apptest.App, a *app) {
		stale := r.Client()
		stale.Login(ana, apptest.OldPassword).OK()
		a.accounts[0].MustChangePassword = true
		stale.Post("/api/auth/hand-over", apptest.Fields{"site": "default"}).Want(401)
		stale.Post("/api/auth/change-password", apptest.Fields{"newPassword": apptest.NewPassword}).Want(401)
		a.written = func() { a.accounts[0].MustChangePassword = false }
		c := r.Client()
		c.Login(ana, apptest.OldPassword).OK().Has("mustChangePassword", "true")
		c.Session().Refused(403, "PASSWORD_CHANGE_REQUIRED")
		c.Post("/api/auth/change-password", apptest.Fields{"newPassword": apptest.NewPassword}).OK()
		c.Session().OK()
	}, ana)
}

func TestASecondFactorIsNeverSkipped(t *testing.T) {
	eachWithApp(t, func(t *testing.T, r *apptest.App, a *app) {
		c := r.Client()
		c.Post("/api/auth/magic-link", apptest.Fields{"identifier": ana}).OK()
		link := r.Mail()
		a.accounts[0].SecondFactor = true
		c.Post("/api/auth/magic-link/confirm", apptest.Fields{"token": link.Token()}).Refused(403, "FORBIDDEN")
		c.Login(ana, "wrong").Refused(401, "INVALID_CREDENTIALS")
		_, mail := ask(r, ana)
		c.UseLink(mail.Token(), apptest.NewPassword).OK()
		c.Login(ana, apptest.NewPassword).Refused(403, "FORBIDDEN")
		c.Session().Want(401)
	}, ana)
}
