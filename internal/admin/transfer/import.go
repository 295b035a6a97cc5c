package transfer

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/transfer/accountfile"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/store"
	"github.com/relatch/relatch/internal/tenant"
)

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
	return fmt.Sprintf("%d created, %d already there, %d invited, %d skipped, %d bad",
		r.Created, r.Existing, r.Invited, r.Skipped, r.Bad)
}

// Import adds a file's accounts to a site's built-in directory. It never changes an account that exists. After an
// error, the result counts what was stored before it.
func (s *Service) Import(
	ctx context.Context, actor audit.Actor, file io.Reader, options ImportOptions,
) (Imported, error) {
	site, err := s.builtInSite(ctx, actor, options.Site)
	if err != nil {
		return Imported{}, err
	}
	reader, err := accountfile.NewReader(file, accountfile.Options{Encoding: options.Encoding})
	if err != nil {
		return Imported{}, apperr.Invalid("file", admin.Sentence(err)).Because(err)
	}
	run := &importRun{
		service: s,
		options: options,
		site:    site,
		actor:   actor,
		began:   s.clock.Now().Truncate(time.Millisecond),
		seen:    newSeenSet(),
	}
	importErr := run.importAll(ctx, reader)
	run.result.Description = reader.Description()
	if options.DryRun || run.result.Created+run.result.Invited == 0 {
		return run.result, importErr
	}

	auditErr := s.store.Write(ctx, func(tx *store.Tx) error { return tx.Record(run.event(run.result.String())) })
	if importErr != nil {
		return run.result, importErr
	}
	return run.result, auditErr
}

// importRun is the import of one file.
type importRun struct {
	service *Service
	options ImportOptions
	site    *tenant.Site
	actor   audit.Actor
	began   time.Time
	result  Imported
	// seen stands in for the database in a dry run.
	seen seenSet
}

func (run *importRun) event(detail string) audit.Event {
	return audit.New(&run.site.Site, run.actor, audit.AccountsImported).With(audit.OK, detail)
}

func (run *importRun) importAll(ctx context.Context, reader *accountfile.Reader) error {
	batch := make([]accountfile.Record, 0, batchSize)
	for ctx.Err() == nil {
		row, readErr := reader.Next()
		if badLine, ok := errors.AsType[*accountfile.LineError](readErr); ok {
			run.count(rowResult{remark: badLine})
			continue
		}
		if readErr == nil {
			batch = append(batch, row)
		}
		if readErr == nil && len(batch) < batchSize {
			continue
		}

		if err := run.importBatch(ctx, batch); err != nil {
			return err
		}
		batch = batch[:0]
		if errors.Is(readErr, io.EOF) {
			return nil
		}
		if readErr != nil {
			return run.unreadableRest(readErr)
		}
	}
	return ctx.Err()
}

// unreadableRest says why the rest of the file cannot be read, and what became of the rows before it.
func (run *importRun) unreadableRest(cause error) error {
	text := admin.Sentence(cause)
	if !run.options.DryRun && run.result.Created > 0 {
		text += fmt.Sprintf(" The accounts before that were stored (%d), and a second run leaves them as they are.",
			run.result.Created)
	}
	return apperr.Invalid("file", text).Because(cause)
}

func (run *importRun) importBatch(ctx context.Context, batch []accountfile.Record) error {
	process := run.storeBatch
	if run.options.DryRun {
		process = run.rehearseBatch
	}
	results, err := process(ctx, batch)
	if err != nil {
		return err
	}
	for _, result := range results {
		run.count(result)
		if result.invited && !run.options.DryRun {
			run.service.backlog.Add(1)
		}
	}
	return nil
}

func (run *importRun) rehearseBatch(ctx context.Context, batch []accountfile.Record) (results []rowResult, err error) {
	db := run.service.store.Read(ctx)
	results = make([]rowResult, len(batch))
	for i, row := range batch {
		results[i], err = run.rehearseRow(db, row)
		if err != nil {
			return nil, err
		}
	}
	return results, nil
}

func (run *importRun) storeBatch(ctx context.Context, batch []accountfile.Record) ([]rowResult, error) {
	if run.options.Invite {
		if err := run.service.backlog.CheckRoom(); err != nil {
			return nil, err
		}
	}
	results := make([]rowResult, len(batch))
	err := run.service.store.Write(ctx, func(tx *store.Tx) (err error) {
		createdAny := false
		for i, row := range batch {
			results[i], err = run.storeRow(tx, row)
			if err != nil {
				return err
			}
			createdAny = createdAny || results[i].created
		}
		// After a full batch more may follow, and an import that is killed meanwhile must show in the audit log.
		if len(batch) == batchSize && createdAny && run.result.Created == 0 {
			return tx.Record(run.event("begun"))
		}
		return nil
	})
	return results, err
}

func (run *importRun) count(result rowResult) {
	switch {
	case result.remark != nil && result.remark.Skipped:
		run.result.Skipped++
	case result.remark != nil:
		run.result.Bad++
	case result.created:
		run.result.Created++
	default:
		run.result.Existing++
	}
	if result.invited {
		run.result.Invited++
	}
	if result.remark != nil && run.options.Remark != nil {
		run.options.Remark(*result.remark)
	}
}
