package accounts

import (
	"context"
	"encoding/base64"
	"errors"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

// position is where a search goes on.
type position struct {
	// org is the organization whose directory is being listed, or empty among Relatch's own records.
	org site.OrgID
	// within is that directory's cursor, or the id of the last record.
	within string
}

// String returns the position as a page's cursor.
func (p position) String() string {
	if p.org == "" {
		return p.within
	}
	return string(p.org) + "." + base64.RawURLEncoding.EncodeToString([]byte(p.within))
}

func parsePosition(cursor string) (position, error) {
	org, encoded, isInDirectory := strings.Cut(cursor, ".")
	if !isInDirectory {
		return position{within: cursor}, nil
	}
	within, err := base64.RawURLEncoding.DecodeString(encoded)
	if err != nil || org == "" {
		return position{}, badCursor()
	}
	return position{org: site.OrgID(org), within: string(within)}, nil
}

func badCursor() error {
	return apperr.Invalid("cursor", "This cursor is not from this list. Start again at the first page.")
}

// readDirectory adds one page of a directory's own list, and returns the cursor of the next.
func (r *search) readDirectory(ctx context.Context, holder *tenant.Site, cursor string) (next string, err error) {
	page, err := r.list(ctx, holder, cursor)
	if errors.Is(err, account.ErrBadCursor) {
		return "", badCursor()
	}
	if err != nil {
		return "", r.standIn(ctx, holder, cursor, err)
	}
	found, err := r.service.members.SyncAll(ctx, holder, page.Accounts)
	if err != nil {
		return "", err
	}
	for _, member := range found {
		view, err := r.service.MemberView(ctx, member)
		if err != nil {
			return "", err
		}
		r.found.Items = append(r.found.Items, view)
	}
	return page.Next, nil
}

// list falls back on a look-up if the list has nothing, since a directory may know an account by further addresses.
func (r *search) list(ctx context.Context, holder *tenant.Site, cursor string) (account.Page, error) {
	page, err := holder.Lister().List(ctx, account.Query{Prefix: r.text, Cursor: cursor, Limit: r.room()})
	if err != nil || cursor != "" || page.Next != "" || len(page.Accounts) > 0 {
		return page, err
	}
	who, err := holder.ParseIdentifier(r.text)
	if err != nil {
		return page, nil
	}
	page.Accounts, err = holder.Directory.Find(ctx, who)
	return page, err
}

// standIn shows the first of Relatch's own records in the place of a directory that has failed.
func (r *search) standIn(ctx context.Context, holder *tenant.Site, cursor string, failure error) error {
	if err := r.failed(holder, failure); err != nil || cursor != "" {
		return err
	}
	_, err := r.addRecords(ctx, store.AccountFilter{OrgID: holder.OrgID}, "")
	return err
}
