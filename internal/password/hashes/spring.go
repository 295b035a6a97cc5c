package hashes

import (
	"encoding/base64"
	"fmt"
	"math/bits"
	"strconv"
)

func springFormats() []format {
	const v58 = "@SpringSecurity_v5_8}"
	return []format{
		bcryptFormat("spring-bcrypt", "{bcrypt}", "2a", 10),
		argon2Format("spring-argon2", "{argon2}", argon2id, 4096, 3, 1),
		argon2Format("spring-argon2-5.8", "{argon2"+v58, argon2id, 16384, 2, 1),
		springPBKDF2("spring-pbkdf2", "{pbkdf2}", pbkdf2SHA1, 185_000, 8),
		springPBKDF2("spring-pbkdf2-5.8", "{pbkdf2"+v58, pbkdf2SHA256, 310_000, 16),
		springScrypt("spring-scrypt", "{scrypt}$", 16384),
		springScrypt("spring-scrypt-5.8", "{scrypt"+v58+"$", 65536),
	}
}

func springPBKDF2(name, prefix string, kind algorithm, rounds, saltBytes int) format {
	c := cost{algorithm: kind, work: rounds, keyBytes: 32, fixed: true}
	return format{
		name: name, prefix: prefix, cost: c, salt: randomBytes(saltBytes),
		decode: func(text string) (record, bool) {
			f := fields{rest: text}
			data := f.hex("")
			if f.bad || len(data) != saltBytes+c.keyBytes {
				return record{}, false
			}
			return record{cost: c, salt: data[:saltBytes], key: data[saltBytes:]}, true
		},
		encode: func(r record) string { return fmt.Sprintf("%x%x", r.salt, r.key) },
	}
}

// springScrypt packs log2 N, r and p into one hex number, a byte each.
func springScrypt(name, prefix string, n int) format {
	b64 := base64.StdEncoding
	return format{
		name: name, prefix: prefix, salt: randomBytes(16),
		cost: cost{algorithm: scryptAlgorithm, work: n, size: 8, lanes: 1, keyBytes: 32},
		decode: func(text string) (record, bool) {
			f := fields{rest: text}
			packed, err := strconv.ParseInt(f.upTo("$"), 16, 32)
			if err != nil || packed < 0 {
				return record{}, false
			}
			c := cost{
				algorithm: scryptAlgorithm,
				work:      1 << min(packed>>16, 30),
				size:      int(packed >> 8 & 0xff),
				lanes:     int(packed & 0xff),
			}
			r := record{cost: c, salt: f.base64(b64, "$"), key: f.base64(b64, "")}
			return r, !f.bad
		},
		encode: func(r record) string {
			log2 := bits.TrailingZeros(uint(r.cost.work))
			salt, key := b64.EncodeToString(r.salt), b64.EncodeToString(r.key)
			return fmt.Sprintf("%x%02x%02x$%s$%s", log2, r.cost.size, r.cost.lanes, salt, key)
		},
	}
}
