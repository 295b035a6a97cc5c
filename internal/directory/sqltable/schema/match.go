package schema

import (
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// Holds reports whether a rule on the account's own columns holds. One about a join's row needs that row.
func (s *Schema) Holds(when []mapping.Condition, r *Record) bool {
	lacksRow := func(c mapping.Condition) bool { return r.RowsIn(s.tables[c.Column.Table]) == 0 }
	return !slices.ContainsFunc(when, lacksRow) && s.holdFor(when, r, r.Cell)
}

// holdFor tests conditions on the cells of some row, beside the account that their values may come from.
func (s *Schema) holdFor(conditions []mapping.Condition, r *Record, cellOf func(*sqldb.Column) sqldb.Cell) bool {
	for _, condition := range conditions {
		column := s.Column(condition.Column)
		matches := func(v mapping.Value) bool { return s.matches(column, cellOf(column), v, r) }
		if slices.ContainsFunc(condition.Match.Any, matches) == condition.Match.Not {
			return false
		}
	}
	return true
}

func (s *Schema) matches(column *sqldb.Column, cell sqldb.Cell, v mapping.Value, r *Record) bool {
	switch v.Kind {
	case mapping.Null:
		return !cell.NotNull
	case mapping.True, mapping.False:
		return cell.IsSet() == (v.Kind == mapping.True)
	case mapping.Prefix:
		return strings.HasPrefix(strings.ToLower(cell.Text), strings.ToLower(v.Text))
	case mapping.Future:
		// A time that cannot be read, such as "infinity", may be a ban without end.
		when, isTime := cell.Time()
		return cell.IsSet() && (isTime && when.After(time.Now().Add(v.Ahead)) || !isTime && cell.Text != "-infinity")
	case mapping.Past:
		when, isTime := cell.Time()
		return cell.IsSet() && isTime && when.Before(time.Now()) || cell.Text == "-infinity"
	case mapping.Literal:
		if truth, isTruth := column.Value(v.Text).(bool); isTruth {
			return cell.NotNull && cell.IsSet() == truth
		}
		return cell.NotNull && strings.EqualFold(strings.TrimSpace(cell.Text), strings.TrimSpace(v.Text))
	}
	source := s.source(v)
	own := r.Cell(source).Text
	if v.Kind == mapping.Email || v.Kind == mapping.Handle || source.Kind == sqldb.UUID || column.Kind == sqldb.UUID {
		return own != "" && strings.EqualFold(cell.Text, own)
	}
	return own != "" && cell.Text == own
}

// Where is the SQL condition that picks the accounts' rows. It is exact for one account.
// For several, or none, it leaves any second reference to the account to [Schema.holdFor].
func (s *Schema) Where(rows mapping.Rows, records ...*Record) sqldb.Statement {
	var parts []sqldb.Statement
	for _, condition := range rows.Where {
		if !condition.Match.IsReference() {
			parts = append(parts, s.constant(condition))
			continue
		}
		column := s.Column(condition.Column)
		var values []sqldb.Argument
		for _, r := range records {
			for _, v := range condition.Match.Any {
				values = append(values, s.ValueFrom(r, v, column))
			}
		}
		if len(values) > 0 {
			parts = append(parts, column.In(values...))
		}
	}
	return sqldb.Join(" AND ", parts...)
}

// constant is SQL for a condition that does not depend on the account.
func (s *Schema) constant(condition mapping.Condition) sqldb.Statement {
	column := s.Column(condition.Column)
	var choices []sqldb.Statement
	for _, v := range condition.Match.Any {
		switch v.Kind {
		case mapping.Null:
			choices = append(choices, column.IsNull())
		case mapping.True:
			choices = append(choices, column.IsSet())
		case mapping.False:
			choices = append(choices, enclose("NOT (", column.IsSet(), ")"))
		case mapping.Prefix:
			choices = append(choices, column.StartsWith(v.Text))
		default:
			choices = append(choices, column.TextIn(v.Text))
		}
	}
	either := sqldb.Join(" OR ", choices...)
	if condition.Match.Not {
		return enclose("NOT coalesce(", either, ", FALSE)")
	}
	return enclose("(", either, ")")
}

func enclose(before string, inner sqldb.Statement, after string) sqldb.Statement {
	inner.Text = before + inner.Text + after
	return inner
}

// Bind makes a statement of the operator's SQL. The hash and salt are the record's.
func (s *Schema) Bind(db *sqldb.DB, sql mapping.SQL, r *Record) sqldb.Statement {
	cell := func(c mapping.Column, text string) sqldb.Argument {
		switch column := s.Column(c); {
		case text == "":
			return nil
		case column != nil:
			return column.Untyped(text)
		}
		return text
	}
	own := func(c mapping.Column) sqldb.Argument { return cell(c, r.Cell(s.Column(c)).Text) }
	var args []sqldb.Argument
	for _, parameter := range sql.Parameters {
		switch parameter {
		case mapping.IDParameter:
			args = append(args, own(s.Accounts.ID))
		case mapping.EmailParameter:
			args = append(args, own(s.Accounts.Email))
		case mapping.HandleParameter:
			args = append(args, own(s.Accounts.Handle))
		case mapping.HashParameter:
			args = append(args, cell(s.Password.Hash, r.Stored.Hash))
		case mapping.SaltParameter:
			args = append(args, cell(s.Password.Salt, r.Stored.Salt))
		case mapping.NowParameter:
			args = append(args, db.TimeText(time.Now()))
		}
	}
	return db.Interleave(sql.Pieces, args)
}
