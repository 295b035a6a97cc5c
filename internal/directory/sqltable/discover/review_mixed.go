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

// kindsIn returns the column that tells a table's kinds of rows apart, or nil.
func (r *review) kindsIn(t related) *sqldb.Column {
	columns := columnsLike(t.Table, kindColumns, possibleKindColumns)
	return first(only(columns, func(c *sqldb.Column) bool {
		isKey := slices.ContainsFunc(t.rows.Where, func(w mapping.Condition) bool { return w.Column == named(c) })
		isKnown := func(v schema.Counted) bool { return meaningOf(v) != unknownKind }
		// What is mailed is all for one use, so there a code that cannot be read makes no difference.
		isTelling := columnName(c).is(kindColumns) && (c.Kind != sqldb.Integer || !t.words.is(mailedTables))
		return !isKey && (isTelling || slices.ContainsFunc(t.values(c), isKnown))
	}))
}

// rowKind is what a row of such a table is for.
type rowKind int

const (
	unknownKind rowKind = iota
	factorKind
	keptKind
	endedKind
)

func meaningOf(v schema.Counted) rowKind {
	switch word := wordOf(v); {
	case isFactor(v):
		return factorKind
	case word.is(keptValues) && !word.is(changingValues):
		return keptKind
	case word.is(endedValues):
		return endedKind
	}
	return unknownKind
}

func isFactor(v schema.Counted) bool { return wordOf(v).is(secondFactorNames...) }

func (r *review) holdsFactors(t related) bool {
	return slices.ContainsFunc(columnsLike(t.Table, kindColumns, possibleKindColumns), func(c *sqldb.Column) bool {
		return slices.ContainsFunc(t.values(c), isFactor)
	})
}

// mixedTable ends only the kinds of rows that it lists, so a kind that comes later, such as a second factor, stays.
func (r *review) mixedTable(t related) {
	column := r.kindsIn(t)
	if column == nil {
		return
	}
	values := kindsOfRows(t.values(column), column.Labels)
	q := r.endingQuestion(t)
	q.Choices, q.ValuesMean, q.values = []Choice{outliving(t)}, "the kinds of rows that a reset ends", values
	q.Text = fmt.Sprintf("Which rows of %s should a reset end: sessions and pending resets, "+
		"but no second factor or API key? Its column %s holds %s.", t.Name, column.Name, values)
	q.takeValues = func(m *mapping.Mapping, ended []mapping.Value) error {
		if slices.ContainsFunc(ended, func(v mapping.Value) bool { return nameOf(v.Text).is(secondFactorNames...) }) {
			return errors.New("that kind looks like a second factor, which a reset must leave")
		}
		r.endKinds(t, column, ended)(m)
		return nil
	}
	var ended, factors []mapping.Value
	isClear := len(values) > 0 || t.words.is(mailedTables)
	for _, v := range values {
		switch meaningOf(v) {
		case factorKind:
			factors = append(factors, valueOf(v))
		case endedKind:
			ended = append(ended, valueOf(v))
		case unknownKind:
			isClear = false
		}
	}
	if !isClear {
		r.ask(q)
		return
	}
	if len(ended) == 0 && !t.words.is(mixedTables, sessionTables, tokenTables, resetTables) {
		return
	}
	if len(ended) == 0 {
		q.Risk = ""
	}
	end := r.endKinds(t, column, ended)
	q.Choices = append(q.Choices, Choice{ends, "a reset ends sessions and pending resets, and no others", end})
	if q.Proposed, q.Certain = ends, true; len(ended) == 0 && (len(factors) > 0 || !isOpenEnded(column)) {
		q.Proposed = ignore
	}
	r.ask(q)
	if len(factors) > 0 {
		r.proposeSecondFactor(column.String(), mapping.Rule{Rows: narrow(t.rows, is(column, factors...))})
	}
}

// isOpenEnded reports whether a column could hold kinds that neither its rows nor its type show.
func isOpenEnded(c *sqldb.Column) bool { return isText(c) && len(c.Labels) == 0 }

// kindsOfRows takes change:ana@example.com and its like for one kind, and adds the labels that no row has.
func kindsOfRows(values schema.Values, labels []string) schema.Values {
	var cells []sqldb.Cell
	for _, v := range values {
		if kind, _, hasDetail := strings.Cut(v.Text, ":"); hasDetail && !strings.Contains(v.Text, "::") {
			v.Text = kind + ":*"
		}
		cells = append(cells, slices.Repeat([]sqldb.Cell{v.Cell}, v.Rows)...)
	}
	kinds := schema.TallyCells(cells)
	for _, label := range labels {
		if !slices.ContainsFunc(kinds, func(v schema.Counted) bool { return v.Text == label }) {
			kinds = append(kinds, schema.Counted{Cell: sqldb.Cell{Text: label, NotNull: true}})
		}
	}
	return kinds
}

func (r *review) endKinds(t related, column *sqldb.Column, kinds []mapping.Value) func(*mapping.Mapping) {
	kinds = slices.Clone(kinds)
	isSession := func(v mapping.Value) bool { return strings.Contains(strings.ToLower(v.Text), "session") }
	hasSessions := slices.ContainsFunc(kinds, isSession)
	for i, v := range kinds {
		if prefix, isPrefix := strings.CutSuffix(v.Text, "*"); isPrefix {
			kinds[i] = mapping.Value{Kind: mapping.Prefix, Text: prefix}
		}
	}
	for _, usual := range usualEndedValues {
		if isOpenEnded(column) && !slices.Contains(kinds, mapping.Text(usual)) {
			kinds = append(kinds, mapping.Text(usual))
		}
	}
	step := r.ending(t, narrow(t.rows, is(column, kinds...)))
	step.Comment = "Only these kinds end. They are those that were seen, and the usual names for sessions and resets."
	if hasSessions {
		step.Ends = mapping.EndsSessions
	}
	return r.adding(t, step)
}
