package store

import (
	"errors"
	"fmt"
	"strings"
	"sync"

	"github.com/relatch/relatch/internal/secret"
)

// column pairs a column's name, or an SQL expression, with the field that holds its value.
type column struct {
	name  string
	field field
}

// columnsFunc lists the columns of a row. Both the SQL and the arguments and
// targets of a statement are made from this one list, so they cannot disagree.
type columnsFunc[T any] = func(row *T) []column

func columnNames[T any](columns columnsFunc[T]) []string {
	var names []string
	for _, c := range columns(new(T)) {
		names = append(names, c.name)
	}
	return names
}

// columnList returns the columns as they are written after SELECT or RETURNING.
func columnList[T any](columns columnsFunc[T]) string {
	return strings.Join(columnNames(columns), ", ")
}

func scanTargets(columns []column) []any {
	targets := make([]any, len(columns))
	for i, c := range columns {
		targets[i] = c.field.target()
	}
	return targets
}

// table reads and writes whole rows of one table as values of type T.
type table[T any] struct {
	columns                         columnsFunc[T]
	selectSQL, insertSQL, updateSQL string
	// buffers holds values of type *rowBuffer[T].
	buffers *sync.Pool
}

// rowBuffer is a row together with the columns that point into it. Buffers are
// reused, because listing the columns anew for each row slows down inserts.
type rowBuffer[T any] struct {
	row     T
	columns []column
}

// newTable describes a table whose first column is its key.
func newTable[T any](name string, columns columnsFunc[T]) table[T] {
	names := columnNames(columns)
	list := strings.Join(names, ", ")
	placeholders := "?" + strings.Repeat(", ?", len(names)-1)
	assignments := strings.Join(names[1:], " = ?, ") + " = ?"
	newBuffer := func() any {
		buffer := &rowBuffer[T]{}
		buffer.columns = columns(&buffer.row)
		return buffer
	}
	return table[T]{
		buffers:   &sync.Pool{New: newBuffer},
		columns:   columns,
		selectSQL: fmt.Sprintf("SELECT %s FROM %s ", list, name),
		insertSQL: fmt.Sprintf("INSERT INTO %s (%s) VALUES (%s)", name, list, placeholders),
		updateSQL: fmt.Sprintf("UPDATE %s SET %s WHERE %s = ?", name, assignments, names[0]),
	}
}

// get returns the first row that the clauses select, or [ErrNotFound]. The clauses are the SQL from WHERE on.
func (t table[T]) get(r Reader, clauses string, args ...arg) (T, error) {
	return queryRow(r, t.columns, t.selectSQL+clauses, args...)
}

// lock is like get, and keeps others from changing the row until the commit.
func (t table[T]) lock(tx *Tx, clauses string, args ...arg) (T, error) {
	return queryRow(tx.Reader, t.columns, t.selectSQL+clauses+forUpdate, args...)
}

// getByDigest is like get, and tries each digest in order as the first argument until one finds a row.
func (t table[T]) getByDigest(r Reader, clauses string, digests []secret.Digest, args ...arg) (T, error) {
	for _, digest := range digests {
		row, err := t.get(r, clauses, append([]arg{blob(digest)}, args...)...)
		if !errors.Is(err, ErrNotFound) {
			return row, err
		}
	}
	var none T
	return none, ErrNotFound
}

// list returns all rows that the clauses select.
func (t table[T]) list(r Reader, clauses string, args ...arg) ([]T, error) {
	return queryRows(r, t.columns, t.selectSQL+clauses, args...)
}

// insert stores new rows in order, in one round trip on PostgreSQL.
func (t table[T]) insert(tx *Tx, rows ...T) error {
	statements := make([]statement, len(rows))
	for i := range rows {
		values, err := t.values(rows[i])
		if err != nil {
			return err
		}
		statements[i] = statement{query: tx.store.dialect(t.insertSQL), values: values}
	}
	return tx.executeAll(statements)
}

// insertIfNew stores a row unless one of its unique values is in use, and reports whether it did.
func (t table[T]) insertIfNew(tx *Tx, row T) (bool, error) {
	values, err := t.values(row)
	if err != nil {
		return false, err
	}
	st := statement{query: tx.store.dialect(t.insertSQL + " ON CONFLICT DO NOTHING"), values: values}
	if err := tx.execute(&st); err != nil {
		return false, err
	}
	return st.rows > 0, nil
}

// update writes back a row that was read under a lock, or returns [ErrNotFound].
func (t table[T]) update(tx *Tx, row T) error {
	values, err := t.values(row)
	if err != nil {
		return err
	}
	key, others := values[0], values[1:]
	st := statement{query: tx.store.dialect(t.updateSQL), values: append(others, key)}
	if err := tx.execute(&st); err != nil {
		return err
	}
	return requireRows(st)
}

// values returns the row's values for the driver, in the order of the columns.
func (t table[T]) values(row T) ([]any, error) {
	buffer := t.buffers.Get().(*rowBuffer[T])
	defer t.buffers.Put(buffer)
	buffer.row = row

	values := make([]any, len(buffer.columns))
	for i, c := range buffer.columns {
		stored, err := c.field.arg()
		if err != nil {
			return nil, err
		}
		values[i] = stored.value
	}
	return values, nil
}
