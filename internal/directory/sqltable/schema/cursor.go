package schema

import (
	"encoding/base64"
	"fmt"
	"hash/crc32"
	"strings"

	"github.com/relatch/relatch/account"
)

// stage says how much of a list has been given.
type stage string

const (
	atStart stage = ""
	// amidTies is past an id, but not yet past the others that the database takes for equal to it.
	amidTies stage = "t"
	pastID   stage = "p"
	atEnd    stage = "e"
)

// position is a place in the list of accounts.
type position struct {
	stage stage
	id    account.ID
}

// cursor spells a position as text that is safe to store. Its checksum covers the name of the id's column, so that
// the database is never given a value from another column, or one that was made up.
func (s *Schema) cursor(at position) string {
	if at.stage == atEnd {
		return ""
	}
	text := string(at.stage) + "." + base64.RawURLEncoding.EncodeToString([]byte(at.id))
	return fmt.Sprintf("%s.%08x", text, crc32.ChecksumIEEE([]byte(s.Accounts.ID.String()+text)))
}

func (s *Schema) parseCursor(cursor string) (position, error) {
	if cursor == "" {
		return position{}, nil
	}
	parts := strings.Split(cursor, ".")
	if len(parts) != 3 {
		return position{}, account.ErrBadCursor
	}
	id, err := base64.RawURLEncoding.DecodeString(parts[1])
	at := position{stage: stage(parts[0]), id: account.ID(id)}
	if err != nil || s.cursor(at) != cursor {
		return position{}, account.ErrBadCursor
	}
	return at, nil
}
