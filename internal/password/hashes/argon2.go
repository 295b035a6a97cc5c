package hashes

import (
	"encoding/base64"
	"fmt"
)

// Argon2id returns the PHC string format at m=19456, t=2, p=1. It does not normalise.
func Argon2id() Format {
	f := argon2Formats()[0]
	return &f
}

func argon2Formats() []format {
	return []format{
		argon2Format("argon2id", "", argon2id, 19456, 2, 1),
		argon2Format("argon2i", "", argon2i, 65536, 4, 1),
	}
}

// argon2Format is a PHC string after an application's label.
func argon2Format(name, label string, kind algorithm, memoryKiB, passes, lanes int) format {
	b64 := base64.RawStdEncoding
	return format{
		name: name, prefix: label + "$" + string(kind) + "$", salt: randomBytes(16),
		cost: cost{algorithm: kind, size: memoryKiB, work: passes, lanes: lanes, keyBytes: 32},
		decode: func(text string) (record, bool) {
			f := fields{rest: text}
			f.skip("v=19$m=")
			c := cost{algorithm: kind, size: f.number(",t="), work: f.number(",p="), lanes: f.number("$")}
			r := record{cost: c, salt: f.base64(b64, "$"), key: f.base64(b64, "")}
			return r, !f.bad
		},
		encode: func(r record) string {
			salt, key := b64.EncodeToString(r.salt), b64.EncodeToString(r.key)
			return fmt.Sprintf("v=19$m=%d,t=%d,p=%d$%s$%s", r.cost.size, r.cost.work, r.cost.lanes, salt, key)
		},
	}
}
