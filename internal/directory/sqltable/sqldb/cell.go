package sqldb

import (
	"database/sql"
	"math"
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
	"", "0", "0.0", "0.00", "f", "false", "n", "no", "off", "null", "{}", "[]", "a:0:{}",
	"0000-00-00", "0000-00-00 00:00:00", "0000-00-00 00:00:00.000", "0000-00-00 00:00:00.000000",
	"0001-01-01 00:00:00", "0001-01-01t00:00:00z",
}

// IsSet reads a flag that is kept as a boolean, a bit, a number, a word, a time or a list.
func (c Cell) IsSet() bool {
	return c.Text != "\x00" && !slices.Contains(unset, strings.ToLower(c.Text))
}

// Unix times above this are in milliseconds, and a thousand times as far above it in microseconds.
// The year 9999 in seconds, which stands for "never", must be below it.
const maxUnixSeconds = 1e12

var timeLayouts = []string{
	time.RFC3339, "2006-01-02T15:04:05", time.DateOnly, time.DateTime,
	"2006-01-02 15:04:05Z07:00", "2006-01-02 15:04:05Z07", "2006-01-02 15:04:05 Z07:00",
	"2006-01-02 15:04:05 -0700 MST",
}

// Time reads a time that is kept as such, as text, or as a number. One without a zone is taken as UTC.
func (c Cell) Time() (time.Time, bool) {
	if number, err := strconv.ParseFloat(c.Text, 64); err == nil {
		seconds := unixSeconds(number)
		return time.Unix(int64(seconds), 0), seconds > 0 && seconds <= maxUnixSeconds
	}
	for _, layout := range timeLayouts {
		if when, err := time.Parse(layout, c.Text); err == nil {
			return when, true
		}
	}
	return time.Time{}, false
}

// unixSeconds tells a count's unit by its size. Read as Unix times, Julian days and .NET's ticks would be long past.
func unixSeconds(count float64) float64 {
	const daysAt1970, daysAt10000 = 2440587.5, 5373484.5
	const ticksAt1970, ticksAt3000 = 621355968e9, 946393344e9
	switch {
	case count > daysAt1970 && count < daysAt10000:
		return math.Round((count - daysAt1970) * 24 * 60 * 60)
	case count > ticksAt1970 && count < ticksAt3000:
		return math.Round((count - ticksAt1970) / 1e7)
	}
	for count > maxUnixSeconds && count < 1e20 {
		count /= 1000
	}
	return count
}

// ISOTime is how JavaScript writes a time.
const ISOTime = "2006-01-02T15:04:05.000Z"

// TimeArgument spells a time for the column. Where its type leaves the form open, as on SQLite, it follows the sample.
func (c *Column) TimeArgument(when time.Time, sample string) Argument {
	when = when.UTC()
	number, notNumber := strconv.ParseInt(sample, 10, 64)
	switch {
	case c.Kind == Time:
		return when.Truncate(time.Microsecond)
	case number > maxUnixSeconds*1000:
		return when.UnixMicro()
	case number > maxUnixSeconds:
		return when.UnixMilli()
	case notNumber == nil || c.Kind == Integer:
		return when.Unix()
	case strings.Contains(sample, "T") && !strings.Contains(sample, " "):
		return when.Format(ISOTime)
	}
	return when.Format(time.DateTime)
}

// TimeText spells a time so that the database reads it rightly, whatever its type there.
func (db *DB) TimeText(when time.Time) string {
	if _, hasZones := db.engine.(postgres); hasZones {
		return when.UTC().Format(time.DateTime) + "+00"
	}
	return when.UTC().Format(time.DateTime)
}
