package admin_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/testkit/apptest"
	"github.com/relatch/relatch/internal/testkit/clerktest"
	"github.com/relatch/relatch/internal/testkit/supabasetest"
)

func wantMetadata(t *testing.T, got supabasetest.Metadata, want apptest.Fields) {
	t.Helper()
	for key, value := range want {
		if string(got[key]) != value {
			t.Errorf("%s is %s, want %s", key, got[key], value)
		}
	}
}

func TestAFranchisesOwnerIsMadeInSupabaseAndSignsInThere(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		project := useSupabase(r)
		openCalgary(r, "").Has("franchise.sharesDirectory", "true").Has("ownerLinked", "false")
		user, exists := project.Find(olga)
		if !exists {
			t.Fatal("Supabase does not have the owner")
		}
		wantMetadata(t, user.AppMetadata, apptest.Fields{"force_password_reset": "true"})
		wantMetadata(t, user.UserMetadata, apptest.Fields{
			"first_name": `"Olga"`, "last_name": `"Berg"`, "city": `"calgary"`, "role": `"city_admin"`,
			"force_password_reset": "true",
		})
		mail := r.Mail()
		if project.SignsIn(olga, mail.TemporaryPassword()) {
			t.Error("the temporary password opens the application")
		}

		c := r.ClientOf(calgary)
		c.UseLink(mail.Token(), ownerPassword).OK()
		if !project.SignsIn(olga, ownerPassword) {
			t.Error("the chosen password does not work at Supabase")
		}
		c.Login(olga, ownerPassword).OK().Has("mustChangePassword", "false").Has("account.name", "Olga Berg")
		user, _ = project.Find(olga)
		wantMetadata(t, user.AppMetadata, apptest.Fields{"force_password_reset": ""})
		wantMetadata(t, user.UserMetadata, apptest.Fields{"force_password_reset": "", "city": `"calgary"`})
	})
}

func TestAnOwnerWhoHasAnAccountIsLinkedAndKeepsThePassword(t *testing.T) {
	r := onSQLite(t)
	project := useSupabase(r)
	id := project.Add(supabasetest.User{
		Email: olga, Password: apptest.OldPassword, UserMetadata: supabasetest.Metadata{"city": []byte(`"banff"`)},
	})
	owner := openCalgary(r, "").Has("ownerLinked", "true").Contains("keeps its password").Field("ownerId")
	r.AdminAPI().Get(accounts+"/"+owner).Has("externalId", string(id))
	if !project.SignsIn(olga, apptest.OldPassword) || !strings.Contains(r.Mail().Text, "it still works") {
		t.Error("the password does not work, or the invitation does not say that it does")
	}
	wantMetadata(t, project.User(id).UserMetadata, apptest.Fields{"city": `"banff"`, "role": `"city_admin"`})
	wantMetadata(t, project.User(id).AppMetadata, apptest.Fields{"force_password_reset": ""})
	r.ClientOf(calgary).Login(olga, apptest.OldPassword).OK().Has("mustChangePassword", "false")

	project.Add(supabasetest.User{Email: ana})
	if message := openFranchise(r, "jasper", ana, "").OK().Field("message"); strings.Contains(message, "keeps its") {
		t.Errorf("of an account without a password it says %q", message)
	}

	project.SetBanned(id, true)
	openFranchise(r, "banff", olga, "").Refused(http.StatusConflict, "CONFLICT").Has("field", "owner_email")
	r.AdminAPI().Get("/api/admin/locations/banff").Want(http.StatusNotFound)
}

func TestAFranchiseThatFailsLeavesNothingOnEitherSide(t *testing.T) {
	r := onSQLite(t)
	project := useSupabase(r)
	r.AddSite("taken")
	openFranchise(r, "taken", olga, "").Refused(http.StatusConflict, "CONFLICT")
	for _, call := range []string{"GET", "POST"} {
		project.Fail(supabasetest.Failure{Call: call, Status: http.StatusServiceUnavailable})
		openFranchise(r, "calgary", olga, "").Refused(http.StatusBadGateway, "DIRECTORY_FAILED")
	}
	r.Exec("CREATE TRIGGER broken BEFORE INSERT ON invitations BEGIN SELECT raise(ABORT, 'disk trouble'); END")
	openFranchise(r, "calgary", olga, "").Want(http.StatusInternalServerError)
	if _, exists := project.Find(olga); exists {
		t.Error("Supabase has the owner")
	}
	nowhere(r, "calgary", olga)

	project.Fail(supabasetest.Failure{Call: "DELETE", Status: http.StatusServiceUnavailable})
	openFranchise(r, "calgary", olga, "").Want(http.StatusInternalServerError).Contains("could not be removed again")
}

func TestOfSimultaneousFranchisesOnlyTheWinnersOwnerStays(t *testing.T) {
	for name, owners := range map[string]int{"one owner": 1, "several owners": 6} {
		t.Run(name, func(t *testing.T) {
			apptest.Each(t, func(t *testing.T, r *apptest.App) {
				users := useTable(r, 0)
				var all sync.WaitGroup
				for i := range 6 {
					a := r.AdminAPI()
					owner := person(i % owners)
					fields := apptest.Fields{"city_name": "Calgary", "subdomain": "calgary", "owner_email": owner}
					all.Go(func() {
						if got := a.Post("/api/hq/franchises", fields); got.Status != 200 && got.Status != 409 {
							t.Errorf("%d %s", got.Status, got.Body)
						}
					})
				}
				all.Wait()
				users.wantCount(1, "true")
				r.ClientOf(calgary).UseLink(r.Mail().Token(), ownerPassword).OK()
			})
		})
	}
}

func TestAFranchiseGetsTheBuiltInDirectoryWhereAccountsCannotBeMade(t *testing.T) {
	r := onSQLite(t)
	useTable(r, 1, "create=false")
	openFranchise(r, "calgary", person(1), "").OK().
		Has("franchise.sharesDirectory", "false").Has("ownerLinked", "false").Contains("in the built-in one")
}

func TestAFranchiseJoinsTheOrganizationThatIsNamed(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		first := openCalgary(r, "")
		org := first.Field("franchise.organizationId")
		r.ClientOf(calgary).UseLink(r.Mail().Token(), ownerPassword).OK()
		within := fmt.Sprintf(`,"organizationId":%q`, org)

		openFranchise(r, "banff", olga, within).OK().
			Has("franchise.organizationId", org).Has("ownerId", first.Field("ownerId")).Has("ownerLinked", "true")
		openFranchise(r, "canmore", ana, within).OK().Has("ownerLinked", "false")
		r.AdminAPI().Get("/api/admin/locations/banff").OK().Has("metadata", "{}")
		r.AdminAPI().Get("/api/admin/locations/banff/owners").OK().Contains(olga, ana)
		clientAt(r, "banff").Login(olga, ownerPassword).OK().Contains("calgary", "canmore")

		for _, other := range []string{"staff", "none"} {
			openFranchise(r, "jasper", ana, fmt.Sprintf(`,"organizationId":%q`, other)).
				Want(http.StatusNotFound).Has("field", "organizationId")
		}
		openFranchise(r, "jasper", ana, `,"organizationId":7`).Want(http.StatusBadRequest)
	})
}

func TestAFranchisesInvitationNamesTheFranchise(t *testing.T) {
	r := onSQLite(t, func(c *relatch.Config) { c.BrandName = "Acme" })
	owner := openCalgary(r, "").Field("ownerId")
	for range 2 {
		const sentence = "Your Acme franchise for Calgary has been created!"
		mail := r.Mail()
		if mail.Subject != "Welcome to Acme - Your Calgary Franchise is Ready!" ||
			!strings.Contains(mail.Text, sentence) || !strings.Contains(mail.HTML, sentence) {
			t.Errorf("%s\n%s", mail.Subject, mail.Text)
		}
		if !strings.Contains(mail.Text, olga) || strings.Contains(mail.Text, "it still works") {
			t.Errorf("the user name is missing, or a password is promised:\n%s", mail.Text)
		}
		act(r, owner, "resend-invite").OK()
	}
	r.Mail()
	create(r, `"site":"calgary","email":"ana@example.com","invite":true`)
	if subject := r.Mail().Subject; subject != "Welcome to Acme - set up your account" {
		t.Errorf("a member's invitation has the subject %q", subject)
	}
}

func TestAMailGreetsByNameOrElseByHandle(t *testing.T) {
	r := onSQLite(t)
	for fields, greeting := range map[string]string{
		`"email":"a@example.com","handle":"creatorpro"`:       "Hello @creatorpro,",
		`"email":"b@example.com","handle":"bo","name":"Bo B"`: "Hello Bo B,",
		`"email":"c@example.com"`:                             "Hello,",
	} {
		r.Client().Forgot(r.AdminAPI().Get(accounts + "/" + create(r, fields)).Field("email")).OK()
		if mail := r.Mail(); !strings.Contains(mail.Text, greeting) || !strings.Contains(mail.HTML, greeting) {
			t.Errorf("want %q in\n%s", greeting, mail.Text)
		}
	}
}

func TestAPasswordThatTheDirectoryRefusesLeavesNoUserBehind(t *testing.T) {
	for name, use := range map[string]func(*apptest.App){
		"supabase": func(r *apptest.App) {
			fake := supabasetest.New()
			project := supabasetest.ProjectOn(r.T, fake)
			r.Restart(func(c *relatch.Config) {
				c.DirectoryPreset, c.DirectoryURL, c.DirectoryKey = "supabase", project.URL, supabasetest.Key
			})
		},
		"clerk": func(r *apptest.App) { r.UseClerk(clerktest.SecretKey) },
	} {
		t.Run(name, func(t *testing.T) {
			r := onSQLite(t)
			use(r)
			r.AdminAPI().Post(accounts, apptest.Fields{"email": ana, "password": supabasetest.BreachedPassword}).
				Refused(http.StatusBadRequest, "WEAK_PASSWORD").Has("field", "password")
			r.AdminAPI().Get(accounts+"?site=default").Has("accounts", "[]")
			r.AdminAPI().Post(accounts, apptest.Fields{"email": ana, "password": apptest.NewPassword}).
				Want(http.StatusCreated).Has("mustChangePassword", "false")
			r.Client().Login(ana, apptest.NewPassword).OK()
		})
	}
}

func TestWithOnlyThePublishableKeyAnAdminCanNameAnOwner(t *testing.T) {
	for name, named := range map[string]string{"primary address": ana, "secondary address": "work@example.com"} {
		t.Run(name, func(t *testing.T) {
			apptest.Each(t, func(t *testing.T, r *apptest.App) {
				clerk := r.UseClerk(clerktest.PublishableKey)
				clerk.Add(clerktest.User{Email: ana, Secondary: "work@example.com", Password: apptest.OldPassword})
				r.AdminAPI().JSON(http.MethodPost, accounts, `{"email":"ana@example.com","invite":true}`).
					Refused(http.StatusConflict, "CONFLICT")
				id := create(r, `"email":"`+named+`","role":"owner"`)
				const location = "/api/admin/locations/default"
				const owners = location + "/owners"
				r.AdminAPI().Get(owners).OK().Has("owners.0.email", named)

				sent := r.AdminAPI().Post(location+"/send-owner-reset", apptest.Fields{"email": named})
				_, signInID, _ := strings.Cut(sent.OK().Field("resetLink"), "reset_sid=")
				r.Work()
				r.Client().UseCode(signInID, clerk.Code(named), ownerPassword).OK()
				r.Client().Login(ana, ownerPassword).OK().Has("account.id", id).Has("account.role", "owner")
				r.AdminAPI().Get(accounts).OK().Has("accounts.0.id", id).Has("accounts.1", "")
				if again := create(r, `"email":"ANA@example.com"`); again != id {
					t.Errorf("naming the address again made the account %s", again)
				}
				r.AdminAPI().Get(owners).OK().Has("owners.0.id", id).Has("owners.1", "")
			})
		})
	}
}
