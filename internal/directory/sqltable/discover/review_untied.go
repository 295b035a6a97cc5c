package discover

import (
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// untiedSessions looks for the account's id inside the sessions' JSON, where session libraries for Node.js keep it.
func (r *review) untiedSessions(t related) {
	for _, c := range columnsLike(t.Table, sessionData) {
		path, parameter := r.accountInJSON(t.values(c))
		if path == nil || c.Kind == sqldb.Binary {
			continue
		}
		text := fmt.Sprintf("DELETE FROM %s WHERE %s = :%s", t.Quoted, c.JSONText(path), parameter)
		sql, err := mapping.ParseStatement(text)
		if err != nil {
			continue
		}
		step := mapping.Step{SQL: sql, Ends: mapping.EndsSessions, Comment: "These name their account only in JSON."}
		q := r.endingQuestion(t)
		q.Choices[0] = Choice{ends, "a reset deletes the sessions whose JSON names the account", r.adding(t, step)}
		q.Proposed = ends
		r.ask(q)
		return
	}
}

// These are safe in SQL as they stand.
var (
	plainKey = regexp.MustCompile(`^[A-Za-z_]\w*$`)
	plainID  = regexp.MustCompile(`^[\w-]+$`)
)

// accountInJSON returns the keys that lead to an account's id or address, if every document can be read.
func (r *review) accountInJSON(documents schema.Values) (path []string, parameter mapping.Parameter) {
	own := map[string]mapping.Parameter{}
	for _, a := range r.sample {
		own[string(a.ID)], own[a.Email] = mapping.IDParameter, mapping.EmailParameter
	}
	delete(own, "")
	var search func(raw json.RawMessage, keys []string)
	search = func(raw json.RawMessage, keys []string) {
		var object map[string]json.RawMessage
		if json.Unmarshal(raw, &object) == nil {
			for _, key := range slices.Sorted(maps.Keys(object)) {
				if plainKey.MatchString(key) && len(keys) < 3 {
					search(object[key], append(slices.Clip(keys), key))
				}
			}
			return
		}
		found := own[strings.Trim(string(raw), `"`)]
		namesAccount := func(key string) bool { return key != "id" && nameOf(key).is(accountKeys) }
		isOfAccount := slices.ContainsFunc(keys, namesAccount)
		if path == nil && found != "" && isOfAccount && nameOf(keys[len(keys)-1]).is(accountKeys, addressLinkColumns) {
			path, parameter = keys, found
		}
	}
	for _, document := range documents {
		if document.NotNull && !strings.HasPrefix(document.Text, "{") {
			return nil, ""
		}
		search(json.RawMessage(document.Text), nil)
	}
	return path, parameter
}

const longID = 16

func (r *review) hasLongIDs() bool { return len(r.sample) > 0 && len(r.sample[0].ID) >= longID }

// untiedTokens looks at a table of pending resets or tokens that has no column for the account.
// It may name the account inside a text, where only a long id can be told from other characters.
func (r *review) untiedTokens(t related) {
	holdsID := func(v schema.Counted) bool {
		return slices.ContainsFunc(r.sample, func(a *schema.Record) bool {
			return len(a.ID) >= longID && strings.Contains(v.Text, string(a.ID))
		})
	}
	holdsIDs := func(c *sqldb.Column) bool { return isText(c) && slices.ContainsFunc(t.values(c), holdsID) }
	c := first(only(t.columns, holdsIDs))
	if c == nil {
		return
	}
	text := fmt.Sprintf("DELETE FROM %s WHERE replace(%s, :id, '') <> %[2]s", t.Quoted, c.Quoted)
	q := r.endingQuestion(t)
	if kinds := r.kindsIn(t); kinds != nil {
		var ended []string
		for _, v := range t.values(kinds) {
			if meaningOf(v) == endedKind && plainID.MatchString(v.Text) {
				ended = append(ended, v.Text)
			}
		}
		if len(ended) == 0 {
			return
		}
		text += fmt.Sprintf(" AND %s IN ('%s')", kinds.Quoted, strings.Join(ended, "', '"))
		q.Proposed = ends
	}
	if sql, err := mapping.ParseStatement(text); err == nil {
		step := mapping.Step{SQL: sql, Comment: "These name their account only inside a text."}
		q.Choices[0] = Choice{ends, "a reset deletes those with the account's id in " + c.Name, r.adding(t, step)}
		r.ask(q)
	}
}
