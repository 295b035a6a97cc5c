package sqltable

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable/discover"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// report gathers the findings of one check. Its tables are nil until the mapping has been found to fit.
type report struct {
	*tables
	directory *Directory
	catalog   *sqldb.Catalog
	findings  []directory.Finding
}

func (r *report) add(level directory.Level, fix, format string, args ...any) {
	r.findings = append(r.findings, directory.Finding{Level: level, Text: fmt.Sprintf(format, args...), Fix: fix})
}

const runInit = "Run `relatch init` in the application's folder."

// Check implements [directory.Checker]. With a proof it rehearses a reset of that account, and undoes it.
func (d *Directory) Check(ctx context.Context, proof directory.Proof) []directory.Finding {
	r := &report{directory: d}
	if !r.checkFit(ctx) {
		return r.findings
	}
	if err := r.catalog.ReadAll(ctx); err != nil {
		r.add(directory.Failure, "", "Cannot read the catalogue of %v", err)
		return r.findings
	}
	r.checkTies()
	// The rights come later in the report, but decide first whether any row can be read.
	rights := &report{tables: r.tables, directory: d}
	var doubts []discover.Question
	if rights.checkRights(ctx) && r.checkHashes(ctx) {
		r.checkStorage(ctx)
		known := r.checkProof(ctx, proof)
		r.checkAccounts(ctx)
		r.checkReset(ctx, known, !rights.hasFailed())
		doubts = r.checkLeftOut(ctx, known)
		rights.checkIndexes(ctx)
	}
	r.findings = append(r.findings, rights.findings...)
	r.checkLimits(ctx, doubts)
	return r.findings
}

// Survey implements [directory.Surveyor].
func (d *Directory) Survey(ctx context.Context) []directory.Finding {
	r := &report{directory: d}
	if r.checkFit(ctx) && r.checkHashes(ctx) {
		r.checkAccounts(ctx)
	}
	return slices.DeleteFunc(r.findings, func(f directory.Finding) bool { return f.Level == directory.OK })
}

func (r *report) hasFailed() bool {
	return slices.ContainsFunc(r.findings, func(f directory.Finding) bool { return f.Level == directory.Failure })
}

func (r *report) checkFit(ctx context.Context) bool {
	d := r.directory
	var err error
	if r.catalog, err = d.db.Catalog(ctx); err != nil {
		fix := "Check RELATCH_DIRECTORY_URL, and that the database is there and lets this user in."
		r.add(directory.Failure, fix, "Cannot connect to %v", err)
		return false
	}
	r.add(directory.OK, "", "Connected to %s.", d.db.Name())
	if d.mapping == nil {
		r.add(directory.Failure, suggest(ctx, r.catalog), "No mapping or preset is chosen.")
		return false
	}
	r.tables, err = d.fit(ctx, r.catalog)
	if _, mismatch := errors.AsType[*schema.MismatchError](err); mismatch {
		fix := "If a migration has changed the tables, correct those lines, or run `relatch init` again."
		if d.mapping.File == "" {
			fix = suggest(ctx, r.catalog)
		}
		r.add(directory.Failure, fix, "%s.", sentence(err.Error()))
		return false
	}
	if err != nil {
		r.add(directory.Failure, "", "Cannot read the catalogue: %v", err)
		return false
	}
	r.add(directory.OK, "", "%s fits: accounts are in %s, addresses in %s, hashes in %s.",
		sentence(r.Title()), r.Accounts.Table.Name, r.Accounts.Email, r.Password.Hash)
	return true
}

// checkLeftOut warns of what bears on signing in and is not in the mapping. It returns those things.
func (r *report) checkLeftOut(ctx context.Context, known *schema.Record) (doubts []discover.Question) {
	questions, err := discover.Review(ctx, r.catalog, r.Schema, known)
	if err != nil {
		r.add(directory.Warning, "", "Cannot look for what %s leaves out: %v.", r.Title(), err)
	}
	for _, q := range questions {
		if q.Risk == "" {
			continue
		}
		fix := runInit + " It writes a mapping that takes this in."
		if r.File != "" {
			fix = "Run `relatch init` again, or add it to " + r.File + ". " +
				"If it does not matter, list " + q.Key + " under ignore."
		}
		r.add(directory.Warning, fix, "%s", q.Risk)
		doubts = append(doubts, q)
	}
	return doubts
}

// checkLimits says what a reset cannot end, and only where there is something.
func (r *report) checkLimits(ctx context.Context, doubts []discover.Question) {
	hasOwnWords := r.checkApplication(ctx)
	for _, limit := range r.CannotEnd {
		r.addLimit(limit)
		hasOwnWords = hasOwnWords || limit.SpeaksOfSessions()
	}
	sessionsLeftOut := slices.ContainsFunc(doubts, func(q discover.Question) bool { return q.KeepsSignedIn })
	switch {
	case hasOwnWords || sessionsLeftOut:
	case r.SessionsFollowHash:
		r.add(directory.OK, "", "The application's framework ties sessions to the hash. So a new hash ends them, "+
			"as long as the application reads the account afresh and signs people in no other way.")
	case !r.endsSessions():
		r.add(directory.Warning,
			"If they are in a table, add it to the mapping. If they are JWTs or signed cookies, shorten their life, "+
				"or have the application tie them to the hash.",
			"A reset cannot end sessions, since no table of them is known: whoever is signed in stays signed in.")
	}
	r.checkRival(ctx)
	if r.db.HidesTables(ctx) {
		r.add(directory.Warning,
			"Run this check once as a user who sees the whole database, and grant rights on each table that it names.",
			"The server hides tables and columns on which this user has no right, "+
				"so sessions or second factors may go unseen.")
	}
}

// checkApplication reports whether a framework's preset is used on an application that has one of its own.
func (r *report) checkApplication(ctx context.Context) bool {
	if !slices.Contains(mapping.Frameworks(), r.Preset) {
		return false
	}
	presets, _ := discover.Recognize(ctx, r.catalog) // the catalogue has been read
	if len(presets) == 0 || slices.Contains(mapping.Frameworks(), presets[0].Preset) {
		return false
	}
	own := presets[0]
	r.add(directory.Warning, runInit+" Or set RELATCH_DIRECTORY_PRESET="+own.Preset+", without options.",
		"These are the tables of %s, which has rules and sessions that %s does not know.", own.Application, r.Title())
	for _, limit := range own.CannotEnd {
		r.addLimit(limit)
	}
	return true
}

func (r *report) addLimit(limit mapping.Limit) {
	r.add(directory.Warning, limit.Remedy, "A reset cannot end %s.", strings.TrimSuffix(limit.What, "."))
}

// checkRival warns if a preset's own accounts table stands beside the one that the options name.
func (r *report) checkRival(ctx context.Context) {
	given := r.directory.mapping
	rival, _ := r.catalog.Table(ctx, given.Prefix+given.Accounts.Table.Name) // the catalogue has been read
	endsRows := func(w write) bool { return w.action == deletes }
	if rival != nil && rival != r.AccountsTable() && slices.ContainsFunc(r.signOutPlan(r.Stranger()), endsRows) {
		r.add(directory.Warning, "Leave such a table alone with the option rename.TABLE= (and nothing after it).",
			"There is also a table %s. "+
				"If the sessions are its accounts', a reset signs out somebody else with the same ID.",
			rival.Name)
	}
}

func sentence(text string) string { return strings.ToUpper(text[:1]) + text[1:] }
