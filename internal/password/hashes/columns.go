package hashes

import (
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"
)

const maxColumnBytes = 2048

// contents is what the columns hold, taken apart.
type contents struct {
	cost cost
	// salt is spelled as it is stored. key is decoded, or is the whole hash of a named format.
	salt string
	key  []byte
}

// field is a placeholder with the text that a column has in its place.
type field struct {
	part
	text string
}

func (s Scheme) write(c contents) Stored {
	return Stored{
		Hash:      s.writeColumn(s.hashLayout, c),
		Salt:      s.writeColumn(s.saltLayout, c),
		Algorithm: s.writeColumn(s.algorithmLayout, c),
	}
}

func (s Scheme) writeColumn(l layout, c contents) string {
	var text strings.Builder
	for _, p := range l {
		switch p.placeholder {
		case "":
			text.WriteString(p.literal)
		case keyPlaceholder:
			text.WriteString(s.encoding.Encode(c.key))
		case saltPlaceholder:
			text.WriteString(c.salt)
		case saltThenKey:
			text.WriteString(s.encoding.Encode([]byte(p.header + c.salt + string(c.key))))
		case keyThenSalt:
			text.WriteString(s.encoding.Encode([]byte(p.header + string(c.key) + c.salt)))
		default:
			text.WriteString(strconv.Itoa(c.cost.number(p.placeholder)))
		}
	}
	return text.String()
}

// read takes the columns apart. The cost is the scheme's, but for the figures that they name.
func (s Scheme) read(stored Stored) (contents, error) {
	fields, err := s.split(stored)
	if err != nil {
		return contents{}, err
	}
	c := contents{cost: s.cost}
	for _, f := range fields {
		if f.isNumber() {
			n, _ := strconv.Atoi(f.text) // too large a figure comes back as the largest, and is refused as such
			c.cost.setNumber(f.placeholder, n)
		}
	}
	for _, f := range fields {
		switch {
		case f.placeholder == saltPlaceholder:
			c.salt = f.text
		case f.placeholder == keyPlaceholder:
			c.key, _ = s.encoding.Decode(f.text) // fits has tried it
		case f.isJoined():
			c.salt, c.key = s.separate(f, c.cost.keyBytes)
		}
	}
	if s.named != nil {
		r, err := s.named.parse(string(c.key))
		if err != nil {
			return contents{}, err
		}
		c.cost = r.cost
	} else if err := c.cost.checkUpTo(maxRecipeKeyBytes); err != nil {
		return contents{}, fmt.Errorf("%s: %w", s.Name(), err)
	}
	return c, s.checkAgreement(c, fields)
}

func (s Scheme) split(stored Stored) ([]field, error) {
	var fields []field
	for _, column := range []struct {
		name, text string
		layout     layout
		mismatch   error
	}{
		{"algorithm", stored.Algorithm, s.algorithmLayout, ErrUnknown},
		{"hash", stored.Hash, s.hashLayout, ErrMalformed},
		{"salt", stored.Salt, s.saltLayout, ErrMalformed},
	} {
		if len(column.layout) == 0 {
			continue
		}
		texts, found := []string(nil), false
		if len(column.text) <= maxColumnBytes {
			texts, found = column.layout.split(column.text, s.fits)
		}
		if !found {
			return nil, fmt.Errorf("%s: %w (the %s column does not fit)", s.Name(), column.mismatch, column.name)
		}
		for i, p := range column.layout {
			fields = append(fields, field{p, texts[i]})
		}
	}
	return fields, nil
}

// fits reports whether a part can stand for the text.
func (s Scheme) fits(p part, text string) bool {
	if p.placeholder == saltPlaceholder {
		return s.isSalt(text)
	}
	if p.placeholder != keyPlaceholder && !p.isJoined() {
		return true
	}
	data, ok := s.encoding.Decode(text)
	if !ok || !strings.HasPrefix(string(data), p.header) {
		return false
	}
	return p.isJoined() || s.named != nil || s.names(keyBytesPlaceholder) || len(data) == s.cost.keyBytes
}

// isSalt takes more than new salts are made of where the salt is used as text, since the application does.
func (s Scheme) isSalt(text string) bool {
	if s.saltIsBare() && len(text) != s.saltChars {
		return false
	}
	if s.decodesSalt {
		_, ok := s.saltSpelling.Decode(text)
		return ok
	}
	if s.UsesSalt() {
		return true
	}
	for _, char := range []byte(text) {
		isWord := madeOf(string(rune(char)), cryptAlphabet[2:])
		isPunctuation := char > ' ' && char <= '~' && !s.hashLayout.hasLiteral(char)
		if !isWord && !isPunctuation && !s.saltSpelling.Has(char) {
			return false
		}
	}
	return true
}

// saltIsBare reports whether the hash column holds a salt and a key with no label or separator.
// Then only its length tells it from a hash of another kind.
func (s Scheme) saltIsBare() bool {
	return !s.UsesSalt() && !slices.ContainsFunc(s.hashLayout, func(p part) bool { return p.literal != "" })
}

// separate parts a joined salt and key. It returns nothing if there is no room for both.
func (s Scheme) separate(f field, keyBytes int) (salt string, key []byte) {
	data, _ := s.encoding.Decode(f.text) // fits has tried it
	data = data[len(f.header):]
	saltBytes := len(data) - keyBytes
	if saltBytes < 1 || s.saltIsBare() && saltBytes != s.saltChars {
		return "", nil
	}
	if f.placeholder == saltThenKey {
		return string(data[:saltBytes]), data[saltBytes:]
	}
	return string(data[keyBytes:]), data[:keyBytes]
}

// checkAgreement refuses columns that contradict each other, or the key.
func (s Scheme) checkAgreement(c contents, fields []field) error {
	if s.named == nil && len(c.key) != c.cost.keyBytes {
		return fmt.Errorf("%s: %w (its length is wrong)", s.Name(), ErrMalformed)
	}
	for _, f := range fields {
		if f.isNumber() && f.text != strconv.Itoa(c.cost.number(f.placeholder)) {
			return fmt.Errorf("%s: %w (its figures for %s disagree)", s.Name(), ErrMalformed, f.placeholder)
		}
	}
	return nil
}

// names reports whether any column has the placeholder.
func (s Scheme) names(p placeholder) bool {
	return s.hashLayout.count(p)+s.saltLayout.count(p)+s.algorithmLayout.count(p) > 0
}

func (c cost) number(p placeholder) int {
	switch p {
	case log2CostPlaceholder:
		return bits.TrailingZeros(uint(c.work))
	case blockSizePlaceholder, memoryPlaceholder:
		return c.size
	case parallelismPlaceholder:
		return c.lanes
	case keyBytesPlaceholder:
		return c.keyBytes
	}
	return c.work
}

func (c *cost) setNumber(p placeholder, n int) {
	switch p {
	case log2CostPlaceholder:
		c.work = 1 << min(n, 30)
	case blockSizePlaceholder, memoryPlaceholder:
		c.size = n
	case parallelismPlaceholder:
		c.lanes = n
	case keyBytesPlaceholder:
		c.keyBytes = n
	default:
		c.work = n
	}
}
