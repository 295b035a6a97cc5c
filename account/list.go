package account

import (
	"context"
	"errors"
	"strings"
)

// Lister is a [Directory] that can list, search and count its accounts. Staff can then find anyone in it, and a forced
// reset reaches everyone. Without it, both cover only the accounts that Relatch has met.
type Lister interface {
	// List returns one page of the accounts that the query selects, disabled ones included. Following [Page.Next] from
	// an empty cursor to the end gives every such account that exists all the while, even if other accounts are added,
	// changed or deleted meanwhile. A directory that cannot make sure of that returns an error instead of ending the
	// list. An account may come twice only if the directory changed.
	List(ctx context.Context, q Query) (Page, error)

	// Count returns the number of accounts. It may include entries that List leaves out, such as deleted users.
	Count(ctx context.Context) (int, error)
}

// Query asks a [Lister] for one page.
type Query struct {
	// Prefix selects the accounts whose address or handle begins with it, in any letter case. Every character stands
	// for itself. If it is empty, all accounts are selected.
	Prefix string
	// Cursor is the Next of the previous page of the same Prefix, or empty for the first page. It may be stored, and
	// be passed to another process. One that this directory did not make gives [ErrBadCursor], or any page.
	Cursor string
	// Limit is the most accounts that the page may hold, from 1 to [MaxPageSize]. It may differ from page to page.
	Limit int
	// Brief allows a directory to leave out SecondFactor, if that would cost it a call for each account.
	Brief bool
}

// MaxPageSize is the greatest [Query.Limit].
const MaxPageSize = 500

// Matches reports whether the query selects the account. Confirm each candidate with it, since a directory's own
// search may be wider.
func (q Query) Matches(a Account) bool {
	prefix := foldCase(q.Prefix)
	return strings.HasPrefix(foldCase(trimBlanks(a.Email)), prefix) ||
		strings.HasPrefix(foldCase(trimBlanks(a.Handle)), prefix)
}

// Page is one page of a [Lister]'s accounts. It may be short, or even empty, before the end.
type Page struct {
	Accounts []Account
	// Next is the cursor of the following page, or empty at the end.
	Next string
}

// ErrBadCursor says that a [Query.Cursor] did not come from this directory.
var ErrBadCursor = errors.New("the cursor is not from this list")
