package console

import (
	"encoding/json"
	"math/rand/v2"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/e2e/browser"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

// showroom is a service with sample data, on a clock that the test moves,
// and a browser in which an admin has signed in.
type showroom struct {
	*apptest.App
	*browser.Page
	console string
}

func openShowroom(t *testing.T, options browser.Options) showroom {
	t.Helper()
	s := showroom{Page: browser.Open(t, options)}
	server := httptest.NewUnstartedServer(nil)
	base := "http://" + strings.Replace(server.Listener.Addr().String(), "127.0.0.1", "localhost", 1)
	s.console = base + "/console"
	s.App = apptest.New(t, "", func(config *relatch.Config) {
		config.BaseURL = base
		config.SiteDomain = "example.com"
	})
	server.Config.Handler = s.Router
	server.Start()
	t.Cleanup(server.Close)

	s.addSites()
	member := accounts.NewAccount{Email: adminEmail, Role: site.Admin, Password: adminPassword}
	_, err := s.Admin.AccountCreator.CreateStaff(t.Context(), admin.CLI, member)
	s.Must(err)
	s.Go(s.console)
	s.Fill("Email or handle", adminEmail)
	s.Fill("Password", adminPassword)
	s.Click("Sign in")
	s.WaitText("Overview")
	return s
}

func (s showroom) addSites() {
	ctx := s.T.Context()
	for _, sample := range []struct {
		city, owner string
		colour      site.Colour
	}{
		{"Calgary", "ana", "#0f766e"},
		{"Halifax", "ben", "#c2410c"},
		{"Ottawa", "cleo", "#7c3aed"},
		{"Victoria", "dev", "#be185d"},
	} {
		slug := strings.ToLower(sample.city)
		if slug == "ottawa" {
			s.SMTP.Refuse(sample.owner + "@example.com")
		}
		_, err := s.Admin.Franchises.Create(ctx, admin.CLI, sites.NewFranchise{
			City:      sample.city,
			Subdomain: slug,
			TimeZone:  "America/Edmonton",
			FirstName: strings.ToUpper(sample.owner[:1]) + sample.owner[1:],
			LastName:  "Sample",
			Email:     sample.owner + "@example.com",
			Manual:    slug == "victoria",
			Metadata:  json.RawMessage(`{"country":"Canada"}`),
		})
		s.Must(err)
		_, err = s.Admin.Sites.Update(ctx, admin.CLI, slug, sites.Change{
			URL: new("https://" + slug + ".example.com"),
			Settings: &site.Settings{
				Colour: sample.colour, TimeZone: "America/Edmonton", SupportEmail: "help@example.com",
			},
		})
		s.Must(err)
		mails := s.Mails()
		if slug == "calgary" {
			s.ClientOf("https://calgary.example.com").UseLink(mails[0].Token(), ownerPassword).OK()
		}
		s.Advance(time.Minute)
	}
	s.addHistory()
	_, err := s.Admin.AccountCreator.Create(ctx, admin.CLI, accounts.NewAccount{
		Site: "calgary", Email: "eli@example.com", Name: "Eli Sample", Role: site.Owner, Invite: true,
	})
	s.Must(err)
	s.ClientOf("https://ottawa.example.com").Forgot("cleo@example.com").OK()
	s.Work()
}

// addHistory writes a month of invented events, for the charts.
func (s showroom) addHistory() {
	dice := rand.New(rand.NewPCG(4, 2))
	for day := range 30 {
		s.Clock.Advance(24 * time.Hour)
		asked := 26 + day/2 + dice.IntN(14)
		if weekday := s.Clock.Now().Weekday(); weekday == time.Saturday || weekday == time.Sunday {
			asked /= 2
		}
		s.Must(s.Store.Write(s.T.Context(), func(tx *store.Tx) error {
			for step, times := range map[audit.Type]int{
				audit.ResetRequested: asked,
				audit.MessageSent:    2 * asked,
				audit.ResetCompleted: asked - 2 - dice.IntN(asked/5),
				audit.ResetRefused:   1 + dice.IntN(4),
				audit.MessageFailed:  max(dice.IntN(9)-6, 0),
			} {
				for i := range times {
					event := audit.New(&site.Site{ID: site.Default, OrgID: site.DefaultOrg}, audit.Actor{}, step)
					if step == audit.ResetCompleted {
						event.Elapsed = time.Duration(55+(day*37)%29+2*i) * time.Second
					}
					if err := tx.Record(event); err != nil {
						return err
					}
				}
			}
			return nil
		}))
	}
}

// breakDirectory points a site at an SQLite file that is not there.
func (s showroom) breakDirectory(slug string) {
	broken, err := s.Admin.Sites.Get(s.T.Context(), admin.CLI, slug)
	s.Must(err)
	s.Must(s.Store.Write(s.T.Context(), func(tx *store.Tx) error {
		return tx.AddAccount(store.Account{
			ID: store.NewID(tx.Now), OrgID: broken.OrgID, ExternalID: "7",
			Email: "far@example.com", Role: site.Owner, Active: true, CreatedAt: tx.Now,
		})
	}))
	gone := &directory.Config{Preset: "django", URL: "sqlite:" + s.T.TempDir() + "/gone.db"}
	_, err = s.Admin.Organizations.Update(s.T.Context(), admin.CLI, broken.OrgID, sites.OrgChange{Directory: gone})
	s.Must(err)
}

// open goes to a console page, and checks its heading.
func (s showroom) open(path, heading string) {
	s.T.Helper()
	s.Go(s.console + path)
	if got := s.Text("h1"); got != heading {
		s.T.Fatalf("%s has the heading %q, want %q:\n%s", path, got, heading, s.Text("main"))
	}
}
