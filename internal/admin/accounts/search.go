package accounts

import (
	"context"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

const (
	maxSearchLength = 255
	// A page ends early, with a cursor, once it has taken this long or this many calls.
	maxSearchTime  = 10 * time.Second
	maxSearchCalls = 50
)

// Query selects accounts. Zero fields select everything but staff.
type Query struct {
	// Text is the start of an address, or a handle. Only a directory's own list finds a handle by its start.
	Text string
	// Site narrows the search to its organization.
	Site string
}

// Found is one page of a search.
type Found struct {
	admin.Page[View]
	// Gaps say, in a sentence each, which accounts the search cannot see.
	Gaps []string
}

// search is the making of one page. It reads its sources one after another: Relatch's own records first, and then each
// directory that can list its accounts.
type search struct {
	service *Service
	text    string
	// asked is the site that was given, or else the default one.
	asked *tenant.Site
	// org is empty in a search of all organizations.
	org site.OrgID
	// listers are the first sites of the organizations whose directories are listed.
	listers []*tenant.Site
	size    int
	found   Found
}

// Search lists the accounts that match the query, as their directories have them now.
func (s *Service) Search(ctx context.Context, actor audit.Actor, query Query, paging admin.Paging) (Found, error) {
	asked, err := s.access.Site(ctx, actor, site.Support, query.Site)
	if err != nil {
		return Found{}, err
	}
	text := strings.TrimPrefix(strings.TrimSpace(query.Text), "@")
	if utf8.RuneCountInString(text) > maxSearchLength {
		return Found{}, apperr.Invalid("q", "Search for up to 255 characters.")
	}
	run := &search{service: s, text: text, asked: asked, size: paging.Size()}
	holders := []*tenant.Site{asked}
	if query.Site != "" {
		run.org = asked.OrgID
	} else if holders, err = s.sites.DirectoryHolders(ctx); err != nil {
		return Found{}, err
	}
	for _, holder := range holders {
		if holder.Lister() != nil {
			run.listers = append(run.listers, holder)
		} else if holder.HasUnknownAccounts() {
			run.found.Gaps = append(run.found.Gaps, cannotList(holder))
		}
	}

	from, err := parsePosition(paging.Cursor)
	if err != nil {
		return Found{}, err
	}
	err = run.fill(ctx, from)
	return run.found, err
}

func cannotList(holder *tenant.Site) string {
	gap := "The directory of the site " + holder.Slug + " cannot list its accounts, " +
		"so only those that Relatch has met are shown."
	if holder.HasDelegate() {
		return gap
	}
	return gap + " To find another, give the site and the whole address."
}

// fill reads from the position on until the page is full, and sets the page's cursor.
func (r *search) fill(ctx context.Context, from position) error {
	start := r.service.clock.Now()
	for range maxSearchCalls {
		next, err := r.read(ctx, from)
		if err != nil {
			return err
		}
		from.within = next
		if next == "" {
			source := r.listerAfter(from.org)
			if source == nil {
				return nil
			}
			from = position{org: source.OrgID}
		}
		if r.room() <= 0 || r.service.clock.Now().Sub(start) > maxSearchTime {
			break
		}
	}
	r.found.Next = from.String()
	return nil
}

func (r *search) room() int { return r.size - len(r.found.Items) }

func (r *search) listerAfter(org site.OrgID) *tenant.Site {
	for _, lister := range r.listers {
		if lister.OrgID > org {
			return lister
		}
	}
	return nil
}

// read adds accounts from one source to the page, and returns where that source goes on, or nothing at its end.
func (r *search) read(ctx context.Context, from position) (next string, err error) {
	if from.org == "" {
		return r.readRecords(ctx, from.within)
	}
	i := slices.IndexFunc(r.listers, func(lister *tenant.Site) bool { return lister.OrgID == from.org })
	if i < 0 {
		return "", badCursor()
	}
	return r.readDirectory(ctx, r.listers[i], from.within)
}

// readRecords reads Relatch's own records, but for those of the organizations whose directories are listed.
func (r *search) readRecords(ctx context.Context, afterID string) (next string, err error) {
	filter := store.AccountFilter{OrgID: r.org}
	for _, lister := range r.listers {
		filter.Except = append(filter.Except, lister.OrgID)
	}
	if slices.Contains(filter.Except, r.org) {
		return "", nil
	}
	if err := r.meet(ctx); err != nil {
		return "", err
	}
	return r.addRecords(ctx, filter, afterID)
}

// meet looks a whole address or handle up in a directory that is not listed. That brings Relatch's record up to date.
func (r *search) meet(ctx context.Context) error {
	who, err := r.asked.ParseIdentifier(r.text)
	if err != nil || r.asked.BuiltIn || r.asked.HasDelegate() || r.asked.Lister() != nil {
		return nil
	}
	_, err = r.service.members.Find(ctx, r.asked, who)
	if err == nil {
		return nil
	}
	return r.failed(r.asked, err)
}

// failed returns a directory's failure if that directory is the whole search, and otherwise notes the gap.
func (r *search) failed(holder *tenant.Site, failure error) error {
	if r.org != "" {
		return admin.DirectoryFailure(failure)
	}
	gap := "The directory of the site " + holder.Slug + " could not be searched, " +
		"so some accounts may be missing: " + failure.Error()
	r.found.Gaps = append(r.found.Gaps, gap)
	return nil
}

func (r *search) addRecords(ctx context.Context, filter store.AccountFilter, afterID string) (next string, err error) {
	paging := admin.Paging{Limit: r.room()}
	db := r.service.store.Read(ctx)
	var byHandle, records []store.Account
	if r.text == "" {
		records, err = db.Accounts(filter, afterID, paging.Rows())
	} else {
		records, err = db.SearchAccounts(filter.OrgID, r.key(), afterID, paging.Rows(), filter.Except...)
	}
	if err != nil {
		return "", err
	}
	if r.text != "" && afterID == "" {
		byHandle, err = r.withHandle(db, filter)
		if err != nil {
			return "", err
		}
	}
	page := admin.PageOf(paging, records, func(record store.Account) string { return record.ID })
	views, err := r.service.ViewsOf(ctx, append(byHandle, page.Items...))
	r.found.Items = append(r.found.Items, views...)
	return page.Next, err
}

// key returns the text in the form in which records are compared.
func (r *search) key() string {
	if who, err := r.asked.ParseIdentifier(r.text); err == nil {
		return who.Key()
	}
	return strings.ToLower(r.text)
}

// withHandle returns the records whose handle is the text, but for those that their address finds too.
func (r *search) withHandle(db store.Reader, filter store.AccountFilter) ([]store.Account, error) {
	records, err := db.AccountsNamed(r.key(), r.size)
	return slices.DeleteFunc(records, func(record store.Account) bool {
		return !filter.HasOrganization(record.OrgID) || strings.HasPrefix(record.EmailKey(), r.key())
	}), err
}
