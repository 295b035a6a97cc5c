package discover

import (
	"context"
	"slices"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// Review returns a question for each column and table that may bear on signing
// in, and that the mapping does not name. Known is an account that can sign in, or nil.
func Review(ctx context.Context, catalog *sqldb.Catalog, s *schema.Schema, known *schema.Record) ([]Question, error) {
	if err := catalog.ReadAll(ctx); err != nil {
		return nil, err
	}
	var id account.ID
	if known != nil {
		id = known.ID
	}
	r := newReview(catalog, s, findLinks(catalog.Tables()))
	err := r.run(ctx, id)
	return r.questions, err
}

// review looks at what a mapping leaves out.
type review struct {
	catalog *sqldb.Catalog
	links   *links
	given   *schema.Schema
	// wide is the given schema, joined with the tables that may hold more of an account's state.
	wide *schema.Schema

	sample []*schema.Record
	// isWhole says that the sample has every account.
	isWhole bool
	// open are the accounts of the sample that would get a link, as far as has been decided.
	open []*schema.Record
	// known can sign in today. It may be nil.
	known *schema.Record

	// settled holds the tables and columns that the mapping names, or that a question covers.
	settled   map[string]bool
	questions []Question
	keyTables []string
	// hasSessions and hasResets say that the application has been seen to have a place for those.
	hasSessions, hasResets bool
}

func newReview(catalog *sqldb.Catalog, s *schema.Schema, l *links) *review {
	r := &review{catalog: catalog, links: l, given: s, settled: map[string]bool{}}
	// That an invitation fills a column, or that a table's tokens outlive a reset, settles nothing.
	acting := *s.Mapping
	acting.Create, acting.CannotEnd = nil, nil
	names := acting.Names()
	for _, t := range names.Tables {
		r.settled[t.Name] = true
	}
	for _, c := range names.Columns {
		r.settled[c.String()] = true
	}
	for _, name := range s.Ignore {
		r.settled[name] = true
	}
	return r
}

func (r *review) run(ctx context.Context, known account.ID) error {
	if err := r.readAccounts(ctx, known); err != nil {
		return err
	}
	// What is certain comes first, so that nothing is asked about accounts that are barred anyway.
	r.eachColumn(r.given.AccountTables(), r.secretColumn)
	r.secondFactorColumns()
	r.eachColumn(r.wide.AccountTables(), r.flagColumn)
	r.eachColumn(r.wide.AccountTables(), r.wordColumn)
	r.eachColumn(r.given.AccountTables(), r.confirmingColumn)
	r.eachColumn(r.wide.AccountTables(), r.unknownColumn)
	r.eachColumn(r.given.AccountTables()[:1], r.documentColumn)
	for _, t := range r.catalog.Tables() {
		if r.isSettled(t) {
			continue
		}
		if err := r.table(ctx, t); err != nil {
			return err
		}
	}
	r.eachColumn(r.given.AccountTables(), r.unknownSecret)
	return r.roles(ctx)
}

func (r *review) eachColumn(tables []*sqldb.Table, look func(*sqldb.Column)) {
	for _, t := range tables {
		for _, c := range usable(t) {
			if !r.settled[c.String()] && c != t.Key {
				look(c)
			}
		}
	}
}

// isSettled also takes a table that only the operator's SQL names.
func (r *review) isSettled(t *sqldb.Table) bool {
	return r.settled[t.Name] || r.isNamedInSQL(t.Name[strings.LastIndex(t.Name, ".")+1:])
}

func (r *review) isNamedInSQL(name string) bool {
	var statements []string
	for _, step := range r.given.Reset {
		statements = append(statements, step.SQL.Text)
	}
	for _, rule := range r.given.Rules() {
		statements = append(statements, rule.SQL.Text)
	}
	isSeparator := func(c rune) bool { return strings.ContainsRune(" \t\n\"`(),.:", c) }
	return slices.Contains(strings.FieldsFunc(strings.Join(statements, " "), isSeparator), name)
}

func (r *review) readAccounts(ctx context.Context, known account.ID) error {
	conn := r.catalog.Conn()
	m := *r.given.Mapping
	m.Joins = slices.Concat(m.Joins, r.neighbours(ctx))
	wide, err := schema.Fit(ctx, r.catalog, &m)
	if err != nil {
		return err
	}
	var columns []*sqldb.Column
	for _, t := range wide.AccountTables() {
		columns = append(columns, only(usable(t), isWorthReading)...)
	}
	r.wide = wide.AlsoReading(columns...)
	sample, err := r.wide.Sample(ctx, conn)
	if err != nil {
		return err
	}
	r.sample, r.isWhole = sample.Records, sample.Whole
	if known != "" {
		if r.known, err = r.wide.Peek(ctx, conn, known); err != nil {
			return err
		}
		if !slices.ContainsFunc(r.sample, func(other *schema.Record) bool { return other.ID == known }) {
			r.sample = append(r.sample, r.known)
		}
	}
	r.open = slices.DeleteFunc(slices.Clone(r.sample), func(a *schema.Record) bool {
		return a.Disabled || !a.HasPassword || !a.HasAddress()
	})
	return nil
}

// isWorthReading leaves out pictures and the like: bytes, unless they are a key or a secret.
func isWorthReading(c *sqldb.Column) bool {
	return c.Kind != sqldb.Binary || c.Indexed ||
		columnName(c).is(sessionColumns, stampColumns, tokenColumns, rememberColumns, resetTokenColumns)
}

// neighbours returns joins to the account's organization and to its other halves, such as a profile.
func (r *review) neighbours(ctx context.Context) (joins []mapping.Join) {
	accounts, id := r.given.AccountsTable(), r.given.Accounts.ID
	add := func(column, own *sqldb.Column) {
		t := column.Table
		isTaken := slices.Contains(r.given.AccountTables(), t) || slices.Contains(r.given.Ignore, t.Name) ||
			slices.ContainsFunc(joins, func(j mapping.Join) bool { return j.Table.Name == t.Name })
		// Without the right to read a table, Size fails.
		if size, err := t.Size(ctx, r.catalog.Conn()); err == nil && !isTaken && (column.Indexed || !size.Big) {
			joins = append(joins, mapping.Join{Rows: rowsBy(column, own, id)})
		}
	}
	for _, parent := range r.links.out[accounts] {
		isIncidental := columnName(parent.from).is(actorColumns, harmlessWords, otherSubjects)
		if tableName(parent.to.Table).is(organizationTables, personTables) && !isIncidental {
			add(parent.to, parent.from)
		}
	}
	for _, child := range r.links.in[accounts] {
		words := tableName(child.from.Table)
		if child.from.Unique && words.is(personTables) && !words.is(recordTables, banTables) {
			add(child.from, child.to)
		}
	}
	return joins
}

// ask adds a question, which may always be answered by leaving the thing alone.
func (r *review) ask(q Question) {
	r.settled[q.Key] = true
	q.Choices = append(q.Choices, ignoring(q.Key))
	r.questions = append(r.questions, q)
}

// isOwn reports whether a column is of the mapping's own tables, not of a neighbour.
func (r *review) isOwn(c *sqldb.Column) bool {
	return slices.Contains(r.given.AccountTables(), c.Table)
}

// having lists the open accounts that have a row in the column's table.
func (r *review) having(c *sqldb.Column) []*schema.Record {
	return slices.DeleteFunc(slices.Clone(r.open), func(a *schema.Record) bool { return a.RowsIn(c.Table) == 0 })
}

// values counts what the open accounts have in a column.
func (r *review) values(c *sqldb.Column) schema.Values { return schema.Tally(r.having(c), c) }

// holders lists the open accounts for which conditions hold.
func (r *review) holders(when ...mapping.Condition) []*schema.Record {
	return slices.DeleteFunc(slices.Clone(r.open), func(a *schema.Record) bool { return !r.wide.Holds(when, a) })
}

func (r *review) holdsForKnown(when ...mapping.Condition) bool {
	return r.known != nil && r.wide.Holds(when, r.known)
}

// rule tests a neighbour's columns without making it a join, which would have to find exactly one row.
func (r *review) rule(c *sqldb.Column, because string, when ...mapping.Condition) mapping.Rule {
	rule := mapping.Rule{When: when, Because: because}
	if !r.isOwn(c) {
		rule.Rows = r.wide.RowOf(c.Table).Rows
	}
	return rule
}

func isAddress(text string) bool {
	who, err := account.ParseStoredIdentifier(text)
	return err == nil && who.IsEmail()
}
