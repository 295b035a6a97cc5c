package prove

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/relatch/relatch/internal/password/hashes/spelling"
)

const (
	minKeyBytes   = 16
	minSaltBytes  = 2
	maxLabelBytes = 256
	maxReadings   = 96
)

// span is a part of the hash column's text.
type span struct{ start, end int }

func (s span) in(text string) string { return text[s.start:s.end] }
func (s span) length() int           { return s.end - s.start }
func (s span) overlaps(t span) bool  { return s.start < t.end && t.start < s.end }

// key is a span that may be the result of a function.
type key struct {
	span
	encoding spelling.Spelling
	data     []byte
}

// slot is a span that a layout has a placeholder for.
type slot struct {
	span
	placeholder string
}

// reading is one way to take the stored text apart.
type reading struct {
	key  key
	salt salt
	// saltColumn is empty if the salt is in the hash column, or there is none.
	saltColumn Column
	// slots are in order. The text around them is labels and numbers.
	slots []slot
	// isJoined is set where nothing shows where the salt ends and the key begins.
	isJoined   bool
	likelihood float64
}

func (r reading) isSalted() bool { return r.salt.text != "" }

// labels returns the text before, between and after the slots.
func (r reading) labels(text string) []string {
	var labels []string
	start := 0
	for _, s := range r.slots {
		labels = append(labels, text[start:s.start])
		start = s.end
	}
	return append(labels, text[start:])
}

// fieldPatterns overlap, since ".", "-" and "_" are separators in one hash and digits of base64 in another.
var fieldPatterns = []*regexp.Regexp{
	regexp.MustCompile(`[A-Za-z0-9+/]+=*`),
	regexp.MustCompile(`[A-Za-z0-9_-]+=*`),
	regexp.MustCompile(`[A-Za-z0-9./]+`),
	regexp.MustCompile(`[A-Za-z0-9]+=*`),
}

// fieldsIn returns the spans that may be a key or a salt, the longest first.
func fieldsIn(text string) []span {
	var fields []span
	for _, pattern := range fieldPatterns {
		for _, match := range pattern.FindAllStringIndex(text, maxCandidates) {
			field := span{match[0], match[1]}
			isFragment := touches(text, field, "+") || strings.HasPrefix(text[field.end:], "=")
			if field.length() >= minSaltBytes && !isFragment && !slices.Contains(fields, field) {
				fields = append(fields, field)
			}
		}
	}
	slices.SortStableFunc(fields, func(a, b span) int { return b.length() - a.length() })
	return fields
}

func touches(text string, s span, chars string) bool {
	return s.start > 0 && strings.IndexByte(chars, text[s.start-1]) >= 0 ||
		s.end < len(text) && strings.IndexByte(chars, text[s.end]) >= 0
}

func isBinary(text string) bool {
	return !utf8.ValidString(text) || strings.ContainsFunc(text, func(r rune) bool {
		return unicode.IsControl(r) && !unicode.IsSpace(r)
	})
}

// decode returns the first encoding that the text is in, other than raw.
func decode(text string) (spelling.Spelling, []byte, bool) {
	for _, encoding := range spelling.Encodings() {
		if data, ok := encoding.Decode(text); ok && encoding.Name != spelling.Raw.Name {
			return encoding, data, true
		}
	}
	return spelling.Spelling{}, nil, false
}

func isHex(s spelling.Spelling) bool {
	return s.Name == spelling.Hex.Name || s.Name == spelling.UpperHex.Name
}

func keysIn(text string) []key {
	if isBinary(text) {
		return []key{{span{0, len(text)}, spelling.Raw, []byte(text)}}
	}
	var keys []key
	for _, field := range fieldsIn(text) {
		written := field.in(text)
		encoding, data, ok := decode(written)
		hasBothCases := strings.ToLower(written) != written && strings.ToUpper(written) != written
		if ok && len(data) >= minKeyBytes && (isHex(encoding) || hasBothCases) {
			keys = append(keys, key{field, encoding, data})
		}
	}
	return keys
}

// readingsOf returns the readings of a hash that is of no named format, the likeliest first.
func readingsOf(e Evidence) []reading {
	var readings []reading
	for _, k := range keysIn(e.Hash) {
		readings = append(readings, readingsAround(e, k)...)
		if !isHex(k.encoding) {
			readings = append(readings, joinedBytes(e.Hash, k)...)
		}
	}
	for _, field := range fieldsIn(e.Hash) {
		readings = append(readings, joinedHex(e.Hash, field)...)
	}
	for i := range readings {
		readings[i].likelihood = readings[i].judge(e)
	}
	slices.SortStableFunc(readings, func(a, b reading) int { return cmp.Compare(b.likelihood, a.likelihood) })
	return readings[:min(len(readings), maxReadings)]
}

// readingsAround pairs a key with no salt, with each other field and with each salt column.
func readingsAround(e Evidence, k key) []reading {
	keySlot := slot{k.span, "{key}"}
	readings := []reading{{key: k, slots: []slot{keySlot}}}
	for _, field := range fieldsIn(e.Hash) {
		if field.overlaps(k.span) || isLabel(field.in(e.Hash)) {
			continue
		}
		for _, s := range saltsOf(field.in(e.Hash)) {
			readings = append(readings, reading{key: k, salt: s, slots: inOrder(keySlot, slot{field, "{salt}"})})
		}
	}
	for _, column := range e.Salts {
		for _, s := range saltsOf(column.Value) {
			readings = append(readings, reading{key: k, salt: s, saltColumn: column, slots: []slot{keySlot}})
		}
	}
	return explaining(e.Hash, readings)
}

func inOrder(a, b slot) []slot {
	if a.start > b.start {
		return []slot{b, a}
	}
	return []slot{a, b}
}

// explaining drops the readings that would make a constant of something that differs from row to row.
func explaining(text string, readings []reading) []reading {
	return slices.DeleteFunc(readings, func(r reading) bool {
		labels := strings.Join(r.labels(text), " ")
		return len(labels) > maxLabelBytes || looksRandom(labels)
	})
}

var joinedKeyBytes = []int{32, 20, 64, 16, 24, 48}

// joinedBytes reads a key's bytes as a salt and a key in either order, with or without a version byte in front.
func joinedBytes(text string, whole key) []reading {
	var readings []reading
	add := func(placeholder string, saltData, keyData []byte) {
		readings = append(readings, reading{
			key: key{whole.span, whole.encoding, keyData}, salt: joinedSalt(saltData),
			slots: []slot{{whole.span, placeholder}}, isJoined: true,
		})
	}
	data := whole.data
	for _, keyBytes := range joinedKeyBytes {
		saltBytes := len(data) - keyBytes
		if saltBytes < minSaltBytes {
			continue
		}
		add("{salt+key}", data[:saltBytes], data[saltBytes:])
		add("{key+salt}", data[keyBytes:], data[:keyBytes])
		if data[0] < 4 && saltBytes%8 == 1 {
			add(fmt.Sprintf("{0x%02x+salt+key}", data[0]), data[1:saltBytes], data[saltBytes:])
		}
	}
	return explaining(text, readings)
}

// joinedHex reads a field as a key in hex with a salt right before or after it.
func joinedHex(text string, field span) []reading {
	var readings []reading
	add := func(keySpan, saltSpan span) {
		encoding, data, _ := decode(keySpan.in(text))
		if !isHex(encoding) {
			return
		}
		for _, s := range saltsOf(saltSpan.in(text)) {
			readings = append(readings, reading{
				key: key{keySpan, encoding, data}, salt: s,
				slots: inOrder(slot{keySpan, "{key}"}, slot{saltSpan, "{salt}"}), isJoined: true,
			})
		}
	}
	for _, keyBytes := range joinedKeyBytes {
		keyChars := 2 * keyBytes
		if field.length() >= keyChars+minSaltBytes {
			add(span{field.end - keyChars, field.end}, span{field.start, field.end - keyChars})
			add(span{field.start, field.start + keyChars}, span{field.start + keyChars, field.end})
		}
	}
	return explaining(text, readings)
}

// judge weighs a reading against the others. The figures are judgement, and only order the search.
func (r reading) judge(e Evidence) float64 {
	likelihood := 1.0
	switch len(r.key.data) {
	case 32, 64:
	case 20, 50, 128, 256, 512:
		likelihood *= 0.7
	default:
		likelihood *= 0.15
	}
	if len(r.salt.data) > len(r.key.data) && r.saltColumn.Name == "" {
		likelihood *= 0.3
	}
	if r.isJoined {
		likelihood *= r.judgeJoin(e)
	}
	// The start of a PBKDF2 or scrypt key is a valid shorter key, so a fragment must come after the whole.
	if !isHex(r.key.encoding) && touches(e.Hash, r.key.span, "./-_") {
		likelihood *= 0.02
	}
	if r.salt.isDecoded && isHex(r.salt.spelling) {
		likelihood *= 0.7
	}
	if i := slices.Index(e.Salts, r.saltColumn); i > 0 {
		likelihood /= float64(1 + i)
	}
	return likelihood
}

func (r reading) judgeJoin(e Evidence) float64 {
	likelihood := 0.5
	if !slices.Contains([]int{8, 16, 32, 64}, len(r.salt.data)) {
		likelihood *= 0.05
	}
	if first := r.slots[0].placeholder; strings.HasPrefix(first, "{key") {
		likelihood *= 0.3
	}
	if len(e.Salts) > 0 {
		likelihood *= 0.05
	}
	return likelihood
}
