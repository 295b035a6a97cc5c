package accounts

import (
	"context"
	"errors"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

const (
	// A list asks its directories about this many accounts at once, and for no longer than maxAskingTime.
	askedAtOnce   = 8
	maxAskingTime = 8 * time.Second
)

// DirectoryState is what an outside directory says of an account. It is empty for a built-in account.
type DirectoryState string

// The states.
const (
	EnabledThere  DirectoryState = "enabled"
	DisabledThere DirectoryState = "disabled"
	// MissingThere is for an account that has been deleted, or that the organization's present directory never had.
	MissingThere DirectoryState = "missing"
	// UnknownThere is for a directory that failed, or that cannot be asked.
	UnknownThere DirectoryState = "unknown"
)

// View is an account as staff see it. It holds no hash.
type View struct {
	store.Account
	// Site is where its mail belongs by default.
	Site *site.Site
	// HasPassword is true, and SecondFactor false, where the directory's state is unknown.
	HasPassword, SecondFactor bool
	Directory                 DirectoryState
	// DirectoryProblem is what a directory that failed answered. The view then shows what Relatch last saw.
	DirectoryProblem string
	// Invitation is nil for an account that was never invited.
	Invitation *Invitation
}

// Enabled reports whether neither Relatch nor the directory has shut the account off.
func (v View) Enabled() bool { return v.Active && !v.DisabledOutside && v.Directory != MissingThere }

// MemberView returns the view of a member that the caller has just looked up. The caller checks the actor's role.
func (s *Service) MemberView(ctx context.Context, member members.Member) (View, error) {
	site, err := s.access.SiteOf(ctx, member.Account, "")
	if err != nil {
		return View{}, err
	}
	return s.viewAt(ctx, site, member)
}

func (s *Service) viewAt(ctx context.Context, site *tenant.Site, member members.Member) (View, error) {
	invitation, err := s.invitationOf(ctx, member.ID)
	if err != nil {
		return View{}, err
	}
	view := View{
		Account:      member.Account,
		Site:         &site.Site,
		HasPassword:  member.Live.HasPassword,
		SecondFactor: member.Live.SecondFactor,
		Directory:    stateOf(site, member),
		Invitation:   invitation,
	}
	view.PasswordHash = ""
	view.PasswordStamp = ""
	return view, nil
}

func stateOf(site *tenant.Site, member members.Member) DirectoryState {
	switch {
	case site.BuiltIn:
		return ""
	case site.HasDelegate():
		return UnknownThere
	case member.Live.Disabled:
		return DisabledThere
	default:
		return EnabledThere
	}
}

// ViewsOf is like [Service.MemberView] for stored records, and asks their directories how they stand now.
func (s *Service) ViewsOf(ctx context.Context, records []store.Account) ([]View, error) {
	asking, cancel := context.WithTimeout(ctx, maxAskingTime)
	defer cancel()
	views := make([]View, len(records))
	var failures directoryFailures
	var group errgroup.Group
	group.SetLimit(askedAtOnce)
	for i, record := range records {
		group.Go(func() error {
			site, err := s.access.SiteOf(ctx, record, "")
			if err != nil {
				return err
			}
			member, failure := s.lookUp(asking, site, record, &failures)
			views[i], err = s.viewAt(ctx, site, member)
			if errors.Is(failure, account.ErrNotFound) {
				views[i].Directory = MissingThere
			} else if failure != nil {
				views[i].Directory, views[i].DirectoryProblem = UnknownThere, failure.Error()
			}
			return err
		})
	}
	return views, group.Wait()
}

// lookUp returns the member as it is now or, with the failure, as Relatch last saw it.
func (s *Service) lookUp(
	ctx context.Context, site *tenant.Site, record store.Account, failures *directoryFailures,
) (members.Member, error) {
	stored := members.Stored(record)
	if !members.BelongsTo(site, record) {
		return stored, account.ErrNotFound
	}
	if site.BuiltIn || site.HasDelegate() {
		return stored, nil
	}
	if err := failures.of(site); err != nil {
		return stored, err
	}
	member, err := s.members.Get(ctx, site, record.ID)
	if err != nil {
		failures.note(site, err)
		return stored, err
	}
	return member, nil
}

// directoryFailures remembers which directories have failed, so that one list waits for each only once.
type directoryFailures struct {
	mu     sync.Mutex
	latest map[site.OrgID]error
}

func (f *directoryFailures) of(at *tenant.Site) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.latest[at.DirectoryID]
}

func (f *directoryFailures) note(at *tenant.Site, err error) {
	if errors.Is(err, account.ErrNotFound) {
		return
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.latest == nil {
		f.latest = map[site.OrgID]error{}
	}
	f.latest[at.DirectoryID] = err
}

// PageOf is like [Service.ViewsOf] for the result of a query for [admin.Paging.Rows] records.
func (s *Service) PageOf(ctx context.Context, paging admin.Paging, records []store.Account) (admin.Page[View], error) {
	page := admin.PageOf(paging, records, func(record store.Account) string { return record.ID })
	views, err := s.ViewsOf(ctx, page.Items)
	return admin.Page[View]{Items: views, Next: page.Next}, err
}
