package schema

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/idna"
	"golang.org/x/text/unicode/norm"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// names reports whether a stored address or user name is the one that was typed.
func names(who account.Identifier, stored string) bool {
	other, err := account.ParseStoredIdentifier(stored)
	return err == nil && slices.Contains(compositions(who.Key()), other.Key())
}

// compositions gives a text with its accents as typed, joined to their letters and apart from them.
// A form that does not lead back is left out, or the Kelvin sign would be taken for a K.
func compositions(text string) []string {
	forms := []string{text}
	composed, apart := norm.NFC.String(text), norm.NFD.String(text)
	if composed != apart && (text == composed || text == apart) {
		forms = []string{composed, apart}
	}
	return forms
}

// spellings lists the ways an identifier may be stored, apart from the case of
// ASCII letters, which is all that some databases fold.
func spellings(who account.Identifier) []string {
	all := []string{who.String()}
	for _, key := range compositions(who.Key()) {
		if !who.IsEmail() {
			for _, variant := range caseVariants(key) {
				all = append(all, variant, "@"+variant)
			}
			continue
		}
		local, domain, _ := strings.Cut(key, "@")
		readable, _ := idna.ToUnicode(domain) // gives back its input on failure
		for _, variant := range caseVariants(local) {
			all = append(all, variant+"@"+domain, variant+"@"+readable)
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// caseVariants gives every casing of the first four letters beyond ASCII, and the whole in capitals.
func caseVariants(lower string) []string {
	variants := []string{""}
	for _, r := range lower {
		upper, n := unicode.ToUpper(r), len(variants)
		for i := range n {
			if upper != r && upper >= utf8.RuneSelf && n < 16 {
				variants = append(variants, variants[i]+string(upper))
			}
			variants[i] += string(r)
		}
	}
	if len(variants) > 1 {
		variants = append(variants, strings.ToUpper(lower))
	}
	return variants
}

const maxStraySpaces = 3

// untidy adds the blanks that forms and imports leave around a value. Listing them lets an index serve.
func untidy(spellings []string) (all []string) {
	for _, text := range spellings {
		for before := range maxStraySpaces + 1 {
			for after := range maxStraySpaces + 1 {
				all = append(all, strings.Repeat(" ", before)+text+strings.Repeat(" ", after))
			}
		}
		all = append(all, "\t"+text, "\u00a0"+text, "\ufeff"+text)
		for _, after := range []string{"\t", "\n", "\r", "\r\n", "\u00a0", "\u200b"} {
			all = append(all, text+after)
		}
	}
	return all
}

// HasListedSpelling reports whether the account's address is stored with no blanks but those that an index finds.
func (s *Schema) HasListedSpelling(r *Record) bool {
	stored := r.Cell(s.Column(s.Accounts.Email)).Text
	return stored == r.Email || slices.Contains(untidy([]string{r.Email}), stored)
}

// unsure matches what databases fold or encode differently, and what LIKE gives a meaning.
var unsure = regexp.MustCompile(`[^ -~]+|[%_\\]`)

// loosePattern is a LIKE pattern that fits every spelling of an identifier, with any blanks, and other texts too.
func loosePattern(who account.Identifier) string {
	parts := strings.Split(norm.NFC.String(who.Key()), "@")
	if who.IsEmail() && strings.Contains(parts[1], "xn--") {
		parts[1] = ""
	}
	return "%" + unsure.ReplaceAllString(strings.Join(parts, "%@%"), "%") + "%"
}

// inUsualSpellings finds what is stored as typed or in one case, which any plain index serves.
func inUsualSpellings(c *sqldb.Column, who account.Identifier) sqldb.Statement {
	return c.In(c.Value(who.String()), c.Value(who.Key()), c.Value(strings.ToUpper(who.Key())))
}

func arguments(texts []string) []sqldb.Argument {
	all := make([]sqldb.Argument, len(texts))
	for i, text := range texts {
		all[i] = text
	}
	return all
}
