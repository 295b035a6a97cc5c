package hashes

import (
	"crypto/hmac"
	"crypto/md5" //nolint:gosec // WordPress before 6.8 uses it
	"crypto/sha512"
	"encoding/base64"
	"slices"
	"strings"
)

const (
	phpassSaltChars = 8
	phpassKeyChars  = 22
)

func wordPressFormats() []format {
	digested := bcryptFormat("wordpress", "$wp", "2y", 10)
	digested.digest = func(input string) string {
		mac := hmac.New(sha512.New384, []byte("wp-sha384"))
		mac.Write([]byte(input))
		return base64.StdEncoding.EncodeToString(mac.Sum(nil))
	}
	all := []format{digested, bcryptFormat("wordpress-2y", "", "2y", 10), {
		name: "wordpress-phpass", prefix: "$P$", salt: randomText(phpassSaltChars),
		cost: cost{algorithm: phpass, work: 13, keyBytes: phpassKeyChars},
		decode: func(text string) (record, bool) {
			if len(text) != 1+phpassSaltChars+phpassKeyChars || !madeOf(text, cryptAlphabet) {
				return record{}, false
			}
			c := cost{algorithm: phpass, work: strings.IndexByte(cryptAlphabet, text[0])}
			salt, key := text[1:1+phpassSaltChars], text[1+phpassSaltChars:]
			return record{cost: c, salt: []byte(salt), key: []byte(key)}, true
		},
		encode: func(r record) string { return string(cryptAlphabet[r.cost.work]) + string(r.salt) + string(r.key) },
	}}
	for i := range all {
		all[i].clean = slashAndTrim
	}
	return all
}

// slashAndTrim gives the text that WordPress's login form hands to its hash check.
func slashAndTrim(password string) string {
	slashed := strings.NewReplacer(`\`, `\\`, `'`, `\'`, `"`, `\"`).Replace(password)
	return strings.Trim(slashed, " \t\r\n\v")
}

// derivePhpass returns the key as the hash spells it: six bits a character, lowest first.
//
//nolint:gosec // the format is MD5
func derivePhpass(input, salt []byte, work int) []byte {
	sum := md5.Sum(slices.Concat(salt, input))
	block := slices.Concat(sum[:], input)
	for range 1 << work {
		sum = md5.Sum(block)
		copy(block, sum[:])
	}
	var key []byte
	var pending, bits uint
	for _, b := range sum {
		pending |= uint(b) << bits
		for bits += 8; bits >= 6; bits -= 6 {
			key = append(key, cryptAlphabet[pending&63])
			pending >>= 6
		}
	}
	return append(key, cryptAlphabet[pending])
}
