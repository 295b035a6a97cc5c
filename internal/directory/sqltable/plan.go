package sqltable

import (
	"context"
	"fmt"
	"slices"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

type action string

const (
	deletes action = "delete from"
	updates action = "update"
	inserts action = "insert into"
	runs    action = "run"
)

// write is one statement of a reset. The server runs these, and the check rehearses and describes the same.
type write struct {
	action    action
	statement sqldb.Statement
	// table is nil for the operator's own SQL.
	table *sqldb.Table
	rows  mapping.Rows
	set   []term
	// ownRow says that it is the account's one row in that table.
	ownRow bool
	// place is where the operator's own SQL stands in the mapping.
	place string
}

// resetPlan lists the writes that store the record's hash. Sessions go first,
// which is the safe order on a MySQL table without transactions.
func (t *tables) resetPlan(r *schema.Record) []write {
	a := t.Accounts
	bookkeeping := []mapping.Assignment{
		{Column: a.UpdatedAt, Value: mapping.Value{Kind: mapping.Now}},
		{Column: a.MustChange, Value: mapping.Value{Kind: mapping.False}},
	}
	plan, own := t.stepsPlan(r, t.Reset)
	own = firstOfEach(t.passwordTerms(r), own, t.terms(r, bookkeeping...))
	return append(plan, t.ownRowsPlan(r, own)...)
}

// signOutPlan lists the writes of a forced reset, which keeps the password.
func (t *tables) signOutPlan(r *schema.Record) []write {
	ending := slices.DeleteFunc(slices.Clone(t.Reset), func(s mapping.Step) bool { return s.Ends == "" })
	plan, own := t.stepsPlan(r, ending)
	if r.HasPassword {
		flag := mapping.Assignment{Column: t.Accounts.MustChange, Value: mapping.Value{Kind: mapping.True}}
		own = append(own, t.terms(r, flag)...)
	}
	return append(plan, t.ownRowsPlan(r, firstOfEach(own))...)
}

// revokePlan lists the writes that take a password away. It stores the record's hash, if that has a password.
func (t *tables) revokePlan(r *schema.Record) []write {
	if !r.HasPassword {
		plan, own := t.stepsPlan(r, slices.DeleteFunc(slices.Clone(t.revoking()), t.storesHash))
		return append(plan, t.ownRowsPlan(r, firstOfEach(own))...)
	}
	updated := mapping.Assignment{Column: t.Accounts.UpdatedAt, Value: mapping.Value{Kind: mapping.Now}}
	plan, own := t.stepsPlan(r, t.revoking())
	return append(plan, t.ownRowsPlan(r, firstOfEach(t.passwordTerms(r), own, t.terms(r, updated)))...)
}

// storesHash reports whether a step is right only beside a new hash.
func (t *tables) storesHash(step mapping.Step) bool {
	describesHash := func(a mapping.Assignment) bool {
		return t.Column(a.Column) == t.Column(t.Password.Salt) || t.Column(a.Column) == t.Column(t.Password.Algorithm)
	}
	return step.SQL.UsesHash() || slices.ContainsFunc(step.Set, describesHash)
}

// stepsPlan returns the steps' writes to other rows, and what they set in the account's own.
func (t *tables) stepsPlan(r *schema.Record, steps []mapping.Step) (plan []write, own []term) {
	for _, step := range steps {
		w := write{table: t.Table(step.Table), rows: step.Rows, set: t.terms(r, step.Set...)}
		switch {
		case step.SQL.Text != "":
			w = t.ownSQL(step.SQL, r)
		case w.table == nil:
			own = append(own, w.set...)
			continue
		case step.Deletes():
			w.action, w.statement = deletes, deleteStatement(w.table, t.Where(step.Rows, r))
		default:
			w.action, w.statement = updates, updateStatement(w.table, w.set, t.Where(step.Rows, r))
		}
		plan = append(plan, w)
	}
	return plan, own
}

func (t *tables) ownSQL(sql mapping.SQL, r *schema.Record) write {
	return write{action: runs, statement: t.Bind(t.db, sql, r), place: t.Place(sql.Line)}
}

// ownRowsPlan has one write for each of the account's rows that the terms change. Only a hash makes a missing row.
func (t *tables) ownRowsPlan(r *schema.Record, terms []term) (plan []write) {
	for _, table := range t.AccountTables() {
		set := slices.DeleteFunc(slices.Clone(terms), func(each term) bool { return each.column.Table != table })
		join := t.RowOf(table)
		switch {
		case len(set) > 0 && r.RowsIn(table) > 0:
			statement := updateStatement(table, set, t.Where(join.Rows, r))
			plan = append(plan, write{
				action: updates, statement: statement, table: table, rows: join.Rows, set: set, ownRow: true,
			})
		case slices.Contains(columnsOf(set), t.Column(t.Password.Hash)):
			plan = append(plan, t.firstPassword(r))
		}
	}
	return plan
}

// firstPassword makes the account's row in the joined table that holds hashes.
func (t *tables) firstPassword(r *schema.Record) write {
	table := t.Column(t.Password.Hash).Table
	join := t.RowOf(table)
	var found []mapping.Assignment
	for _, condition := range join.Where {
		if value := condition.Match.Any[0]; !condition.Match.Not && value.Kind != mapping.Prefix {
			found = append(found, mapping.Assignment{Column: condition.Column, Value: value})
		}
	}
	set := firstOfEach(t.passwordTerms(r), t.terms(r, found...), withoutOwnKey(t.terms(r, join.Insert...)))
	statement := insertStatement(table, set)
	return write{action: inserts, statement: statement, table: table, rows: join.Rows, set: set, ownRow: true}
}

// run returns the number of rows that the write matched.
func (w write) run(ctx context.Context, c sqldb.Conn) (int64, error) {
	n, err := c.Exec(ctx, w.statement)
	if err == nil && w.ownRow && n != 1 {
		return n, fmt.Errorf("the write matched %d rows of %s instead of one, and was undone", n, w.table.Name)
	}
	return n, w.placed(err)
}

// placed puts the line of the operator's own SQL before an error that it caused.
func (w write) placed(err error) error {
	if err == nil || w.place == "" {
		return err
	}
	return fmt.Errorf("%s: %w", w.place, err)
}

func runAll(ctx context.Context, c sqldb.Conn, plan []write) error {
	for _, w := range plan {
		if _, err := w.run(ctx, c); err != nil {
			return err
		}
	}
	return nil
}

// lock holds the first of the account's rows that a reset updates, since that right is what a lock needs.
func (t *tables) lock(r *schema.Record) sqldb.Statement {
	plan := t.resetPlan(r)
	first := plan[slices.IndexFunc(plan, func(w write) bool { return w.ownRow })]
	return first.table.Lock(t.Where(first.rows, r))
}
