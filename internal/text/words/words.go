// Package words spells figures and lists for the operator, in English.
package words

import (
	"strings"

	"golang.org/x/text/language"
	"golang.org/x/text/message"
)

// Number groups the thousands.
func Number(n int64) string { return message.NewPrinter(language.English).Sprint(n) }

// Count puts a figure before a noun whose plural takes an s.
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(int64(n)) + " " + noun
}

// List joins items with commas, and the last with "and".
func List(items []string) string {
	last := len(items) - 1
	if last < 1 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:last], ", ") + " and " + items[last]
}
