package store

import (
	"strconv"
	"strings"
)

// forUpdate ends a query that locks the rows it returns.
const forUpdate = " FOR NO KEY UPDATE"

// dialect returns a query as the engine takes it. PostgreSQL needs its placeholders
// numbered. SQLite has no row locks, and with its one writer needs none.
func (s *Store) dialect(query string) string {
	if !s.postgres {
		return strings.TrimSuffix(query, forUpdate)
	}
	if known, ok := s.numberedQueries.Load(query); ok {
		return known.(string)
	}
	parts := strings.Split(query, "?")
	for i := 1; i < len(parts); i++ {
		parts[i] = "$" + strconv.Itoa(i) + parts[i]
	}
	numbered := strings.Join(parts, "")
	s.numberedQueries.Store(query, numbered)
	return numbered
}
