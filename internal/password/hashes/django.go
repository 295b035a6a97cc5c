package hashes

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"fmt"
)

const (
	djangoRounds    = 1_200_000
	djangoSaltChars = 22
)

func djangoFormats() []format {
	argon2 := argon2Format("django-argon2", "argon2", argon2id, 102400, 2, 8)
	argon2.salt = randomText(djangoSaltChars)
	digested := bcryptFormat("django-bcrypt-sha256", "bcrypt_sha256$", "2b", 12)
	digested.digest = func(input string) string {
		sum := sha256.Sum256([]byte(input))
		return hex.EncodeToString(sum[:])
	}
	return []format{
		djangoPBKDF2("django-pbkdf2-sha256", "pbkdf2_sha256$", pbkdf2SHA256, 32),
		djangoPBKDF2("django-pbkdf2-sha1", "pbkdf2_sha1$", pbkdf2SHA1, 20),
		argon2, digested, bcryptFormat("django-bcrypt", "bcrypt$", "2b", 12), djangoScrypt(),
	}
}

func djangoPBKDF2(name, prefix string, kind algorithm, keyBytes int) format {
	return format{
		name: name, prefix: prefix, salt: randomText(djangoSaltChars),
		cost: cost{algorithm: kind, work: djangoRounds, keyBytes: keyBytes},
		decode: func(text string) (record, bool) {
			f := fields{rest: text}
			c := cost{algorithm: kind, work: f.number("$")}
			r := record{cost: c, salt: []byte(f.upTo("$")), key: f.base64(base64.StdEncoding, "")}
			return r, !f.bad && len(r.key) == keyBytes
		},
		encode: func(r record) string {
			return fmt.Sprintf("%d$%s$%s", r.cost.work, r.salt, base64.StdEncoding.EncodeToString(r.key))
		},
	}
}

func djangoScrypt() format {
	return format{
		name: "django-scrypt", prefix: "scrypt$", salt: randomText(djangoSaltChars),
		cost: cost{algorithm: scryptAlgorithm, work: 16384, size: 8, lanes: 5, keyBytes: 64},
		decode: func(text string) (record, bool) {
			f := fields{rest: text}
			work, salt := f.number("$"), f.upTo("$")
			c := cost{algorithm: scryptAlgorithm, work: work, size: f.number("$"), lanes: f.number("$")}
			r := record{cost: c, salt: []byte(salt), key: f.base64(base64.StdEncoding, "")}
			return r, !f.bad && len(r.key) == 64
		},
		encode: func(r record) string {
			key := base64.StdEncoding.EncodeToString(r.key)
			return fmt.Sprintf("%d$%s$%d$%d$%s", r.cost.work, r.salt, r.cost.size, r.cost.lanes, key)
		},
	}
}
