package supabase

import (
	"cmp"
	"context"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/relatch/relatch/account"
)

const (
	// unknownTotal stands for a missing X-Total-Count. No offset is above it.
	unknownTotal = math.MaxInt32
	// timePerUser is added to the time limit of a page, for each user that it may hold.
	timePerUser = time.Millisecond / 2
	// maxReadings bounds the tries to read the same several pages twice in a row.
	maxReadings = 4
)

// page is one answer of Supabase's list.
type page struct {
	Users []user `json:"users"`
	// total is the number of users on all pages.
	total int
}

func (d *Directory) page(ctx context.Context, filter string, number, size int) (p page, err error) {
	query := url.Values{"page": {strconv.Itoa(number)}, "per_page": {strconv.Itoa(size)}}
	if filter != "" {
		query.Set("filter", filter)
	}
	// Whole seconds only, so that an ordinary page has the ordinary limit.
	ctx, cancel := context.WithTimeout(ctx, callTimeout+(time.Duration(size)*timePerUser).Truncate(time.Second))
	defer cancel()
	header, err := d.exchange(ctx, http.MethodGet, "/admin/users?"+query.Encode(), d.key, nil, &p)
	if err != nil {
		return page{}, err
	}
	if p.Users == nil {
		return page{}, errNotSupabase
	}
	p.total, err = strconv.Atoi(header.Get("X-Total-Count"))
	if err != nil || p.total < 0 {
		p.total = unknownTotal
	}
	return p, nil
}

// filterFor returns a filter that selects at least the addresses that begin with the text. Supabase puts it into a
// LIKE pattern, where % and _ only widen the choice. It ends before any character that could narrow or break it.
func filterFor(text string) string {
	isUnsafe := func(r rune) bool { return r == '\\' || r == utf8.RuneError || unicode.IsControl(r) }
	if end := strings.IndexFunc(text, isUnsafe); end >= 0 {
		text = text[:end]
	}
	return strings.ToLower(text)
}

// stretch is a run of Supabase's list, with no user missing in between.
type stretch struct {
	users []user
	// offset is where it begins, and total is the length of the whole list.
	offset, total int
	// isLast is set if it reaches the end of the list.
	isLast bool
}

// read returns a stretch that covers the offsets from one up to the other, or as many of them as there are.
func (d *Directory) read(ctx context.Context, filter string, from, to int) (stretch, error) {
	// One page is one query, so it is consistent. This is the smallest page that holds the whole range.
	size := max(to-from, minStretch)
	for from/size < (to-1)/size {
		size++
	}
	number := from/size + 1
	p, err := d.page(ctx, filter, number, size)
	if err != nil {
		return stretch{}, err
	}
	s := stretch{users: p.Users, offset: (number - 1) * size, total: p.total}
	s.isLast = len(p.Users) == 0 || number == 1 && len(p.Users) == p.total
	if s.isLast || len(p.Users) == size {
		return s, nil
	}

	// A short page is the last one, unless the server allows no larger pages.
	following, err := d.page(ctx, filter, number+1, size)
	if err != nil {
		return stretch{}, err
	}
	if len(following.Users) == 0 && following.total == p.total {
		s.isLast = true
		return s, nil
	}
	return d.readSteadily(ctx, filter, from, to, len(p.Users))
}

// readSteadily is read in several pages. Users can slip between those, so it takes two readings in a row that agree.
func (d *Directory) readSteadily(ctx context.Context, filter string, from, to, size int) (stretch, error) {
	var previous []account.ID
	for reading := range maxReadings {
		s, err := d.readPages(ctx, filter, from, to, size)
		if err != nil {
			return stretch{}, err
		}
		ids := s.distinctIDs()
		if reading > 0 && len(ids) == len(s.users) && slices.Equal(ids, previous) {
			return s, nil
		}
		previous = ids
	}
	return stretch{}, errUnsteady
}

func (d *Directory) readPages(ctx context.Context, filter string, from, to, size int) (stretch, error) {
	s := stretch{offset: from / size * size}
	for number := from/size + 1; !s.isLast && s.offset+len(s.users) < to; number++ {
		p, err := d.page(ctx, filter, number, size)
		if err != nil {
			return stretch{}, err
		}
		s.users = append(s.users, p.Users...)
		s.total = p.total
		s.isLast = len(p.Users) < size
	}
	return s, nil
}

func (s stretch) distinctIDs() []account.ID {
	ids := make([]account.ID, len(s.users))
	for i, u := range s.users {
		ids[i] = u.ID
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// sort puts the users in List's order, which the methods below rely on. It reports whether they came newest first.
func (s stretch) sort() (wasNewestFirst bool) {
	wasNewestFirst = slices.IsSortedFunc(s.users, func(a, b user) int {
		return cmp.Compare(b.place().moment, a.place().moment)
	})
	slices.SortFunc(s.users, func(a, b user) int { return a.place().compare(b.place()) })
	return wasNewestFirst
}

// beginsBefore reports whether no user of that moment, or of an older one, can lie before the stretch.
func (s stretch) beginsBefore(moment int64) bool {
	return s.offset == 0 || len(s.users) > 0 && s.users[0].place().moment > moment
}

// indexOf returns the index of the first user at or after the place.
func (s stretch) indexOf(p place) int {
	i, _ := slices.BinarySearchFunc(s.users, p, func(u user, p place) int { return u.place().compare(p) })
	return i
}

// settled counts the users before the stretch's last moment, which may have more users beyond the stretch.
func (s stretch) settled() int {
	if s.isLast {
		return len(s.users)
	}
	return s.indexOf(place{moment: s.users[len(s.users)-1].place().moment})
}

// cursorAt returns the cursor that goes on from the user at the index.
func (s stretch) cursorAt(i int, unordered bool) cursor {
	at := s.users[i].place()
	first := s.indexOf(place{moment: at.moment})
	end := s.indexOf(place{moment: at.moment - 1})
	if i == first {
		at.id = ""
	}
	return cursor{place: at, offset: s.offset + first, ties: end - first, unordered: unordered}
}
