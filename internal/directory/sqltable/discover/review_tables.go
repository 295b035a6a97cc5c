package discover

import (
	"context"
	"fmt"
	"slices"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/text/words"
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
	index := slices.Index(t.columns, c)
	cells := make([]sqldb.Cell, len(t.sample))
	for i, row := range t.sample {
		cells[i] = row[index]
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
	const maxListed = 10
	var names []string
	for _, c := range t.columns[:min(len(t.columns), maxListed)] {
		names = append(names, c.Name)
	}
	if len(t.columns) > maxListed {
		names = append(names, words.Count(len(t.columns)-maxListed, "more column"))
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
	case mayMark && t.words.is(recordTables):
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
