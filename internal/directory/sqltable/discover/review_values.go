package discover

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// maxStates is more than any list of states has. A column with more values holds something else.
const maxStates = 20

// wordColumn looks at a column that sorts accounts by a word or a number.
func (r *review) wordColumn(c *sqldb.Column) {
	words := columnName(c)
	if mayBeTime(c) || c.Kind == sqldb.Binary || len(r.having(c)) == 0 {
		return
	}
	values := r.values(c)
	isPostal := words.joined() == "state" && hasColumn(c.Table, postalColumns)
	switch {
	case len(values) > maxStates:
	case (words.is(providerColumns) || r.namesADirectory(c, values)) && c.Table == r.given.AccountsTable():
		r.provider(c, values)
	case (words.is(statusColumns) && !isPostal || words.is(allowingColumns, barringColumns)) && r.isOwn(c):
		r.status(c, values)
	case words.is(statusColumns) && !isPostal && len(values) > 1:
		r.status(c, values)
	case r.isOwn(c) && (words.is(typeColumns) || !words.is(harmlessWords, otherSubjects)):
		r.kindOfAccount(c, values)
	}
}

// namesADirectory reports whether a column of any name has values such as local and ldap.
func (r *review) namesADirectory(c *sqldb.Column, values schema.Values) bool {
	isDirectory := func(v schema.Counted) bool { return wordOf(v).is(directoryValues) }
	isLocal := r.usual(c, values).IsSet() && wordOf(r.usual(c, values)).is(localValues)
	return isLocal && slices.ContainsFunc(values, isDirectory)
}

func wordOf(v schema.Counted) name { return nameOf(v.Text) }

// usual returns the known account's value, or without one the commonest.
func (r *review) usual(c *sqldb.Column, values schema.Values) schema.Counted {
	if r.known != nil && r.known.RowsIn(c.Table) > 0 {
		return schema.Counted{Cell: r.known.Cell(c)}
	}
	return values[0]
}

// listQuestion takes as its answer the values that may sign in. Any other is barred, even one that is not there yet.
func (r *review) listQuestion(c *sqldb.Column, values schema.Values) Question {
	q := Question{Key: c.String(), ValuesMean: "the values that may reset", values: values}
	q.Text = fmt.Sprintf("Which values of %s may sign in, or would after a reset? It holds %s%s", c, values, r.among())
	if r.known != nil && len(values) > 1 {
		q.Text += fmt.Sprintf(" The account that was given has %s.", r.usual(c, values))
	}
	for _, label := range c.Labels {
		if !slices.ContainsFunc(values, func(v schema.Counted) bool { return v.Text == label }) {
			q.values = append(slices.Clip(q.values), schema.Counted{Cell: sqldb.Cell{Text: label, NotNull: true}})
		}
	}
	q.takeValues = func(m *mapping.Mapping, allowed []mapping.Value) error {
		if r.holdsForKnown(isNot(c, allowed...)) {
			return errors.New("that would bar the account that was given; give one that can sign in")
		}
		m.Barred = append(slices.Clip(m.Barred), r.rule(c, "barred by their "+spoken(c), isNot(c, allowed...)))
		return nil
	}
	return q
}

// propose has the question answered with the values that are not barred.
func (r *review) propose(q *Question, c *sqldb.Column, isBarred func(schema.Counted) bool) {
	var answer []string
	var allowed []mapping.Value
	for _, v := range q.values {
		if !isBarred(v) {
			answer, allowed = append(answer, v.String()), append(allowed, valueOf(v))
		}
	}
	holders := r.holders(isNot(c, allowed...))
	q.Proposed, q.Certain, q.Risk = strings.Join(answer, ","), true, barredRisk(c, len(holders))
	r.close(holders)
}

func (r *review) status(c *sqldb.Column, values schema.Values) {
	q := r.listQuestion(c, values)
	allow := q.takeValues
	q.takeValues = func(m *mapping.Mapping, allowed []mapping.Value) error {
		if err := allow(m, allowed); err != nil {
			return err
		}
		r.endWaitingStates(m, c, allowed)
		return nil
	}
	usual := r.usual(c, values)
	isAllowed := func(v schema.Counted) bool { return wordOf(v).is(allowedValues) }
	isBarred := func(v schema.Counted) bool { return wordOf(v).is(barredValues) }
	isClear := func(v schema.Counted) bool {
		return isAllowed(v) || isBarred(v) || v.Text == "" && v.Cell == usual.Cell
	}
	isOther := func(v schema.Counted) bool { return v.Cell != usual.Cell && !isAllowed(v) }
	switch {
	case len(values) == 1 && isBarred(usual), len(values) == 1 && strings.ContainsAny(usual.Text, ",\"…"):
		q.Proposed = ignore
	case len(values) == 1:
		// Only one state has been seen to sign in. Another, when it comes, is barred until the operator allows it.
		r.propose(&q, c, isOther)
	case !isBarred(usual) && !slices.ContainsFunc(values, func(v schema.Counted) bool { return !isClear(v) }):
		r.propose(&q, c, isOther)
	case r.isFlag(c) && usual.IsSet() && !columnName(c).is(barringColumns):
		r.propose(&q, c, isOther)
		q.Certain = false
	default:
		q.Risk = fmt.Sprintf("%s may decide who can sign in, and is not in the mapping. It holds %s.", c, values)
	}
	r.ask(q)
}

// endWaitingStates has a reset make an account active that is locked, or whose password has expired, if it may reset.
func (r *review) endWaitingStates(m *mapping.Mapping, c *sqldb.Column, allowed []mapping.Value) {
	active := slices.IndexFunc(allowed, func(v mapping.Value) bool { return nameOf(v.Text).is(activeValues) })
	isLasting := func(v mapping.Value) bool { return !nameOf(v.Text).is(waitingValues) }
	waiting := slices.DeleteFunc(slices.Clone(allowed), isLasting)
	if active < 0 || len(waiting) == 0 || !r.isOwn(c) {
		return
	}
	m.Reset = append(slices.Clip(m.Reset), mapping.Step{
		Rows:    narrow(r.wide.RowOf(c.Table).Rows, is(c, waiting...)),
		Set:     []mapping.Assignment{{Column: named(c), Value: allowed[active]}},
		Comment: "These states wait for a new password.",
	})
}

// kindOfAccount looks for a ban or a robot among the values of a type, a role, or any other short list.
func (r *review) kindOfAccount(c *sqldb.Column, values schema.Values) {
	words, usual := columnName(c), r.usual(c, values)
	isType := words.is(typeColumns)
	var barred []mapping.Value
	labels := slices.Clone(c.Labels)
	for _, v := range values {
		labels = append(labels, v.Text)
	}
	for _, label := range labels {
		isNoPerson := isType && words.last() != "role" && nameOf(label).is(robotValues)
		isBarred := nameOf(label).is(barredValues) || isNoPerson
		if isBarred && label != usual.Text && !slices.Contains(barred, mapping.Text(label)) {
			barred = append(barred, mapping.Text(label))
		}
	}
	isNegative := func(v schema.Counted) bool { return strings.HasPrefix(v.Text, "-") }
	isCode := c.Kind == sqldb.Integer && len(values) > 1 &&
		(words.is(codeColumns) || isType && slices.ContainsFunc(values, isNegative))
	isCollective := func(v schema.Counted) bool { return wordOf(v).is(collectiveValues) && v.Cell != usual.Cell }
	isCode = isCode || words.is(codeColumns) && slices.ContainsFunc(values, isCollective)
	switch {
	case len(barred) > 0 && isType && !isCode:
		r.proposeBar(c, bars, "barred by their "+spoken(c), is(c, barred...))
	case isCode, len(barred) > 0 && len(r.holders(is(c, barred...))) > 0 && !c.Unique && !r.isProfile(c):
		q := r.listQuestion(c, values)
		q.Risk = fmt.Sprintf("%s may decide who can sign in, and is not in the mapping. It holds %s.", c, values)
		r.ask(q)
	}
}

// isProfile reports whether people choose the column's text themselves.
func (r *review) isProfile(c *sqldb.Column) bool {
	return columnName(c).is(freeTextColumns)
}

// provider looks at a column that names the system through which each account signs in.
func (r *review) provider(c *sqldb.Column, values schema.Values) {
	usual := r.usual(c, values)
	isLocal := func(v schema.Counted) bool { return v.Text == "" || wordOf(v).is(localValues) || v.Cell == usual.Cell }
	isUnclear := func(v schema.Counted) bool { return !isLocal(v) && !wordOf(v).is(elsewhereValues) }
	local := []mapping.Value{kind(mapping.False)}
	for _, v := range values {
		if isLocal(v) && v.IsSet() {
			local = append(local, valueOf(v))
		}
	}
	when := isNot(c, local...)
	if len(local) == 1 {
		when = isSet(c)
	}
	// Where a local account has nothing, any number names another system.
	namesSystem := len(local) == 1 && (r.isLink(c) || columnName(c).last() == "source")
	isSure := namesSystem || !slices.ContainsFunc(values, isUnclear)
	switch {
	case wordOf(usual).is(elsewhereValues):
		r.ask(Question{Key: c.String(), Proposed: ignore, Certain: true})
	case isSure:
		r.proposeElsewhere(c, when)
	default:
		q := r.listQuestion(c, values)
		q.Text = fmt.Sprintf("Which values of %s sign in with a password that is kept here? It holds %s%s",
			c, values, r.among())
		q.Risk = fmt.Sprintf("%s may say who signs in elsewhere, and is not in the mapping. It holds %s.", c, values)
		q.takeValues = func(m *mapping.Mapping, local []mapping.Value) error {
			sendingElsewhere("", r.rule(c, "signed in through another system", isNot(c, local...))).apply(m)
			return nil
		}
		r.ask(q)
	}
}
