package sqltable

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// checkTies names each column that is compared with the account's id and seems to hold some other id.
func (r *report) checkTies() {
	all := r.rowsReached()
	for _, alias := range r.Accounts.AlsoFoundBy {
		all = append(all, alias.Rows)
	}
	isID := func(v mapping.Value) bool {
		return v.Kind == mapping.ID || r.Column(v.Column) == r.Column(r.Accounts.ID)
	}
	for _, rows := range all {
		for _, condition := range rows.Where {
			if slices.ContainsFunc(condition.Match.Any, isID) {
				r.checkTie(r.Column(condition.Column), condition.Column.Line)
			}
		}
	}
}

// checkTie fails where foreign keys show a mistake, and warns where the table might yet share the account's id.
func (r *report) checkTie(tie *sqldb.Column, line int) {
	id := r.Column(r.Accounts.ID)
	if origin(tie) == origin(id) || slices.Contains(r.Ignore, tie.String()) {
		return
	}
	complain := func(level directory.Level, right *sqldb.Column, reason string) {
		text := fmt.Sprintf("%s is compared with the account's id, but %s", tie, reason)
		r.add(level, r.tieFix(tie, right), "%s. A reset may reach the wrong rows.", r.WithPlace(text, line))
	}
	if r.refersToAccounts(tie) {
		complain(directory.Failure, tie, "it refers to "+tie.References.String())
		return
	}
	rival := r.ownerColumn(tie)
	isOwnKey := tie == tie.Table.Key && !r.isNamedForAccounts(tie)
	switch {
	case rival == nil, tie.References == nil && !isOwnKey:
	case rival.References == nil:
		complain(directory.Warning, rival, rival.String()+" is named as if it held that")
	case tie.References == nil && !r.isNamedForAccounts(rival):
		complain(directory.Warning, rival, rival.String()+" is what refers to "+id.Table.Name)
	default:
		complain(directory.Failure, rival, rival.String()+" is what refers to "+id.Table.Name)
	}
}

func (r *report) tieFix(tie, right *sqldb.Column) string {
	value := "$id"
	if right.References != nil && right.References != r.Column(r.Accounts.ID) {
		value = "$" + right.References.String()
	}
	fix := fmt.Sprintf("Tie the rows by {%s: %s}.", right.Name, value)
	if r.File != "" {
		fix += fmt.Sprintf(" If %s does hold the account's id, list it under ignore.", tie)
	}
	return fix
}

// origin follows foreign keys to their end. Columns of one origin hold the same ids.
func origin(c *sqldb.Column) *sqldb.Column {
	var chain []*sqldb.Column
	for c.References != nil && !slices.Contains(chain, c) {
		chain = append(chain, c)
		c = c.References
	}
	if start := slices.Index(chain, c); start >= 0 {
		// A ring has no end, so one of its columns stands for all.
		return slices.MinFunc(chain[start:], func(a, b *sqldb.Column) int {
			return strings.Compare(a.String(), b.String())
		})
	}
	return c
}

// actorName matches a column that says who did something to a row, and not whose the row is.
var actorName = regexp.MustCompile(`(?i)(_|ed)by(_?user)?(_?id)?$`)

// ownerColumn returns the column beside the tie that most likely says whose a row is, or nil.
func (r *report) ownerColumn(tie *sqldb.Column) *sqldb.Column {
	var declared, named *sqldb.Column
	for _, c := range slices.Backward(tie.Table.Columns) {
		switch {
		case c == tie:
		case r.refersToAccounts(c) && r.isNamedForAccounts(c):
			return c
		case r.refersToAccounts(c) && !actorName.MatchString(c.Name):
			declared = c
		case c.References == nil && r.isNamedForAccounts(c):
			named = c
		}
	}
	if named != nil {
		return named
	}
	return declared
}

func (r *report) refersToAccounts(c *sqldb.Column) bool {
	return c.References != nil && c.References.Table == r.AccountsTable()
}

// isNamedForAccounts takes user_id, and a name such as member_id where the accounts are in club_members.
func (r *report) isNamedForAccounts(c *sqldb.Column) bool {
	plain := func(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }
	noun, isID := strings.CutSuffix(plain(c.Name), "id")
	noun = strings.TrimSuffix(noun, "s")
	table := strings.TrimSuffix(plain(r.AccountsTable().Name), "s")
	const shortestNoun = 4
	return isID && len(noun) >= shortestNoun && (noun == "user" || strings.HasSuffix(table, noun))
}
