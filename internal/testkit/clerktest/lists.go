package clerktest

import (
	"cmp"
	"maps"
	"net/url"
	"slices"
	"strconv"
	"strings"
)

func (s *Server) listUsers(c backendCall) *reply {
	query := c.URL.Query()
	query.Del(s.settings.Ignored)
	users := slices.Clone(s.users)
	slices.SortStableFunc(users, func(a, b *User) int { return cmp.Compare(a.CreatedAt, b.CreatedAt) })
	if query.Get("order_by") != "created_at" {
		slices.Reverse(users)
	}
	if query.Has("starting_after") {
		i := slices.Index(users, s.user(query.Get("starting_after")))
		if i < 0 && s.settings.LostCursorStatus != 0 {
			return fail(s.settings.LostCursorStatus, "form_param_value_invalid")
		}
		if i < 0 {
			return ok([]userJSON{})
		}
		users = users[i+1:]
	}
	found := []userJSON{}
	for _, u := range users {
		if u.isSelectedBy(query) && len(found) < limitOf(query) {
			found = append(found, u.json())
		}
	}
	return ok(found)
}

func limitOf(query url.Values) int {
	limit, err := strconv.Atoi(query.Get("limit"))
	if err != nil {
		return 10
	}
	return limit
}

func (u *User) isSelectedBy(query url.Values) bool {
	passes := func(filter string, values ...string) bool {
		isAskedFor := func(v string) bool { return v != "" && slices.Contains(query[filter], v) }
		return !query.Has(filter) || slices.ContainsFunc(values, isAskedFor)
	}
	if before, err := strconv.ParseInt(query.Get("created_at_before"), 10, 64); err == nil && u.CreatedAt >= before {
		return false
	}
	searched := strings.Join([]string{u.Email, u.Secondary, u.Unverified, u.Username, u.Name, u.id}, "\n")
	return strings.Contains(searched, query.Get("query")) &&
		passes("email_address", u.Email, u.Secondary, u.Unverified) &&
		passes("username", u.Username)
}

func (s *Server) countUsers(backendCall) *reply {
	return ok(struct {
		Object string `json:"object"`
		Total  int    `json:"total_count"`
	}{"total_count", len(s.users)})
}

type listedSessionJSON struct {
	ID     string `json:"id"`
	UserID string `json:"user_id"`
	Status string `json:"status"`
}

func (s *Server) listSessions(c backendCall) *reply {
	query := c.URL.Query()
	found := []listedSessionJSON{}
	for _, id := range slices.Sorted(maps.Keys(s.sessions)) {
		if holder := s.sessions[id]; holder.id == query.Get("user_id") {
			found = append(found, listedSessionJSON{ID: id, UserID: holder.id, Status: "active"})
		}
	}
	offset, _ := strconv.Atoi(query.Get("offset"))
	found = found[min(offset, len(found)):]
	return ok(found[:min(limitOf(query), len(found))])
}
