// Package discover works out a mapping from an application's catalogue and data, and one known password.
// What it cannot tell with confidence it asks. It writes nothing, and reads no big table whole if an index lets it.
package discover

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/text/envfile"
	"github.com/relatch/relatch/internal/text/words"
)

// Options are what discovery is told.
type Options struct {
	// Who and Password are an account that can sign in today.
	Who      account.Identifier
	Password string
	// Pepper is one that the operator has given. Others are looked for in Variables.
	Pepper string
	// Variables are the application's own settings.
	Variables envfile.Variables
	// NoPresets leaves the shipped mappings out.
	NoPresets bool
	// Earlier is a finished mapping, or nil. What still fits of it is kept, and not asked about again.
	Earlier *mapping.Mapping
	// Answerer decides each question.
	Answerer Answerer
}

// Answerer stands for the operator.
type Answerer interface {
	// Answer returns "" to leave the question open. Problem says why the last answer to it could not be taken.
	Answer(ctx context.Context, q Question, problem error) (string, error)
}

// Result is what was found.
type Result struct {
	// Mapping has the database's own names. It is a draft if any question is Open.
	Mapping *mapping.Mapping
	// Pepper is the secret that the known password proved, or empty.
	Pepper string
	// Notes tell the operator what was found, and what was decided without asking.
	Notes []string
	Open  []Question
}

// ErrNoAccount says that the database does not have the known account.
var ErrNoAccount = errors.New("no such account was found")

type discovery struct {
	Options
	catalog *sqldb.Catalog
	conn    sqldb.Conn
	links   *links
	result  Result
	// foundIn lists the columns in which the known account's address was seen.
	foundIn []string
	// isResumed says that the accounts are those of the earlier mapping.
	isResumed bool
}

func (d *discovery) note(format string, args ...any) {
	d.result.Notes = append(d.result.Notes, fmt.Sprintf(format, args...))
}

// Run discovers the mapping.
func Run(ctx context.Context, catalog *sqldb.Catalog, o Options) (Result, error) {
	d, err := begin(ctx, catalog, o)
	if err != nil {
		return Result{}, err
	}
	known, err := d.resume(ctx)
	if err == nil && !d.isResumed {
		known, err = d.findAccounts(ctx)
	}
	if err == nil && len(d.result.Open) == 0 {
		err = d.complete(ctx, known)
	}
	if err != nil {
		return Result{}, err
	}
	for _, q := range d.result.Open {
		d.result.Mapping.Questions = append(d.result.Mapping.Questions, mapping.Question{Text: q.Text})
	}
	return d.result, nil
}

// Locate returns [ErrNoAccount] unless the database has the known account. It tries no password and asks nothing.
func Locate(ctx context.Context, catalog *sqldb.Catalog, o Options) error {
	d, err := begin(ctx, catalog, o)
	if err == nil {
		_, err = d.anyLeads(ctx)
	}
	return err
}

func begin(ctx context.Context, catalog *sqldb.Catalog, o Options) (*discovery, error) {
	if err := catalog.ReadAll(ctx); err != nil {
		return nil, err
	}
	return &discovery{Options: o, catalog: catalog, conn: catalog.Conn(), links: findLinks(catalog.Tables())}, nil
}

// anyLeads returns at least one: those under a preset, or else those under layouts of its own making.
func (d *discovery) anyLeads(ctx context.Context) ([]lead, error) {
	leads, err := d.presetLeads(ctx)
	if err == nil && len(leads) == 0 {
		leads, err = d.leads(ctx)
	}
	if err == nil && len(leads) == 0 {
		return nil, d.notFound()
	}
	return leads, err
}

// findAccounts fills in where the accounts are and how their hashes are made, and returns the known account's id.
func (d *discovery) findAccounts(ctx context.Context) (account.ID, error) {
	leads, err := d.anyLeads(ctx)
	if err != nil {
		return "", err
	}
	d.result.Mapping = leads[0].mapping
	isPreset := d.result.Mapping.Preset != ""
	if isPreset {
		d.note("These are the tables of %s.", d.result.Mapping.Application)
		if i := slices.IndexFunc(leads, func(l lead) bool { return d.presetReads(ctx, l) }); i >= 0 {
			return leads[i].record.ID, nil
		}
	}
	matches, failure := d.proveAny(ctx, leads)
	if ctx.Err() != nil {
		return "", ctx.Err()
	}
	if len(matches) == 0 {
		d.result.Mapping.Password = mapping.Password{Hash: named(leads[0].hash)}
		d.result.Open = append(d.result.Open, d.unproven(leads[0], failure))
		return "", nil
	}
	places := rivals(matches)
	match, err := d.choose(ctx, places)
	if err != nil {
		return "", err
	}
	d.result.Mapping = match.mapping
	d.adopt(match)
	if !isPreset {
		err = d.narrowJoins(ctx, match.lead)
	}
	d.emptyOtherHashes(match, places)
	return match.record.ID, err
}

// presetLeads finds the known account under the first preset that fits and has it.
func (d *discovery) presetLeads(ctx context.Context) ([]lead, error) {
	if d.NoPresets {
		return nil, nil
	}
	presets, err := Recognize(ctx, d.catalog)
	if err != nil {
		return nil, err
	}
	for _, preset := range presets {
		s, err := schema.Fit(ctx, d.catalog, preset)
		if err != nil {
			return nil, err
		}
		hash := s.Column(s.Password.Hash)
		leads, err := d.leadsUnder(ctx, preset, hash.Table, []*sqldb.Column{hash}, (*schema.Schema).Search)
		if err != nil || len(leads) > 0 {
			return leads, err
		}
	}
	return nil, nil
}

func (d *discovery) notFound() error {
	var looked []string
	for _, l := range d.layouts(byName) {
		if !slices.Contains(looked, l.address.String()) && len(looked) < 6 {
			looked = append(looked, l.address.String())
		}
	}
	switch {
	case len(d.foundIn) > 0:
		return fmt.Errorf("%w: %s is in %s, but has no password hash; give an account that signs in with one",
			ErrNoAccount, d.Who, d.foundIn[0])
	case len(looked) > 0:
		return fmt.Errorf("%w: %s is not in %s", ErrNoAccount, d.Who, strings.Join(looked, ", nor in "))
	}
	tables := words.Count(len(d.catalog.Tables()), "table")
	return fmt.Errorf("%w: of %s, none looks like one of accounts", ErrNoAccount, tables)
}

// complete adds all that the rest of the tables say.
func (d *discovery) complete(ctx context.Context, known account.ID) error {
	if err := d.carryOver(ctx); err != nil {
		return err
	}
	s, err := schema.Fit(ctx, d.catalog, d.result.Mapping)
	if err != nil {
		return err
	}
	isApplication := isOfApplication(s.Mapping)
	if !isApplication && !d.isResumed {
		d.fillProfile(s)
	}
	if s, err = schema.Fit(ctx, d.catalog, s.Mapping); err != nil {
		return err
	}
	formats, err := d.otherFormats(ctx, s)
	if err != nil {
		return err
	}
	r := newReview(d.catalog, s, d.links)
	if err := r.run(ctx, known); err != nil {
		return err
	}
	// Answers change the mapping, which the schema must not see.
	decided := *s.Mapping
	d.result.Mapping = &decided
	for _, q := range slices.Concat(severalRows(s, r.sample), formats, r.questions) {
		if err := d.ask(ctx, q); err != nil {
			return err
		}
	}
	d.addLimits(ctx, isApplication)
	if len(r.keyTables) > 0 {
		d.note("A reset leaves the API keys in %s alone.", words.List(r.keyTables))
	}
	return nil
}

// ask puts a question until it is answered or left open.
func (d *discovery) ask(ctx context.Context, q Question) error {
	var problem error
	for {
		answer, err := d.Answerer.Answer(ctx, q, problem)
		if err != nil {
			return err
		}
		if answer == "" {
			d.result.Open = append(d.result.Open, q)
			return nil
		}
		if problem = q.answer(d.result.Mapping, answer); problem == nil {
			return nil
		}
	}
}
