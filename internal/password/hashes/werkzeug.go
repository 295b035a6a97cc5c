package hashes

import "fmt"

const werkzeugSaltChars = 16

func werkzeugFormats() []format {
	return []format{
		{
			name: "werkzeug-scrypt", prefix: "scrypt:", salt: randomText(werkzeugSaltChars),
			cost: cost{algorithm: scryptAlgorithm, work: 32768, size: 8, lanes: 1, keyBytes: 64},
			decode: func(text string) (record, bool) {
				f := fields{rest: text}
				c := cost{algorithm: scryptAlgorithm, work: f.number(":"), size: f.number(":"), lanes: f.number("$")}
				r := record{cost: c, salt: []byte(f.upTo("$")), key: f.hex("")}
				return r, !f.bad && len(r.key) == 64
			},
			encode: func(r record) string {
				return fmt.Sprintf("%d:%d:%d$%s$%x", r.cost.work, r.cost.size, r.cost.lanes, r.salt, r.key)
			},
		},
		werkzeugPBKDF2("werkzeug-pbkdf2", "pbkdf2:sha256:", pbkdf2SHA256, 32),
		werkzeugPBKDF2("werkzeug-pbkdf2-sha512", "pbkdf2:sha512:", pbkdf2SHA512, 64),
	}
}

func werkzeugPBKDF2(name, prefix string, kind algorithm, keyBytes int) format {
	return format{
		name: name, prefix: prefix, salt: randomText(werkzeugSaltChars),
		cost: cost{algorithm: kind, work: 1_000_000, keyBytes: keyBytes},
		decode: func(text string) (record, bool) {
			f := fields{rest: text}
			r := record{cost: cost{algorithm: kind, work: f.number("$")}, salt: []byte(f.upTo("$")), key: f.hex("")}
			return r, !f.bad && len(r.key) == keyBytes
		},
		encode: func(r record) string { return fmt.Sprintf("%d$%s$%x", r.cost.work, r.salt, r.key) },
	}
}
