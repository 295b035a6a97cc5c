package hashes

import (
	"encoding/base64"
	"encoding/binary"
	"math"
	"slices"
	"strings"
)

const (
	aspNetName      = "aspnet"
	aspNetSaltBytes = 16
)

// aspNetDigests are in the order in which the version 3 header numbers them.
var aspNetDigests = []algorithm{pbkdf2SHA1, pbkdf2SHA256, pbkdf2SHA512}

func aspNetDigestName(kind algorithm) string {
	return strings.ToLower(strings.TrimPrefix(string(kind), "PBKDF2-"))
}

func aspNetFormats() []format {
	return []format{
		{
			name: aspNetName, salt: randomBytes(aspNetSaltBytes), decode: decodeASPNet, encode: encodeASPNet,
			claims: func(hash string) bool { return strings.HasPrefix(hash, "AQAAAA") },
			cost:   cost{algorithm: pbkdf2SHA512, work: 100_000, keyBytes: 32},
		},
		{
			name: "aspnet-v2", decode: decodeASPNetV2,
			claims: func(hash string) bool { _, ok := decodeASPNetV2(hash); return ok },
		},
	}
}

// decodeASPNet reads a version byte; digest, rounds and salt length; the salt; the key.
func decodeASPNet(text string) (record, bool) {
	data, err := base64.StdEncoding.DecodeString(text)
	if err != nil || len(data) < 13 || data[0] != 1 {
		return record{}, false
	}
	header := func(i int) int { return int(min(binary.BigEndian.Uint32(data[1+4*i:]), math.MaxInt32)) }
	digest, rounds, saltBytes := header(0), header(1), header(2)
	rest := data[13:]
	if digest >= len(aspNetDigests) || saltBytes < aspNetSaltBytes || saltBytes > len(rest) {
		return record{}, false
	}
	c := cost{algorithm: aspNetDigests[digest], work: rounds}
	return record{cost: c, salt: rest[:saltBytes], key: rest[saltBytes:]}, true
}

func encodeASPNet(r record) string {
	data := []byte{1}
	for _, n := range []int{slices.Index(aspNetDigests, r.cost.algorithm), r.cost.work, len(r.salt)} {
		data = binary.BigEndian.AppendUint32(data, uint32(n)) //nolint:gosec // all three are checked and small
	}
	return base64.StdEncoding.EncodeToString(slices.Concat(data, r.salt, r.key))
}

func decodeASPNetV2(text string) (record, bool) {
	data, err := base64.StdEncoding.DecodeString(text)
	if err != nil || len(data) != 1+aspNetSaltBytes+32 || data[0] != 0 {
		return record{}, false
	}
	c := cost{algorithm: pbkdf2SHA1, work: 1000, fixed: true}
	return record{cost: c, salt: data[1 : 1+aspNetSaltBytes], key: data[1+aspNetSaltBytes:]}, true
}
