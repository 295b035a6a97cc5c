package store

import (
	"database/sql/driver"
	"strings"
	"time"
	"unicode/utf8"
)

// arg is an argument of a statement, in the form in which both engines store it.
// The functions in this file make them, so a type that has no stored form does not compile.
type arg struct{ value driver.Value }

// null is SQL's NULL.
var null = arg{}

// text replaces what PostgreSQL refuses in a text, so that a damaged id is merely not found, on either engine.
func text[T ~string](value T) arg {
	s := string(value)
	if utf8.ValidString(s) && strings.IndexByte(s, 0) < 0 {
		return arg{s}
	}
	const replacement = "\ufffd"
	s = strings.ReplaceAll(s, "\x00", replacement)
	return arg{strings.ToValidUTF8(s, replacement)}
}

// optionalText stores an empty text as NULL, which keeps its row out of an index.
func optionalText(value string) arg {
	if value == "" {
		return null
	}
	return text(value)
}

// blob stores an empty slice as NULL.
func blob[T ~[]byte](value T) arg {
	if len(value) == 0 {
		return null
	}
	return arg{[]byte(value)}
}

// millis stores a time as Unix milliseconds, and the zero time as 0.
func millis(value time.Time) arg {
	if value.IsZero() {
		return arg{int64(0)}
	}
	return arg{value.UnixMilli()}
}

func integer(value int) arg { return arg{int64(value)} }

func boolean(value bool) arg { return arg{value} }
