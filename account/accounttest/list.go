package accounttest

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/relatch/relatch/account"
)

// maxPages stops a walk whose cursor does not advance.
const maxPages = 200

// walk returns all the pages of a query. It calls between, if that is given, after each page.
func walk(t *testing.T, lister account.Lister, q account.Query, between func(account.Page)) []account.Account {
	t.Helper()
	var all []account.Account
	for range maxPages {
		page, err := lister.List(t.Context(), q)
		if err != nil {
			t.Fatalf("List(%+v): %v", q, err)
		}
		if len(page.Accounts) > q.Limit {
			t.Fatalf("List(%+v) gave %d accounts", q, len(page.Accounts))
		}
		all = append(all, page.Accounts...)
		if between != nil {
			between(page)
		}
		if page.Next == "" {
			return all
		}
		q.Cursor = page.Next
	}
	t.Fatalf("the list did not end after %d pages", maxPages)
	return nil
}

func sortedIDs(accounts []account.Account) []account.ID {
	ids := make([]account.ID, len(accounts))
	for i, a := range accounts {
		ids[i] = a.ID
	}
	slices.Sort(ids)
	return ids
}

// addMany adds accounts whose names are the stem and a number, and returns their sorted ids.
func (f Fixture) addMany(t *testing.T, stem string, count int) []account.ID {
	t.Helper()
	ids := make([]account.ID, count)
	for i := range ids {
		ids[i] = f.add(t, fmt.Sprint(stem, i))
	}
	slices.Sort(ids)
	return ids
}

func listsEveryone(t *testing.T, f Fixture) {
	lister, ok := f.Directory.(account.Lister)
	if !ok {
		return
	}
	if found := walk(t, lister, account.Query{Limit: 3}, nil); len(found) != 0 {
		t.Fatalf("an empty directory lists %+v", found)
	}
	// Past ten, ids that are numbers sort differently as text.
	want := f.addMany(t, "person", 12)
	for _, limit := range []int{1, 5, 12, account.MaxPageSize} {
		if got := sortedIDs(walk(t, lister, account.Query{Limit: limit}, nil)); !slices.Equal(got, want) {
			t.Errorf("pages of %d list %v, want each of %v once", limit, got, want)
		}
	}
	if count, err := lister.Count(t.Context()); count != len(want) || err != nil {
		t.Errorf("Count = %d, %v; want %d", count, err, len(want))
	}
}

func listsTrueState(t *testing.T, f Fixture) {
	lister, ok := f.Directory.(account.Lister)
	if !ok {
		return
	}
	ids := []account.ID{f.add(t, "ana")}
	if !f.NoDisabled {
		banned := Seed{Email: "lee@example.com", Handle: "lee", Password: oldPassword, Disabled: true}
		ids = append(ids, f.Add(t, banned))
	}
	if !f.NoPasswordless {
		ids = append(ids, f.Add(t, Seed{Email: "sam@example.com", Handle: "sam"}))
	}
	listed := walk(t, lister, account.Query{Limit: 2}, nil)
	for _, id := range ids {
		if want := f.get(t, id); !slices.Contains(listed, want) {
			t.Errorf("the list %+v lacks %+v", listed, want)
		}
	}
}

func searchesByPrefix(t *testing.T, f Fixture) {
	lister, ok := f.Directory.(account.Lister)
	if !ok {
		return
	}
	kims := f.addMany(t, "kim", 4)
	underscored := f.add(t, "k_m")
	f.add(t, "joakim")
	byHandle := f.Add(t, Seed{Email: "zed@example.com", Handle: "maker", Password: oldPassword})

	type search struct {
		prefix string
		want   []account.ID
	}
	searches := []search{
		{"kim", kims},
		{"KIM", kims},
		{"k_", []account.ID{underscored}},
		{"zed@example.com", []account.ID{byHandle}},
		{"%", nil},
		{`k\`, nil},
		{"example.com", nil},
		{"'or'1'='1", nil},
	}
	if !f.NoHandles {
		searches = append(searches, search{"Mak", []account.ID{byHandle}})
	}
	for _, s := range searches {
		got := sortedIDs(walk(t, lister, account.Query{Prefix: s.prefix, Limit: 3}, nil))
		if !slices.Equal(got, s.want) {
			t.Errorf("the prefix %q lists %v, want %v", s.prefix, got, s.want)
		}
	}
}

func listsWhileChanging(t *testing.T, f Fixture) {
	lister, ok := f.Directory.(account.Lister)
	if !ok {
		return
	}
	want := f.addMany(t, "person", 9)
	remover, canRemove := f.Directory.(account.Remover)
	pages := 0
	listed := sortedIDs(walk(t, lister, account.Query{Limit: 2, Brief: true}, func(page account.Page) {
		pages++
		if pages == 1 {
			f.add(t, "newcomer")
		}
		if len(page.Accounts) == 0 || pages > 3 {
			return
		}
		first := page.Accounts[0].ID
		if canRemove && remover.Remove(t.Context(), first) == nil {
			return
		}
		f.set(t, first, newPassword)
	}))
	for _, id := range want {
		if !slices.Contains(listed, id) {
			t.Errorf("account %s was left out", id)
		}
	}
}

func survivesBadCursors(t *testing.T, f Fixture) {
	lister, ok := f.Directory.(account.Lister)
	if !ok {
		return
	}
	f.add(t, "ana")
	for _, cursor := range []string{"nonsense", "-1", "' OR 1=1 --", "\x00\xff", "99999999999999999999999"} {
		_, err := lister.List(t.Context(), account.Query{Cursor: cursor, Limit: 2})
		if err != nil && !errors.Is(err, account.ErrBadCursor) {
			t.Errorf("the cursor %q gives %v, want a page or ErrBadCursor", cursor, err)
		}
	}
}
