package discover

import (
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// name is a table's or a column's name, or a stored word, as lower-case words.
type name []string

// wordStart finds the words of camelCase and of HTTPServer. A digit stays in its word, as in 2fa and oauth2.
var (
	wordStart = regexp.MustCompile(`([a-z])([A-Z]|2[Ff][Aa])|([A-Z])([A-Z][a-z]{2})|([0-9])([A-Z][a-z])`)
	notInWord = regexp.MustCompile(`[^\pL\pN]+`)
)

func nameOf(text string) name {
	spaced := wordStart.ReplaceAllString(text, "$1$3$5 $2$4$6")
	return strings.Fields(strings.ToLower(notInWord.ReplaceAllString(spaced, " ")))
}

// tableName leaves out the schema, and has each word in the singular.
func tableName(t *sqldb.Table) name {
	words := nameOf(t.Name[strings.LastIndex(t.Name, ".")+1:])
	for i, word := range words {
		words[i] = singular(word)
	}
	return words
}

// columnName leaves out a first word that most columns of the table share, as in usr_email.
func columnName(c *sqldb.Column) name {
	words := nameOf(c.Name)
	if len(words) < 2 {
		return words
	}
	sharing := 0
	for _, other := range c.Table.Columns {
		if len(other.Name) > len(words[0]) && strings.EqualFold(other.Name[:len(words[0])], words[0]) {
			sharing++
		}
	}
	if sharing >= 4 && 3*sharing >= 2*len(c.Table.Columns) && words[1] != "id" {
		return words[1:]
	}
	return words
}

func singular(word string) string {
	switch {
	case word == "people":
		return "person"
	case strings.HasSuffix(word, "ies"):
		return strings.TrimSuffix(word, "ies") + "y"
	case strings.HasSuffix(word, "sses"), strings.HasSuffix(word, "uses"):
		return strings.TrimSuffix(word, "es")
	case strings.HasSuffix(word, "ss"), strings.HasSuffix(word, "us"):
		return word
	}
	return strings.TrimSuffix(word, "s")
}

// joined is the name without separators, in which deleted_at, deletedAt and deletedat are one.
func (n name) joined() string { return strings.Join(n, "") }

func (n name) last() string { return strings.Join(n[max(len(n)-1, 0):], "") }

// pattern is a set of names.
type pattern interface{ matches(name) bool }

func (n name) is(patterns ...pattern) bool {
	return slices.ContainsFunc(patterns, func(p pattern) bool { return p.matches(n) })
}

// whole is a pattern for the joined name. It is compiled at its first use, which in most runs of a server is never.
type whole func() *regexp.Regexp

func (w whole) matches(n name) bool { return w().MatchString(n.joined()) }

// exactly takes alternatives with blanks between, each a regular expression for a whole name in lower case.
// A backslash at the end of a line goes on with the same alternative. PASSWORD and UNTIL stand for their synonyms.
func exactly(alternatives string) whole { return between("", alternatives, "") }

// about is like [exactly], and allows the words that only say whose a thing is, or that it is a flag or a time.
func about(alternatives string) whole {
	const before = "(is|has|user|account|member|flag|date|time)*"
	const after = "(at|on|date|time|stamp|ts|unix|utc|ms|flag|flg)*"
	return between(before, alternatives, after)
}

func between(before, alternatives, after string) whole {
	return sync.OnceValue(func() *regexp.Regexp {
		choice := strings.NewReplacer(
			`\|`, "",
			"PASSWORD", "(password|passwd|pwd)",
			"UNTIL", "(until|till|to|end|ends|expires?|expiry|expiration)",
		).Replace(strings.Join(strings.Fields(alternatives), "|"))
		return regexp.MustCompile("^" + before + "(" + choice + ")" + after + "$")
	})
}

// anyWord is a pattern for names of which one word is enough.
type anyWord whole

func (a anyWord) matches(n name) bool { return slices.ContainsFunc(n, a().MatchString) }

func withWord(alternatives string) anyWord { return anyWord(exactly(alternatives)) }
