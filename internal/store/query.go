package store

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"
	"unicode/utf8"
)

// row is a struct that lists pointers to its fields in its table's column order.
type row[T any] interface {
	*T
	fields() []any
}

// optional is a string field that is stored as NULL when empty, to keep it out of an index.
type optional struct{ text *string }

func (o optional) Scan(value any) error {
	var text sql.NullString
	err := text.Scan(value)
	*o.text = text.String
	return err
}

// document is a field that is stored as JSON.
type document struct{ value any }

func (d document) Scan(value any) error {
	text, _ := value.(string)
	return json.Unmarshal([]byte(text), d.value)
}

type instant struct{ time *time.Time }

func (i instant) Scan(value any) error {
	*i.time = time.Time{}
	if ms, _ := value.(int64); ms != 0 {
		*i.time = time.UnixMilli(ms).UTC()
	}
	return nil
}

type span struct{ duration *time.Duration }

func (s span) Scan(value any) error {
	ms, _ := value.(int64)
	*s.duration = time.Duration(ms) * time.Millisecond
	return nil
}

type blob struct{ field reflect.Value }

func (b blob) Scan(value any) error {
	bytes, _ := value.([]byte)
	b.field.SetBytes(append([]byte(nil), bytes...))
	return nil
}

// storable returns an argument, or the field that it points to, as both engines store it.
func storable(arg any) (any, error) {
	switch arg := arg.(type) {
	case optional:
		if *arg.text == "" {
			return nil, nil
		}
		return cleanText(*arg.text), nil
	case document:
		text, err := json.Marshal(arg.value)
		return string(text), err
	case *time.Time:
		return storable(*arg)
	case time.Time:
		if arg.IsZero() {
			return int64(0), nil
		}
		return arg.UnixMilli(), nil
	case *time.Duration:
		return arg.Milliseconds(), nil
	}
	switch value := reflect.Indirect(reflect.ValueOf(arg)); value.Kind() {
	case reflect.String:
		return cleanText(value.String()), nil
	case reflect.Bool:
		return value.Bool(), nil
	case reflect.Int, reflect.Int64:
		return value.Int(), nil
	case reflect.Slice:
		if value.Len() == 0 {
			return nil, nil
		}
		return value.Bytes(), nil
	}
	return nil, fmt.Errorf("cannot store a %T", arg)
}

// cleanText replaces what PostgreSQL refuses in text, so that a damaged id is
// merely not found, on either engine.
func cleanText(text string) string {
	if utf8.ValidString(text) && strings.IndexByte(text, 0) < 0 {
		return text
	}
	return strings.ToValidUTF8(strings.ReplaceAll(text, "\x00", "\ufffd"), "\ufffd")
}

func storables(args []any) ([]any, error) {
	values := make([]any, len(args))
	for i, arg := range args {
		var err error
		if values[i], err = storable(arg); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// scanners wraps, in place, the fields that are not stored as they are.
func scanners(fields []any) []any {
	for i, field := range fields {
		switch field := field.(type) {
		case *string, *bool, *int, sql.Scanner:
		case *time.Time:
			fields[i] = instant{field}
		case *time.Duration:
			fields[i] = span{field}
		default:
			if value := reflect.ValueOf(field).Elem(); value.Kind() == reflect.Slice {
				fields[i] = blob{value}
			}
		}
	}
	return fields
}

// execute runs a statement, and returns how many rows it gave or changed.
func (r Reader) execute(query string, args []any, into func(row int) []any) (int, error) {
	values, err := storables(args)
	if err != nil {
		return 0, err
	}
	st := statement{query: r.store.dialect(query), args: values, into: into}
	switch r.run(&st); {
	case isUniqueViolation(st.err):
		return 0, errors.Join(ErrTaken, st.err)
	case st.err != nil:
		return 0, st.err
	}
	return st.rows, nil
}

// runEach runs a statement once for each list of arguments, in order, and in one round trip
// on PostgreSQL. It returns how many rows each run changed or gave.
func (tx *Tx) runEach(query string, argLists [][]any, into func(i int) []any) ([]int, error) {
	statements := make([]*statement, len(argLists))
	for i, args := range argLists {
		values, err := storables(args)
		if err != nil {
			return nil, err
		}
		statements[i] = &statement{query: tx.store.dialect(query), args: values}
		if into != nil {
			statements[i].into = func(int) []any { return into(i) }
		}
	}
	err := tx.runAll(statements)
	if isUniqueViolation(err) {
		return nil, errors.Join(ErrTaken, err)
	}
	if err != nil {
		return nil, err
	}
	rows := make([]int, len(statements))
	for i, st := range statements {
		rows[i] = st.rows
	}
	return rows, nil
}

func (tx *Tx) runAll(statements []*statement) error {
	if tx.sendBatch != nil && len(statements) > 1 {
		return tx.sendBatch(statements)
	}
	for _, st := range statements {
		tx.run(st)
		if st.err != nil {
			return st.err
		}
	}
	return nil
}

// execEach runs a statement for each item, and returns how many rows each run changed.
func execEach[T any](tx *Tx, query string, items []T, args func(T) []any) ([]int, error) {
	argLists := make([][]any, len(items))
	for i, item := range items {
		argLists[i] = args(item)
	}
	return tx.runEach(query, argLists, nil)
}

// eachChanged returns [ErrNotFound] if any statement changed no row.
func eachChanged(rows []int, err error) error {
	if err == nil && slices.Contains(rows, 0) {
		return ErrNotFound
	}
	return err
}

func all[T any, R row[T]](r Reader, query string, args ...any) ([]T, error) {
	var found []T
	n, err := r.execute(query, args, func(row int) []any {
		found = append(found[:row], *new(T))
		return R(&found[row]).fields()
	})
	return found[:n], err
}

func one[T any, R row[T]](r Reader, query string, args ...any) (T, error) {
	return first(all[T, R](r, query, args...))
}

// column returns the values of a query that selects one.
func column[T any](r Reader, query string, args ...any) ([]T, error) {
	var found []T
	n, err := r.execute(query, args, func(row int) []any {
		found = append(found[:row], *new(T))
		return []any{&found[row]}
	})
	return found[:n], err
}

func scalar[T any](r Reader, query string, args ...any) (T, error) {
	return first(column[T](r, query, args...))
}

func first[T any](found []T, err error) (T, error) {
	if err == nil && len(found) > 0 {
		return found[0], nil
	}
	if err == nil {
		err = ErrNotFound
	}
	return *new(T), err
}

// changed runs a statement, and returns how many rows it changed.
func (tx *Tx) changed(query string, args ...any) (int, error) { return tx.execute(query, args, nil) }

func (tx *Tx) exec(query string, args ...any) error {
	_, err := tx.changed(query, args...)
	return err
}

// execOne is like exec, and returns [ErrNotFound] if no row changed.
func (tx *Tx) execOne(query string, args ...any) error {
	n, err := tx.changed(query, args...)
	if err == nil && n == 0 {
		return ErrNotFound
	}
	return err
}

// table holds the statements that follow from a list of columns, whose first is the key.
type table struct {
	selectAll, insert, update string
	// qualified lists the columns with the table's name, for a join.
	qualified string
}

func newTable(name, columns string) table {
	names := strings.Fields(columns)
	list := strings.Join(names, ", ")
	return table{
		qualified: name + "." + strings.Join(names, ", "+name+"."),
		selectAll: "SELECT " + list + " FROM " + name + " ",
		insert:    "INSERT INTO " + name + " (" + list + ") VALUES (?" + strings.Repeat(", ?", len(names)-1) + ")",
		update:    "UPDATE " + name + " SET " + strings.Join(names[1:], " = ?, ") + " = ? WHERE " + names[0] + " = ?",
	}
}

// save writes back a row that was read under a lock.
func (tx *Tx) save(t table, fields []any) error {
	return tx.execOne(t.update, append(fields[1:], fields[0])...)
}

// afterPrefix returns a text that sorts after every text with the given prefix.
func afterPrefix(prefix string) string { return prefix + "\U0010ffff" }
