package admin_test

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/testkit/apptest"
)

const noInvitation = `,"send_invite":false`

func TestSharingADirectoryIsNotSharingAccess(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		users := useTable(r, 4)
		openFranchise(r, "calgary", person(1), noInvitation).OK().Has("franchise.sharesDirectory", "true")
		openFranchise(r, "banff", person(2), noInvitation).OK()
		create(r, `"site":"calgary","email":"person3@example.com"`)

		for slug, want := range map[string][]string{"calgary": {person(1), person(3)}, "banff": {person(2)}} {
			got := listed(r, "site="+slug, "email")
			if slices.Sort(got); !slices.Equal(got, want) {
				t.Errorf("%s lists %v", slug, got)
			}
		}
		r.AdminAPI().Get(accounts+"?site=calgary&q="+person(4)).Has("accounts", "[]")
		r.AdminAPI().Get("/api/admin/locations/calgary/owners").Has("owners.0.email", person(1)).Has("owners.1", "")
		r.AdminAPI().Get("/api/admin/locations/default/owners").Has("owners", "[]")
		r.AdminAPI().Post("/api/admin/locations/calgary/send-owner-reset", apptest.Fields{"email": person(2)}).
			Want(http.StatusNotFound)

		unknown := clientAt(r, "calgary").Login("nobody@example.com", apptest.OldPassword)
		for _, outsider := range []string{person(2), person(4)} {
			c := clientAt(r, "calgary")
			if got := c.Login(outsider, apptest.OldPassword); got.Status != unknown.Status || got.Body != unknown.Body {
				t.Errorf("%s gets %d %s", outsider, got.Status, got.Body)
			}
			c.Session().Want(http.StatusUnauthorized)
			c.Forgot(outsider).OK()
			r.Client().Login(outsider, apptest.OldPassword).OK().Has("account.role", "member")
		}
		wantNoMail(t, r)
		owner := clientAt(r, "calgary")
		owner.Login(person(1), apptest.OldPassword).OK().Has("sites.0.slug", "calgary").Has("sites.1", "")
		owner.Session().OK().Has("account.role", "owner")
		owner.Post("/api/auth/hand-over", apptest.Fields{"site": "banff"}).Want(http.StatusNotFound)

		startForce(r, `"site":"calgary","accounts":["person2@example.com"]`).Want(http.StatusNotFound)
		force(r, `"site":"calgary"`).Has("total", "2").Has("onlyKnownAccounts", "false")
		users.wantCount(2, "must_change_password")
		users.wantCount(2, "must_change_password AND id IN (1, 3)")

		r.AdminAPI().Do(http.MethodDelete, accounts+"/"+idOf(r, "calgary", person(3)), "", "").OK()
		clientAt(r, "calgary").Login(person(3), apptest.OldPassword).Want(http.StatusUnauthorized)
		if got := listed(r, "site=default", "email"); len(got) != 4 {
			t.Errorf("the default organization lists %v", got)
		}
	})
}

// ownerOfTwo returns browsers in which person1, who owns two franchises, is signed in at both and at the default site.
func ownerOfTwo(r *apptest.App) (users table, browsers []*apptest.Client) {
	users = useTable(r, 1)
	for _, slug := range []string{"calgary", "banff"} {
		openFranchise(r, slug, person(1), noInvitation).OK()
		r.Clock.Advance(time.Millisecond)
	}
	browsers = []*apptest.Client{r.Client(), clientAt(r, "calgary"), clientAt(r, "banff")}
	for _, c := range browsers {
		c.Login(person(1), apptest.OldPassword).OK()
	}
	return users, browsers
}

func wantSignedOut(browsers []*apptest.Client) {
	for _, c := range browsers {
		c.Session().Want(http.StatusUnauthorized)
	}
}

func TestANewPasswordEndsTheOldOneInEveryOrganizationOfTheDirectory(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		_, browsers := ownerOfTwo(r)
		browsers[1].Forgot(person(1)).OK()
		atCalgary := r.Mail().Token()
		browsers[0].Forgot(person(1)).OK()
		token := r.Mail().Token()
		browsers[0].UseLink(token, "Quay 9 lamp").Refused(http.StatusBadRequest, "WEAK_PASSWORD") // short for an owner
		browsers[0].UseLink(token, ownerPassword).OK()
		wantSignedOut(browsers)
		if r.Mail(); linkWorks(browsers[1], atCalgary) {
			t.Error("the other organization's link still works")
		}
	})
}

func TestAForcedResetTakesAPersonOnceAndHoldsInEveryOrganization(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		_, browsers := ownerOfTwo(r)
		force(r, `"role":"owner","revokePassword":true,"notify":true`).Has("total", "2").Has("succeeded", "2")
		wantSignedOut(browsers)
		r.AdminAPI().Get(accounts+"/"+idOf(r, "default", person(1))).Has("mustChangePassword", "true")

		mail := r.Mail()
		site, _, _ := strings.Cut(mail.Link(), "/reset-password")
		r.ClientOf(site).UseLink(mail.Token(), ownerPassword).OK()
		for _, c := range browsers {
			c.Login(person(1), ownerPassword).OK().Has("mustChangePassword", "false")
		}
	})
}

func TestAForcedResetMailsAPersonWhereTheirAccountIsActive(t *testing.T) {
	for _, choice := range []string{`"role":"owner"`, `"site":"default"`} {
		t.Run(choice, func(t *testing.T) {
			r := onSQLite(t)
			_, browsers := ownerOfTwo(r)
			for _, slug := range []string{"default", "calgary"} {
				patch(r, accounts+"/"+idOf(r, slug, person(1)), `"active":false`).OK()
			}
			force(r, choice+`,"revokePassword":true,"notify":true`)
			browsers[2].UseLink(r.Mail().Token(), ownerPassword).OK()
		})
	}
}

func TestAFranchisesMemberIsFoundByTheAddressThatTheDirectoryHasNow(t *testing.T) {
	r := onSQLite(t)
	users := useTable(r, 1)
	owner := openFranchise(r, "calgary", person(1), noInvitation).OK().Field("ownerId")
	users.exec("UPDATE users SET email = 'moved@example.com'")
	if found := idOf(r, "calgary", "moved@example.com"); found != owner {
		t.Errorf("found the account %s", found)
	}
}

func TestThisWasntMeEndsWhatAnIntruderAddedInAnotherOrganization(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		_, browsers := ownerOfTwo(r)
		change := apptest.Fields{"currentPassword": apptest.OldPassword, "newPassword": ownerPassword}
		browsers[1].Post("/api/auth/change-password", change).OK()
		notMe := r.Mail().Token()
		browsers[2].Login(person(1), ownerPassword).OK()
		code := browsers[2].Post("/api/auth/recovery-codes", apptest.Fields{"currentPassword": ownerPassword}).OK().
			Field("codes.0")

		clientAt(r, "calgary").Post("/api/auth/not-me", apptest.Fields{"token": notMe}).OK()
		wantSignedOut(browsers)
		recovery := apptest.Fields{"identifier": person(1), "recoveryCode": code, "newPassword": apptest.NewPassword}
		browsers[2].Post("/api/auth/recover", recovery).Want(http.StatusBadRequest)
	}, func(c *relatch.Config) { c.RecoveryCodes = true })
}

func TestOnePasswordHasOneLimitOfWrongCodes(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		_, browsers := ownerOfTwo(r)
		for _, c := range browsers[:2] {
			id := c.Forgot(person(1)).OK().Field("signInId")
			wrong := "000000"
			if r.Mail().Code() == wrong {
				wrong = "000001"
			}
			c.UseCode(id, wrong, ownerPassword).Refused(http.StatusBadRequest, "INVALID_CODE")
		}
		browsers[2].Forgot(person(1)).OK()
		if mail := r.Mail(); mail.Code() != "" || mail.Token() == "" {
			t.Errorf("a third organization gives further guesses:\n%s", mail.Text)
		}
	}, func(c *relatch.Config) { c.WrongCodes = 2 })
}

func TestARevokedInvitationKeepsOutEvenSomeoneWhoGetsAPasswordElsewhere(t *testing.T) {
	r := onSQLite(t)
	useTable(r, 0)
	owner := openFranchise(r, "calgary", olga, "").OK().Field("ownerId")
	r.Mail()
	act(r, owner, "revoke-invite").OK()
	r.Client().Forgot(olga).OK()
	r.Client().UseLink(r.Mail().Token(), ownerPassword).OK()
	clientAt(r, "calgary").Login(olga, ownerPassword).Want(http.StatusUnauthorized)
	create(r, `"site":"calgary","email":"olga@example.com"`)
	clientAt(r, "calgary").Login(olga, ownerPassword).OK()
}

func TestAnOrganizationKeepsItsDirectoryUntilAnAdminChangesIt(t *testing.T) {
	apptest.Each(t, func(t *testing.T, r *apptest.App) {
		path := "/api/admin/organizations/" + openCalgary(r, noInvitation).Field("franchise.organizationId")
		patch(r, path, `"sharesDirectory":true`).Refused(http.StatusConflict, "CONFLICT")
		users := useTable(r, 2)
		create(r, `"site":"calgary","email":"ana@example.com"`)
		users.wantCount(2, "true")

		patch(r, "/api/admin/organizations/default", `"sharesDirectory":true`).Want(http.StatusBadRequest)
		patch(r, path, `"sharesDirectory":true`).OK().Has("sharesDirectory", "true")
		create(r, `"site":"calgary","email":"person1@example.com","role":"owner"`)
		patch(r, path, `"directory":{}`).OK().Has("sharesDirectory", "true")
		clientAt(r, "calgary").Login(person(1), apptest.OldPassword).OK().Has("account.role", "owner")

		// In another directory, the owner's id is someone else's.
		other, option := application(t)
		_, err := other.Exec("INSERT INTO users (id, email, password_hash) VALUES (1, ?, ?)", ana, users.hash)
		r.Must(err)
		var settings relatch.Config
		option(&settings)
		patch(r, path, fmt.Sprintf(`"directory":{"preset":"generic","url":%q}`, settings.DirectoryURL)).OK().
			Has("sharesDirectory", "false")
		clientAt(r, "calgary").Login(ana, apptest.OldPassword).OK().Has("account.role", "member")
	})
}

func TestASharedDirectoryThatIsTakenAwayLetsNobodyIn(t *testing.T) {
	r := onSQLite(t)
	useTable(r, 1)
	openFranchise(r, "calgary", person(1), noInvitation).OK()
	r.Restart(func(c *relatch.Config) { c.DirectoryURL, c.DirectoryPreset, c.DirectoryOptions = "", "", nil })
	r.AddAccount("", person(1))
	clientAt(r, "calgary").Login(person(1), apptest.OldPassword).Want(http.StatusServiceUnavailable)
	r.AdminAPI().Post("/api/admin/locations/calgary/check-directory", nil).OK().Contains("no other organization can")
}
