package sqltable

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/text/words"
)

// uncounted stands for the rows of a write that was not run.
const uncounted = -1

// checkReset lists what a reset changes. If there is a known account and that can be undone, it does one.
func (r *report) checkReset(ctx context.Context, known *schema.Record, hasRights bool) {
	if known == nil || !hasRights || !r.rehearse(ctx, known) {
		plan := r.resetPlan(r.Stranger())
		counts := slices.Repeat([]int64{uncounted}, len(plan))
		r.add(directory.OK, "", "A reset does this:%s", r.describePlan(plan, counts))
	}
	var factors []string
	for _, rule := range r.SecondFactor {
		switch {
		case rule.Table.Name != "":
			factors = append(factors, rule.Table.Name)
		case len(rule.When) > 0:
			factors = append(factors, rule.When[0].Column.String())
		default:
			factors = append(factors, "the mapping's SQL")
		}
	}
	if len(factors) > 0 {
		r.add(directory.OK, "", "Second factors stay as they are. Who has one shows in %s.",
			strings.Join(factors, ", "))
	}
}

// rehearse reports whether it went through.
func (r *report) rehearse(ctx context.Context, known *schema.Record) bool {
	if reason := r.againstRehearsal(ctx, known); reason != "" {
		r.add(directory.Warning, "Try a real reset on an account of your own.",
			"No reset was rehearsed, since %s.", reason)
		return false
	}
	password := rand.Text()
	stored, err := r.newHash(ctx, password, known.Stored)
	if err != nil {
		return false // checkStorage has said why
	}
	var plan []write
	var counts []int64
	var after *schema.Record
	err = r.db.Rehearse(ctx, func(c sqldb.Conn) error {
		record, err := r.getLocked(ctx, c, known)
		if err != nil {
			return err
		}
		record.Stored = stored
		plan = r.resetPlan(record)
		for _, w := range plan {
			n, err := w.run(ctx, c)
			if err != nil {
				return fmt.Errorf("cannot %s %s: %w", w.action, w.target(), err)
			}
			counts = append(counts, n)
		}
		after, err = r.Get(ctx, c, known.ID)
		return err
	})
	if err == nil {
		err = r.checkOutcome(ctx, after, password)
	}
	if err != nil {
		r.add(directory.Failure, "Correct that step of the mapping.",
			"A rehearsed reset failed, and was undone: %v.", err)
		return false
	}
	r.add(directory.OK, "", "A reset of %s was rehearsed, and undone. It does this:%s",
		known.Email, r.describePlan(plan, counts))
	return true
}

func (r *report) checkOutcome(ctx context.Context, after *schema.Record, password string) error {
	if ok, _ := r.formats.Verify(ctx, after.Stored, password); !ok {
		return errors.New("the hash that was read back does not match the new password; a trigger may have changed it")
	}
	if obstacle := r.obstacleOf(after); refusalOf(after) != nil {
		return errors.New("afterwards the account was " + obstacle)
	}
	return nil
}

// againstRehearsal says why a reset of the account cannot be tried and undone, or nothing.
func (r *report) againstRehearsal(ctx context.Context, known *schema.Record) string {
	hidden := false
	for _, w := range r.resetPlan(known) {
		if w.table != nil && !w.table.RollsBack {
			return "a write to " + w.table.Name + " might not be undone"
		}
		hidden = hidden || w.table == nil || w.table.HasTriggers
	}
	tables := r.catalog.Tables()
	if i := slices.IndexFunc(tables, func(t *sqldb.Table) bool { return !t.RollsBack }); hidden && i >= 0 {
		return "a trigger or the mapping's SQL might write to " + tables[i].Name + ", where that is not undone"
	}
	for _, rows := range r.rowsReached() {
		if err := r.Reachable(ctx, r.db.Conn(), rows); err != nil {
			return err.Error()
		}
	}
	// Any other error shows in the rehearsal itself.
	if record, err := r.Get(ctx, r.db.Conn(), known.ID); err == nil && refusalOf(record) != nil {
		return "this account is " + r.obstacleOf(record)
	}
	return ""
}

// rowsReached lists every set of rows that a reset reads or writes.
func (t *tables) rowsReached() []mapping.Rows {
	var all []mapping.Rows
	for _, table := range t.AccountTables() {
		all = append(all, t.RowOf(table).Rows)
	}
	for _, rule := range t.Rules() {
		all = append(all, rule.Rows)
	}
	for _, step := range t.Reset {
		all = append(all, step.Rows)
	}
	return slices.DeleteFunc(all, func(rows mapping.Rows) bool { return rows.Table.Name == "" })
}

func (w write) target() string {
	if w.table == nil {
		return strings.Join(strings.Fields(w.statement.Text), " ")
	}
	return w.table.Name
}

// describePlan has a line for each write, the account's own rows first.
func (r *report) describePlan(plan []write, counts []int64) string {
	var own, others strings.Builder
	for i, w := range plan {
		if w.ownRow {
			own.WriteString("\n- " + r.describe(w, counts[i]))
		} else {
			others.WriteString("\n- " + r.describe(w, counts[i]))
		}
	}
	return own.String() + others.String()
}

func (r *report) describe(w write, count int64) string {
	rows := "the rows"
	if count != uncounted {
		rows = words.Count(int(count), "row")
	}
	var changes []string
	for _, each := range w.set {
		changes = append(changes, each.column.Name+" to "+each.shown)
	}
	switch {
	case w.action == runs && count == uncounted:
		return "runs " + w.target()
	case w.action == runs:
		return "changes " + rows + " with " + w.target()
	case w.ownRow:
		return fmt.Sprintf("in the account's row of %s, sets\n  %s", w.target(), strings.Join(changes, ",\n  "))
	}
	rows += " of " + w.target() + " where " + mapping.Describe(w.rows.Where, w.target())
	if w.action == updates {
		return fmt.Sprintf("sets %s in %s", words.List(changes), rows)
	}
	var cascades []string
	for _, key := range r.catalog.Referrers(w.table) {
		if key.Cascades && key.Table != w.table && !slices.Contains(cascades, key.Table.Name) {
			cascades = append(cascades, key.Table.Name)
		}
	}
	if len(cascades) > 0 {
		rows += ", and with them what belongs to them in " + words.List(cascades)
	}
	return "deletes " + rows
}
