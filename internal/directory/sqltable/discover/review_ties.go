package discover

import (
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// tie returns an account's rows in the table, or zero.
func (r *review) tie(t related) mapping.Rows {
	id, isOthers := r.given.Accounts.ID, r.isOfOtherAccounts(t)
	for _, owner := range r.given.AccountTables() {
		l, ok := r.links.owning(t.Table, owner)
		if ok && (l.from.References != nil || !isOthers && r.mayHold(t, l.from, l.to)) {
			return r.ofOwnKind(t, l.from, rowsBy(l.from, l.to, id))
		}
	}
	if isOthers {
		return mapping.Rows{}
	}
	// A token's value may be its account's id. With long ids that is no accident.
	holdsID := func(c *sqldb.Column) bool {
		return r.hasLongIDs() && columnName(c).is(attributeValueColumns) && r.shares(t, c, r.given.Column(id))
	}
	if c := first(only(t.columns, holdsID)); c != nil && t.words.is(mixedTables) {
		return rowsBy(c, r.given.Column(id), id)
	}
	for _, c := range t.columns {
		isTaken := slices.ContainsFunc(r.links.out[t.Table], func(l link) bool {
			return l.from == c && !slices.Contains(r.given.AccountTables(), l.to.Table)
		})
		if values := r.tiedValues(t, c); len(values) > 0 && !isTaken {
			rows := mapping.Rows{Table: mapping.Table{Name: t.Name}, Where: []mapping.Condition{is(c, values...)}}
			return r.ofOwnKind(t, c, rows)
		}
	}
	return mapping.Rows{}
}

// isOfOtherAccounts reports whether a table is named after other accounts, as admin_sessions is beside admins.
func (r *review) isOfOtherAccounts(t related) bool {
	words := tableName(t.Table)
	for n := 1; n < len(words); n++ {
		other := r.links.tableOf(words[:n].joined(), t.Table)
		isAccounts := other != nil && tableName(other).is(accountsTables) && hasColumn(other, hashColumns)
		if isAccounts && !slices.Contains(r.given.AccountTables(), other) && words[n-1] != "user" {
			return true
		}
	}
	return false
}

// mayHold is false if every account has been seen, and the column has values but none of theirs.
func (r *review) mayHold(t related, c, own *sqldb.Column) bool {
	hasValues := slices.ContainsFunc(t.values(c), func(v schema.Counted) bool { return v.IsSet() })
	return !r.isWhole || !hasValues || r.shares(t, c, own)
}

// shares reports whether a column has a value that some account has in its own.
func (r *review) shares(t related, c, own *sqldb.Column) bool {
	present := map[string]bool{}
	for _, v := range t.values(c) {
		present[strings.ToLower(v.Text)] = v.Text != ""
	}
	return own != nil && slices.ContainsFunc(r.sample, func(a *schema.Record) bool {
		return present[strings.ToLower(a.Cell(own).Text)]
	})
}

// tiedValues returns what of an account a column holds, by its name and its values.
func (r *review) tiedValues(t related, c *sqldb.Column) (values []mapping.Value) {
	a, words := r.given.Accounts, columnName(c)
	id, email, handle := r.given.Column(a.ID), r.given.Column(a.Email), r.given.Column(a.Handle)
	isNamedAsID := strings.EqualFold(c.Name, id.Name) && !slices.Contains(keyEndings, strings.ToLower(c.Name))
	isOwner := words.is(ownerColumns, accountIDColumns) || isNamedAsID && c != t.Key || r.kindColumnOf(c) != nil
	isByName := words.is(addressLinkColumns, handleLinkColumns) && isText(c)
	if !isOwner && !isByName {
		return nil
	}
	if isOwner && areAlike(c, id) && r.mayHold(t, c, id) || id.Kind != sqldb.Integer && r.shares(t, c, id) {
		values = append(values, kind(mapping.ID))
	}
	if isByName || r.shares(t, c, email) {
		values = append(values, kind(mapping.Email))
	}
	// One person's user name could be another's address, but never in a column of addresses.
	holdsNames := isByName && !words.is(addressColumns...) || isText(c) && r.shares(t, c, handle)
	if handle != nil && handle != email && holdsNames {
		values = append(values, kind(mapping.Handle))
	}
	for _, own := range usable(r.given.AccountsTable()) {
		if len(values) == 0 && own.Unique && own.Kind != sqldb.Integer && r.shares(t, c, own) {
			values = append(values, mapping.Value{Kind: mapping.Reference, Column: named(own)})
		}
	}
	return values
}

// kindColumnOf returns the column that says whose id another holds, as owner_type does for owner_id. It may be nil.
func (r *review) kindColumnOf(c *sqldb.Column) *sqldb.Column {
	noun, isID := strings.CutSuffix(columnName(c).joined(), "id")
	if kind := c.Table.Column(noun + "_type"); isID && noun != "" && noun != "token" && kind != nil && isText(kind) {
		return kind
	}
	if columnName(c).is(anyOwnerColumns) {
		return first(only(columnsLike(c.Table, ownerKindColumns), isText))
	}
	return nil
}

// ofOwnKind narrows rows whose owners are of several models to those of the accounts' model.
func (r *review) ofOwnKind(t related, owner *sqldb.Column, rows mapping.Rows) mapping.Rows {
	kinds := r.kindColumnOf(owner)
	if kinds == nil {
		return rows
	}
	accounts := tableName(r.given.AccountsTable())
	model := ""
	for _, word := range accounts {
		model += strings.ToUpper(word[:1]) + word[1:]
	}
	for _, v := range t.values(kinds) {
		class := v.Text[strings.LastIndexAny(v.Text, `\:.`)+1:]
		if strings.EqualFold(class, model) || strings.EqualFold(class, accounts.last()) {
			return narrow(rows, is(kinds, valueOf(v)))
		}
	}
	// With no row to go by, these are Rails's and Laravel's spellings.
	return narrow(rows, is(kinds, mapping.Text(model), mapping.Text(`App\Models\`+model), mapping.Text(`App\`+model)))
}
