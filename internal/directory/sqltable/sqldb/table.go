package sqldb

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
)

// Table is a table or a view.
type Table struct {
	// Name has a schema before it if the table is not on PostgreSQL's search path.
	Name, Quoted string
	// Schema is the quoted name of the one that a user needs the right to use, or empty.
	Schema  string
	Columns []*Column
	// Key is the primary key, if that is one column.
	Key *Column
	// RollsBack is false where a write stays although its transaction is undone, as in MyISAM.
	RollsBack bool
	// HasTriggers is known after [Catalog.ReadAll].
	HasTriggers bool

	engine engine
	// estimate is the database's rough count of rows, or 0.
	estimate int64
	size     atomic.Pointer[Size]
}

// Column returns nil if there is none of that name.
func (t *Table) Column(name string) *Column {
	return named(t.Columns, func(c *Column) string { return c.Name }, name)
}

// maxValueLength bounds what is read of one cell. No address, hash or state is longer.
const maxValueLength = 4096

// Select reads the columns of all rows.
func (t *Table) Select(columns []*Column) Statement {
	var list []string
	for _, c := range columns {
		list = append(list, c.read)
	}
	return Statement{Text: "SELECT " + strings.Join(list, ", ") + " FROM " + t.Quoted}
}

// SelectWhere reads the columns of the rows that meet a condition.
func (t *Table) SelectWhere(columns []*Column, condition Statement) Statement {
	return Join(" WHERE ", t.Select(columns), condition)
}

// Lock is a SELECT that holds the rows until the transaction ends.
func (t *Table) Lock(condition Statement) Statement {
	lock := condition.After("SELECT 1 FROM " + t.Quoted + " WHERE ")
	lock.Text += t.engine.lockClause()
	return lock
}

// BigTable is the most rows that are read for want of an index.
const BigTable = 50_000

// Size is how many rows a table has.
type Size struct {
	// Rows is exact unless Big is set.
	Rows int64
	Big  bool
}

// Size counts no further than [BigTable], and beyond that takes the database's estimate.
// It keeps the answer, and goroutines may share it.
func (t *Table) Size(ctx context.Context, c Conn) (Size, error) {
	if known := t.size.Load(); known != nil {
		return *known, nil
	}
	count := fmt.Sprintf("SELECT count(*) FROM (SELECT 1 FROM %s LIMIT %d) n", t.Quoted, BigTable+1)
	counted, err := c.Value(ctx, count)
	if err != nil {
		return Size{}, err
	}
	var size Size
	size.Rows, _ = strconv.ParseInt(counted, 10, 64)
	if size.Big = size.Rows > BigTable; size.Big {
		size.Rows = max(size.Rows, t.estimate)
	}
	if size.Big && t.estimate <= BigTable {
		lowest, highest, err := t.keyRange(ctx, c)
		if err != nil {
			return Size{}, err
		}
		size.Rows = max(size.Rows, highest-lowest+1)
	}
	t.size.Store(&size)
	return size, nil
}

// keyRange returns the ends of a whole-number key, or zeros.
func (t *Table) keyRange(ctx context.Context, c Conn) (lowest, highest int64, err error) {
	if t.Key == nil || t.Key.Kind != Integer {
		return 0, 0, nil
	}
	// Asked for both at once, SQLite reads the whole table.
	ends := fmt.Sprintf("SELECT (SELECT min(%[1]s) FROM %[2]s), (SELECT max(%[1]s) FROM %[2]s)", t.Key.Quoted, t.Quoted)
	rows, err := c.Query(ctx, Statement{Text: ends})
	if err != nil {
		return 0, 0, err
	}
	lowest, _ = strconv.ParseInt(rows[0][0].Text, 10, 64)
	highest, _ = strconv.ParseInt(rows[0][1].Text, 10, 64)
	return lowest, highest, nil
}

// Newest reads the last n rows by the primary key, or without one any n.
func (t *Table) Newest(ctx context.Context, c Conn, columns []*Column, n int) ([]Row, error) {
	query := t.Select(columns)
	if t.Key != nil {
		query.Text += " ORDER BY " + t.Quoted + "." + t.Key.Quoted + " DESC"
	}
	query.Text += " LIMIT " + strconv.Itoa(n)
	return c.Query(ctx, query)
}

// Sample reads every row if there are no more than n, and otherwise up to n from all over the table.
func (t *Table) Sample(ctx context.Context, c Conn, columns []*Column, n int) (rows []Row, whole bool, err error) {
	rows, err = t.Newest(ctx, c, columns, n+1)
	if err != nil || len(rows) <= n || t.Key == nil {
		return rows[:min(len(rows), n)], len(rows) <= n, err
	}
	lowest, highest, err := t.keyRange(ctx, c)
	if err != nil {
		return nil, false, err
	}
	windows := []Statement{t.Select(columns)}
	if stride := (highest - lowest) / sampleWindows; stride > int64(n) {
		for i := range int64(sampleWindows - 1) {
			from := t.Key.Parameter(lowest + (i+1)*stride).After(t.Key.Quoted + " >= ")
			windows = append(windows, t.SelectWhere(columns, from))
		}
	}
	// Half are the newest. Without whole numbers to stride by, the other half are the oldest.
	older := n / 2
	rows = rows[:n-older]
	for _, window := range windows {
		window.Text += fmt.Sprintf(" ORDER BY %s.%s LIMIT %d", t.Quoted, t.Key.Quoted, older/len(windows))
		more, err := c.Query(ctx, window)
		if err != nil {
			return nil, false, err
		}
		rows = append(rows, more...)
	}
	return rows, false, nil
}

const sampleWindows = 16

// named prefers the exact name, and then overlooks case and underscores, in
// which ORMs differ: userId is user_id, and user is User.
func named[T Table | Column](all []*T, nameOf func(*T) string, want string) *T {
	plain := func(name string) string {
		first := min(1, len(name))
		return strings.ToLower(name[:first] + strings.ReplaceAll(name[first:], "_", ""))
	}
	i := slices.IndexFunc(all, func(each *T) bool { return nameOf(each) == want })
	if i < 0 {
		want = plain(want)
		i = slices.IndexFunc(all, func(each *T) bool { return plain(nameOf(each)) == want })
	}
	if i < 0 {
		return nil
	}
	return all[i]
}
