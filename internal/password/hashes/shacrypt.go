package hashes

import (
	"crypto/sha256"
	"crypto/sha512"
	"fmt"
	"strings"

	"github.com/go-crypt/x/crypt"
)

const (
	// shaCryptRounds are meant by a hash that names none.
	shaCryptRounds    = 5000
	shaCryptSaltChars = 16
	// shaCryptInputBytes is libxcrypt's limit. Each round hashes the whole password.
	shaCryptInputBytes = 511
)

// shaCryptFormats are crypt(3)'s, as passlib and PHP write them. Salt and key stay text.
func shaCryptFormats() []format {
	return []format{
		shaCryptFormat("sha512-crypt", "$6$", cost{algorithm: sha512Crypt, work: 656_000, keyBytes: 86}),
		shaCryptFormat("sha256-crypt", "$5$", cost{algorithm: sha256Crypt, work: 535_000, keyBytes: 43}),
	}
}

func shaCryptFormat(name, prefix string, usual cost) format {
	return format{
		name: name, prefix: prefix, cost: usual, salt: randomText(shaCryptSaltChars),
		decode: func(text string) (record, bool) {
			f := fields{rest: text}
			c := cost{algorithm: usual.algorithm, work: shaCryptRounds}
			if strings.HasPrefix(text, "rounds=") {
				f.skip("rounds=")
				c.work = f.number("$")
			}
			salt, key := f.upTo("$"), f.upTo("")
			isWhole := len(salt) <= shaCryptSaltChars && len(key) == usual.keyBytes && madeOf(key, cryptAlphabet)
			return record{cost: c, salt: []byte(salt), key: []byte(key)}, !f.bad && isWhole
		},
		encode: func(r record) string {
			if r.cost.work == shaCryptRounds {
				return fmt.Sprintf("%s$%s", r.salt, r.key)
			}
			return fmt.Sprintf("rounds=%d$%s$%s", r.cost.work, r.salt, r.key)
		},
	}
}

func (c cost) isSHACrypt() bool { return c.algorithm == sha256Crypt || c.algorithm == sha512Crypt }

func deriveSHACrypt(c cost, input, salt []byte) ([]byte, error) {
	switch {
	case len(input) > shaCryptInputBytes:
		return nil, fmt.Errorf("%s takes at most %d bytes", c.algorithm, shaCryptInputBytes)
	case c.algorithm == sha256Crypt:
		return crypt.KeySHACrypt(sha256.New, input, salt, c.work), nil
	}
	return crypt.KeySHACrypt(sha512.New, input, salt, c.work), nil
}
