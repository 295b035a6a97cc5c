package sqltable

import (
	"context"
	"crypto/rand"
	"sync"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/password/hashes"
)

// unknownHash hashes a random password, and forgets it.
func (t *tables) unknownHash(ctx context.Context, replaces hashes.Stored) (hashes.Stored, error) {
	password := rand.Text()
	if most := t.Password.MaxCharacters; most > 0 {
		password = password[:min(len(password), most)]
	}
	return t.newHash(ctx, password, replaces)
}

// maxSharers bounds the ids that are remembered for one shared hash.
const maxSharers = 10_000

// sharedHashes lets one unknown password's hash serve many accounts, since a million hashes would take days.
// They last as long as the [tables] that hold them.
type sharedHashes struct {
	mutex sync.Mutex
	// byCost is keyed by the description of a format and its cost.
	byCost map[string]sharedHash
}

type sharedHash struct {
	stored hashes.Stored
	// sharers have been given it. None gets it twice, or its password stamp would stay or come back.
	sharers map[account.ID]bool
}

// sharedUnknownHash is like [tables.unknownHash], but may return a hash that other accounts have.
func (t *tables) sharedUnknownHash(ctx context.Context, r *schema.Record) (hashes.Stored, error) {
	cost := t.formats.Writer.AtLeast(r.Stored).Describe()
	if stored, ok := t.shared.take(cost, r.ID); ok {
		return stored, nil
	}
	stored, err := t.unknownHash(ctx, r.Stored)
	if err != nil {
		return hashes.Stored{}, err
	}
	t.shared.put(cost, sharedHash{stored: stored, sharers: map[account.ID]bool{r.ID: true}})
	return stored, nil
}

func (s *sharedHashes) take(cost string, id account.ID) (hashes.Stored, bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	shared, ok := s.byCost[cost]
	if !ok || shared.sharers[id] || len(shared.sharers) >= maxSharers {
		return hashes.Stored{}, false
	}
	shared.sharers[id] = true
	return shared.stored, true
}

func (s *sharedHashes) put(cost string, shared sharedHash) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.byCost == nil {
		s.byCost = map[string]sharedHash{}
	}
	s.byCost[cost] = shared
}
