package sqltable

import (
	"cmp"
	"crypto/rand"
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// term is a column with the SQL for its new value.
type term struct {
	column *sqldb.Column
	value  sqldb.Statement
	// shown says in the report what the value is.
	shown string
}

func textTerm(c *sqldb.Column, text string) term { return term{c, c.Parameter(c.Value(text)), text} }

func (t *tables) passwordTerms(r *schema.Record) (terms []term) {
	for _, part := range t.passwordParts(r.Stored) {
		written := textTerm(part.column, part.text)
		switch part.column {
		case t.Column(t.Password.Hash):
			written.shown = "the new hash"
		case t.Column(t.Password.Salt):
			written.shown = "a new salt"
		default:
			written.shown = "the name of the format"
		}
		terms = append(terms, written)
	}
	return terms
}

// terms leaves out an assignment without a column, as for a role that the mapping does not fill.
func (t *tables) terms(r *schema.Record, assignments ...mapping.Assignment) (terms []term) {
	for _, a := range assignments {
		if c := t.Column(a.Column); c != nil {
			terms = append(terms, t.term(r, c, a.Value))
		}
	}
	return terms
}

func (t *tables) term(r *schema.Record, c *sqldb.Column, v mapping.Value) term {
	switch v.Kind {
	case mapping.Null:
		return term{c, sqldb.Statement{Text: "NULL"}, "NULL"}
	case mapping.True, mapping.False:
		return term{c, c.Parameter(c.Truth(v.Kind == mapping.True)), v.String()}
	case mapping.Now:
		return term{c, c.Parameter(c.TimeArgument(time.Now(), t.timeSample(c))), "the time"}
	case mapping.Increment:
		return term{c, sqldb.Statement{Text: "coalesce(" + c.Quoted + ", 0) + 1"}, "one more"}
	case mapping.Random, mapping.RandomHex, mapping.UUID:
		return term{c, c.Parameter(c.Value(random(c, v))), "a random value"}
	case mapping.Literal:
		// Unlike in a condition, a text that does not suit the column must fail, not turn into NULL.
		value := c.Value(v.Text)
		if value == nil {
			value = v.Text
		}
		return term{c, c.Parameter(value), "'" + v.Text + "'"}
	}
	return term{c, c.Parameter(t.ValueFrom(r, v, c)), v.String()}
}

// timeSample falls back on the accounts' own times for a column that has none yet.
func (t *tables) timeSample(c *sqldb.Column) string {
	sample := cmp.Or(t.timeSamples[c], t.timeSamples[t.Column(t.Accounts.UpdatedAt)])
	if sample == "" && t.Create != nil && t.Create.ISOTimes {
		return sqldb.ISOTime
	}
	return sample
}

// random gives way to the column, where that cannot hold the value as it was asked for.
func random(c *sqldb.Column, v mapping.Value) string {
	var uuid [16]byte
	rand.Read(uuid[:])
	uuid[6], uuid[8] = uuid[6]&0x0f|0x40, uuid[8]&0x3f|0x80
	length := v.Length
	if c.Width > 0 {
		length = min(length, c.Width)
	}
	switch {
	case c.Kind == sqldb.Integer:
		return strconv.Itoa(int(binary.BigEndian.Uint32(uuid[:])>>2) + 1)
	case v.Kind == mapping.UUID && c.Kind == sqldb.Binary:
		return string(uuid[:])
	case v.Kind == mapping.UUID && c.Width == hex.EncodedLen(len(uuid)):
		return hex.EncodeToString(uuid[:])
	case v.Kind == mapping.UUID, c.Kind == sqldb.UUID,
		v.Kind == mapping.Random && c.Width == len(sqldb.FormatUUID(uuid)):
		return sqldb.FormatUUID(uuid)
	case v.Kind == mapping.RandomHex:
		data := make([]byte, length)
		rand.Read(data)
		return hex.EncodeToString(data)[:length]
	}
	var text strings.Builder
	for text.Len() < length {
		text.WriteString(rand.Text())
	}
	return text.String()[:length]
}

// readsColumn reports whether the new value is made from the old.
func (t term) readsColumn() bool { return strings.Contains(t.value.Text, t.column.Quoted) }

// firstOfEach keeps the first term of each column.
func firstOfEach(lists ...[]term) (kept []term) {
	for _, each := range slices.Concat(lists...) {
		if !slices.Contains(columnsOf(kept), each.column) {
			kept = append(kept, each)
		}
	}
	return kept
}

func columnsOf(terms []term) (columns []*sqldb.Column) {
	for _, each := range terms {
		columns = append(columns, each.column)
	}
	return columns
}

func updateStatement(table *sqldb.Table, set []term, where sqldb.Statement) sqldb.Statement {
	var changes []sqldb.Statement
	for _, each := range set {
		changes = append(changes, each.value.After(each.column.Quoted+" = "))
	}
	return sqldb.Join(" WHERE ", sqldb.Join(", ", changes...), where).After("UPDATE " + table.Quoted + " SET ")
}

func deleteStatement(table *sqldb.Table, where sqldb.Statement) sqldb.Statement {
	return where.After("DELETE FROM " + table.Quoted + " WHERE ")
}

// withoutOwnKey leaves the key to the database if that can make one.
func withoutOwnKey(terms []term) []term {
	return slices.DeleteFunc(terms, func(each term) bool {
		return each.column == each.column.Table.Key && each.column.Omissible
	})
}

func insertStatement(table *sqldb.Table, terms []term) sqldb.Statement {
	var values []sqldb.Statement
	for _, each := range terms {
		values = append(values, each.value)
	}
	statement := sqldb.Join(", ", values...)
	statement.Text = " VALUES (" + statement.Text + ")"
	return statement.After("INSERT INTO " + table.Quoted + " (" + sqldb.Names(columnsOf(terms)) + ")")
}
