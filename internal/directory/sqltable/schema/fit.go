package schema

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// Fit looks up every name in a mapping. It leaves out what is optional and
// absent, and fails with a [*MismatchError] if anything else is.
func Fit(ctx context.Context, catalog *sqldb.Catalog, m *mapping.Mapping) (*Schema, error) {
	f := &fitter{given: m, found: map[string]*sqldb.Table{}}
	s := &Schema{tables: map[string]*sqldb.Table{}}
	for _, t := range m.Names().Tables {
		name, _ := m.NameOf(t)
		actual, err := catalog.Table(ctx, name)
		if err != nil {
			return nil, err
		}
		if actual != nil {
			f.found[t.Name], s.tables[actual.Name] = actual, actual
		}
	}
	s.Mapping = f.mapping()
	if len(f.missing) > 0 {
		return nil, &MismatchError{Missing: f.missing}
	}
	s.listColumnsRead()
	var err error
	s.Ignore, err = Existing(ctx, catalog, m.Prefix, m.Ignore)
	return s, err
}

// Existing returns those of the tables, and columns after a dot, that the database has, by its names for them.
func Existing(ctx context.Context, catalog *sqldb.Catalog, prefix string, names []string) (found []string, err error) {
	for _, name := range names {
		table, err := catalog.Table(ctx, prefix+name)
		if err != nil {
			return nil, err
		}
		dot := strings.LastIndex(name, ".")
		if table != nil {
			found = append(found, table.Name)
		}
		if table != nil || dot < 0 {
			continue
		}
		if table, err = catalog.Table(ctx, prefix+name[:dot]); err != nil {
			return nil, err
		}
		if table != nil && table.Column(name[dot+1:]) != nil {
			found = append(found, table.Column(name[dot+1:]).String())
		}
	}
	return found, nil
}

// fitter copies a mapping with the database's names. Its methods report false for what is to be left out.
type fitter struct {
	given *mapping.Mapping
	// found holds the tables by their names in the given mapping.
	found   map[string]*sqldb.Table
	missing []string
}

func (f *fitter) miss(line int, format string, args ...any) {
	text := f.given.WithPlace(fmt.Sprintf(format, args...), line)
	if !slices.Contains(f.missing, text) {
		f.missing = append(f.missing, text)
	}
}

// keep fits each item, and drops those that are left out.
func keep[T any](items []T, fit func(T) (T, bool)) (kept []T) {
	for _, item := range items {
		if fitted, ok := fit(item); ok {
			kept = append(kept, fitted)
		}
	}
	return kept
}

func (f *fitter) mapping() *mapping.Mapping {
	given := f.given
	m := &mapping.Mapping{
		File: given.File, Preset: given.Preset, Application: given.Application, Password: given.Password,
		SessionsFollowHash: given.SessionsFollowHash, Questions: given.Questions,
	}
	table, ok := f.table(given.Accounts.Table)
	if !ok {
		return m
	}
	m.Joins = keep(given.Joins, f.join)
	m.Accounts = f.accounts(given.Accounts)
	m.Accounts.Table = table
	m.Password.Hash, _ = f.column(given.Password.Hash)
	m.Password.Salt, _ = f.column(given.Password.Salt)
	m.Password.Algorithm, _ = f.column(given.Password.Algorithm)
	m.Barred = keep(given.Barred, f.rule)
	m.Elsewhere = keep(given.Elsewhere, f.rule)
	m.SecondFactor = keep(given.SecondFactor, f.rule)
	m.Reset = keep(given.Reset, f.step)
	for _, step := range m.Reset {
		f.checkSet(m, step)
	}
	m.CannotEnd = keep(given.CannotEnd, f.limit)
	if given.Create != nil {
		create := *given.Create
		create.Set = keep(create.Set, f.assignment)
		create.UnlessColumn, _ = f.column(create.UnlessColumn)
		m.Create = &create
	}
	return m
}

func (f *fitter) accounts(a mapping.Accounts) mapping.Accounts {
	roles := []*mapping.Column{&a.ID, &a.Email, &a.Handle, &a.Phone, &a.Language, &a.UpdatedAt, &a.MustChange}
	for _, c := range roles {
		*c, _ = f.column(*c)
	}
	a.Name = keep(a.Name, f.column)
	a.AlsoFoundBy = keep(a.AlsoFoundBy, f.alias)
	return a
}

func (f *fitter) table(t mapping.Table) (mapping.Table, bool) {
	actual := f.found[t.Name]
	if actual == nil {
		if name, required := f.given.NameOf(t); required {
			f.miss(t.Line, "there is no table %q", name)
		}
		return mapping.Table{}, false
	}
	return mapping.Table{Name: actual.Name, Line: t.Line}, true
}

func (f *fitter) column(c mapping.Column) (mapping.Column, bool) {
	table := f.found[c.Table]
	if c.IsZero() {
		return c, false
	}
	names, required := f.given.NamesOf(c)
	if table == nil {
		if required {
			f.table(mapping.Table{Name: c.Table, Line: f.lineOfJoin(c.Table)})
		}
		return mapping.Column{}, false
	}
	for _, name := range names {
		if actual := table.Column(name); actual != nil {
			return mapping.Column{Table: table.Name, Name: actual.Name, Line: c.Line}, true
		}
	}
	if required {
		f.miss(c.Line, "table %s has no column %q", table.Name, names[0])
	}
	return mapping.Column{}, false
}

func (f *fitter) lineOfJoin(table string) int {
	for _, j := range f.given.Joins {
		if j.Table.Name == table {
			return j.Table.Line
		}
	}
	return 0
}

// rows are left out if any condition is, since other people's rows would then match.
func (f *fitter) rows(r mapping.Rows) (mapping.Rows, bool) {
	if r.Table.Name == "" {
		return r, true
	}
	table, ok := f.table(r.Table)
	if !ok {
		return r, false
	}
	where := slices.Clone(r.Where)
	for i := range where {
		// A table of that name with other columns is some other table.
		where[i].Column.Optional = where[i].Column.Optional || r.Table.Optional && !f.given.IsRenamed(r.Table)
	}
	where = keep(where, f.condition)
	return mapping.Rows{Table: table, Where: where}, len(where) == len(r.Where)
}

func (f *fitter) condition(c mapping.Condition) (mapping.Condition, bool) {
	column, ok := f.column(c.Column)
	values := keep(c.Match.Any, f.value)
	fitted := mapping.Condition{Column: column, Match: mapping.Match{Not: c.Match.Not, Any: values}}
	return fitted, ok && len(values) > 0
}

func (f *fitter) value(v mapping.Value) (fitted mapping.Value, ok bool) {
	switch v.Kind {
	case mapping.Reference:
		v.Column, ok = f.column(v.Column)
		return v, ok
	case mapping.Handle:
		_, ok = f.column(f.given.Accounts.Handle)
		if f.given.File != "" && f.given.Accounts.Handle.IsZero() {
			f.miss(0, "%s uses $handle, which an option has taken away", f.given.File)
		}
		return v, ok
	}
	return v, true
}

func (f *fitter) assignment(a mapping.Assignment) (mapping.Assignment, bool) {
	column, hasColumn := f.column(a.Column)
	value, hasValue := f.value(a.Value)
	return mapping.Assignment{Column: column, Value: value}, hasColumn && hasValue
}

// join is left out only without its table, since the rest of the mapping takes that table's columns for the account's.
func (f *fitter) join(j mapping.Join) (mapping.Join, bool) {
	isPresent := f.found[j.Table.Name] != nil
	j.Table.Optional = j.Table.Optional && !isPresent
	before := len(f.missing)
	rows, ok := f.rows(j.Rows)
	if !ok && isPresent && len(f.missing) == before {
		f.miss(j.Table.Line, "a column is missing by which %s is joined", j.Table.Name)
	}
	if !ok {
		return j, false
	}
	return mapping.Join{Rows: rows, Insert: keep(j.Insert, f.assignment)}, true
}

func (f *fitter) alias(a mapping.Alias) (mapping.Alias, bool) {
	rows, ok := f.rows(a.Rows)
	if !ok {
		return a, false
	}
	column, ok := f.column(a.Column)
	return mapping.Alias{Rows: rows, Column: column}, ok
}

// rule is left out without its table or, if it has none, its first column. Other conditions are left out alone.
func (f *fitter) rule(r mapping.Rule) (mapping.Rule, bool) {
	rows, ok := f.rows(r.Rows)
	if ok && r.Table.Name == "" && len(r.When) > 0 {
		_, ok = f.condition(r.When[0])
	}
	if !ok {
		return r, false
	}
	r.Rows, r.When = rows, keep(r.When, f.condition)
	return r, true
}

func (f *fitter) step(s mapping.Step) (mapping.Step, bool) {
	rows, ok := f.rows(s.Rows)
	if !ok {
		return s, false
	}
	if s.Deletes() && f.holdsAccounts(f.found[s.Table.Name]) {
		f.miss(s.Table.Line, "%s holds the accounts, so a reset cannot delete its rows", rows.Table.Name)
	}
	set := keep(s.Set, f.assignment)
	// An update that has lost its columns must not turn into a delete.
	ok = len(set) > 0 || len(s.Set) == 0
	s.Rows, s.Set, s.StockTable = rows, set, false
	return s, ok
}

// checkSet refuses a fitted step that sets the account's id or a part of its password.
// It may set a salt or an algorithm that the format does not use, as to clear what an older format left.
func (f *fitter) checkSet(m *mapping.Mapping, step mapping.Step) {
	p := m.Password
	format, err := p.Format.Scheme()
	// A forced reset keeps the stored password, whatever its format.
	isForced := step.Ends != ""
	for _, a := range step.Set {
		switch c := a.Column; {
		case c.String() == m.Accounts.ID.String():
			f.miss(c.Line, "a step cannot set %s, which is the account's id", c)
		case !reachesOwnRow(m, step):
		case c.String() == p.Hash.String(),
			c.String() == p.Salt.String() && (isForced || err == nil && format.UsesSalt()),
			c.String() == p.Algorithm.String() && (isForced || err == nil && format.UsesAlgorithm()):
			f.miss(c.Line, "a step cannot set %s, where a reset stores the password", c)
		}
	}
}

// reachesOwnRow is false for an update of a joined table that has a condition which the join lacks.
func reachesOwnRow(m *mapping.Mapping, step mapping.Step) bool {
	i := slices.IndexFunc(m.Joins, func(j mapping.Join) bool { return j.Table.Name == step.Table.Name })
	if i < 0 {
		return true
	}
	spell := func(c mapping.Condition) string { return mapping.Describe([]mapping.Condition{c}, "") }
	for _, own := range step.Where {
		if !slices.ContainsFunc(m.Joins[i].Where, func(c mapping.Condition) bool { return spell(c) == spell(own) }) {
			return false
		}
	}
	return true
}

func (f *fitter) holdsAccounts(t *sqldb.Table) bool {
	isJoined := func(j mapping.Join) bool { return f.found[j.Table.Name] == t }
	return t == f.found[f.given.Accounts.Table.Name] || slices.ContainsFunc(f.given.Joins, isJoined)
}

func (f *fitter) limit(l mapping.Limit) (mapping.Limit, bool) {
	if l.Table.Name == "" {
		return l, true
	}
	table, ok := f.table(l.Table)
	// It stays optional, so that a file that is written from this does not stop resets once the table is gone.
	l.Table.Name = table.Name
	return l, ok
}
