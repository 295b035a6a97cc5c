package supabase

import (
	"cmp"
	"encoding/base64"
	"fmt"
	"math"

	"github.com/relatch/relatch/account"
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

var firstCursor = cursor{place: place{moment: math.MaxInt64}}

const cursorFormat = "%d %d %d %t %q"

func (c cursor) String() string {
	return base64.RawURLEncoding.EncodeToString(
		fmt.Appendf(nil, cursorFormat, c.moment, c.offset, c.ties, c.unordered, c.id))
}

func parseCursor(text string) (c cursor, err error) {
	if text == "" {
		return firstCursor, nil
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
