package store

import (
	"crypto/rand"
	"encoding/base32"
	"encoding/binary"
	"time"
)

// An id is 48 bits of time and 80 random ones, in an alphabet that sorts. So new
// rows land at the end of their index, and old ones can be found by id.
var idEncoding = base32.NewEncoding("0123456789abcdefghjkmnpqrstvwxyz").WithPadding(base32.NoPadding)

// idBytes returns an id that holds the time, and is zero after it.
func idBytes(when time.Time) [16]byte {
	var id [16]byte
	milliseconds := uint64(max(when.UnixMilli(), 0))
	binary.BigEndian.PutUint64(id[:], milliseconds<<16)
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
	binary.BigEndian.PutUint32(id[6:], s.idSequence.Add(1))
	rand.Read(id[10:])
	return idEncoding.EncodeToString(id[:])
}

// firstID sorts before every id made at or after the given time.
func firstID(when time.Time) string {
	id := idBytes(when)
	return idEncoding.EncodeToString(id[:])
}

// pageEnd returns the id before which a page ends, in a list that runs from
// the newest row. The first page has no beforeID, and ends after every id.
func pageEnd(beforeID string) string {
	if beforeID == "" {
		return firstID(Never)
	}
	return beforeID
}
