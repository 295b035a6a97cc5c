package discover

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/words"
)

// related is a table beside the accounts, with some of its rows.
type related struct {
	*sqldb.Table
	// words are its name, less the prefix that the application gives to tables.
	words   name
	columns []*sqldb.Column
	sample  []sqldb.Row
	// rows are an account's. They are zero if nothing ties the table to the accounts.
	rows mapping.Rows
}

func (t related) values(c *sqldb.Column) schema.Values {
	at := slices.Index(t.columns, c)
	cells := make([]sqldb.Cell, len(t.sample))
	for i, row := range t.sample {
		cells[i] = row[at]
	}
	return schema.TallyCells(cells)
}

func (t related) isTied() bool { return t.rows.Table.Name != "" }

func (t related) ownerColumn() string {
	key, _ := t.rows.Key()
	return key.Column.Name
}

// summary shows the columns and no value, since those may be secrets.
func (t related) summary() string {
	const most = 10
	var names []string
	for _, c := range t.columns[:min(len(t.columns), most)] {
		names = append(names, c.Name)
	}
	if len(t.columns) > most {
		names = append(names, words.Count(len(t.columns)-most, "more column"))
	}
	rows := words.Count(len(t.sample), "row")
	if len(t.sample) >= relatedSample {
		rows = "at least " + rows
	}
	return fmt.Sprintf("It has %s, with %s.", rows, words.List(names))
}

const relatedSample = 1000

// table looks at one table. Only one whose name or columns are suspect has any row read.
func (r *review) table(ctx context.Context, table *sqldb.Table) error {
	t := related{Table: table, words: r.withoutPrefix(tableName(table)), columns: usable(table)}
	isFactor := t.words.is(secondFactorNames...)
	for i := range t.words {
		// A library's name may stand before these, and nothing else could be meant.
		if tail := t.words[i:]; tail.is(unmistakableTables) && !t.words[:i].is(recordTables, elsewhereValues) {
			t.words = tail
			break
		}
	}
	isToken := t.words.is(sessionTables, tokenTables, resetTables, mixedTables)
	isBan := t.words.is(banTables, possibleBanTables)
	attributeName, _ := attributeColumns(table)
	mayMark := t.words.is(markingTables) && hasColumn(table, kindColumns, statusColumns) && !isToken && !isBan
	switch {
	case attributeName != nil, mayMark:
	case len(t.columns) == 0, t.words.is(recordTables) && !isToken && !t.words.is(banTables):
		return nil
	case !isFactor && !isToken && !isBan && !t.words.is(keyTables, possibleTokenTables) && !hasTokenColumns(table):
		return nil
	}
	var err error
	t.sample, _, err = table.Sample(ctx, r.catalog.Conn(), t.columns, relatedSample)
	// Without the right to read it, its columns must do.
	if err != nil && r.catalog.Conn().DB().Cause(err) != sqldb.Denied {
		return err
	}
	t.rows = r.tie(t)
	r.hasSessions = r.hasSessions || t.words.is(sessionTables)
	r.hasResets = r.hasResets || t.words.is(resetTables)
	switch {
	case !t.isTied() && t.words.is(sessionTables):
		r.untiedSessions(t)
	case !t.isTied() && isToken:
		r.untiedTokens(t)
	case !t.isTied():
	case attributeName != nil:
		r.attributeTable(t)
	case isFactor:
		r.secondFactorTable(t)
	case t.words.is(keyTables):
		r.keyTables = append(r.keyTables, t.Name)
	case isBan:
		r.banTable(t)
	case mayMark && (t.words.is(recordTables) || !hasTokenColumns(table)):
		r.markingTable(t)
	default:
		r.tokenTable(t)
		if mayMark && !r.settled[t.Name] {
			r.markingTable(t)
		}
	}
	return nil
}

// hasTokenColumns reports whether a table looks like one of tokens, whatever it is called.
func hasTokenColumns(t *sqldb.Table) bool {
	isPassing := hasColumn(t, tokenColumns) && hasColumn(t, expiringColumns, kindColumns)
	isRemembering := hasColumn(t, seriesColumns) && hasColumn(t, validatorColumns)
	return len(secretsIn(t)) > 0 || isPassing || isRemembering
}

// secretsIn lists the columns that are named as secrets, and are no counts or links.
func secretsIn(t *sqldb.Table) []*sqldb.Column {
	return only(columnsLike(t, resetTokenColumns, rememberColumns, sessionColumns), func(c *sqldb.Column) bool {
		return columnName(c).last() != "id" && c.Kind != sqldb.Integer
	})
}

// withoutPrefix drops the words that the accounts table has before its noun, such as jhi or
// directus, and puts "user" for that noun. So member_sessions is read as user_sessions is.
func (r *review) withoutPrefix(words name) name {
	accounts := tableName(r.given.AccountsTable())
	for len(words) > 1 && len(accounts) > 1 && words[0] == accounts[0] {
		words, accounts = words[1:], accounts[1:]
	}
	if len(words) > 1 && words[0] == accounts.last() {
		return append(name{"user"}, words[1:]...)
	}
	return words
}

func (r *review) secondFactorTable(t related) {
	if t.words.is(besideFactorTables) {
		return
	}
	rule := mapping.Rule{Rows: t.rows}
	if on := first(columnsLike(t.Table, switchedOnColumns)); on != nil {
		rule.When = []mapping.Condition{isSet(on)}
	}
	r.proposeSecondFactor(t.Name, rule)
}

// banning is the choice that an account is barred by a row that meets the conditions, and has not ended.
func banning(t related, when ...mapping.Condition) Choice {
	rule := mapping.Rule{Rows: t.rows, When: when, Because: "banned"}
	if until := first(columnsLike(t.Table, endColumns, bannedUntilColumns)); until != nil {
		rule.When = append(rule.When, isNot(until, kind(mapping.Past)))
	}
	if active := first(columnsLike(t.Table, allowingColumns)); active != nil {
		rule.When = append(rule.When, isSet(active))
	}
	for _, lifted := range columnsLike(t.Table, liftedColumns) {
		rule.When = append(rule.When, isUnset(lifted))
	}
	meaning := "an account with a row there gets no reset"
	if len(rule.When) > 0 {
		meaning = "an account with a row there, whose " + mapping.Describe(rule.When, t.Name) + ", gets no reset"
	}
	return barring(bars, meaning, rule)
}

// banTable is sure only of a plainly named table whose rows are about nothing but an account.
func (r *review) banTable(t related) {
	q := Question{Key: t.Name, Choices: []Choice{banning(t)}}
	q.Text = fmt.Sprintf("Does a row in %s bar its account from signing in? %s", t.Name, t.summary())
	isScoped := slices.ContainsFunc(r.links.out[t.Table], func(l link) bool {
		return !slices.Contains(r.wide.AccountTables(), l.to.Table)
	})
	switch {
	case isScoped && !t.words.is(banTables):
		return // a ban from one room or forum
	case !isScoped && t.words.is(banTables) && !hasColumn(t.Table, banKindColumns, statusColumns):
		q.Proposed = bars
	}
	if len(t.sample) > 0 {
		q.Risk = fmt.Sprintf("%s seems to list accounts that are barred, yet a reset would mail them a link.", t.Name)
	}
	r.ask(q)
}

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
