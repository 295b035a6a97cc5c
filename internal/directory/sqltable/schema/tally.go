package schema

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/text/words"
)

// Counted is a value, and how many rows have it.
type Counted struct {
	sqldb.Cell
	Rows int
}

// Values are the different values in a column, the commonest first.
type Values []Counted

// Tally counts the values that accounts have in a column.
func Tally(records []*Record, column *sqldb.Column) Values {
	cells := make([]sqldb.Cell, len(records))
	for i, r := range records {
		cells[i] = r.Cell(column)
	}
	return TallyCells(cells)
}

// TallyCells counts equal cells.
func TallyCells(cells []sqldb.Cell) (values Values) {
	counts := map[sqldb.Cell]int{}
	for _, cell := range cells {
		counts[cell]++
	}
	for cell, rows := range counts {
		values = append(values, Counted{cell, rows})
	}
	slices.SortFunc(values, func(a, b Counted) int {
		return cmp.Or(b.Rows-a.Rows, cmp.Compare(a.Text, b.Text), cmp.Compare(a.String(), b.String()))
	})
	return values
}

// String shows the start of the value.
func (c Counted) String() string {
	const maxLength = 40
	text := []rune(c.Text)
	switch _, notNumber := strconv.Atoi(c.Text); {
	case !c.NotNull:
		return "NULL"
	case notNumber == nil || c.Text == "true" || c.Text == "false":
		return c.Text
	case len(text) > maxLength:
		return strconv.Quote(string(text[:maxLength]) + "…")
	}
	return strconv.Quote(c.Text)
}

// String lists the commonest values with their counts.
func (values Values) String() string {
	const maxListed = 12
	var items []string
	for _, v := range values[:min(len(values), maxListed)] {
		items = append(items, v.String()+" in "+words.Count(v.Rows, "row"))
	}
	if len(values) > maxListed {
		items = append(items, words.Count(len(values)-maxListed, "other value"))
	}
	return cmp.Or(words.List(items), "nothing yet")
}
