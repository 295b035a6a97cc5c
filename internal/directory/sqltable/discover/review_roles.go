package discover

import (
	"context"
	"fmt"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// roles looks for a role or a group that bars its members, or that an account needs in order to sign in.
func (r *review) roles(ctx context.Context) error {
	accounts := r.given.AccountsTable()
	for _, table := range r.catalog.Tables() {
		label := first(columnsLike(table, roleNameColumns))
		if !tableName(table).is(roleTables) || label == nil || idOf(table) == nil {
			continue
		}
		for _, member := range r.links.in[table] {
			owner, isMembership := r.links.owning(member.from.Table, accounts)
			var rows mapping.Rows
			switch {
			case member.from.Table == accounts && !r.settled[member.from.String()]:
			case isMembership && tableName(member.from.Table).is(roleWords) && !r.isSettled(member.from.Table):
				rows = rowsBy(owner.from, owner.to, r.given.Accounts.ID)
			default:
				continue
			}
			columns := append([]*sqldb.Column{member.to, label}, columnsLike(table, canSignInColumns)...)
			roles, _, err := table.Sample(ctx, r.catalog.Conn(), columns, relatedSample)
			if err != nil && r.catalog.Conn().DB().Cause(err) != sqldb.Denied {
				return err
			}
			for _, role := range roles {
				lacksRight := len(role) > 2 && !role[2].IsSet()
				r.role(member.from, rows, schema.Counted{Cell: role[0]}, schema.Counted{Cell: role[1]}, lacksRight)
			}
		}
	}
	return nil
}

// role asks about one role, if its name is telling or it lacks the right to sign in.
// Rows are zero where the account's own row names its role.
func (r *review) role(column *sqldb.Column, rows mapping.Rows, id, label schema.Counted, lacksRight bool) {
	q := Question{Key: column.String() + ":" + id.Text}
	has := is(column, valueOf(id))
	switch words := wordOf(label); {
	case r.settled[q.Key] || r.settled[column.String()]:
		return
	case words.is(barredRoles), lacksRight:
		rule := mapping.Rule{When: []mapping.Condition{has}, Because: "in the role " + label.Text}
		if rows.Table.Name != "" {
			rule.Rows, rule.When = narrow(rows, has), nil
		}
		q.Text = fmt.Sprintf("Does the role %s, in %s, bar its members from signing in?", label, column)
		q.Choices = []Choice{barring(bars, "members of "+label.String()+" get no reset", rule)}
		// Another of an account's roles may give the right that this one lacks.
		if words.is(barredRoles) {
			q.Proposed = bars
		}
	case words.is(signInRoles) && rows.Table.Name != "":
		key, _ := rows.Key()
		role := id.Text
		id, owner := r.given.Column(r.given.Accounts.ID), column.Table.Column(key.Column.Name)
		sql, err := mapping.ParseQuery(fmt.Sprintf(
			"SELECT 1 FROM %s a WHERE a.%s = :id AND NOT EXISTS (SELECT 1 FROM %s m WHERE m.%s = a.%s AND m.%s = '%s')",
			id.Table.Quoted, id.Quoted, column.Table.Quoted, owner.Quoted, id.Quoted, column.Quoted, role))
		if err != nil || key.Match.Any[0].Kind != mapping.ID || !plainID.MatchString(role) {
			return
		}
		rule := mapping.Rule{SQL: sql, Because: "without the role " + label.Text}
		q.Text = fmt.Sprintf("Does an account need the role %s, in %s, to sign in?", label, column)
		q.Choices, q.Proposed = []Choice{barring(allows, "only members of "+label.String()+" can reset", rule)}, allows
	default:
		return
	}
	q.Risk = fmt.Sprintf("The role %s, in %s, may decide who can sign in, and is not in the mapping.", label, column)
	// An answer of ignore has to name something that the database has.
	q.Choices = append(q.Choices, ignoring(column.String()))
	r.questions = append(r.questions, q)
}
