package hashes

import (
	"crypto/rand"
	"encoding/base64"
	"encoding/hex"
	"strconv"
	"strings"
)

// cryptAlphabet is base64 as crypt(3) orders it.
const cryptAlphabet = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"

func randomBytes(n int) func() []byte {
	return func() []byte {
		salt := make([]byte, n)
		rand.Read(salt)
		return salt
	}
}

// randomText makes salts of n letters and digits.
func randomText(n int) func() []byte {
	return func() []byte {
		var salt []byte
		for len(salt) < n {
			for _, b := range randomBytes(n)() {
				if i := b % 64; i >= 2 {
					salt = append(salt, cryptAlphabet[i])
				}
			}
		}
		return salt[:n]
	}
}

func madeOf(text, alphabet string) bool { return strings.Trim(text, alphabet) == "" }

// fields reads the parts of a hash in order. After an error it returns zero
// values, so a decoder asks only once, at its end, whether all went well.
type fields struct {
	rest string
	bad  bool
}

// upTo returns the text before the next separator, or all that is left if that is empty.
func (f *fields) upTo(separator string) string {
	text := f.rest
	rest := ""
	found := !strings.Contains(f.rest, "$")
	if separator != "" {
		text, rest, found = strings.Cut(f.rest, separator)
	}
	f.rest, f.bad = rest, f.bad || !found
	return text
}

func (f *fields) skip(literal string) {
	rest, found := strings.CutPrefix(f.rest, literal)
	f.rest, f.bad = rest, f.bad || !found
}

func (f *fields) number(separator string) int {
	text := f.upTo(separator)
	f.bad = f.bad || text == "" || !madeOf(text, "0123456789")
	n, _ := strconv.Atoi(text) // too large a figure comes back as the largest, and is refused as such
	return n
}

func (f *fields) base64(encoding *base64.Encoding, separator string) []byte {
	data, err := encoding.DecodeString(f.upTo(separator))
	f.bad = f.bad || err != nil
	return data
}

func (f *fields) hex(separator string) []byte {
	data, err := hex.DecodeString(f.upTo(separator))
	f.bad = f.bad || err != nil
	return data
}
