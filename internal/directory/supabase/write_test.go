package supabase

import (
	"encoding/json"
	"errors"
	"maps"
	"testing"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/testkit/supabasetest"
)

var mia = directory.Owner{FirstName: "Mia", LastName: "Roy", City: "Calgary"}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func get(t *testing.T, d *Directory, id account.ID) account.Account {
	t.Helper()
	a, err := d.Get(t.Context(), id)
	must(t, err)
	return a
}

// wantProfile compares user_metadata, less the key that Supabase adds to it.
func wantProfile(t *testing.T, user supabasetest.Record, want string) {
	t.Helper()
	profile := maps.Clone(user.UserMetadata)
	delete(profile, "email_verified")
	if got, err := json.Marshal(profile); string(got) != want || err != nil {
		t.Errorf("user_metadata is %s, want %s", got, want)
	}
}

func TestANewOwnerHasTheDetailsAndBothFlagsUntilAPasswordIsChosen(t *testing.T) {
	project := supabasetest.NewProject(t)
	d := serve(t, project)
	made, err := d.CreateOwner(t.Context(), account.Account{Email: "mia@example.com", Name: "Mia Roy"}, mia)
	if err != nil || made.Name != "Mia Roy" || !made.MustChangePassword || made != get(t, d, made.ID) {
		t.Fatalf("CreateOwner = %+v, %v", made, err)
	}
	wantProfile(t, project.User(made.ID),
		`{"city":"calgary","first_name":"Mia","force_password_reset":true,"last_name":"Roy","role":"city_admin"}`)
	if _, err := d.CreateOwner(t.Context(), made, mia); !errors.Is(err, account.ErrExists) {
		t.Errorf("a second CreateOwner gives %v", err)
	}

	must(t, d.SetPassword(t.Context(), made.ID, newPassword))
	user := project.User(made.ID)
	wantProfile(t, user, `{"city":"calgary","first_name":"Mia","last_name":"Roy","role":"city_admin"}`)
	if user.AppMetadata["force_password_reset"] != nil || !project.SignsIn(made.Email, newPassword) {
		t.Errorf("the flag remains, or the password does not work: %s", user.AppMetadata)
	}
}

func TestAnExistingUserGetsOnlyTheOwnersDetailsThatItLacks(t *testing.T) {
	project, d, id := projectWith(t, supabasetest.User{
		Email: ana, Password: oldPassword,
		UserMetadata: supabasetest.Metadata{"first_name": []byte(`"Ana"`), "city": []byte(`""`), "role": []byte("7")},
	})
	stillOpen := project.OpenSession(id)
	must(t, d.DescribeOwner(t.Context(), id, mia))
	must(t, d.DescribeOwner(t.Context(), id, directory.Owner{City: "Regina"}))
	wantProfile(t, project.User(id), `{"city":"calgary","first_name":"Ana","last_name":"Roy","role":7}`)
	if get(t, d, id).MustChangePassword || !stillOpen() || !project.SignsIn(ana, oldPassword) {
		t.Error("something else changed")
	}
}

func TestAForcedChangeIsMirroredAndOutlastsARevocation(t *testing.T) {
	project, d, id := projectWith(t, supabasetest.User{Email: ana, Password: oldPassword})
	_, err := d.ForceChange(t.Context(), id)
	must(t, err)
	_, err = d.RevokePassword(t.Context(), id)
	must(t, err)
	wantProfile(t, project.User(id), `{"force_password_reset":true}`)
	if !get(t, d, id).MustChangePassword {
		t.Error("the flag is gone")
	}
}

func TestARevokedOAuthUserHasAPasswordOnlyAfterChoosingOne(t *testing.T) {
	project, d, id := projectWith(t, supabasetest.User{Email: ana})
	stamps := map[string]bool{get(t, d, id).PasswordStamp: true}
	want := func(hasPassword bool) {
		t.Helper()
		a := get(t, d, id)
		if a.HasPassword != hasPassword || stamps[a.PasswordStamp] {
			t.Errorf("want HasPassword %v and a new stamp, got %+v", hasPassword, a)
		}
		stamps[a.PasswordStamp] = true
	}
	for _, hasPassword := range []bool{false, true} {
		for range 2 {
			_, err := d.RevokePassword(t.Context(), id)
			must(t, err)
			want(hasPassword)
		}
		must(t, d.SetPassword(t.Context(), id, newPassword))
		want(true)
	}
	if metadata := project.User(id).AppMetadata; metadata["revoked_stamp"] != nil {
		t.Errorf("app_metadata is %s", metadata)
	}
}

func TestRevokingMeetsTheLongestMinimumLength(t *testing.T) {
	fake, d, id := fakeWith(t, supabasetest.User{Email: ana, Password: oldPassword})
	fake.RequireLength(maxPasswordBytes)
	if revoked, err := d.RevokePassword(t.Context(), id); !revoked || err != nil {
		t.Errorf("RevokePassword = %v, %v", revoked, err)
	}
}

func TestAnAddressIsConfirmedOnceAndOnlyWithAStoredPassword(t *testing.T) {
	project, d, id := projectWith(t, supabasetest.User{Email: ana, Password: oldPassword, Unconfirmed: true})
	if err := d.SetPasswordAndConfirm(t.Context(), id, "short"); err == nil || project.SignsIn(ana, oldPassword) {
		t.Errorf("a refused password gives %v, or confirms", err)
	}
	must(t, d.SetPasswordAndConfirm(t.Context(), id, newPassword))
	first := project.User(id).EmailConfirmedAt
	must(t, d.SetPasswordAndConfirm(t.Context(), id, oldPassword))
	if second := project.User(id).EmailConfirmedAt; first.IsZero() || !second.Equal(first) {
		t.Errorf("confirmed at %v, and then at %v", first, second)
	}
}
