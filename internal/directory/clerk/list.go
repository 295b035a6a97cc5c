package clerk

import (
	"context"
	"errors"
	"maps"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/relatch/relatch/account"
)

const (
	// usersPerCall keeps an answer within maxAnswer.
	usersPerCall = 251
	// maxAnchors is the number of users that a cursor names.
	maxAnchors = 3
)

// cursor is a place in Clerk's list of users, which runs from the newest to the oldest. The zero value is the start.
type cursor struct {
	// anchors are the users who were passed last, the very last one first. Clerk does not say what follows a user who
	// has been deleted, so the list goes on after the first that still exists.
	anchors []string
	// createdAt is when the very last one was made. The list goes on from that moment if all of them are gone.
	createdAt int64
}

var cursorForm = regexp.MustCompile(`^[0-9]{1,18}(,user_[!-+\--~]+)+$`)

func parseCursor(text string) (cursor, error) {
	if text == "" {
		return cursor{}, nil
	}
	parts := strings.Split(text, ",")
	createdAt, err := strconv.ParseInt(parts[0], 10, 64)
	if err != nil || !cursorForm.MatchString(text) || len(parts) > 1+maxAnchors {
		return cursor{}, account.ErrBadCursor
	}
	return cursor{anchors: parts[1:], createdAt: createdAt}, nil
}

func (c cursor) String() string {
	return strconv.FormatInt(c.createdAt, 10) + "," + strings.Join(c.anchors, ",")
}

func (c cursor) after(u user) cursor {
	kept := c.anchors[:min(len(c.anchors), maxAnchors-1)]
	return cursor{anchors: slices.Concat([]string{u.ID}, kept), createdAt: u.CreatedAt}
}

func (b *backend) List(ctx context.Context, q account.Query) (account.Page, error) {
	place, err := parseCursor(q.Cursor)
	if err != nil {
		return account.Page{}, err
	}
	// One user more than the page holds shows whether another page follows.
	asked := min(q.Limit+1, usersPerCall)
	query := url.Values{}
	if q.Prefix != "" {
		// Clerk also matches names and the middle of an address, so many of its results may be dropped.
		asked = usersPerCall
		query.Set("query", strings.ToLower(q.Prefix))
	}
	query.Set("limit", strconv.Itoa(asked))
	users, err := b.usersFrom(ctx, place, query)
	if err != nil {
		return account.Page{}, err
	}

	var page account.Page
	for _, u := range users {
		if !isUserID(u.ID) {
			return account.Page{}, errNoUser
		}
		if a := u.account(); q.Matches(a) {
			if len(page.Accounts) == q.Limit {
				page.Next = place.String()
				return page, nil
			}
			page.Accounts = append(page.Accounts, a)
		}
		place = place.after(u)
	}
	if len(users) >= asked {
		page.Next = place.String()
	}
	return page, nil
}

// usersFrom returns the users that follow a place.
func (b *backend) usersFrom(ctx context.Context, place cursor, query url.Values) ([]user, error) {
	for _, anchor := range place.anchors {
		users, err := b.usersAfter(ctx, anchor, maps.Clone(query))
		if !errors.Is(err, account.ErrNotFound) {
			return users, err
		}
	}
	if place.createdAt > 0 {
		// This repeats those who were made in the same millisecond, and leaves nobody out.
		query.Set("created_at_before", strconv.FormatInt(place.createdAt+1, 10))
	}
	var users []user
	err := b.get(ctx, "/users", query, &users)
	return users, err
}

// usersAfter returns the users that follow the anchor, or [account.ErrNotFound] if that one has been deleted.
func (b *backend) usersAfter(ctx context.Context, anchor string, query url.Values) ([]user, error) {
	query.Set("starting_after", anchor)
	var users []user
	listErr := b.get(ctx, "/users", query, &users)
	if listErr != nil && !isDeclined(listErr) {
		return nil, listErr
	}
	// Asking afterwards shows that the anchor was there while the list was made.
	if _, err := b.user(ctx, http.MethodGet, account.ID(anchor), nil); err != nil {
		return nil, err
	}
	if slices.ContainsFunc(users, func(u user) bool { return u.ID == anchor }) {
		return nil, errors.New("the list of users at Clerk does not move on; a proxy may be dropping starting_after")
	}
	return users, listErr
}

func (b *backend) Count(ctx context.Context) (int, error) {
	var answer struct {
		Total *int `json:"total_count"`
	}
	if err := b.get(ctx, "/users/count", nil, &answer); err != nil {
		return 0, err
	}
	if answer.Total == nil {
		return 0, errors.New("the answer holds no count of Clerk's users; check the directory URL")
	}
	return *answer.Total, nil
}
