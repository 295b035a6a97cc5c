// Package schema lays a mapping over a database's real tables, and reads accounts through it.
package schema

import (
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// Schema is a mapping that fits a database. It is never changed, so goroutines may share it.
type Schema struct {
	// Mapping has the database's own names, and nothing optional that is absent.
	*mapping.Mapping

	tables map[string]*sqldb.Table
	// read lists the columns of the accounts table and its joins that make a [Record].
	read []*sqldb.Column
}

// Table returns a table of the fitted mapping, or nil for none.
func (s *Schema) Table(t mapping.Table) *sqldb.Table { return s.tables[t.Name] }

// Column returns a column of the fitted mapping, or nil for none.
func (s *Schema) Column(c mapping.Column) *sqldb.Column {
	if c.IsZero() {
		return nil
	}
	return s.tables[c.Table].Column(c.Name)
}

// AccountsTable has one row for each account.
func (s *Schema) AccountsTable() *sqldb.Table { return s.Table(s.Accounts.Table) }

// AccountTables lists the accounts table and then its joins.
func (s *Schema) AccountTables() []*sqldb.Table {
	tables := []*sqldb.Table{s.AccountsTable()}
	for _, j := range s.Joins {
		tables = append(tables, s.Table(j.Table))
	}
	return tables
}

// RowOf says where an account's row in one of [Schema.AccountTables] is.
func (s *Schema) RowOf(t *sqldb.Table) mapping.Join {
	for _, j := range s.Joins {
		if s.Table(j.Table) == t {
			return j
		}
	}
	byID := mapping.Condition{Column: s.Accounts.ID, Match: mapping.Is(mapping.Value{Kind: mapping.ID})}
	return mapping.Join{Rows: mapping.Rows{Table: s.Accounts.Table, Where: []mapping.Condition{byID}}}
}

// AlsoReading returns the schema with further columns of [Schema.AccountTables] in each record.
func (s *Schema) AlsoReading(columns ...*sqldb.Column) *Schema {
	wider := *s
	wider.read = Distinct(slices.Concat(s.read, columns))
	return &wider
}

// ColumnsRead lists what is read of one of [Schema.AccountTables].
func (s *Schema) ColumnsRead(t *sqldb.Table) []*sqldb.Column {
	return slices.DeleteFunc(slices.Clone(s.read), func(c *sqldb.Column) bool { return c.Table != t })
}

// ColumnsOf lists the columns that conditions test.
func (s *Schema) ColumnsOf(conditions ...mapping.Condition) (columns []*sqldb.Column) {
	for _, c := range conditions {
		columns = append(columns, s.Column(c.Column))
	}
	return Distinct(columns)
}

// listColumnsRead leaves out the columns that are only written, which need no right to read.
func (s *Schema) listColumnsRead() {
	reading := *s.Mapping
	reading.Create, reading.CannotEnd, reading.Reset = nil, nil, nil
	reading.Joins = nil
	for _, j := range s.Joins {
		reading.Joins = append(reading.Joins, mapping.Join{Rows: j.Rows})
	}
	names := reading.Names().Columns
	for _, j := range s.Joins {
		for _, a := range j.Insert {
			names = append(names, a.Value.Column)
		}
	}
	for _, step := range s.Reset {
		for _, c := range step.Where {
			for _, v := range c.Match.Any {
				names = append(names, v.Column)
			}
		}
		for _, a := range step.Set {
			names = append(names, a.Value.Column)
		}
	}
	for _, name := range names {
		if c := s.Column(name); c != nil && slices.Contains(s.AccountTables(), c.Table) {
			s.read = append(s.read, c)
		}
	}
	s.read = Distinct(s.read)
}

// Distinct drops repeats and nils, and keeps the order.
func Distinct(columns []*sqldb.Column) (kept []*sqldb.Column) {
	for _, c := range columns {
		if c != nil && !slices.Contains(kept, c) {
			kept = append(kept, c)
		}
	}
	return kept
}

// MismatchError lists what a mapping names and the database lacks.
type MismatchError struct{ Missing []string }

func (e *MismatchError) Error() string { return strings.Join(e.Missing, "; ") }
