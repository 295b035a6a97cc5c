package sqldb

import (
	"cmp"
	"context"
	"regexp"
	"strconv"
	"strings"
)

// Catalog is the database's own account of its tables. It reads a table's
// columns when they are first needed, and is for one goroutine at a time.
type Catalog struct {
	conn   Conn
	tables []*Table
	byName map[string]*Table
	// complete is set once ReadAll has run.
	complete bool
}

// Catalog lists the tables.
func (db *DB) Catalog(ctx context.Context) (*Catalog, error) {
	cat := &Catalog{conn: db.Conn(), byName: map[string]*Table{}}
	rows, err := cat.conn.Query(ctx, Statement{Text: db.engine.tablesQuery()})
	if err != nil {
		return nil, err
	}
	for _, row := range rows {
		name := row[0].Text
		t := &Table{Name: name, Quoted: cmp.Or(row[1].Text, db.engine.quote(name)), RollsBack: row[2].IsSet()}
		t.Schema, t.engine = row[4].Text, db.engine
		t.estimate, _ = strconv.ParseInt(row[3].Text, 10, 64)
		cat.tables = append(cat.tables, t)
		cat.byName[name] = t
	}
	return cat, nil
}

// Conn returns the connection that the catalogue was read through.
func (cat *Catalog) Conn() Conn { return cat.conn }

// Tables lists every table. Their columns are known after [Catalog.ReadAll].
func (cat *Catalog) Tables() []*Table { return cat.tables }

// Table returns a table with its columns, or nil if there is none of that name.
func (cat *Catalog) Table(ctx context.Context, name string) (*Table, error) {
	t := named(cat.tables, func(t *Table) string { return t.Name }, name)
	if t == nil || t.Columns != nil {
		return t, nil
	}
	return t, cat.readColumns(ctx, t)
}

// ReadAll reads the columns, foreign keys and triggers of every table, in four queries however many there are.
func (cat *Catalog) ReadAll(ctx context.Context) error {
	if cat.complete {
		return nil
	}
	if err := cat.readColumns(ctx, nil); err != nil {
		return err
	}
	engine := cat.conn.db.engine
	keys, err := cat.conn.Query(ctx, Statement{Text: engine.foreignKeysQuery()})
	if err != nil {
		return err
	}
	for _, key := range keys {
		if from := cat.column(key[0], key[1]); from != nil {
			from.References = cat.column(key[2], key[3])
			from.Cascades, from.Unsets = key[4].IsSet(), key[5].IsSet()
		}
	}
	triggered, err := cat.conn.Query(ctx, Statement{Text: engine.triggersQuery()})
	for _, row := range triggered {
		if t := cat.byName[row[0].Text]; t != nil {
			t.HasTriggers = true
		}
	}
	cat.complete = err == nil
	return err
}

// Referrers lists the foreign keys that point at a table.
func (cat *Catalog) Referrers(target *Table) (keys []*Column) {
	for _, t := range cat.tables {
		for _, c := range t.Columns {
			if c.References != nil && c.References.Table == target {
				keys = append(keys, c)
			}
		}
	}
	return keys
}

// column takes a missing name for the primary key, as SQLite's foreign keys do.
func (cat *Catalog) column(table, name Cell) *Column {
	t := cat.byName[table.Text]
	if t == nil {
		t = named(cat.tables, func(t *Table) string { return t.Name }, table.Text)
	}
	switch {
	case t == nil:
		return nil
	case !name.NotNull:
		return t.Key
	}
	return t.Column(name.Text)
}

// readColumns reads one table, or all if that is nil. It leaves alone a table that has been read.
func (cat *Catalog) readColumns(ctx context.Context, of *Table) error {
	engine := cat.conn.db.engine
	rows, err := cat.conn.Query(ctx, engine.columnsQuery(of))
	if err != nil {
		return err
	}
	indexes, err := cat.conn.Query(ctx, engine.indexesQuery(of))
	if err != nil {
		return err
	}
	reading := map[*Table]bool{}
	for _, row := range rows {
		if t := cat.byName[row[0].Text]; t != nil && (t.Columns == nil || reading[t]) {
			reading[t] = true
			t.Columns = append(t.Columns, newColumn(t, row))
		}
	}
	for _, index := range indexes {
		c := cat.column(index[0], index[1])
		if c == nil || !index[1].NotNull || !reading[c.Table] {
			continue
		}
		c.Indexed = true
		c.Unique = c.Unique || index[2].IsSet()
		if index[3].IsSet() {
			c.Table.Key = c
		}
	}
	return nil
}

var quotedLabel = regexp.MustCompile(`'((?:[^']|'')*)'`)

func newColumn(t *Table, row Row) *Column {
	quoted := t.engine.quote(row[1].Text)
	c := &Column{
		Table: t, Name: row[1].Text, Quoted: quoted, Type: strings.ToLower(row[2].Text),
		Nullable: row[4].IsSet(), Omissible: row[5].IsSet(), charset: row[6].Text, collation: row[7].Text,
		read: quoted, operand: quoted, parameter: "?",
	}
	c.Width, _ = strconv.Atoi(row[3].Text)
	for _, label := range quotedLabel.FindAllStringSubmatch(row[8].Text, -1) {
		c.Labels = append(c.Labels, strings.ReplaceAll(label[1], "''", "'"))
	}
	t.engine.adapt(c)
	return c
}

// shortened is SQL for the start of a value that could be of any length.
func shortened(expression string) string {
	return "substr(" + expression + ", 1, " + strconv.Itoa(maxValueLength) + ")"
}
