package hashes

import (
	"crypto/aes"
	"crypto/cipher"
	"encoding/base64"
	"slices"

	"golang.org/x/crypto/scrypt"
)

// firebaseFormat verifies Firebase's scrypt in the form that Supabase gives it,
// which holds the project's parameters, all values in padded base64:
//
//	$fbscrypt$v=1,n=<mem_cost>,r=<rounds>,p=1,ss=<salt separator>,sk=<signer key>$<salt>$<hash>
func firebaseFormat() format {
	b64 := base64.StdEncoding
	return format{
		name: "firebase-scrypt", prefix: "$fbscrypt$",
		decode: func(text string) (record, bool) {
			f := fields{rest: text}
			f.skip("v=1,n=")
			c := cost{
				algorithm: firebaseScrypt,
				work:      1 << min(f.number(",r="), 30),
				size:      f.number(",p="),
				lanes:     f.number(",ss="),
			}
			separator := f.base64(b64, ",sk=")
			signer := f.base64(b64, "$")
			salt := f.base64(b64, "$")
			key := f.base64(b64, "")
			r := record{cost: c, salt: slices.Concat(signer, salt, separator), key: key}
			return r, !f.bad && len(signer) == len(key)
		},
	}
}

// deriveFirebase takes a salt that starts with the signer key, which is as long as the hash.
func deriveFirebase(c cost, input, salt []byte) ([]byte, error) {
	secret, err := scrypt.Key(input, salt[c.keyBytes:], c.work, c.size, c.lanes, 32)
	if err != nil {
		return nil, err
	}
	block, err := aes.NewCipher(secret)
	if err != nil {
		return nil, err
	}
	key := make([]byte, c.keyBytes)
	stream := cipher.NewCTR(block, make([]byte, aes.BlockSize)) //nolint:gosec // the format has a zero IV
	stream.XORKeyStream(key, salt[:c.keyBytes])
	return key, nil
}
