package hashes

import (
	"encoding/hex"
	"fmt"

	"golang.org/x/text/unicode/norm"
)

// betterAuthFormat is "salt:key" in hex. The salt is used as that text, not decoded.
func betterAuthFormat() format {
	const saltChars, keyBytes = 32, 64
	c := cost{algorithm: scryptAlgorithm, work: 16384, size: 16, lanes: 1, keyBytes: keyBytes, fixed: true}
	return format{
		name: "better-auth", cost: c, clean: norm.NFKC.String,
		claims: func(hash string) bool {
			return len(hash) > saltChars && hash[saltChars] == ':' && madeOf(hash[:saltChars], "0123456789abcdef")
		},
		salt: func() []byte { return hex.AppendEncode(nil, randomBytes(saltChars/2)()) },
		decode: func(text string) (record, bool) {
			f := fields{rest: text}
			r := record{cost: c, salt: []byte(f.upTo(":")), key: f.hex("")}
			return r, !f.bad && len(r.salt) == saltChars && len(r.key) == keyBytes
		},
		encode: func(r record) string { return fmt.Sprintf("%s:%x", r.salt, r.key) },
	}
}
