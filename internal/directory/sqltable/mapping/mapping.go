// Package mapping is the file that says where an application's SQL tables keep
// accounts, and what a reset changes. docs/mapping.md describes the format.
// The package knows no database: package schema lays a mapping over one.
package mapping

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/relatch/relatch/internal/password/hashes"
)

// Mapping is one such file.
type Mapping struct {
	// File is where it was read from, and Preset its name if it is one that Relatch ships.
	File, Preset string
	Application  string
	// Recognize lists the tables, and the columns after a dot, by which the application is told from others.
	Recognize []string
	// Prefix stands before the name of each table.
	Prefix string

	Accounts Accounts
	Joins    []Join
	Password Password

	// An account is barred, signs in elsewhere or has a second factor if any rule of that list holds.
	Barred, Elsewhere, SecondFactor []Rule

	Reset []Step
	// SessionsFollowHash says that a new hash ends sessions, and that nothing else does.
	SessionsFollowHash bool
	CannotEnd          []Limit
	// Create is nil where accounts must be made in the application.
	Create *Create

	// Ignore lists tables and columns that look as if they bore on signing in, and do not.
	Ignore []string
	// Questions are those that are still open. While there is one, the mapping is a draft.
	Questions []Question

	// renames holds the operator's name for a table or a table's column, or "" for none.
	renames map[string]string
}

// Title names the mapping in a sentence.
func (m *Mapping) Title() string {
	if m.File == "" && m.Preset != "" {
		return "the " + m.Preset + " preset"
	}
	return "the mapping"
}

// Place names a line of the operator's file. It is empty for any other mapping.
func (m *Mapping) Place(line int) string {
	if m.File == "" || line == 0 {
		return ""
	}
	return fmt.Sprintf("%s, line %d", m.File, line)
}

// WithPlace puts the [Mapping.Place] of a line after a text, if there is one.
func (m *Mapping) WithPlace(text string, line int) string {
	if place := m.Place(line); place != "" {
		return text + " (" + place + ")"
	}
	return text
}

// Table is a table's name. The zero value is none.
type Table struct {
	Name string
	// Optional says that what names it is left out where there is no such table.
	Optional bool
	Line     int
}

// Column is a column's name, or several with | between, of which the first that exists is meant.
// The zero value is none.
type Column struct {
	Table, Name string
	Optional    bool
	Line        int
}

// IsZero reports whether no column is named.
func (c Column) IsZero() bool { return c.Name == "" }

func (c Column) String() string { return c.Table + "." + c.Name }

// Accounts says which table has one row for each account. Any column but ID may be in a [Join].
type Accounts struct {
	Table                      Table
	ID, Email, Handle          Column
	Name                       []Column
	Phone, Language, UpdatedAt Column
	MustChange                 Column
	AlsoFoundBy                []Alias
}

// Alias is a further address or user name by which an account is found. Mail does not go there.
type Alias struct {
	// Rows is zero for a column of the account's own row.
	Rows
	Column Column
}

// Rows are an account's rows in some table.
type Rows struct {
	Table Table
	Where []Condition
}

// Key returns the condition that ties the rows to the account.
func (r Rows) Key() (Condition, bool) {
	for _, c := range r.Where {
		if c.Match.IsReference() {
			return c, true
		}
	}
	return Condition{}, false
}

// Join is the one row of another table that belongs to an account.
type Join struct {
	Rows
	// Insert fills the row when a first password needs one.
	Insert []Assignment
}

// Password says where the hash is, and how it is made.
type Password struct {
	// Salt and Algorithm are in the same table as Hash.
	Hash, Salt, Algorithm Column
	Format                hashes.Recipe
	// OtherFormats are those that the application reads too. A reset writes the one that most recent accounts have.
	OtherFormats []hashes.Recipe
	// OldFormats are read, and replaced by a reset, and never written.
	OldFormats []hashes.Recipe
	// ReplacesUnknown lets a reset replace a hash of no known format, however many there are.
	ReplacesUnknown bool
	// MaxCharacters is the most that the application's sign-in takes, in UTF-16 units.
	MaxCharacters int
}

// Rule says something of an account: by its own columns, by the rows that it has in a table, or by SQL.
type Rule struct {
	Rows
	// When must all hold, for the account or for one of its Rows.
	When []Condition
	// SQL is a query, and the rule holds if that gives a row.
	SQL SQL
	// Because ends the sentence "They cannot reset, because they are …".
	Because string
}

// Condition tests one column.
type Condition struct {
	Column Column
	Match  Match
}

// Assignment writes one column.
type Assignment struct {
	Column Column
	Value  Value
}

// Ends says what a [Step] puts an end to. A step that ends something is also taken by a forced reset.
type Ends string

// What a step can end.
const (
	EndsSessions Ends = "sessions"
	EndsTokens   Ends = "tokens"
)

// Step is one thing that a reset does beside storing the hash. With Set alone it
// writes the account's own row, with Rows too it updates those, and with Rows alone it deletes them.
type Step struct {
	Rows
	Set  []Assignment
	SQL  SQL
	Ends Ends
	// StockTable says that the rows are the account's only while the accounts table has its usual name.
	StockTable bool
	// Comment stands above the step in the file.
	Comment string
}

// Deletes reports whether the step deletes its rows.
func (s Step) Deletes() bool { return s.Table.Name != "" && len(s.Set) == 0 }

// Limit is something that may outlive a reset.
type Limit struct {
	// What ends the sentence "A reset cannot end …".
	What, Remedy string
	// Table, if it is named, is where that is kept.
	Table Table
	// Unless is a line of the application's .env, as NAME=value, with which there is no such limit.
	Unless string
}

var sessionWords = regexp.MustCompile(`(?i)session|cookie|jwt|signed in`)

// SpeaksOfSessions reports whether the limit tells of sessions outside the database, which then need no guess.
func (l Limit) SpeaksOfSessions() bool { return l.Table.Name == "" && sessionWords.MatchString(l.What) }

// Create says how an invitation makes an account.
type Create struct {
	Set []Assignment
	// UnlessColumn is one whose presence means that the application must confirm new accounts.
	UnlessColumn        Column
	LowerCase, ISOTimes bool
}

// Question is one that `relatch init` could not answer.
type Question struct {
	Text string
	Line int
}

// NameOf returns the name to look for in the database, and whether it must be there.
func (m *Mapping) NameOf(t Table) (name string, required bool) {
	if renamed, ok := m.renames[t.Name]; ok {
		return renamed, renamed != "" || !t.Optional
	}
	for old, renamed := range m.renames {
		// A column that the operator has named is no longer optional, and so neither is its table.
		if renamed != "" && strings.HasPrefix(old, t.Name+".") {
			return m.Prefix + t.Name, true
		}
	}
	return m.Prefix + t.Name, !t.Optional
}

// NamesOf is like [Mapping.NameOf] for a column, which may have several.
func (m *Mapping) NamesOf(c Column) (names []string, required bool) {
	names = strings.Split(c.Name, "|")
	for _, name := range names {
		if renamed, ok := m.renames[c.Table+"."+name]; ok {
			return []string{renamed}, renamed != "" || !c.Optional
		}
	}
	return names, !c.Optional
}

// IsRenamed reports whether the operator has given a table's name.
func (m *Mapping) IsRenamed(t Table) bool { return m.renames[t.Name] != "" }
