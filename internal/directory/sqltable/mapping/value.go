package mapping

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Kind tells the values apart.
type Kind int

// The kinds of [Value], with their spelling in a file.
const (
	Literal Kind = iota
	Prefix       // text*
	Null         // null
	True         // true
	False        // false

	ID        // $id
	Email     // $email
	Handle    // $handle
	Reference // $table.column

	Now       // $now
	Random    // $random:32
	RandomHex // $hex:32
	UUID      // $uuid
	Increment // $increment

	Future // $future, $future:24h
	Past   // $past
)

// Value is what a column is compared with or set to.
type Value struct {
	Kind Kind
	// Text is that of a Literal or a Prefix.
	Text string
	// Column is that of a Reference.
	Column Column
	// Length is that of Random or RandomHex.
	Length int
	// Ahead is how far away a time must be to count as Future.
	Ahead time.Duration
}

// Text returns a literal.
func Text(text string) Value { return Value{Kind: Literal, Text: text} }

// IsReference reports whether the value comes from the account.
func (v Value) IsReference() bool { return v.Kind >= ID && v.Kind <= Reference }

// Match holds if a column has any of the values or, with Not, none of them.
type Match struct {
	Not bool
	Any []Value
}

// Is returns the match of any of the values.
func Is(values ...Value) Match { return Match{Any: values} }

// IsNot returns the match of none of the values.
func IsNot(values ...Value) Match { return Match{Not: true, Any: values} }

// IsReference reports whether only values that come from the account match.
func (m Match) IsReference() bool {
	return !m.Not && !slices.ContainsFunc(m.Any, func(v Value) bool { return !v.IsReference() })
}

const (
	usualRandomLength = 32
	maxRandomLength   = 255
)

type word struct {
	text string
	kind Kind
}

var words = []word{
	{"id", ID}, {"email", Email}, {"handle", Handle}, {"now", Now}, {"random", Random}, {"hex", RandomHex},
	{"uuid", UUID}, {"increment", Increment}, {"future", Future}, {"past", Past},
}

// parseWord reads what follows a $.
func parseWord(text string, line int) (Value, error) {
	name, detail, hasDetail := strings.Cut(text, ":")
	i := slices.IndexFunc(words, func(w word) bool { return w.text == name })
	if i < 0 && strings.Contains(text, ".") {
		return Value{Kind: Reference, Column: parseColumn(text, "", line)}, nil
	}
	if i < 0 {
		return Value{}, fmt.Errorf("$%s is not known; write $id, $email, $handle, $TABLE.COLUMN, $now, $random, $hex, "+
			"$uuid, $increment, $future or $past, or $$ for a text that begins with $", name)
	}
	v := Value{Kind: words[i].kind}
	var err error
	switch {
	case v.Kind == Random || v.Kind == RandomHex:
		if v.Length = usualRandomLength; hasDetail {
			v.Length, err = strconv.Atoi(detail)
		}
		if err != nil || v.Length < 1 || v.Length > maxRandomLength {
			return v, fmt.Errorf("give a length from 1 to %d, as in $%s:40", maxRandomLength, name)
		}
	case v.Kind == Future && hasDetail:
		if v.Ahead, err = time.ParseDuration(detail); err != nil || v.Ahead < 0 {
			return v, errors.New("give a time with its unit, as in $future:24h")
		}
	case hasDetail:
		return v, fmt.Errorf("$%s takes nothing after it", name)
	}
	return v, nil
}

// String spells the value as a file does, less any quotes.
func (v Value) String() string {
	switch v.Kind {
	case Literal, Prefix:
		text := v.Text
		if strings.HasPrefix(text, "$") {
			text = "$" + text
		}
		if v.Kind == Prefix {
			text += "*"
		}
		return text
	case Null:
		return "null"
	case True, False:
		return strconv.FormatBool(v.Kind == True)
	case Reference:
		return "$" + v.Column.String()
	}
	name := "$" + words[slices.IndexFunc(words, func(w word) bool { return w.kind == v.Kind })].text
	switch {
	case v.Length != 0:
		return name + ":" + strconv.Itoa(v.Length)
	case v.Ahead != 0:
		return name + ":" + strings.Replace(v.Ahead.String(), "h0m0s", "h", 1)
	}
	return name
}

// parseColumn takes a name without a dot for a column of the given table.
func parseColumn(text, table string, line int) Column {
	c := Column{Table: table, Line: line}
	c.Name, c.Optional = strings.CutSuffix(text, "?")
	if dot := strings.LastIndex(c.Name, "."); dot >= 0 {
		c.Table, c.Name = c.Name[:dot], c.Name[dot+1:]
	}
	return c
}

// CanName reports whether a mapping can name a table or column so called. A dot is for a table's schema.
func CanName(name string) bool {
	return name != "" && !strings.ContainsAny(name, "?|\x00\n") && name == strings.TrimSpace(name)
}
