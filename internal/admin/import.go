package admin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"hash/maphash"
	"io"
	"slices"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/admin/transfer/accountfile"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/directory/builtin"
	"github.com/relatch/relatch/internal/recovery"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
	"github.com/relatch/relatch/internal/tenant/members"
)

// transferBatch is the rows in one transaction: few enough that requests are written in between.
const transferBatch = 500

// ImportOptions say where and how a file is imported.
type ImportOptions struct {
	Site     string
	Encoding string
	// DryRun gives the same result and changes nothing.
	DryRun bool
	// Invite mails each of the file's accounts that has no password and was never invited.
	Invite bool
	// Remark, if set, is called for each line that is bad, skipped or a repeat.
	Remark func(accountfile.LineError)
}

// Imported counts what became of a file's rows.
type Imported struct {
	Created, Existing, Invited int
	// Skipped rows are sound but left out on purpose. Bad ones need mending.
	Skipped, Bad int
	// Description says how the file was read.
	Description string
}

func (r Imported) String() string {
	return fmt.Sprintf("%d created, %d already there, %d invited, %d skipped, %d bad", r.Created, r.Existing, r.Invited, r.Skipped, r.Bad)
}

// Import adds a file's accounts to a site's built-in directory. It never changes
// an account that exists. After an error, the result counts what was stored before it.
func (s *Service) Import(ctx context.Context, actor audit.Actor, file io.Reader, o ImportOptions) (Imported, error) {
	site, err := s.builtInSite(ctx, actor, o.Site)
	if err != nil {
		return Imported{}, err
	}
	reader, err := accountfile.NewReader(file, accountfile.Options{Encoding: o.Encoding})
	if err != nil {
		return Imported{}, apperr.Invalid("file", sentence(err)).Because(err)
	}
	run := importRun{Service: s, ImportOptions: o, site: site, actor: actor, began: s.Clock.Now().Truncate(time.Millisecond), seed: maphash.MakeSeed(), seen: map[uint64]struct{}{}}
	err = run.readAll(ctx, reader)
	run.result.Description = reader.Description()
	if o.DryRun || run.result.Created+run.result.Invited == 0 {
		return run.result, err
	}
	recorded := s.Store.Write(ctx, func(tx *store.Tx) error {
		return tx.Record(audit.New(&site.Site, actor, audit.AccountsImported).With(audit.OK, run.result.String()))
	})
	return run.result, cmp.Or(err, recorded)
}

func (s *Service) builtInSite(ctx context.Context, actor audit.Actor, ref string) (*tenant.Site, error) {
	tenant, err := s.siteFor(ctx, actor, site.Admin, ref)
	if err == nil && !tenant.BuiltIn {
		err = apperr.English(apperr.Conflict, "This site's accounts live in an outside directory, so they are imported and exported there.").On("site")
	}
	return tenant, err
}

type importRun struct {
	*Service
	ImportOptions
	site   *tenant.Site
	actor  audit.Actor
	began  time.Time
	result Imported
	// seen stands in for the database in a dry run, at a few bytes a row.
	seed maphash.Seed
	seen map[uint64]struct{}
}

// rowResult is what became of one sound row.
type rowResult struct {
	created, invited bool
	remark           *accountfile.LineError
}

func (run *importRun) readAll(ctx context.Context, reader *accountfile.Reader) error {
	batch := make([]accountfile.Record, 0, transferBatch)
	for ctx.Err() == nil {
		record, err := reader.Next()
		if line, ok := errors.AsType[*accountfile.LineError](err); ok {
			run.count(rowResult{remark: line})
			continue
		}
		if err == nil {
			if batch = append(batch, record); len(batch) < transferBatch {
				continue
			}
		}
		if err := run.store(ctx, batch); err != nil {
			return err
		}
		if batch = batch[:0]; errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return run.brokenOff(err)
		}
	}
	return ctx.Err()
}

// brokenOff says why the rest of the file cannot be read, and what became of the rows before.
func (run *importRun) brokenOff(cause error) error {
	text := sentence(cause)
	if !run.DryRun && run.result.Created > 0 {
		text += fmt.Sprintf(" The accounts before that were stored (%d), and a second run leaves them as they are.", run.result.Created)
	}
	return apperr.Invalid("file", text).Because(cause)
}

func (run *importRun) count(r rowResult) {
	switch {
	case r.remark != nil && r.remark.Skipped:
		run.result.Skipped++
	case r.remark != nil:
		run.result.Bad++
	case r.created:
		run.result.Created++
	default:
		run.result.Existing++
	}
	if r.invited {
		run.result.Invited++
	}
	if r.remark != nil && run.Remark != nil {
		run.Remark(*r.remark)
	}
}

func (run *importRun) store(ctx context.Context, batch []accountfile.Record) (err error) {
	results := make([]rowResult, len(batch))
	each := func(db store.Reader, tx *store.Tx) (err error) {
		for i := 0; i < len(batch) && err == nil; i++ {
			results[i], err = run.importRow(db, tx, batch[i])
		}
		return err
	}
	if run.DryRun {
		err = each(run.Store.Read(ctx), nil)
	} else if err = run.CheckRoom(); err == nil || !run.Invite {
		err = run.Store.Write(ctx, func(tx *store.Tx) error {
			// A whole batch means that more may follow, so an import that is killed must have left its mark.
			if err := each(tx.Reader, tx); err != nil || len(batch) < transferBatch || run.result.Created > 0 || !slices.ContainsFunc(results, func(r rowResult) bool { return r.created }) {
				return err
			}
			return tx.Record(audit.New(&run.site.Site, run.actor, audit.AccountsImported).With(audit.OK, "begun"))
		})
	}
	if err != nil {
		return err
	}
	before := run.result.Invited
	for _, r := range results {
		run.count(r)
	}
	if !run.DryRun {
		run.Queued(run.result.Invited - before)
	}
	return nil
}

// importRow writes nothing when tx is nil.
func (run *importRun) importRow(db store.Reader, tx *store.Tx, r accountfile.Record) (rowResult, error) {
	now := run.Clock.Now()
	a := store.Account{
		ID: store.NewID(now), OrgID: run.site.OrgID, Email: r.Email, Handle: r.Handle, Name: r.Name, Phone: r.Phone, Language: r.Language,
		Role: cmp.Or(site.Role(r.Role), site.Member), Active: !r.Disabled, CreatedAt: now,
	}
	if r.PasswordHash != "" {
		builtin.Put(&a, r.PasswordHash)
		a.HashImported = true
	}
	var added bool
	var err error
	if tx != nil {
		added, err = tx.AddAccountIfNew(a)
	}
	result := rowResult{created: added}
	if err == nil && !added {
		a, result, err = run.examine(db, a, r.Line)
	}
	if err != nil || result.remark != nil || !run.Invite || a.PasswordHash != "" || !a.Active {
		return result, err
	}
	if _, err := db.Invitation(a.ID); !errors.Is(err, store.ErrNotFound) {
		return result, err
	}
	if tx == nil {
		// An account that exists may be on several lines, and is invited once.
		result.invited = result.created || !run.wasSeen(a.ID)
		if !result.created {
			run.see(a.ID)
		}
		return result, nil
	}
	result.invited = true
	if a, err = tx.LockAccount(a.ID); err != nil {
		return result, err
	}
	return result, run.Service.Invite(tx, run.site, run.actor, members.Member{Account: a, Live: builtin.View(a)}, recovery.InBulk)
}

// examine says why a row was not added or, in a dry run, whether it would be. It returns the account that stands.
func (run *importRun) examine(db store.Reader, a store.Account, line int) (store.Account, rowResult, error) {
	email, _ := account.ParseIdentifier(a.Email) // the reader has checked both
	handle, _ := account.ParseIdentifier(a.Handle)
	existing, err := db.BuiltInAccount(a.OrgID, email)
	switch {
	case run.wasSeen(email.Key()), err == nil && !existing.CreatedAt.Before(run.began) && !run.DryRun:
		return a, rowResult{remark: &accountfile.LineError{Line: line, Cause: a.Email + " is already on an earlier line", Skipped: true}}, nil
	case !errors.Is(err, store.ErrNotFound):
		return existing, rowResult{}, err
	}
	if _, err := db.BuiltInAccount(a.OrgID, handle); err == nil || run.wasSeen(handle.Key()) {
		return a, rowResult{remark: &accountfile.LineError{Line: line, Cause: "the handle " + a.Handle + " belongs to another account"}}, nil
	}
	for _, who := range []account.Identifier{email, handle} {
		if who.Key() != "" {
			run.see(who.Key())
		}
	}
	return a, rowResult{created: true}, nil
}

func (run *importRun) see(key string) { run.seen[maphash.String(run.seed, key)] = struct{}{} }

func (run *importRun) wasSeen(key string) bool {
	_, seen := run.seen[maphash.String(run.seed, key)]
	return seen
}
