package builtin_test

import (
	"testing"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/account/accounttest"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

func TestConformance(t *testing.T) {
	testenv.EachDatabase(t, func(t *testing.T, databaseURL string) {
		r := apptest.New(t, databaseURL)
		accounttest.Run(t, func(t *testing.T) accounttest.Fixture {
			r.Exec("DELETE FROM accounts")
			site, err := r.Sites.Site(t.Context(), "default")
			r.Must(err)
			return accounttest.Fixture{
				Directory: site.Directory, UnknownID: "unknown",
				Add: func(t *testing.T, s accounttest.Seed) account.ID {
					wanted := accounts.NewAccount{Email: s.Email, Handle: s.Handle, Password: s.Password}
					made, err := r.Admin.AccountCreator.Create(t.Context(), admin.CLI, wanted)
					r.Must(err)
					change := accounts.Change{Active: new(!s.Disabled)}
					_, err = r.Admin.Accounts.Update(t.Context(), admin.CLI, made.ID, change)
					r.Must(err)
					return account.ID(made.ID)
				},
				OpenSession: func(t *testing.T, id account.ID) func() bool {
					a, err := site.Directory.Get(t.Context(), id)
					r.Must(err)
					c := r.Client()
					c.Login(a.Email, apptest.OldPassword).OK()
					return func() bool { return c.Session().Status == 200 }
				},
			}
		})
	})
}
