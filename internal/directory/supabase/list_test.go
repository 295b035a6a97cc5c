package supabase

import (
	"errors"
	"fmt"
	"net/http"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/testkit/supabasetest"
)

// walk returns the sorted addresses on all pages of a query. It calls between, if that is given, after each page.
func walk(t *testing.T, d *Directory, q account.Query, between func(account.Page)) (emails []string, err error) {
	t.Helper()
	for range 1000 {
		page, err := d.List(t.Context(), q)
		if err != nil {
			return nil, err
		}
		if len(page.Accounts) > q.Limit || len(page.Next) > 150 {
			t.Fatalf("a page has %d accounts, and the cursor %q", len(page.Accounts), page.Next)
		}
		for _, a := range page.Accounts {
			emails = append(emails, a.Email)
		}
		if page.Next == "" {
			slices.Sort(emails)
			return emails, nil
		}
		if between != nil {
			between(page)
		}
		q.Cursor = page.Next
	}
	return nil, errors.New("the list does not end")
}

func wantEachOnce(t *testing.T, want, got []string, err error) {
	t.Helper()
	if err != nil || !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		t.Errorf("listed %d, of which %d differ; want each of %d once; error %v",
			len(got), len(slices.Compact(got)), len(want), err)
	}
}

// signUp adds users one after another.
func signUp(project *supabasetest.Project, stem string, count int) (emails []string, ids []account.ID) {
	for i := range count {
		emails = append(emails, fmt.Sprint(stem, i, "@example.com"))
		ids = append(ids, project.Add(supabasetest.User{Email: emails[i], Password: oldPassword}))
	}
	return emails, ids
}

func TestUsersWhoShareTheirCreationTimeAreEachListedOnce(t *testing.T) {
	project := supabasetest.NewProject(t)
	d := serve(t, project)
	early, _ := signUp(project, "early", 30)
	first := project.Import("first", 3000, oldPassword)
	second := project.Import("second", 700, oldPassword)
	late, _ := signUp(project, "late", 30)

	got, err := walk(t, d, account.Query{Limit: 400, Brief: true}, func(page account.Page) {
		// A write moves its row, which changes the order among equals again.
		for _, a := range page.Accounts[:min(len(page.Accounts), 5)] {
			if _, err := d.ForceChange(t.Context(), a.ID); err != nil {
				t.Fatal(err)
			}
		}
	})
	wantEachOnce(t, slices.Concat(early, first, second, late), got, err)
	got, err = walk(t, d, account.Query{Prefix: "Second", Limit: 300, Brief: true}, nil)
	wantEachOnce(t, second, got, err)
}

func TestSignUpsAndDeletionsBetweenPagesHideNobody(t *testing.T) {
	project := supabasetest.NewProject(t)
	d := serve(t, project)
	early, _ := signUp(project, "early", 130)
	imported := project.Import("imported", 150, oldPassword)
	late, _ := signUp(project, "late", 130)

	pages := 0
	got, err := walk(t, d, account.Query{Limit: 60, Brief: true}, func(page account.Page) {
		pages++
		if pages%3 == 0 {
			project.Import(fmt.Sprint("new", pages, "-"), 400, oldPassword)
			return
		}
		for _, a := range page.Accounts {
			project.Delete(a.ID)
		}
	})
	wantEachOnce(t, slices.Concat(early, imported, late), got, err)
}

func TestAServerThatPagesInAnotherWayStillListsEveryoneOnce(t *testing.T) {
	for _, quirks := range []supabasetest.Quirks{
		{OldestFirst: true},
		{MaxPerPage: 100},
		{MaxPerPage: 20, NoTotal: true},
		{NoCreatedAt: true},
		{NoTotal: true},
		{OldestFirst: true, MaxPerPage: 100},
		{OldestFirst: true, MaxPerPage: 50, NoCreatedAt: true, NoTotal: true},
	} {
		for _, limit := range []int{7, 149, account.MaxPageSize} {
			t.Run(fmt.Sprintf("%+v %d", quirks, limit), func(t *testing.T) {
				fake := supabasetest.New()
				fake.SetQuirks(quirks)
				project := supabasetest.ProjectOn(t, fake)
				d := serve(t, project)
				var want []string
				if quirks.MaxPerPage == 0 {
					want = project.Import("earlier", 120, oldPassword)
				}
				people, _ := signUp(project, "person", 250)
				want = append(want, people...)
				if quirks.MaxPerPage == 0 {
					want = append(want, project.Import("later", 120, oldPassword)...)
				}
				if count, err := d.Count(t.Context()); count != len(want) || err != nil {
					t.Errorf("Count = %d, %v", count, err)
				}
				got, err := walk(t, d, account.Query{Limit: limit, Brief: true}, func(page account.Page) {
					project.Delete(page.Accounts[0].ID)
				})
				wantEachOnce(t, want, got, err)
			})
		}
	}
}

func TestAUserWhoSlipsBetweenSmallPagesIsStillListed(t *testing.T) {
	fake := supabasetest.New()
	fake.SetQuirks(supabasetest.Quirks{MaxPerPage: 20, OldestFirst: true})
	project := supabasetest.ProjectOn(t, fake)
	want, ids := signUp(project, "person", 70)
	var changed atomic.Bool
	d := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.URL.Query().Get("page") == "3" && !changed.Swap(true) {
			// The total stays as it was.
			project.Delete(ids[0])
			want[0] = "new@example.com"
			project.Add(supabasetest.User{Email: want[0]})
		}
		project.ServeHTTP(w, r)
	}))
	got, err := walk(t, d, account.Query{Limit: 100, Brief: true}, nil)
	wantEachOnce(t, want, got, err)
}

func TestAListThatCouldLeaveSomeoneOutIsAnError(t *testing.T) {
	for _, c := range []struct {
		quirks supabasetest.Quirks
		users  int
		want   error
	}{
		{supabasetest.Quirks{MaxPerPage: 100}, 300, errUnsteady},
		{supabasetest.Quirks{}, maxStretch + 1, errNoOrder},
	} {
		fake := supabasetest.New()
		fake.SetQuirks(c.quirks)
		project := supabasetest.ProjectOn(t, fake)
		project.Import("imported", c.users, oldPassword)
		_, err := walk(t, serve(t, project), account.Query{Limit: 100, Brief: true}, nil)
		if !errors.Is(err, c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestAPageOfAQuietProjectCostsOneCall(t *testing.T) {
	project := supabasetest.ProjectOn(t, supabasetest.New())
	want, _ := signUp(project, "person", 2000)
	var calls atomic.Int32
	d := serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		calls.Add(1)
		project.ServeHTTP(w, r)
	}))
	got, err := walk(t, d, account.Query{Limit: 100, Brief: true}, nil)
	wantEachOnce(t, want, got, err)
	// One more call shows that the list has ended.
	if calls.Load() != 21 {
		t.Errorf("20 pages took %d calls", calls.Load())
	}
}

func TestAnonymousAndSoftDeletedUsersAreNoAccounts(t *testing.T) {
	project, d, _ := projectWith(t, supabasetest.User{Email: ana, Password: oldPassword})
	for _, u := range []supabasetest.User{{Anonymous: true}, {Email: "bo@example.com", Deleted: true}} {
		if _, err := d.Get(t.Context(), project.Add(u)); !errors.Is(err, account.ErrNotFound) {
			t.Errorf("Get of %+v: %v", u, err)
		}
	}
	got, err := walk(t, d, account.Query{Limit: 1, Brief: true}, nil)
	wantEachOnce(t, []string{ana}, got, err)
}

func TestAFullListHasSecondFactorsOrFails(t *testing.T) {
	project, d, _ := projectWith(t, supabasetest.User{Email: ana, Password: oldPassword, SecondFactor: true})
	page, err := d.List(t.Context(), account.Query{Limit: 5})
	if err != nil || len(page.Accounts) != 1 || !page.Accounts[0].SecondFactor {
		t.Errorf("List = %+v, %v", page, err)
	}
	for _, call := range []string{"/admin/users", "/admin/users/"} {
		project.Fail(supabasetest.Failure{Call: call, Status: http.StatusTooManyRequests})
		if _, err := d.List(t.Context(), account.Query{Limit: 5}); !errors.As(err, new(*account.ThrottledError)) {
			t.Errorf("a 429 at %s gives %v", call, err)
		}
	}
}

func TestASearchTakesAnyTextAndMatchesNoName(t *testing.T) {
	_, d, _ := projectWith(t, supabasetest.User{
		Email:        ana,
		UserMetadata: supabasetest.Metadata{"full_name": []byte(`"bo"`)},
	})
	for _, prefix := range []string{"bo", "a\x00", "a\xff", `\ana`, "a%", "a_a", "?", "ana&page=2"} {
		got, err := walk(t, d, account.Query{Prefix: prefix, Limit: 5}, nil)
		wantEachOnce(t, nil, got, err)
	}
}

func TestOddMetadataDoesNotMakeAUserUnreadable(t *testing.T) {
	d := serve(t, http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("X-Total-Count", "2")
		_, _ = w.Write([]byte(`{"users":[
			{"id":"1","email":"a@example.com","app_metadata":null,"user_metadata":null,"banned_until":null},
			{"id":"2","email":"b@example.com","user_metadata":{"city":["x"],"name":"\ud800","name":"B"}}]}`))
	}))
	got, err := walk(t, d, account.Query{Limit: 5, Brief: true}, nil)
	wantEachOnce(t, []string{"a@example.com", "b@example.com"}, got, err)
}

func TestFindMissesNobodyAmongLookAlikesWhoShareTheirCreationTime(t *testing.T) {
	project := supabasetest.NewProject(t)
	d := serve(t, project)
	// The addresses are numbers, so "1@example.com" is also the end of 699 others.
	project.Import("", 7000, oldPassword)
	for digit := range 10 {
		email := fmt.Sprint(digit, "@example.com")
		if found, err := d.Find(t.Context(), who(t, email)); len(found) != 1 || err != nil {
			t.Errorf("Find(%s) = %+v, %v", email, found, err)
		}
	}
}
