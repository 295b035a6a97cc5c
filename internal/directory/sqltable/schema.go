package sqltable

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/password/hashes"
)

// schema is the settings laid over the real tables. A column that is absent is nil.
type schema struct {
	*settings
	readAt time.Time

	users                                                   *table
	id, email, handle, phone, language, updated, mustChange *column
	ban, banExpires, lock, failures, confirmed              *column
	fullName                                                []*column
	active, disabled, secondFactor                          []foundFlag
	onReset, onSignOut, onCreate                            []term
	related                                                 []foundRows

	// rival is the preset's own accounts table, if it exists beside the one in use.
	rival *table

	// secrets is the row that holds the password: the account's own, or its credential.
	secrets  foundRows
	password *column

	// writer is the format of the application's present hashes, at their highest cost.
	writer hashes.Format
	sample []string
}

type foundFlag struct {
	column *column
	value  string
}

type foundRows struct {
	table    *table
	where    []term
	purpose  purpose
	holds    *column
	onCreate []term
}

func (r foundRows) selecting(c *column, s *subject) statement {
	return r.table.selectWhere([]*column{c}, where(r.where, s))
}

func (r foundRows) deleting(s *subject) statement {
	return where(r.where, s).after("DELETE FROM " + r.table.quoted + " WHERE ")
}

func (s *schema) byID() []term { return []term{{s.id, accountID}} }

func (s *schema) relatedFor(purposes ...purpose) []foundRows {
	return slices.DeleteFunc(slices.Clone(s.related), func(r foundRows) bool { return !slices.Contains(purposes, r.purpose) })
}

// mismatchError lists what the settings need and the database lacks.
type mismatchError struct{ missing []string }

func (e *mismatchError) Error() string { return strings.Join(e.missing, "; ") }

type resolver struct {
	*settings
	catalog *catalog
	missing []string
	err     error
}

// resolve fails with a [*mismatchError] if a required table or column is absent.
func resolve(ctx context.Context, cat *catalog, set *settings) (*schema, error) {
	r := &resolver{settings: set, catalog: cat}
	s := &schema{settings: set, readAt: time.Now(), users: r.findTable(ctx, set.table, true)}
	if s.users != nil {
		r.accounts(s)
		r.others(ctx, s)
		if stock, _ := cat.table(ctx, set.prefix+set.table); stock != s.users {
			s.rival = stock
		}
	}
	switch {
	case r.err != nil:
		return nil, r.err
	case len(r.missing) > 0:
		return nil, &mismatchError{slices.Compact(r.missing)}
	}
	return s, nil
}

func (r *resolver) accounts(s *schema) {
	find := func(name string) *column { return r.findColumn(s.users, r.table, name, false) }
	s.id, s.email = r.findColumn(s.users, r.table, r.id, true), r.findColumn(s.users, r.table, r.email, true)
	s.handle, s.phone, s.language, s.updated = find(r.handle), find(r.phone), find(r.language), find(r.updated)
	s.ban, s.banExpires, s.lock, s.failures = find(r.ban), find(r.banExpires), find(r.lock), find(r.failures)
	s.mustChange, s.confirmed = find(r.mustChange), find(r.confirmed)
	for _, name := range r.fullName {
		if c := find(name); c != nil {
			s.fullName = append(s.fullName, c)
		}
	}
	flags := func(all []flag) (found []foundFlag) {
		for _, f := range all {
			if c := find(f.column); c != nil {
				found = append(found, foundFlag{c, f.value})
			}
		}
		return found
	}
	s.active, s.disabled, s.secondFactor = flags(r.active), flags(r.disabled), flags(r.secondFactor)
	touch := []term{{s.updated, now}}
	s.onSignOut = r.terms(s.users, r.table, r.onSignOut, false)
	s.onReset = distinct(r.terms(s.users, r.table, r.onReset, false), s.onSignOut, touch, []term{{s.mustChange, no}})
	s.onCreate = distinct(r.terms(s.users, r.table, r.onCreate, false), touch, []term{{s.mustChange, no}})
}

func (r *resolver) others(ctx context.Context, s *schema) {
	if r.credential == nil {
		s.secrets, s.password = foundRows{table: s.users, where: s.byID()}, r.findColumn(s.users, r.table, r.password, true)
	} else if found, ok := r.findRows(ctx, *r.credential); ok {
		s.secrets, s.password = found, r.findColumn(found.table, r.credential.table, r.password, true)
	}
	for _, spec := range r.related {
		found, ok := r.findRows(ctx, spec)
		if !ok {
			continue
		}
		if found.table == s.users || found.table == s.secrets.table {
			r.missing = append(r.missing, fmt.Sprintf("%s holds the accounts, so its rows cannot be deleted as sessions", found.table.name))
		}
		if spec.stockModel && !strings.EqualFold(s.users.name, r.prefix+r.table) {
			found.purpose = survivingRows
		}
		s.related = append(s.related, found)
	}
}

func (r *resolver) findRows(ctx context.Context, spec rows) (foundRows, bool) {
	renamed := slices.ContainsFunc(spec.where, func(f field) bool { return r.renames[spec.table+"."+f.column] != "" })
	t := r.findTable(ctx, spec.table, spec.required || renamed)
	if t == nil {
		return foundRows{}, false
	}
	_, named := r.renames[spec.table]
	found := foundRows{
		table: t, purpose: spec.purpose, where: r.terms(t, spec.table, spec.where, spec.required || named),
		holds: r.findColumn(t, spec.table, spec.holds, false), onCreate: r.terms(t, spec.table, spec.onCreate, false),
	}
	// With a condition missing, other people's rows would match.
	return found, len(found.where) == len(spec.where)
}

func (r *resolver) findTable(ctx context.Context, key string, required bool) *table {
	name, named := r.renames[key]
	if !named {
		name = r.prefix + key
	}
	if r.err != nil || name == "" && !required {
		return nil
	}
	t, err := r.catalog.table(ctx, name)
	if r.err = errors.Join(r.err, err); t == nil && (required || named) {
		r.missing = append(r.missing, fmt.Sprintf("there is no table %q", name))
	}
	return t
}

func (r *resolver) findColumn(t *table, tableKey, alternatives string, required bool) *column {
	if alternatives == "" {
		return nil
	}
	names := strings.Split(alternatives, "|")
	for _, each := range names {
		if name, named := r.renames[tableKey+"."+each]; named {
			names, required = []string{name}, required || name != ""
			break
		}
	}
	for _, name := range names {
		if c := t.column(name); c != nil {
			return c
		}
	}
	if required {
		r.missing = append(r.missing, fmt.Sprintf("table %s has no column %q", t.name, names[0]))
	}
	return nil
}

func (r *resolver) terms(t *table, tableKey string, fields []field, required bool) []term {
	var all []term
	for _, f := range fields {
		if c := r.findColumn(t, tableKey, f.column, required); c != nil {
			all = append(all, term{c, f.value})
		}
	}
	return all
}
