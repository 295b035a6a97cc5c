package discover

import (
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// link is a column that points at another, by a foreign key or by its name.
type link struct{ from, to *sqldb.Column }

// links finds the links between tables. Many applications declare no foreign key.
type links struct {
	// byNoun holds the tables under the singular of their names, with and without the words before the last.
	byNoun map[string][]*sqldb.Table
	// out holds each table's links, and in those that point at it.
	out, in map[*sqldb.Table][]link
}

func findLinks(tables []*sqldb.Table) *links {
	l := &links{byNoun: map[string][]*sqldb.Table{}, out: map[*sqldb.Table][]link{}, in: map[*sqldb.Table][]link{}}
	for _, t := range tables {
		words := tableName(t)
		for i := range words {
			if noun := words[i:].joined(); idOf(t) != nil && (i == 0 || !words.is(copiedTables)) {
				l.byNoun[noun] = append(l.byNoun[noun], t)
			}
		}
	}
	for _, t := range tables {
		for _, c := range usable(t) {
			if to := l.target(c); to != nil && to.Table != t {
				l.out[t] = append(l.out[t], link{c, to})
				l.in[to.Table] = append(l.in[to.Table], link{c, to})
			}
		}
	}
	return l
}

var keyEndings = []string{"uuid", "guid", "id", "pk", "fk"}

func (l *links) target(c *sqldb.Column) *sqldb.Column {
	if c.References != nil {
		return c.References
	}
	words := columnName(c)
	noun := words.joined()
	i := slices.IndexFunc(keyEndings, func(ending string) bool { return strings.HasSuffix(noun, ending) })
	switch {
	case noun == "uid" || noun == "user" || noun == "resourceownerid":
		noun = "user"
	case len(words) > 1 && (words[0] == "id" || words[0] == "fk"):
		noun = strings.TrimSuffix(words[1:].joined(), "id")
	case i >= 0:
		noun = strings.TrimSuffix(noun, keyEndings[i])
	default:
		return nil
	}
	if table := l.tableOf(noun, c.Table); table != nil && areAlike(c, idOf(table)) {
		return idOf(table)
	}
	return nil
}

// tableOf returns the table that a noun means beside another: the one of the shortest name in the same schema.
func (l *links) tableOf(noun string, beside *sqldb.Table) *sqldb.Table {
	schemaOf := func(t *sqldb.Table) string { return t.Name[:strings.LastIndex(t.Name, ".")+1] }
	distance := func(t *sqldb.Table) int {
		n := len(tableName(t).joined())
		if schemaOf(t) != schemaOf(beside) {
			n += 1000
		}
		// Among jhi_user and role_user, the accounts are where the hashes are.
		if n > len(noun) && !hasColumn(t, hashColumns) {
			n += 100
		}
		return n
	}
	if len(l.byNoun[noun]) == 0 {
		return nil
	}
	return slices.MinFunc(l.byNoun[noun], func(a, b *sqldb.Table) int { return distance(a) - distance(b) })
}

// areAlike reports whether one column could hold the other's values.
func areAlike(c, key *sqldb.Column) bool {
	return c.Kind == key.Kind || c.Kind == sqldb.Text && key.Kind != sqldb.Binary
}

// owning returns the link by which a table's rows belong to those of another, rather than were made by them.
func (l *links) owning(t, owner *sqldb.Table) (link, bool) {
	var found []link
	for _, each := range l.out[t] {
		if each.to.Table == owner && !columnName(each.from).is(actorColumns) {
			found = append(found, each)
		}
	}
	if len(found) == 0 {
		return link{}, false
	}
	return slices.MinFunc(found, func(a, b link) int { return len(a.from.Name) - len(b.from.Name) }), true
}

// idOf returns the column that names a row, or nil.
func idOf(t *sqldb.Table) *sqldb.Column {
	if t.Key != nil {
		return t.Key
	}
	if id := t.Column("id"); id != nil {
		return id
	}
	if i := slices.IndexFunc(t.Columns, func(c *sqldb.Column) bool { return c.Unique }); i >= 0 {
		return t.Columns[i]
	}
	return nil
}

// usable lists the columns that a mapping can name.
func usable(t *sqldb.Table) []*sqldb.Column {
	return slices.DeleteFunc(slices.Clone(t.Columns), func(c *sqldb.Column) bool {
		return !mapping.CanName(t.Name) || !mapping.CanName(c.Name) || strings.Contains(c.Name, ".")
	})
}

// columnsLike lists those that match, by the order of the patterns.
func columnsLike(t *sqldb.Table, patterns ...pattern) (found []*sqldb.Column) {
	columns := usable(t)
	for _, p := range patterns {
		for _, c := range columns {
			if columnName(c).is(p) && !slices.Contains(found, c) {
				found = append(found, c)
			}
		}
	}
	return found
}

func hasColumn(t *sqldb.Table, patterns ...pattern) bool { return len(columnsLike(t, patterns...)) > 0 }

// first returns nil for no column.
func first(columns []*sqldb.Column) *sqldb.Column {
	if len(columns) == 0 {
		return nil
	}
	return columns[0]
}

func only(columns []*sqldb.Column, wanted func(*sqldb.Column) bool) []*sqldb.Column {
	return slices.DeleteFunc(slices.Clone(columns), func(c *sqldb.Column) bool { return !wanted(c) })
}

// isText is false for the times, numbers and documents that some databases hand over as text.
func isText(c *sqldb.Column) bool {
	return c.Kind == sqldb.Text && !isTime(c) && !nameOf(c.Type).is(notTextTypes) && !strings.HasPrefix(c.Type, "_")
}

var (
	notTextTypes = withWord(`jsonb? numeric decimal real double float\d? inet cidr tsvector`)
	timeEndings  = withWord(`at on date time timestamp ts unix until till end expires? expiry expiration`)
)

// isTime goes by the type, which on SQLite is only a word.
func isTime(c *sqldb.Column) bool {
	return c.Kind == sqldb.Time || strings.Contains(c.Type, "date") || strings.Contains(c.Type, "timestamp")
}

// mayBeTime also takes a number or a text whose name ends as a time's does.
func mayBeTime(c *sqldb.Column) bool {
	return isTime(c) || c.Kind != sqldb.Boolean && name{nameOf(c.Name).last()}.is(timeEndings)
}

func named(c *sqldb.Column) mapping.Column {
	if c == nil {
		return mapping.Column{}
	}
	return mapping.Column{Table: c.Table.Name, Name: c.Name}
}

func kind(k mapping.Kind) mapping.Value { return mapping.Value{Kind: k} }

func is(c *sqldb.Column, values ...mapping.Value) mapping.Condition {
	return mapping.Condition{Column: named(c), Match: mapping.Is(values...)}
}

func isSet(c *sqldb.Column) mapping.Condition   { return is(c, kind(mapping.True)) }
func isUnset(c *sqldb.Column) mapping.Condition { return is(c, kind(mapping.False)) }

func isNot(c *sqldb.Column, values ...mapping.Value) mapping.Condition {
	return mapping.Condition{Column: named(c), Match: mapping.IsNot(values...)}
}

// rowsBy returns the rows whose column holds what the account has in another.
func rowsBy(column, own *sqldb.Column, id mapping.Column) mapping.Rows {
	value := mapping.Value{Kind: mapping.Reference, Column: named(own)}
	if own.String() == id.String() {
		value = kind(mapping.ID)
	}
	return mapping.Rows{Table: mapping.Table{Name: column.Table.Name}, Where: []mapping.Condition{is(column, value)}}
}

// narrow returns the rows with further conditions.
func narrow(rows mapping.Rows, conditions ...mapping.Condition) mapping.Rows {
	rows.Where = slices.Concat(rows.Where, conditions)
	return rows
}
