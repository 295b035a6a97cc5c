package prove

import (
	"regexp"
	"strings"

	"github.com/relatch/relatch/internal/password/hashes/spelling"
)

var uuidPattern = regexp.MustCompile(`^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$`)

// salt is one way to use a stored salt, and how to make another like it.
type salt struct {
	// text is what is stored, and data what is hashed.
	text      string
	data      []byte
	isDecoded bool
	spelling  spelling.Spelling
	length    int
}

// saltsOf returns the salt as its text and, if it is in an encoding, as its bytes.
func saltsOf(text string) []salt {
	asText := salt{text: text, data: []byte(text)}
	asText.spelling, asText.length = spellingOf(text)
	encoding, data, ok := decode(text)
	if !ok {
		return []salt{asText}
	}
	return []salt{asText, {text: text, data: data, isDecoded: true, spelling: encoding, length: len(data)}}
}

// joinedSalt is for bytes that were encoded together with the key. A few can be letters by chance.
func joinedSalt(data []byte) salt {
	s := salt{text: string(data), data: data, spelling: spelling.Raw, length: len(data)}
	if len(data) >= 8 && !isBinary(s.text) {
		s.spelling, s.length = spellingOf(s.text)
	}
	return s
}

// spellingOf chooses the narrowest spelling that has the text, and letters and digits if none has.
func spellingOf(text string) (s spelling.Spelling, length int) {
	encoding, data, isEncoded := decode(text)
	switch {
	case isBinary(text):
		return spelling.Raw, len(text)
	case uuidPattern.MatchString(text):
		return spelling.UUID, 0
	case isEncoded && isHex(encoding) && !isMadeOf(text, spelling.Digits):
		return encoding, len(data)
	}
	for _, alphabet := range spelling.Alphabets() {
		if alphabet.Name != spelling.UUID.Name && isMadeOf(text, alphabet) {
			return alphabet, len(text)
		}
	}
	if isEncoded {
		return encoding, len(data)
	}
	return spelling.Alphanumeric, len(text)
}

func isMadeOf(text string, s spelling.Spelling) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r > '~' || !s.Has(byte(r&0x7f)) })
}

// hasStrangeCharacters reports whether new salts will lack some kind of character that this one has.
func (s salt) hasStrangeCharacters() bool {
	return !s.spelling.IsEncoding() && !isMadeOf(s.text, s.spelling)
}
