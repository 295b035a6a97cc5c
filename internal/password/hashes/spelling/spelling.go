// Package spelling names the ways in which applications write keys and salts as text.
package spelling

import (
	"crypto/rand"
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"strings"
)

const (
	digits       = "0123456789"
	lower        = "abcdefghijklmnopqrstuvwxyz"
	upper        = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"
	alphanumeric = upper + lower + digits
)

// Spelling is an encoding of bytes, or only an alphabet that salts are drawn from.
type Spelling struct {
	Name string
	// alphabet is empty where any byte may appear.
	alphabet string
	encode   func([]byte) string
	decode   func(string) ([]byte, error)
}

// The encodings.
var (
	Hex               = Spelling{"hex", digits + "abcdef", hex.EncodeToString, hex.DecodeString}
	UpperHex          = Spelling{"upper-hex", digits + "ABCDEF", encodeUpperHex, hex.DecodeString}
	Base64            = newBase64("base64", "+/", base64.StdPadding)
	Base64Unpadded    = newBase64("base64-unpadded", "+/", base64.NoPadding)
	Base64URL         = newBase64("base64url", "-_", base64.StdPadding)
	Base64URLUnpadded = newBase64("base64url-unpadded", "-_", base64.NoPadding)
	Passlib           = newBase64("base64-passlib", "./", base64.NoPadding)
	Raw               = Spelling{"raw", "", encodeRaw, decodeRaw}
)

// The alphabets.
var (
	Digits            = Spelling{Name: "digits", alphabet: digits}
	HexDigits         = Spelling{Name: "hex-digits", alphabet: Hex.alphabet}
	LowerAlphanumeric = Spelling{Name: "lower-alphanumeric", alphabet: lower + digits}
	UpperAlphanumeric = Spelling{Name: "upper-alphanumeric", alphabet: upper + digits}
	Alphanumeric      = Spelling{Name: "alphanumeric", alphabet: alphanumeric}
	UUID              = Spelling{Name: "uuid", alphabet: Hex.alphabet + "-"}
)

// Encodings lists the spellings that stand for bytes, the narrower and more usual first.
func Encodings() []Spelling {
	return []Spelling{Hex, UpperHex, Base64, Base64Unpadded, Base64URLUnpadded, Base64URL, Passlib, Raw}
}

// Alphabets lists the spellings that stand for nothing but their text, the narrower first.
func Alphabets() []Spelling {
	return []Spelling{Digits, HexDigits, LowerAlphanumeric, UpperAlphanumeric, Alphanumeric, UUID}
}

func newBase64(name, lastTwo string, padding rune) Spelling {
	alphabet := alphanumeric + lastTwo
	encoding := base64.NewEncoding(alphabet).WithPadding(padding)
	if padding != base64.NoPadding {
		alphabet += string(padding)
	}
	return Spelling{name, alphabet, encoding.EncodeToString, encoding.DecodeString}
}

func encodeUpperHex(data []byte) string     { return fmt.Sprintf("%X", data) }
func encodeRaw(data []byte) string          { return string(data) }
func decodeRaw(text string) ([]byte, error) { return []byte(text), nil }

// IsEncoding reports whether the spelling is one of [Encodings].
func (s Spelling) IsEncoding() bool { return s.encode != nil }

// Has reports whether the character can appear in this spelling.
func (s Spelling) Has(char byte) bool {
	return s.alphabet == "" || strings.IndexByte(s.alphabet, char) >= 0
}

// Encode is for [Encodings] only.
func (s Spelling) Encode(data []byte) string { return s.encode(data) }

// Decode takes only text that Encode would write, down to letter case and padding.
func (s Spelling) Decode(text string) (data []byte, ok bool) {
	if !s.IsEncoding() {
		return nil, false
	}
	data, err := s.decode(text)
	return data, err == nil && s.encode(data) == text
}

// Random returns length random bytes in an encoding, or length characters of an alphabet. A UUID has its own length.
func (s Spelling) Random(length int) string {
	if s.IsEncoding() {
		return s.encode(randomBytes(length))
	}
	if s.Name == UUID.Name {
		id := randomBytes(16)
		id[6] = id[6]&0x0f | 0x40
		id[8] = id[8]&0x3f | 0x80
		return fmt.Sprintf("%x-%x-%x-%x-%x", id[:4], id[4:6], id[6:8], id[8:10], id[10:])
	}
	var text []byte
	for len(text) < length {
		for _, b := range randomBytes(length) {
			if i := int(b % 64); i < len(s.alphabet) {
				text = append(text, s.alphabet[i])
			}
		}
	}
	return string(text[:length])
}

func randomBytes(n int) []byte {
	data := make([]byte, n)
	rand.Read(data)
	return data
}
