package sqltable

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

const reads action = "read"

// need is a statement that a reset runs, with the rights that allow it.
type need struct {
	write
	rights []right
}

// right is on the whole table if it has no columns.
type right struct {
	verb    string
	columns []*sqldb.Column
}

// describeRights names each verb once.
func describeRights(rights []right) string {
	var verbs []string
	columns, isWhole := map[string][]*sqldb.Column{}, map[string]bool{}
	for _, r := range rights {
		if !slices.Contains(verbs, r.verb) {
			verbs = append(verbs, r.verb)
		}
		columns[r.verb] = append(columns[r.verb], r.columns...)
		isWhole[r.verb] = isWhole[r.verb] || len(r.columns) == 0
	}
	for i, verb := range verbs {
		if !isWhole[verb] {
			verbs[i] += " (" + sqldb.Names(schema.Distinct(columns[verb])) + ")"
		}
	}
	return strings.Join(verbs, ", ")
}

func (t *tables) needs() (needs []need) {
	stranger := t.Stranger()
	read := func(rows mapping.Rows, columns []*sqldb.Column) {
		table, selects := t.Table(rows.Table), right{"SELECT", columns}
		if slices.Contains(t.AccountTables(), table) {
			selects.columns = nil
		}
		w := write{action: reads, table: table, statement: table.SelectWhere(columns, t.Where(rows, stranger))}
		needs = append(needs, need{w, []right{selects}})
	}
	for _, table := range t.AccountTables() {
		read(t.RowOf(table).Rows, t.ColumnsRead(table))
	}
	for _, alias := range t.Accounts.AlsoFoundBy {
		if alias.Table.Name != "" {
			read(alias.Rows, schema.Distinct(append(t.ColumnsOf(alias.Where...), t.Column(alias.Column))))
		}
	}
	for _, rule := range t.Rules() {
		if rule.SQL.Text != "" {
			needs = append(needs, need{write: t.ownSQL(rule.SQL, stranger)})
		} else if rule.Table.Name != "" {
			read(rule.Rows, t.ColumnsOf(slices.Concat(rule.Where, rule.When)...))
		}
	}
	for _, w := range t.resetPlan(stranger) {
		n := need{write: w}
		if w.table != nil && !slices.Contains(t.AccountTables(), w.table) {
			n.rights = append(n.rights, right{"SELECT", t.columnsReadBy(w)})
		}
		switch w.action {
		case deletes:
			n.rights = append(n.rights, right{verb: "DELETE"})
		case updates:
			n.rights = append(n.rights, right{"UPDATE", columnsOf(w.set)})
		}
		needs = append(needs, n)
	}
	return needs
}

func (t *tables) columnsReadBy(w write) []*sqldb.Column {
	columns := t.ColumnsOf(w.rows.Where...)
	for _, each := range w.set {
		if each.readsColumn() {
			columns = append(columns, each.column)
		}
	}
	return schema.Distinct(columns)
}

// grants has one statement for each table, and for each schema that is not open to all.
func grants(needs []need, grantee string) string {
	var tables []*sqldb.Table
	rights := map[*sqldb.Table][]right{}
	for _, n := range needs {
		if len(n.rights) > 0 && rights[n.table] == nil {
			tables = append(tables, n.table)
		}
		rights[n.table] = append(rights[n.table], n.rights...)
	}
	var statements []string
	for _, table := range tables {
		usage := fmt.Sprintf("GRANT USAGE ON SCHEMA %s TO %s;", table.Schema, grantee)
		if table.Schema != "" && !slices.Contains(statements, usage) {
			statements = append(statements, usage)
		}
		statements = append(statements,
			fmt.Sprintf("GRANT %s ON %s TO %s;", describeRights(rights[table]), table.Quoted, grantee))
	}
	return strings.Join(statements, "\n")
}

// checkRights reports whether the accounts can be read.
func (r *report) checkRights(ctx context.Context) (readable bool) {
	grantee, err := r.db.Grantee(ctx)
	if err != nil {
		r.add(directory.Failure, "", "Cannot check the rights in %v", err)
		return false
	}
	try := func(n need) (fix string, err error) {
		if err = r.db.Allows(ctx, n.statement); r.db.Cause(err) == sqldb.Denied {
			fix = grants([]need{n}, grantee)
		}
		return fix, err
	}
	readable = true
	needs := r.needs()
	for _, n := range needs {
		if fix, err := try(n); err != nil {
			r.add(directory.Failure, fix, "Cannot %s %s: %v", n.action, n.target(), n.placed(err))
			readable = readable && n.action != reads
		}
	}
	switch {
	case r.hasFailed():
	case grantee == "":
		r.add(directory.OK, "", "The rights suffice for a reset.")
	case slices.ContainsFunc(needs, func(n need) bool { return n.action == runs }):
		r.add(directory.OK, grants(needs, "relatch"),
			"The rights suffice for a reset. "+
				"A database user for Relatch alone needs those of the mapping's SQL, and these:")
	default:
		r.add(directory.OK, grants(needs, "relatch"),
			"The rights suffice for a reset. A database user for Relatch alone needs only these:")
	}
	stranger := r.Stranger()
	if first := r.firstPassword(stranger); first.table != r.AccountsTable() {
		if fix, err := try(need{first, []right{{verb: "INSERT"}}}); err != nil {
			r.add(directory.Warning, fix, "Cannot give an account its first password: %v", err)
		}
	}
	row, err := r.newRow(stranger.Account, stranger.Stored)
	if err == nil {
		err = r.db.Allows(ctx, row)
	}
	if r.Create == nil {
		r.add(directory.OK, "", "Invitations are for existing accounts only.")
	} else if err != nil {
		reason := strings.TrimPrefix(err.Error(), errors.ErrUnsupported.Error()+": ")
		r.add(directory.OK, "", "Invitations are for existing accounts only (%s).", reason)
	} else {
		r.checkRemoval(ctx, grantee)
	}
	return readable
}

// checkRemoval only warns, since a reset and an invitation both work without the right to delete an account.
func (r *report) checkRemoval(ctx context.Context, grantee string) {
	var denied []need
	for _, w := range r.removePlan(r.Stranger()) {
		if r.db.Cause(r.db.Allows(ctx, w.statement)) == sqldb.Denied {
			denied = append(denied, need{w, []right{{verb: "DELETE"}}})
		}
	}
	if len(denied) > 0 {
		r.add(directory.Warning, grants(denied, grantee),
			"An account that is inserted for an invitation or a franchise stays if the rest of that action fails, "+
				"since this user may not delete it.")
	}
}

// checkIndexes names the look-ups that read a whole table, in one finding with the statements that mend them.
func (r *report) checkIndexes(ctx context.Context) {
	var slow []*sqldb.Column
	var indexes []string
	try := func(column *sqldb.Column, condition sqldb.Statement, index string) {
		scans, err := r.db.Scans(ctx, column.Table.SelectWhere([]*sqldb.Column{column}, condition))
		switch {
		case err != nil && r.db.Cause(err) != sqldb.Denied:
			r.add(directory.Warning, "", "Cannot get the plan of a look-up by %s: %v", column, err)
		case err == nil && scans && !slices.Contains(indexes, index):
			slow, indexes = append(slow, column), append(indexes, index)
		}
	}
	stranger := r.Stranger()
	typed, _ := account.ParseIdentifier(stranger.Email)
	for _, way := range r.Ways() {
		column := r.Column(way.Column)
		try(column, schema.InAnySpelling(column, typed), column.CreateFoldIndex())
	}
	for _, rows := range r.rowsReached() {
		key, _ := rows.Key()
		column := r.Column(key.Column)
		if !column.Indexed {
			try(column, r.Where(rows, stranger), column.CreateIndex())
		}
	}
	if len(slow) == 0 {
		r.add(directory.OK, "", "Look-ups use an index.")
		return
	}
	var names []string
	for _, column := range slow {
		names = append(names, column.String())
	}
	r.add(directory.Warning, strings.Join(indexes, "\n"),
		"A look-up by %s reads the whole table, which is slow once that is big.", strings.Join(names, " or "))
}
