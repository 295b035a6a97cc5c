// Package password decides which passwords are acceptable, and makes temporary ones.
package password

import (
	"cmp"
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/relatch/relatch/internal/locale"
)

// MaxLength is the most characters that a password may have.
const MaxLength = 128

// MaxHistory bounds [Policy.History], since each remembered password costs a hash.
const MaxHistory = 24

// Preset names a set of rules.
type Preset string

// The presets.
const (
	Standard Preset = "standard"
	Strong   Preset = "strong"
	Basic    Preset = "basic"
	NIST     Preset = "nist"
)

// Policy is an organization's choice of rules. Zero fields are inherited.
type Policy struct {
	Preset Preset `json:"preset,omitzero"`
	// MinLength raises the preset's minimum.
	MinLength int `json:"min_length,omitzero"`
	// History is how many recent passwords may not be used again.
	History int `json:"history,omitzero"`
}

// Over fills the policy's zero fields from defaults.
func (p Policy) Over(defaults Policy) Policy {
	return Policy{
		Preset:    cmp.Or(p.Preset, defaults.Preset),
		MinLength: cmp.Or(p.MinLength, defaults.MinLength),
		History:   cmp.Or(p.History, defaults.History),
	}
}

// Validate says what is wrong with the policy, if anything.
func (p Policy) Validate() error {
	switch p.Preset {
	case "", Standard, Strong, Basic, NIST:
	default:
		return errors.New("the policy must be standard, strong, basic or nist")
	}
	if p.MinLength != 0 && (p.MinLength < 8 || p.MinLength > 64) {
		return errors.New("the minimum length must be from 8 to 64")
	}
	if p.History < 0 || p.History > MaxHistory {
		return errors.New("the history must be from 0 to 24 passwords")
	}
	return nil
}

// Rules are what one password is held to.
type Rules struct {
	Preset    Preset
	MinLength int
	// Classes asks for an upper-case and a lower-case letter, a digit and a symbol.
	Classes bool
	History int
}

// Rules returns the rules for an account. Owners and staff are privileged, and
// get the strong preset unless the policy is nist.
func (p Policy) Rules(privileged bool) Rules {
	r := Rules{Preset: cmp.Or(p.Preset, Standard), MinLength: 8, History: p.History}
	if privileged && r.Preset != NIST {
		r.Preset = Strong
	}
	switch r.Preset {
	case Standard:
		r.Classes = true
	case Strong:
		r.MinLength, r.Classes = 12, true
	case NIST:
		r.MinLength = 15
	}
	r.MinLength = max(r.MinLength, p.MinLength)
	return r
}

var classes = []struct {
	id  string
	has func(rune) bool
}{
	{"upper", unicode.IsUpper},
	{"lower", unicode.IsLower},
	{"digit", unicode.IsDigit},
	{"symbol", func(r rune) bool { return unicode.IsPunct(r) || unicode.IsSymbol(r) }},
}

// Unmet returns a sentence for each rule that the password breaks. Own is the
// account's address and handle, where the caller may know them.
func (r Rules) Unmet(password string, own ...string) []locale.Text {
	if !utf8.ValidString(password) || strings.ContainsRune(password, 0) {
		return []locale.Text{{Key: "password.unusable_character"}}
	}
	var unmet []locale.Text
	switch {
	case utf8.RuneCountInString(password) > MaxLength:
		return []locale.Text{{Key: "password.too_long", Count: MaxLength}}
	case utf8.RuneCountInString(norm.NFC.String(password)) < r.MinLength:
		unmet = append(unmet, locale.Text{Key: "password.too_short", Count: r.MinLength})
	}
	for _, class := range classes {
		if r.Classes && !strings.ContainsFunc(password, class.has) {
			unmet = append(unmet, locale.Text{Key: "password.needs_" + class.id})
		}
	}
	switch {
	case len(unmet) > 0:
		return unmet
	case isOwn(password, own):
		return []locale.Text{{Key: "password.is_own"}}
	case isCommon(password):
		return []locale.Text{{Key: "password.is_common"}}
	}
	return nil
}

// Item is one rule that a page can tick off while the person types.
type Item struct {
	ID   string
	Text locale.Text
}

// Checklist returns the rules that need nothing but the password to check.
func (r Rules) Checklist() []Item {
	items := []Item{{"length", locale.Text{Key: "rule.length", Count: r.MinLength}}}
	for _, class := range classes {
		if r.Classes {
			items = append(items, Item{class.id, locale.Text{Key: "rule." + class.id}})
		}
	}
	return items
}
