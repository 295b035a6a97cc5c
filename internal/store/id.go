package store

import (
	"crypto/rand"
	"encoding/base32"
	"encoding/binary"
	"time"
)

// An id is 48 bits of time and 80 random ones, in an alphabet that sorts. New
// rows so land at the end of their index, and old ones can be found by id.
var idEncoding = base32.NewEncoding("0123456789abcdefghjkmnpqrstvwxyz").WithPadding(base32.NoPadding)

func idBytes(when time.Time) (id [16]byte) {
	binary.BigEndian.PutUint64(id[:], uint64(max(when.UnixMilli(), 0))<<16)
	return id
}

// NewID returns an id that nobody can guess.
func NewID(when time.Time) string {
	id := idBytes(when)
	rand.Read(id[6:])
	return idEncoding.EncodeToString(id[:])
}

// orderedID keeps ids made in the same millisecond in order. It must never be
// public: the gap between two would tell what happened between them.
func (s *Store) orderedID(when time.Time) string {
	id := idBytes(when)
	binary.BigEndian.PutUint32(id[6:], s.eventSequence.Add(1))
	rand.Read(id[10:])
	return idEncoding.EncodeToString(id[:])
}

// firstID sorts before every id made at or after the given time.
func firstID(when time.Time) string {
	id := idBytes(when)
	return idEncoding.EncodeToString(id[:])
}
