package sqltable

import (
	"crypto/rand"
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/relatch/relatch/account"
)

// subject is the account that a statement is about.
type subject struct {
	account.Account
	hash string
	// timeSample is a time as this application writes it, or empty.
	timeSample string
}

// source gives the argument for one column.
type source func(c *column, s *subject) any

func accountID(c *column, s *subject) any     { return c.key(s.ID) }
func accountEmail(_ *column, s *subject) any  { return s.Email }
func accountHandle(_ *column, s *subject) any { return s.Handle }
func null(*column, *subject) any              { return nil }
func yes(c *column, _ *subject) any           { return c.truth(true) }
func no(c *column, _ *subject) any            { return c.truth(false) }
func text(value string) source                { return func(*column, *subject) any { return value } }

func passwordHash(c *column, s *subject) any {
	if c.kind == binaryKind {
		return []byte(s.hash)
	}
	return s.hash
}

func randomText(n int) source {
	return func(*column, *subject) any { return (rand.Text() + rand.Text() + rand.Text())[:n] }
}

func newID(c *column, s *subject) any {
	if c.kind != uuidKind && c.width != 36 {
		return randomText(32)(c, s)
	}
	var b [16]byte
	rand.Read(b[:])
	b[6], b[8] = b[6]&0x0f|0x40, b[8]&0x3f|0x80
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

// Unix times above this are in milliseconds.
const maxUnixSeconds = 1e11

// now follows the sample where the column's type leaves the form open, as on SQLite.
func now(c *column, s *subject) any {
	at := time.Now().UTC()
	number, err := strconv.ParseInt(s.timeSample, 10, 64)
	switch {
	case c.kind == timeKind:
		return at.Truncate(time.Microsecond)
	case number > maxUnixSeconds:
		return at.UnixMilli()
	case err == nil || c.kind == integerKind:
		return at.Unix()
	case strings.Contains(s.timeSample, "T"):
		return at.Format(isoTime)
	default:
		return at.Format(time.DateTime)
	}
}

const isoTime = "2006-01-02T15:04:05.000Z"

func isPast(stored string) bool {
	if number, err := strconv.ParseInt(stored, 10, 64); err == nil {
		if number <= maxUnixSeconds {
			number *= 1000
		}
		return number > 0 && number < time.Now().UnixMilli()
	}
	for _, layout := range []string{time.RFC3339, time.DateTime} {
		if at, err := time.Parse(layout, stored); err == nil {
			return at.Before(time.Now())
		}
	}
	return false
}

func (c *column) truth(value bool) any {
	switch {
	case c.kind == booleanKind:
		return value
	case value:
		return int64(1)
	default:
		return int64(0)
	}
}

// key turns an ID into the column's type. If the column cannot hold it, that is
// NULL, which equals nothing: left to itself, MySQL takes "7x" for 7.
func (c *column) key(id account.ID) any {
	switch c.kind {
	case integerKind:
		if n, err := strconv.ParseInt(string(id), 10, 64); err == nil {
			return n
		}
	case binaryKind:
		if data, err := hex.DecodeString(string(id)); err == nil {
			return data
		}
	case uuidKind:
		if data, err := hex.DecodeString(strings.ReplaceAll(string(id), "-", "")); err == nil && len(data) == 16 {
			return fmt.Sprintf("%x-%x-%x-%x-%x", data[:4], data[4:6], data[6:8], data[8:10], data[10:])
		}
	default:
		if !strings.ContainsRune(string(id), 0) {
			return string(id)
		}
	}
	return nil
}

func (c *column) id(stored string) account.ID {
	if c.kind == binaryKind {
		stored = hex.EncodeToString([]byte(stored))
	}
	return account.ID(stored)
}

// isSet reads a flag kept as a boolean, a bit, a number, a word, a time or a PHP array.
func isSet(stored string) bool {
	unset := []string{"", "0", "\x00", "f", "false", "n", "no", "off", "a:0:{}", "0000-00-00 00:00:00"}
	return !slices.Contains(unset, strings.ToLower(stored))
}

// isPassword tells a hash from the marks that Django and WordPress leave for none.
func isPassword(stored string) bool {
	return stored != "" && stored[0] != '!' && stored[0] != '*'
}

// term is a column with the source of its value.
type term struct {
	column *column
	value  source
}

func equations(terms []term, s *subject, left func(*column) string, separator string) statement {
	var parts []string
	var args []any
	for _, t := range terms {
		parts, args = append(parts, left(t.column)+" = "+t.column.parameter), append(args, t.value(t.column, s))
	}
	return statement{strings.Join(parts, separator), args}
}

func where(terms []term, s *subject) statement {
	return equations(terms, s, func(c *column) string { return c.operand }, " AND ")
}

func (t *table) selectWhere(columns []*column, condition statement) statement {
	var list []string
	for _, c := range columns {
		list = append(list, c.read)
	}
	return condition.after("SELECT " + strings.Join(list, ", ") + " FROM " + t.quoted + " WHERE ")
}

func (t *table) update(set, match []term, s *subject) statement {
	changes, condition := equations(set, s, func(c *column) string { return c.quoted }, ", "), where(match, s)
	return statement{"UPDATE " + t.quoted + " SET " + changes.text + " WHERE " + condition.text, slices.Concat(changes.args, condition.args)}
}

func (t *table) insert(terms []term, s *subject) statement {
	var parameters []string
	var args []any
	for _, each := range terms {
		parameters, args = append(parameters, each.column.parameter), append(args, each.value(each.column, s))
	}
	return statement{"INSERT INTO " + t.quoted + " (" + columnList(terms) + ") VALUES (" + strings.Join(parameters, ", ") + ")", args}
}

func columnList(terms []term) string {
	var names []string
	for _, t := range terms {
		names = append(names, t.column.quoted)
	}
	return strings.Join(names, ", ")
}

// distinct keeps the first term of each column that exists.
func distinct(lists ...[]term) []term {
	var kept []term
	for _, t := range slices.Concat(lists...) {
		if t.column != nil && !slices.ContainsFunc(kept, func(k term) bool { return k.column == t.column }) {
			kept = append(kept, t)
		}
	}
	return kept
}
