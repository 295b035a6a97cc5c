// Package admin holds what staff and API tokens may do. Every method checks its
// actor's role, and every change is audited with that actor, so the console,
// the admin API and the command line add no rules of their own.
package admin

import (
	"cmp"
	"context"
	"errors"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
	"github.com/relatch/relatch/internal/webhook"
)

// Service carries out the rules. It shares the recovery service's parts.
type Service struct {
	*recovery.Service
	Dispatcher *webhook.Dispatcher
	// ProvisioningToken is the admin token from the settings, or empty.
	ProvisioningToken string
	// RetentionDays is how long the audit log is kept, unless staff have set it.
	RetentionDays int
}

// CLI is whoever runs a command, and so already holds the key and the database.
var CLI = audit.Actor{Name: "cli", Role: site.Admin}

// Require refuses an actor who does not have the role. An admin has both.
func Require(actor audit.Actor, role site.Role) error {
	switch actor.Role {
	case site.Admin, role:
		return nil
	case site.Support:
		return apperr.English(apperr.Forbidden, "Only an admin can do this.")
	}
	return Unauthenticated()
}

// Unauthenticated is the refusal of a caller who is neither staff nor an API token.
func Unauthenticated() *apperr.Error {
	return apperr.English(apperr.Unauthenticated, "Sign in as staff, or send an API token as Authorization: Bearer.")
}

// Paging asks for one page of a list.
type Paging struct {
	// Cursor is the previous page's Next.
	Cursor string
	// Limit is 50 if zero, and at most 200.
	Limit int
}

// Size returns the number of items to show.
func (p Paging) Size() int { return min(cmp.Or(max(p.Limit, 0), 50), 200) }

// Page is one page of a list.
type Page[T any] struct {
	Items []T
	// Next is the cursor of the following page, or empty on the last.
	Next string
}

// pageOf makes a page from a query for one row more than [Paging.Size].
func pageOf[T any](p Paging, rows []T, cursor func(T) string) Page[T] {
	if len(rows) <= p.Size() {
		return Page[T]{Items: rows}
	}
	return Page[T]{Items: rows[:p.Size()], Next: cursor(rows[p.Size()-1])}
}

func mapPage[T, U any](p Page[T], convert func(T) (U, error)) (Page[U], error) {
	out := Page[U]{Items: make([]U, len(p.Items)), Next: p.Next}
	for i, item := range p.Items {
		var err error
		if out.Items[i], err = convert(item); err != nil {
			return Page[U]{}, err
		}
	}
	return out, nil
}

// missing turns a failed look-up into a refusal that names what was looked for.
func missing(err error, what string) error {
	if errors.Is(err, store.ErrNotFound) || errors.Is(err, account.ErrNotFound) {
		return apperr.English(apperr.NotFound, "There is no such "+what+".")
	}
	return err
}

// installationEvent starts an audit event about the whole installation.
func installationEvent(actor audit.Actor, step audit.Type, detail string) audit.Event {
	return audit.New(&site.Site{ID: site.Console, OrgID: site.StaffOrg}, actor, step).With(audit.OK, detail)
}

// siteFor checks the role and returns a customer's site by id or slug, or the default one for "".
func (s *Service) siteFor(ctx context.Context, actor audit.Actor, role site.Role, ref string) (*tenant.Site, error) {
	if err := Require(actor, role); err != nil {
		return nil, err
	}
	tenant, err := s.Sites.Site(ctx, cmp.Or(ref, string(site.Default)))
	if err == nil && tenant.IsConsole() {
		err = store.ErrNotFound
	}
	return tenant, missing(err, "site")
}

// Target names an account to act on.
type Target struct {
	AccountID string
	// Site is where its mail and secrets belong: an id or slug of its organization.
	// If empty, it is the site that invited the account, or else the organization's first.
	Site string
}

// record checks the role and returns the target's stored record and site. Only an admin may touch staff.
func (s *Service) record(ctx context.Context, actor audit.Actor, role site.Role, t Target) (*tenant.Site, store.Account, error) {
	if err := Require(actor, role); err != nil {
		return nil, store.Account{}, err
	}
	a, err := s.Store.Read(ctx).Account(t.AccountID)
	if err != nil {
		return nil, a, missing(err, "account")
	}
	if a.OrgID == site.StaffOrg {
		if err := Require(actor, site.Admin); err != nil {
			return nil, a, err
		}
	}
	site, err := s.siteOf(ctx, a, t.Site)
	return site, a, err
}

func (s *Service) siteOf(ctx context.Context, a store.Account, ref string) (*tenant.Site, error) {
	if ref == "" {
		invitation, err := s.Store.Read(ctx).Invitation(a.ID)
		if errors.Is(err, store.ErrNotFound) {
			return s.Sites.Home(ctx, a.OrgID)
		}
		if err != nil {
			return nil, err
		}
		ref = string(invitation.SiteID)
	}
	site, err := s.Sites.Site(ctx, ref)
	if err == nil && site.OrgID != a.OrgID {
		err = store.ErrNotFound
	}
	return site, missing(err, "site in this account's organization")
}

// member is like record, with the directory's word on the account.
func (s *Service) member(ctx context.Context, actor audit.Actor, role site.Role, t Target) (*tenant.Site, members.Member, error) {
	site, a, err := s.record(ctx, actor, role, t)
	if err != nil {
		return nil, members.Member{}, err
	}
	m, err := s.Members.Get(ctx, site, a.ID)
	return site, m, directoryFailure(missing(err, "account in the directory"))
}

// directoryFailure tells staff what a directory answered. The public is never told.
func directoryFailure(err error) error {
	if _, isRefusal := errors.AsType[*apperr.Error](err); err == nil || isRefusal {
		return err
	}
	return apperr.English(apperr.DirectoryFailed, "The directory could not be used: "+err.Error()).Because(err)
}

// withLocked runs do in a transaction that holds the member's account.
func (s *Service) withLocked(ctx context.Context, m members.Member, do func(*store.Tx, members.Member) error) error {
	return s.Store.Write(ctx, func(tx *store.Tx) (err error) {
		if m.Account, err = tx.LockAccount(m.ID); err != nil {
			return missing(err, "account")
		}
		return do(tx, m)
	})
}

// void ends a locked account's sessions and secrets. An open invitation, whose link is among them, then shows as expired.
func void(tx *store.Tx, accountID string) error {
	if err := recovery.Void(tx, accountID); err != nil {
		return err
	}
	invitation, err := tx.Invitation(accountID)
	if err == nil && invitation.StateAt(tx.Now) == store.Pending {
		return tx.SetInvitationExpiry(accountID, tx.Now)
	}
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	return err
}

func errDisabled() *apperr.Error {
	return apperr.English(apperr.Conflict, "This account is disabled, so nothing can be sent to it.")
}

// sentence makes a message for staff out of an error's text.
func sentence(err error) string {
	text := strings.ReplaceAll(err.Error(), "\n", "; ")
	return strings.ToUpper(text[:1]) + text[1:] + "."
}

type part struct {
	name string
	set  bool
}

func listSet(parts ...part) string {
	var names []string
	for _, p := range parts {
		if p.set {
			names = append(names, p.name)
		}
	}
	return strings.Join(names, ", ")
}
