package schema

import (
	"context"
	"encoding/hex"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// ByID is the condition for an account's row in the accounts table.
func (s *Schema) ByID(id account.ID) sqldb.Statement {
	return s.Column(s.Accounts.ID).In(s.idValue(id))
}

// idOf spells a cell of the id's column. Bytes are spelled in hex.
func (s *Schema) idOf(cell sqldb.Cell) account.ID {
	if s.Column(s.Accounts.ID).Kind == sqldb.Binary {
		return account.ID(hex.EncodeToString([]byte(cell.Text)))
	}
	return account.ID(cell.Text)
}

// idValue undoes [Schema.idOf].
func (s *Schema) idValue(id account.ID) sqldb.Argument {
	column, text := s.Column(s.Accounts.ID), string(id)
	if column.Kind == sqldb.Binary {
		data, _ := hex.DecodeString(text) // what is not hex is no account's, as Get then sees
		text = string(data)
	}
	return column.Value(text)
}

// Get returns the account as it is now, or [account.ErrNotFound].
func (s *Schema) Get(ctx context.Context, c sqldb.Conn, id account.ID) (*Record, error) {
	r, err := s.Peek(ctx, c, id)
	if err != nil {
		return nil, err
	}
	return r, s.finish(ctx, c, []*Record{r})
}

// Peek is like [Schema.Get], but applies no rule.
func (s *Schema) Peek(ctx context.Context, c sqldb.Conn, id account.ID) (*Record, error) {
	found, err := s.readWhere(ctx, c, s.ByID(id))
	// A database's equality may be wider than ours.
	found = slices.DeleteFunc(found, func(r *Record) bool { return r.ID != id })
	switch {
	case err != nil:
		return nil, err
	case len(found) == 0:
		return nil, account.ErrNotFound
	case len(found) > 1:
		return nil, fmt.Errorf("%d rows have %s as %s; the id must be a unique column", len(found), id, s.Accounts.ID)
	}
	return found[0], nil
}

// readWhere reads the accounts' own rows, and their joins.
func (s *Schema) readWhere(ctx context.Context, c sqldb.Conn, condition sqldb.Statement) ([]*Record, error) {
	table := s.AccountsTable()
	rows, err := c.Query(ctx, table.SelectWhere(s.ColumnsRead(table), condition))
	if err != nil {
		return nil, err
	}
	return s.records(ctx, c, rows)
}

func (s *Schema) records(ctx context.Context, c sqldb.Conn, rows []sqldb.Row) ([]*Record, error) {
	table := s.AccountsTable()
	columns := s.ColumnsRead(table)
	records := make([]*Record, len(rows))
	for i, row := range rows {
		records[i] = newRecord()
		records[i].add(table, columns, row)
	}
	for _, join := range s.Joins {
		table := s.Table(join.Table)
		columns := s.ColumnsRead(table)
		add := func(r *Record, row sqldb.Row) { r.add(table, columns, row) }
		if err := s.EachRow(ctx, c, join.Rows, columns, records, add); err != nil {
			return nil, err
		}
	}
	for _, r := range records {
		s.fillIn(r)
	}
	return records, nil
}

// batch is how many accounts one query asks about.
const batch = 500

// EachRow hands over the accounts' rows in another table. The columns must include those that rows tests.
func (s *Schema) EachRow(
	ctx context.Context, c sqldb.Conn, rows mapping.Rows, columns []*sqldb.Column, records []*Record,
	take func(*Record, sqldb.Row),
) error {
	key, _ := rows.Key()
	keyAt := slices.Index(columns, s.Column(key.Column))
	ties := references(rows)
	for some := range slices.Chunk(records, batch) {
		found, err := c.Query(ctx, s.Table(rows.Table).SelectWhere(columns, s.Where(rows, some...)))
		if err != nil {
			return err
		}
		owners := s.byValue(some, key.Match.Any)
		for _, row := range found {
			for _, r := range owners[strings.ToLower(row[keyAt].Text)] {
				if s.holdFor(ties, r, cellsOf(columns, row)) {
					take(r, row)
				}
			}
		}
	}
	return nil
}

// references lists the conditions that tie rows to an account.
func references(rows mapping.Rows) []mapping.Condition {
	return slices.DeleteFunc(slices.Clone(rows.Where), func(c mapping.Condition) bool { return !c.Match.IsReference() })
}

// byValue lists the accounts under what they have for the values, in lower case.
func (s *Schema) byValue(records []*Record, values []mapping.Value) map[string][]*Record {
	index := map[string][]*Record{}
	for _, r := range records {
		for _, v := range values {
			text := strings.ToLower(r.Cell(s.source(v)).Text)
			if !slices.Contains(index[text], r) {
				index[text] = append(index[text], r)
			}
		}
	}
	return index
}

func cellsOf(columns []*sqldb.Column, row sqldb.Row) func(*sqldb.Column) sqldb.Cell {
	return func(c *sqldb.Column) sqldb.Cell { return row[slices.Index(columns, c)] }
}

// finish applies every rule, and refuses an account that is not one thing.
func (s *Schema) finish(ctx context.Context, c sqldb.Conn, records []*Record) error {
	for _, r := range records {
		if err := s.checkJoins(r); err != nil {
			return err
		}
	}
	if err := s.judge(ctx, c, records); err != nil {
		return err
	}
	return s.apply(ctx, c, s.SecondFactor, records, func(r *Record, _ *mapping.Rule) { r.SecondFactor = true })
}

func (s *Schema) checkJoins(r *Record) error {
	for _, t := range s.AccountTables() {
		if n := r.RowsIn(t); n > 1 {
			return fmt.Errorf("account %s has %d rows in %s; the where of that join must leave one", r.ID, n, t.Name)
		}
	}
	return nil
}

// judge applies the rules that decide who can reset.
func (s *Schema) judge(ctx context.Context, c sqldb.Conn, records []*Record) error {
	err := s.apply(ctx, c, s.Barred, records, func(r *Record, rule *mapping.Rule) {
		r.Disabled, r.BarredBy = true, rule
	})
	if err != nil {
		return err
	}
	return s.apply(ctx, c, s.Elsewhere, records, func(r *Record, rule *mapping.Rule) {
		r.SignsInElsewhere, r.HasPassword, r.ElsewhereBy = true, false, rule
	})
}

// apply marks each account with the rules that hold for it, the first of them last.
func (s *Schema) apply(
	ctx context.Context, c sqldb.Conn, rules []mapping.Rule, records []*Record, mark func(*Record, *mapping.Rule),
) error {
	for i := range slices.Backward(rules) {
		rule := &rules[i]
		if err := s.EachHolder(ctx, c, *rule, records, func(r *Record) { mark(r, rule) }); err != nil {
			return err
		}
	}
	return nil
}

// EachHolder hands over the accounts for which a rule holds, each at least once.
func (s *Schema) EachHolder(
	ctx context.Context, c sqldb.Conn, rule mapping.Rule, records []*Record, take func(*Record),
) error {
	if rule.Table.Name != "" {
		columns := s.ColumnsOf(slices.Concat(rule.Where, rule.When)...)
		return s.EachRow(ctx, c, rule.Rows, columns, records, func(r *Record, row sqldb.Row) {
			if s.holdFor(rule.When, r, cellsOf(columns, row)) {
				take(r)
			}
		})
	}
	for _, r := range records {
		holds := s.Holds(rule.When, r)
		if rule.SQL.Text != "" {
			rows, err := c.Query(ctx, s.Bind(c.DB(), rule.SQL, r))
			if err != nil {
				return fmt.Errorf("%s: %w", s.WithPlace("a rule's SQL", rule.SQL.Line), err)
			}
			holds = len(rows) > 0
		}
		if holds {
			take(r)
		}
	}
	return nil
}
