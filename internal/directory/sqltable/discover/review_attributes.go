package discover

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/text/words"
)

// attribute is a name and a value that an account has where its table has no column for them.
type attribute struct{ name, value string }

// bars reports whether it says what a column that bars an account would.
func (a attribute) bars() bool {
	isOn := sqldb.Cell{Text: a.value}.IsSet()
	switch words := nameOf(a.name); {
	case words.is(barringColumns, lockedColumns):
		return isOn
	case words.is(allowingColumns):
		return !isOn && a.value != "" && a.value != "null"
	default:
		return words.is(statusColumns) && nameOf(a.value).is(barredValues)
	}
}

// askOfAttribute is never sure, since such places hold all kinds of things.
func (r *review) askOfAttribute(place string, a attribute, rows int, rule mapping.Rule) {
	value := schema.Counted{Cell: sqldb.Cell{Text: a.value, NotNull: true}}
	seen := fmt.Sprintf("%s has %q as %s in %s", place, a.name, value, words.Count(rows, "row"))
	rule.Because = "barred by their " + a.name
	r.questions = append(r.questions, Question{
		Key:     place + ":" + a.name,
		Text:    seen + ". Does that bar an account from signing in?",
		Choices: []Choice{barring(bars, "such accounts get no reset", rule), ignoring(place)},
		Risk:    seen + ", which may bar an account and is not in the mapping.",
	})
}

// eachBarring hands over the commonest value of each name that bars.
func eachBarring(counts map[attribute]int, take func(attribute, int)) {
	all := slices.SortedFunc(maps.Keys(counts), func(a, b attribute) int {
		return cmp.Or(cmp.Compare(a.name, b.name), counts[b]-counts[a], cmp.Compare(a.value, b.value))
	})
	all = slices.DeleteFunc(all, func(a attribute) bool { return !a.bars() })
	for _, a := range slices.CompactFunc(all, func(a, b attribute) bool { return a.name == b.name }) {
		take(a, counts[a])
	}
}

// documentColumn looks for a ban among the keys of a JSON object in the accounts table.
func (r *review) documentColumn(c *sqldb.Column) {
	counts := map[attribute]int{}
	for _, a := range r.open {
		var object map[string]json.RawMessage
		text := a.Cell(c).Text
		if a == r.known || !strings.HasPrefix(text, "{") || json.Unmarshal([]byte(text), &object) != nil {
			continue
		}
		for key, value := range object {
			counts[attribute{key, strings.Trim(string(value), `"`)}]++
		}
	}
	id := r.given.Column(r.given.Accounts.ID)
	eachBarring(counts, func(a attribute, rows int) {
		if !plainKey.MatchString(a.name) || r.isNamedInSQL(c.Name) {
			return
		}
		// SQLite reads true and false as 1 and 0.
		value := "lower(" + c.JSONText([]string{a.name}) + ")"
		test := value + " NOT IN ('', '0', 'false', 'null')"
		switch {
		case nameOf(a.name).is(allowingColumns):
			test = value + " IN ('0', 'false')"
		case nameOf(a.name).is(statusColumns) && plainID.MatchString(a.value):
			test = value + " = '" + strings.ToLower(a.value) + "'"
		}
		query := fmt.Sprintf("SELECT 1 FROM %s WHERE %s = :id AND %s", id.Table.Quoted, id.Quoted, test)
		if sql, err := mapping.ParseQuery(query); err == nil {
			r.askOfAttribute(c.String(), a, rows, mapping.Rule{SQL: sql})
		}
	})
}

// attributeColumns returns the name and the value of a table that has a row for each attribute, or nils.
func attributeColumns(t *sqldb.Table) (name, value *sqldb.Column) {
	name, value = first(columnsLike(t, attributeNameColumns)), first(columnsLike(t, attributeValueColumns))
	if name == nil || value == nil || !tableName(t).is(attributeTables) {
		return nil, nil
	}
	return name, value
}

// attributeTable looks for a ban, a second factor or sessions among the names in such a table.
func (r *review) attributeTable(t related) {
	name, value := attributeColumns(t.Table)
	nameAt, valueAt := slices.Index(t.columns, name), slices.Index(t.columns, value)
	counts := map[attribute]int{}
	for _, row := range t.sample {
		counts[attribute{row[nameAt].Text, row[valueAt].Text}]++
	}
	eachBarring(counts, func(a attribute, rows int) {
		when := is(value, mapping.Text(a.value))
		if nameOf(a.name).is(barringColumns, lockedColumns) {
			when = isSet(value)
		}
		rule := mapping.Rule{Rows: narrow(t.rows, is(name, mapping.Text(a.name))), When: []mapping.Condition{when}}
		r.askOfAttribute(t.Name, a, rows, rule)
	})
	hasFactor := false
	for _, v := range t.values(name) {
		rows := narrow(t.rows, is(name, valueOf(v)))
		switch word := wordOf(v); {
		case isFactor(v) && word.is(factorOnColumns...) && !hasFactor:
			hasFactor = true
			r.proposeSecondFactor(t.Name, mapping.Rule{Rows: rows, When: []mapping.Condition{isSet(value)}})
		case word.is(sessionColumns, sessionLists, rememberColumns, resetTokenColumns):
			r.secretAttribute(t, v, rows)
		}
	}
}

// secretAttribute is not sure of a single refresh token, which another service may have issued.
func (r *review) secretAttribute(t related, name schema.Counted, rows mapping.Rows) {
	step := mapping.Step{Rows: rows, Ends: mapping.EndsSessions}
	q := Question{Key: t.Name + ":" + name.Text, KeepsSignedIn: true}
	q.Text = fmt.Sprintf("Should a reset delete %s from %s? It is in %s.", name, t.Name, words.Count(name.Rows, "row"))
	q.Risk = fmt.Sprintf("A reset cannot end what %s holds as %s, since it leaves that table alone.", t.Name, name)
	if !wordOf(name).is(sessionLists) {
		step.Ends = mapping.EndsTokens
	}
	if wordOf(name).is(sessionLists, rememberColumns, resetTokenColumns) {
		q.Proposed = ends
	}
	q.Choices = []Choice{{ends, "a reset deletes the account's " + name.Text, r.adding(t, step)}, ignoring(t.Name)}
	r.questions = append(r.questions, q)
}
