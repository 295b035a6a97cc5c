package supabasetest

import (
	"cmp"
	"hash/crc32"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

const defaultPerPage = 50

// list gives one page of the users, newest first and without their factors.
func (s *Server) list(c *apiCall) {
	query := c.r.URL.Query()
	page, badPage := strconv.ParseUint(cmp.Or(query.Get("page"), "1"), 10, 31)
	perPage, badSize := strconv.ParseUint(cmp.Or(query.Get("per_page"), strconv.Itoa(defaultPerPage)), 10, 31)
	if badPage != nil || badSize != nil {
		c.fail(http.StatusBadRequest, "validation_failed")
		return
	}
	size := int(perPage)
	if s.quirks.MaxPerPage > 0 {
		size = min(size, s.quirks.MaxPerPage)
	}
	users := s.filter(query.Get("filter"))
	start := min(max(int(page)-1, 0)*size, len(users))
	end := min(start+size, len(users))
	if !s.quirks.OldestFirst {
		slices.Reverse(users)
	}
	shuffleTies(users, end)

	answer := userList{Users: []Record{}}
	for _, u := range users[start:end] {
		record := u.record()
		record.Factors = nil
		if s.quirks.NoCreatedAt {
			record.CreatedAt = time.Time{}
		}
		answer.Users = append(answer.Users, record)
	}
	if !s.quirks.NoTotal {
		c.w.Header().Set("X-Total-Count", strconv.Itoa(len(users)))
	}
	c.answer(http.StatusOK, answer)
}

// filter returns the users whose address is LIKE %text%, or whose full_name is ILIKE that, oldest first.
func (s *Server) filter(text string) (users []*row) {
	var pattern strings.Builder
	escaped := false
	for _, char := range text + "%" {
		switch {
		case escaped || !strings.ContainsRune(`%_\`, char):
			pattern.WriteString(regexp.QuoteMeta(string(char)))
		case char == '%':
			pattern.WriteString(".*")
		case char == '_':
			pattern.WriteString(".")
		}
		escaped = !escaped && char == '\\'
	}
	inEmail := regexp.MustCompile(pattern.String() + "$")
	inName := regexp.MustCompile("(?i)" + pattern.String() + "$")
	for _, u := range s.users {
		if text == "" || inEmail.MatchString(u.Email) || inName.MatchString(u.UserMetadata.Text("full_name")) {
			users = append(users, u)
		}
	}
	return users
}

// shuffleTies gives users who were made at the same moment an order that depends on where the page ends, as
// PostgreSQL's sort does.
func shuffleTies(users []*row, pageEnd int) {
	for len(users) > 0 {
		rank := map[*row]uint32{}
		for _, u := range users {
			if !u.createdAt.Equal(users[0].createdAt) {
				break
			}
			rank[u] = crc32.ChecksumIEEE([]byte(strconv.Itoa(pageEnd) + u.id))
		}
		slices.SortFunc(users[:len(rank)], func(a, b *row) int { return cmp.Compare(rank[a], rank[b]) })
		users = users[len(rank):]
	}
}
