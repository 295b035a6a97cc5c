package hashes

import (
	"errors"
	"fmt"

	"golang.org/x/crypto/bcrypt"
)

const (
	bcryptInputBytes = 72
	bcryptSaltChars  = 22
	bcryptKeyChars   = 31
)

// Bcrypt returns bcrypt with the prefix $2b$ at cost 12.
func Bcrypt() Format {
	f := bcryptFormats()[0]
	return &f
}

func bcryptFormats() []format {
	return []format{
		bcryptFormat("bcrypt", "", "2b", 12),
		bcryptFormat("bcrypt-2a", "", "2a", 12),
		bcryptFormat("bcrypt-2y", "", "2y", 12),
	}
}

// bcryptFormat writes one version after an application's label, and verifies
// all three: the digest is the same, but some applications insist on theirs.
func bcryptFormat(name, label, version string, work int) format {
	return format{
		name:     name,
		prefix:   label + "$" + version + "$",
		siblings: []string{label + "$2a$", label + "$2b$", label + "$2y$"},
		cost:     cost{algorithm: bcryptAlgorithm, work: work, keyBytes: bcryptKeyChars},
		decode:   decodeBcrypt,
		encode:   encodeBcrypt,
	}
}

// decodeBcrypt leaves salt and key as text, which is how the library takes them.
func decodeBcrypt(text string) (record, bool) {
	f := fields{rest: text}
	c := cost{algorithm: bcryptAlgorithm, work: f.number("$")}
	if f.bad || len(text) != len("12$")+len(f.rest) {
		return record{}, false
	}
	if len(f.rest) != bcryptSaltChars+bcryptKeyChars || !madeOf(f.rest, cryptAlphabet) {
		return record{}, false
	}
	return record{cost: c, salt: []byte(f.rest[:bcryptSaltChars]), key: []byte(f.rest[bcryptSaltChars:])}, true
}

func encodeBcrypt(r record) string { return fmt.Sprintf("%02d$%s%s", r.cost.work, r.salt, r.key) }

// newBcrypt cuts only a pepper, as Devise does: Check has refused a longer password.
func newBcrypt(c cost, input []byte) (record, error) {
	hash, err := bcrypt.GenerateFromPassword(input[:min(len(input), bcryptInputBytes)], c.work)
	if err != nil {
		return record{}, err
	}
	r, _ := decodeBcrypt(string(hash[len("$2a$"):]))
	return r, nil
}

func matchesBcrypt(r record, input []byte) (bool, error) {
	err := bcrypt.CompareHashAndPassword([]byte("$2a$"+encodeBcrypt(r)), input[:min(len(input), bcryptInputBytes)])
	if errors.Is(err, bcrypt.ErrMismatchedHashAndPassword) {
		return false, nil
	}
	return err == nil, err
}
