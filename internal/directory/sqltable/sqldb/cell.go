package sqldb

import (
	"database/sql"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Row is one row of an answer.
type Row []Cell

// Cell is a value as text. The zero Cell is NULL.
type Cell struct {
	Text    string
	NotNull bool
}

// Scan implements [sql.Scanner].
func (c *Cell) Scan(value Argument) error {
	var read sql.NullString
	err := read.Scan(value)
	*c = Cell{Text: read.String, NotNull: read.Valid}
	return err
}

// unset are the ways in which applications store "no" or "nothing", in lower case.
var unset = []string{
	"", "0", "f", "false", "n", "no", "off", "null", "{}", "[]", "a:0:{}",
	"0000-00-00", "0000-00-00 00:00:00", "0000-00-00 00:00:00.000000", "0001-01-01 00:00:00", "0001-01-01t00:00:00z",
}

// IsSet reads a flag that is kept as a boolean, a bit, a number, a word, a time or a list.
func (c Cell) IsSet() bool {
	return c.Text != "\x00" && !slices.Contains(unset, strings.ToLower(c.Text))
}

// Unix times above this are in milliseconds, and a thousand times as far above it in microseconds.
const maxUnixSeconds = 1e11

var timeLayouts = []string{
	time.RFC3339, "2006-01-02T15:04:05", time.DateOnly, time.DateTime,
	"2006-01-02 15:04:05Z07:00", "2006-01-02 15:04:05Z07", "2006-01-02 15:04:05 Z07:00", "2006-01-02 15:04:05 -0700 MST",
}

// Time reads a time that is kept as such, as text, or as a count since 1970. One without a zone is taken as UTC.
func (c Cell) Time() (time.Time, bool) {
	if number, err := strconv.ParseFloat(c.Text, 64); err == nil {
		for number > maxUnixSeconds && number < 1e20 {
			number /= 1000
		}
		return time.Unix(int64(number), 0), number > 0 && number <= maxUnixSeconds
	}
	for _, layout := range timeLayouts {
		if at, err := time.Parse(layout, c.Text); err == nil {
			return at, true
		}
	}
	return time.Time{}, false
}

// ISOTime is how JavaScript writes a time.
const ISOTime = "2006-01-02T15:04:05.000Z"

// TimeArgument spells a time for the column. Where its type leaves the form open, as on SQLite, it follows the sample.
func (c *Column) TimeArgument(at time.Time, sample string) Argument {
	at = at.UTC()
	number, notNumber := strconv.ParseInt(sample, 10, 64)
	switch {
	case c.Kind == Time:
		return at.Truncate(time.Microsecond)
	case number > maxUnixSeconds*1000:
		return at.UnixMicro()
	case number > maxUnixSeconds:
		return at.UnixMilli()
	case notNumber == nil || c.Kind == Integer:
		return at.Unix()
	case strings.Contains(sample, "T") && !strings.Contains(sample, " "):
		return at.Format(ISOTime)
	}
	return at.Format(time.DateTime)
}

// TimeText spells a time so that the database reads it rightly, whatever its type there.
func (db *DB) TimeText(at time.Time) string {
	if _, hasZones := db.engine.(postgres); hasZones {
		return at.UTC().Format(time.DateTime) + "+00"
	}
	return at.UTC().Format(time.DateTime)
}
