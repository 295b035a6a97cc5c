package supabase

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/relatch/relatch/account"
)

// Supabase pages by offset, and orders by created_at alone. So sign-ups and deletions shift its pages, and users who
// were made at the same moment, as by an import, come in another order at each call. List therefore keeps an order of
// its own, newest first and then by id, and uses offsets only to guess where to look. It gives out the users of one
// moment only when it has seen all of them together.

const (
	// minStretch and maxStretch bound the users that List reads at a time.
	minStretch = 50
	maxStretch = 25_000
	// maxGuesses bounds the search for a cursor's place.
	maxGuesses = 64
	// parallelReads is how many users' factors are read at once.
	parallelReads = 8
)

var (
	errNoOrder = fmt.Errorf("about %d or more Supabase users have the same created_at, or come in no order, "+
		"so a list could leave some out; give them different times in auth.users", maxStretch)
	errUnsteady = errors.New("the list of Supabase users keeps changing while it is read, so it could leave some out")
)

// List implements [account.Lister].
func (d *Directory) List(ctx context.Context, q account.Query) (account.Page, error) {
	at, err := parseCursor(q.Cursor)
	if err != nil {
		return account.Page{}, err
	}
	search := selection{filter: filterFor(q.Prefix), keep: q.Matches, limit: q.Limit, wanted: max(q.Limit, minStretch)}
	if q.Prefix != "" {
		// The filter also matches the middle of addresses, so most of what it gives may be dropped.
		search.wanted = account.MaxPageSize
	}
	found, next, err := d.scan(ctx, search, at)
	if err != nil {
		return account.Page{}, err
	}
	page := account.Page{Accounts: found}
	if next != nil {
		page.Next = next.String()
	}
	if !q.Brief {
		page.Accounts, err = d.withFactors(ctx, found)
	}
	return page, err
}

// selection says which accounts a scan takes.
type selection struct {
	// filter is for Supabase, and keep confirms each of its results.
	filter string
	keep   func(account.Account) bool
	// limit is the most accounts to take, and wanted is how many users to read for them.
	limit, wanted int
}

// scan returns the next accounts of a selection, without their factors. The cursor is nil at the end of the list.
func (d *Directory) scan(ctx context.Context, search selection, at cursor) ([]account.Account, *cursor, error) {
	s, at, err := d.seek(ctx, search.filter, at, search.wanted)
	if err != nil {
		return nil, nil, err
	}
	var found []account.Account
	next, settled := s.indexOf(at.place), s.settled()
	for ; next < settled && len(found) < search.limit; next++ {
		if u := s.users[next]; u.isAccount() && search.keep(u.account()) {
			found = append(found, u.account())
		}
	}
	if next == len(s.users) {
		return found, nil, nil
	}
	return found, new(s.cursorAt(next, at.unordered)), nil
}

// seek returns a sorted stretch that has a settled user at or after the cursor, or else reaches the end of the list.
// The cursor that it returns may have moved on, but past no user.
func (d *Directory) seek(ctx context.Context, filter string, start cursor, wanted int) (stretch, cursor, error) {
	at := start
	// One user on either side shows that the moments in between are whole.
	from, to := at.offset-1, at.offset+at.ties+wanted+1
	step := wanted
	for range maxGuesses {
		if at.unordered {
			from, to = 0, maxStretch
		}
		from = max(from, 0)
		s, err := d.read(ctx, filter, from, min(to, from+maxStretch))
		if err != nil {
			return stretch{}, at, err
		}
		isNewestFirst := s.sort()
		step = min(step*4, maxStretch)

		switch {
		case !isNewestFirst && !at.unordered:
			// Any move of the cursor relied on that order.
			at = cursor{place: start.place, unordered: true}
		case s.offset == 0 && s.isLast:
			return s, at, nil
		case at.unordered:
			return stretch{}, at, errNoOrder
		case !s.beginsBefore(at.moment):
			// Deletions have moved the cursor's place up.
			from = min(s.offset, s.total) - step
		case s.isLast || s.indexOf(at.place) < s.settled():
			return s, at, nil
		default:
			// Sign-ups have moved the place down, or the last moment has more users.
			last := s.cursorAt(s.settled(), false)
			if last.ties >= maxStretch-1 {
				return stretch{}, at, errNoOrder
			}
			if last.moment < at.moment {
				at = last
			}
			from, to = last.offset-1, s.offset+len(s.users)+step
		}
	}
	return stretch{}, at, errUnsteady
}

// withFactors reads each account again, since the list leaves second factors out.
func (d *Directory) withFactors(ctx context.Context, listed []account.Account) ([]account.Account, error) {
	whole := make([]account.Account, len(listed))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(parallelReads)
	for i, a := range listed {
		group.Go(func() (err error) {
			whole[i], err = d.Get(ctx, a.ID)
			if errors.Is(err, account.ErrNotFound) {
				return nil
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	return slices.DeleteFunc(whole, func(a account.Account) bool { return a.ID == "" }), nil
}

// Count implements [account.Lister]. Supabase's figure includes anonymous and soft-deleted users.
func (d *Directory) Count(ctx context.Context) (int, error) {
	first, err := d.page(ctx, "", 1, 1)
	if err != nil || first.total != unknownTotal {
		return first.total, err
	}
	// A proxy has dropped the header.
	count := 0
	for q := (account.Query{Limit: account.MaxPageSize, Brief: true}); ; {
		page, err := d.List(ctx, q)
		if err != nil {
			return 0, err
		}
		count += len(page.Accounts)
		if page.Next == "" {
			return count, nil
		}
		q.Cursor = page.Next
	}
}
