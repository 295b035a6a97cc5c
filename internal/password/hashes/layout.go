package hashes

import (
	"encoding/hex"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// placeholder is a name in braces, which stands for a value in a column's text.
type placeholder string

const (
	keyPlaceholder         placeholder = "key"
	saltPlaceholder        placeholder = "salt"
	saltThenKey            placeholder = "salt+key"
	keyThenSalt            placeholder = "key+salt"
	costPlaceholder        placeholder = "cost"
	log2CostPlaceholder    placeholder = "log2_cost"
	blockSizePlaceholder   placeholder = "block_size"
	memoryPlaceholder      placeholder = "memory_kib"
	parallelismPlaceholder placeholder = "parallelism"
	keyBytesPlaceholder    placeholder = "key_bytes"
)

var (
	textPlaceholders   = []placeholder{keyPlaceholder, saltPlaceholder, saltThenKey, keyThenSalt}
	numberPlaceholders = []placeholder{
		costPlaceholder, log2CostPlaceholder, blockSizePlaceholder, memoryPlaceholder, parallelismPlaceholder,
		keyBytesPlaceholder,
	}
	// Other braces are literal, so that JSON and {SSHA} need no escape.
	placeholderPattern = regexp.MustCompile(`\\?\{(?:0x((?:[0-9a-f]{2})+)\+)?([a-z][a-z0-9_+]*)\}`)
)

const (
	decimalDigits  = "0123456789"
	maxLayoutBytes = 512
)

// layout is the text of one column. It is empty where there is no such column.
type layout []part

// part is a literal, unless it has a placeholder.
type part struct {
	literal     string
	placeholder placeholder
	// header is the bytes that are encoded in front of a joined salt and key.
	header string
}

func (p part) isNumber() bool { return slices.Contains(numberPlaceholders, p.placeholder) }
func (p part) isJoined() bool { return p.placeholder == saltThenKey || p.placeholder == keyThenSalt }

// QuoteLayout returns the layout that stands for exactly this text.
func QuoteLayout(text string) string {
	return placeholderPattern.ReplaceAllStringFunc(text, func(braces string) string {
		return strings.Replace(braces, "{", `\{`, 1)
	})
}

func parseLayout(text string) (layout, error) {
	if len(text) > maxLayoutBytes {
		return nil, fmt.Errorf("it is longer than %d characters", maxLayoutBytes)
	}
	var l layout
	for {
		match := placeholderPattern.FindStringSubmatch(text)
		if match == nil {
			l = l.withLiteral(text)
			return l, l.checkNumbers()
		}
		before, after, _ := strings.Cut(text, match[0])
		l = l.withLiteral(before)
		text = after
		if escaped, found := strings.CutPrefix(match[0], `\`); found {
			l = l.withLiteral(escaped)
			continue
		}
		header, _ := hex.DecodeString(match[1]) // the pattern takes only hex
		p := part{placeholder: placeholder(match[2]), header: string(header)}
		if !p.isNumber() && !slices.Contains(textPlaceholders, p.placeholder) || p.header != "" && !p.isJoined() {
			return nil, fmt.Errorf(`%s is none of the placeholders %v; write \%[1]s for that very text`,
				match[0], slices.Concat(textPlaceholders, numberPlaceholders))
		}
		l = append(l, p)
	}
}

func (l layout) withLiteral(text string) layout {
	if text == "" {
		return l
	}
	if last := len(l) - 1; last >= 0 && l[last].placeholder == "" {
		l[last].literal += text
		return l
	}
	return append(l, part{literal: text})
}

func (l layout) checkNumbers() error {
	for i := 1; i < len(l); i++ {
		if l[i-1].isNumber() && (l[i].literal == "" || madeOf(l[i].literal[:1], decimalDigits)) {
			return errors.New("a number needs a separator after it")
		}
	}
	return nil
}

// count returns how many parts are any of these placeholders.
func (l layout) count(placeholders ...placeholder) int {
	n := 0
	for _, p := range l {
		if slices.Contains(placeholders, p.placeholder) {
			n++
		}
	}
	return n
}

func (l layout) hasLiteral(char byte) bool {
	return slices.ContainsFunc(l, func(p part) bool { return strings.IndexByte(p.literal, char) >= 0 })
}

// split returns the text of each part. It gives a salt or a key the shortest text that fits and lets the rest match.
func (l layout) split(text string, fits func(part, string) bool) ([]string, bool) {
	if len(l) == 0 {
		return nil, text == ""
	}
	shortest, longest := 1, len(text)
	switch p := l[0]; {
	case p.placeholder == "":
		if !strings.HasPrefix(text, p.literal) {
			return nil, false
		}
		shortest, longest = len(p.literal), len(p.literal)
	case p.isNumber():
		longest = len(text) - len(strings.TrimLeft(text, decimalDigits))
		shortest = max(longest, 1)
	case len(l) == 1:
		shortest = max(longest, 1)
	}
	for end := shortest; end <= longest; end++ {
		rest, found := l[1:].split(text[end:], fits)
		if found && fits(l[0], text[:end]) {
			return append([]string{text[:end]}, rest...), true
		}
	}
	return nil, false
}
