package clerk

import (
	"fmt"
	"maps"
	"net/http"
	"testing"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/testkit/clerktest"
)

// as returns the instance's directory as one of the optional interfaces.
func as[T any](t *testing.T, in instance) T {
	t.Helper()
	able, ok := in.directory.(T)
	if !ok {
		t.Fatalf("the directory is no %T", new(T))
	}
	return able
}

// crowd adds users, perMoment of them in each millisecond, and returns a count of one for each.
func crowd(in instance, size, perMoment int) map[account.ID]int {
	once := map[account.ID]int{}
	for i := range size {
		u := clerktest.User{Email: fmt.Sprintf("p%d@example.com", i), CreatedAt: int64(1000 + i/perMoment)}
		once[account.ID(in.Add(u))] = 1
	}
	return once
}

// walk counts how often each account is listed. It calls between after each page.
func walk(t *testing.T, in instance, q account.Query, between func([]account.Account)) (map[account.ID]int, error) {
	t.Helper()
	listed := map[account.ID]int{}
	for range 100 {
		page, err := as[account.Lister](t, in).List(t.Context(), q)
		if err != nil {
			return listed, err
		}
		for _, a := range page.Accounts {
			listed[a.ID]++
		}
		if page.Next == "" {
			return listed, nil
		}
		between(page.Accounts)
		q.Cursor = page.Next
	}
	t.Fatal("the list does not end")
	return nil, nil
}

func TestAListGoesOnAfterTheUsersThatItsCursorNamesAreDeleted(t *testing.T) {
	for name, c := range map[string]struct {
		settings           clerktest.Settings
		perMoment, deleted int
	}{
		"the last one, and Clerk lists nobody": {perMoment: 100, deleted: 1},
		"the last one, and Clerk refuses":      {clerktest.Settings{LostCursorStatus: http.StatusNotFound}, 100, 1},
		"the whole page":                       {perMoment: 3, deleted: 5},
		"the whole page, without a time filter": {
			clerktest.Settings{LostCursorStatus: http.StatusUnprocessableEntity, Ignored: "created_at_before"}, 3, 5,
		},
	} {
		t.Run(name, func(t *testing.T) {
			in := start(t, clerktest.SecretKey, true)
			in.Configure(c.settings)
			want := crowd(in, 23, c.perMoment)
			got, err := walk(t, in, account.Query{Limit: 5}, func(page []account.Account) {
				for _, a := range page[len(page)-c.deleted:] {
					if err := as[account.Remover](t, in).Remove(t.Context(), a.ID); err != nil {
						t.Fatal(err)
					}
				}
			})
			if err != nil || !maps.Equal(got, want) {
				t.Errorf("listed %v, %v; want each of 23 once", got, err)
			}
		})
	}
}

func TestAListThatCannotMoveOnFailsInsteadOfEnding(t *testing.T) {
	in := start(t, clerktest.SecretKey, false)
	crowd(in, 12, 1)
	in.Configure(clerktest.Settings{Ignored: "starting_after"})
	if _, err := walk(t, in, account.Query{Limit: 5}, func([]account.Account) {}); err == nil {
		t.Error("a cursor that Clerk ignores gave no error")
	}
	in.Configure(clerktest.Settings{})
	_, err := walk(t, in, account.Query{Limit: 5}, func([]account.Account) {
		in.Fail(clerktest.Failure{Call: "GET /v1/users", Status: http.StatusUnprocessableEntity})
	})
	if err == nil {
		t.Error("a refused page gave no error")
	}
}

func TestASearchIsRightEvenIfClerkIgnoresIt(t *testing.T) {
	in := start(t, clerktest.SecretKey, false)
	crowd(in, 600, 7)
	in.Configure(clerktest.Settings{Ignored: "query"})
	got, err := walk(t, in, account.Query{Prefix: "P3", Limit: 50}, func([]account.Account) {})
	if err != nil || len(got) != 111 {
		t.Errorf("found %d, %v; want 111", len(got), err)
	}
}

func TestBulkWorkWaitsForItsTurnAndLeavesRoomForPeople(t *testing.T) {
	in, id := backendWith(t, clerktest.User{Email: ana})
	bulk := directory.InBulk(t.Context())
	began := in.clock.Now()
	for i := range 1600 {
		if _, err := in.directory.Get(bulk, id); err != nil {
			t.Fatalf("bulk call %d: %v", i, err)
		}
	}
	waited := in.clock.Now().Sub(began)
	for i := range 200 {
		if _, err := in.directory.Get(t.Context(), id); err != nil {
			t.Fatalf("a person's call %d: %v", i, err)
		}
	}
	if total := in.clock.Now().Sub(began); total != waited || total >= 2*rateWindow || in.Throttled() != 0 {
		t.Errorf("bulk work waited %v, people %v, and Clerk refused %d calls", waited, total-waited, in.Throttled())
	}
}
