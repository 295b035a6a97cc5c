package sqltable

import (
	"context"
	"slices"
	"strconv"
	"strings"
)

type kind int

const (
	textKind kind = iota
	integerKind
	booleanKind
	uuidKind
	binaryKind
	timeKind
)

type column struct {
	name, quoted string
	// read, operand and parameter are the SQL that selects the column, that
	// stands left of =, and that stands for a value of it.
	read, operand, parameter string
	kind                     kind
	// width is the most characters that fit, or 0 for no limit.
	width int
	// omissible says that an insert may leave the column out.
	omissible          bool
	charset, collation string
	ignoresCase        bool
}

type table struct {
	name, quoted string
	columns      []*column
}

// catalog is the database's own account of its tables, read as it is needed.
type catalog struct {
	conn   conn
	names  []string
	tables map[string]*table
}

func readCatalog(ctx context.Context, c conn) (*catalog, error) {
	all, err := c.query(ctx, statement{text: c.engine.tablesQuery()})
	cat := &catalog{conn: c, tables: map[string]*table{}}
	for _, row := range all {
		cat.names = append(cat.names, row[0])
	}
	return cat, err
}

// table returns nil if there is none of that name.
func (cat *catalog) table(ctx context.Context, name string) (*table, error) {
	i := indexOfName(cat.names, func(name string) string { return name }, name)
	if i < 0 {
		return nil, nil
	}
	name, e := cat.names[i], cat.conn.engine
	if t, ok := cat.tables[name]; ok {
		return t, nil
	}
	all, err := cat.conn.query(ctx, statement{e.columnsQuery(), []any{name}})
	if err != nil {
		return nil, err
	}
	t := &table{name: name, quoted: e.quote(name)}
	for _, row := range all {
		quoted := e.quote(row[0])
		c := &column{name: row[0], quoted: quoted, read: quoted, operand: quoted, parameter: "?",
			omissible: isSet(row[3]), charset: row[4], collation: row[5]}
		c.width, _ = strconv.Atoi(row[2])
		e.adapt(c, strings.ToLower(row[1]))
		t.columns = append(t.columns, c)
	}
	cat.tables[name] = t
	return t, nil
}

// column returns nil if there is none of that name.
func (t *table) column(name string) *column {
	if i := indexOfName(t.columns, func(c *column) string { return c.name }, name); i >= 0 {
		return t.columns[i]
	}
	return nil
}

// indexOfName prefers the exact name, and then overlooks case and underscores,
// in which ORMs differ: userId is user_id, and user is User.
func indexOfName[T any](all []T, nameOf func(T) string, want string) int {
	if i := slices.IndexFunc(all, func(each T) bool { return nameOf(each) == want }); i >= 0 {
		return i
	}
	plain := func(name string) string {
		return strings.ToLower(name[:min(1, len(name))] + strings.ReplaceAll(name[min(1, len(name)):], "_", ""))
	}
	return slices.IndexFunc(all, func(each T) bool { return plain(nameOf(each)) == plain(want) })
}
