package supabase

import (
	"cmp"
	"context"
	"encoding/base64"
	"errors"
	"fmt"
	"math"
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

// place is a position in List's order.
type place struct {
	// moment is a created_at, in microseconds.
	moment int64
	// id is empty for the place before all users of that moment.
	id account.ID
}

func (u user) place() place { return place{u.CreatedAt.UnixMicro(), u.ID} }

func (p place) compare(other place) int {
	return cmp.Or(cmp.Compare(other.moment, p.moment), cmp.Compare(p.id, other.id))
}

// cursor is the place of the next user to give out.
type cursor struct {
	place
	// offset and ties are a guess: where the users of that moment begin in Supabase's list, and how many they are.
	offset, ties int
	// unordered is set once the server has been seen not to list the newest first. Each page then reads all users.
	unordered bool
}

const cursorFormat = "%d %d %d %t %q"

func (c cursor) String() string {
	return base64.RawURLEncoding.EncodeToString(
		fmt.Appendf(nil, cursorFormat, c.moment, c.offset, c.ties, c.unordered, c.id))
}

func parseCursor(text string) (c cursor, err error) {
	if text == "" {
		return cursor{place: place{moment: math.MaxInt64}}, nil
	}
	decoded, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil {
		return cursor{}, account.ErrBadCursor
	}
	_, err = fmt.Sscanf(string(decoded), cursorFormat, &c.moment, &c.offset, &c.ties, &c.unordered, &c.id)
	if err != nil || c.offset < 0 || c.offset > math.MaxInt32 || c.ties < 0 || c.ties > math.MaxInt32 {
		return cursor{}, account.ErrBadCursor
	}
	return c, nil
}

// List implements [account.Lister].
func (d *Directory) List(ctx context.Context, q account.Query) (account.Page, error) {
	at, err := parseCursor(q.Cursor)
	if err != nil {
		return account.Page{}, err
	}
	wanted := max(q.Limit, minStretch)
	if q.Prefix != "" {
		// The filter also matches the middle of addresses, so most of what it gives may be dropped.
		wanted = account.MaxPageSize
	}
	s, at, err := d.seek(ctx, filterFor(q.Prefix), at, wanted)
	if err != nil {
		return account.Page{}, err
	}

	var page account.Page
	next, settled := s.indexOf(at.place), s.settled()
	for ; next < settled && len(page.Accounts) < q.Limit; next++ {
		if u := s.users[next]; u.isAccount() && q.Matches(u.account()) {
			page.Accounts = append(page.Accounts, u.account())
		}
	}
	if next < len(s.users) {
		page.Next = s.cursorAt(next, at.unordered).String()
	}
	if !q.Brief {
		page.Accounts, err = d.withFactors(ctx, page.Accounts)
	}
	return page, err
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
