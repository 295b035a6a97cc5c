package discover

import (
	"context"
	"fmt"
	"slices"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// handleOf returns the column of user names, or nil. One with a vaguer name has to be unique.
func handleOf(t *sqldb.Table) *sqldb.Column {
	isUnique := func(c *sqldb.Column) bool { return c.Unique }
	plain, vague := columnsLike(t, handleColumns[0]), columnsLike(t, handleColumns[1])
	return first(only(append(plain, only(vague, isUnique)...), isText))
}

// fillProfile gives the roles that the mapping has left empty to the columns whose names suit them.
func (d *discovery) fillProfile(s *schema.Schema) {
	table, a := s.AccountsTable(), &s.Accounts
	if a.Handle.IsZero() {
		a.Handle = named(handleOf(table))
	}
	for _, parent := range d.links.out[table] {
		// Where the public half of an account is a table of its own, the user name is there.
		isOwn := tableName(parent.to.Table).is(personTables) && !columnName(parent.from).is(actorColumns)
		if handle := handleOf(parent.to.Table); a.Handle.IsZero() && isOwn && handle != nil {
			rows := rowsBy(parent.to, parent.from, a.ID)
			a.AlsoFoundBy = append(a.AlsoFoundBy, mapping.Alias{Rows: rows, Column: named(handle)})
		}
	}
	texts := func(patterns ...pattern) []*sqldb.Column {
		isFree := func(c *sqldb.Column) bool { return isText(c) && c != s.Column(a.Handle) }
		return only(columnsLike(table, patterns...), isFree)
	}
	given, family := first(texts(firstNameColumns)), first(texts(lastNameColumns))
	full := first(texts(fullNameColumns...))
	switch {
	case len(a.Name) > 0:
	case given != nil && family != nil:
		a.Name = []mapping.Column{named(given), named(family)}
	case full != nil:
		a.Name = []mapping.Column{named(full)}
	}
	if a.Language.IsZero() {
		a.Language = named(first(texts(languageColumns)))
	}
	if a.UpdatedAt.IsZero() {
		a.UpdatedAt = named(first(only(columnsLike(table, updatedColumns), mayBeTime)))
	}
}

// narrowJoins makes each join pick one row: the primary address, and the credential that is a password.
func (d *discovery) narrowJoins(ctx context.Context, l lead) error {
	m := d.result.Mapping
	s, err := schema.Fit(ctx, d.catalog, m)
	if err != nil {
		return err
	}
	address := s.Column(s.Accounts.Email)
	for i, join := range m.Joins {
		key, _ := join.Key()
		table := s.Table(join.Table)
		if s.Column(key.Column).Unique {
			continue
		}
		row := l.row
		if table != l.hash.Table {
			if row, err = d.rowWith(ctx, s, l.record, address); err != nil {
				return err
			}
		}
		kinds := kindsOf(table, row)
		m.Joins[i].Rows = narrow(join.Rows, kinds...)
		primary := first(columnsLike(table, primaryColumns))
		if primary == nil {
			continue
		}
		if table == address.Table {
			others := mapping.Alias{Rows: m.Joins[i].Rows, Column: named(address)}
			m.Accounts.AlsoFoundBy = append(m.Accounts.AlsoFoundBy, others)
		}
		m.Joins[i].Rows = narrow(m.Joins[i].Rows, isSet(primary))
	}
	return nil
}

// rowWith returns the account's row in the table of addresses that has one.
func (d *discovery) rowWith(
	ctx context.Context, s *schema.Schema, r *schema.Record, address *sqldb.Column,
) (map[*sqldb.Column]sqldb.Cell, error) {
	columns, cells := usable(address.Table), map[*sqldb.Column]sqldb.Cell{}
	err := s.EachRow(ctx, d.conn, s.RowOf(address.Table).Rows, columns, []*schema.Record{r},
		func(_ *schema.Record, row sqldb.Row) {
			if len(cells) == 0 && isAddress(row[slices.Index(columns, address)].Text) {
				for i, c := range columns {
					cells[c] = row[i]
				}
			}
		})
	return cells, err
}

// kindsOf returns the conditions that a row is of the same kind as the given one, and has not been deleted.
func kindsOf(t *sqldb.Table, row map[*sqldb.Column]sqldb.Cell) (conditions []mapping.Condition) {
	if c := first(columnsLike(t, kindColumns)); c != nil && row[c].Text != "" {
		conditions = append(conditions, is(c, mapping.Text(row[c].Text)))
	}
	for _, c := range columnsLike(t, liftedColumns, revokedColumns) {
		if !row[c].IsSet() {
			conditions = append(conditions, isUnset(c))
		}
	}
	return conditions
}

// severalRows asks which row counts, where a join finds more than one.
func severalRows(s *schema.Schema, records []*schema.Record) (questions []Question) {
	for _, t := range s.AccountTables() {
		if i := slices.IndexFunc(records, func(r *schema.Record) bool { return r.RowsIn(t) > 1 }); i >= 0 {
			questions = append(questions, Question{Key: t.Name, Text: fmt.Sprintf(
				"Which of an account's rows in %s counts? Account %s has %d. "+
					"Add a condition to that join's where in the mapping.",
				t.Name, records[i].ID, records[i].RowsIn(t))})
		}
	}
	return questions
}
