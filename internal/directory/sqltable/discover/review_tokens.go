package discover

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// The answers to a question about a table that may hold sessions.
const (
	ends     = "ends"
	outlives = "outlives"
)

// tokenTable decides whether a reset ends an account's rows. It proposes that only where
// both the name and the columns say sessions or tokens, and no other data hangs on them.
func (r *review) tokenTable(t related) {
	strange, content := 0, 0
	for _, c := range t.columns {
		if words := columnName(c); words.is(contentWords) && !words.is(sessionData) && words.joined() != "description" {
			content++
		} else if !words.is(tokenShapeWords) {
			strange++
		}
	}
	hasSecret := len(only(columnsLike(t.Table, secretColumns), func(c *sqldb.Column) bool { return c.Kind != sqldb.Integer })) > 0
	isNamed := t.words.is(sessionTables, tokenTables, resetTables, mixedTables)
	hasToken := len(columnsLike(t.Table, sessionColumns, tokenColumns, rememberColumns, resetTokenColumns)) > 0
	isThirdParty := len(columnsLike(t.Table, thirdPartyColumns)) > 0 && !t.words.is(sessionTables)
	switch {
	case isThirdParty && !r.holdsFactors(t):
		return // what another service has issued to the application
	case content > 0 && (!hasToken || !isNamed && !t.words.is(possibleTokenTables)):
		return // a session at a conference, or a document with a token to share it by
	case !isNamed && (!hasSecret || !hasToken && !t.words.is(withWord(`.*session .*token`))):
		return
	case r.holdsAPIKeys(t):
		r.keyTables = append(r.keyTables, t.Name)
		return
	case r.holdsFactors(t), (t.words.is(mixedTables) || !isNamed) && r.kindsIn(t) != nil:
		r.mixedTable(t)
		return
	}
	q := r.endingQuestion(t)
	isShaped := content == 0 && 3*strange <= len(t.columns)
	isVague := t.words.is(mixedTables) && !t.words.is(sessionTables, mailedTables) && !r.expires(t)
	// Tokens that the application has issued name their client. Others may be its own, for some outside service.
	isVague = isVague || t.words.is(withWord("oauth2?")) && len(columnsLike(t.Table, clientColumns)) == 0
	if isNamed && isShaped && !isVague && (revokedIn(t) != nil || r.dependents(t) == "") {
		q.Proposed, q.Certain = ends, true
	}
	r.ask(q)
}

// holdsAPIKeys reports whether a table that is only called tokens has labelled rows, and none of another kind.
func (r *review) holdsAPIKeys(t related) bool {
	isEnded := func(v schema.Counted) bool { return wordOf(v).is(endedValues) || isFactor(v) }
	if kinds := r.kindsIn(t); kinds != nil && (kinds.Kind == sqldb.Integer || slices.ContainsFunc(t.values(kinds), isEnded)) {
		return false
	}
	isVague := !t.words.is(sessionTables, tokenTables, resetTables, mailedTables) && t.words.last() != "session"
	return isVague && t.words.is(mixedTables, withWord(".*token")) && len(columnsLike(t.Table, labelColumns)) > 0 && !hasClient(t)
}

// expires reports whether each row has an end, as a session or a mailed link has and an API key mostly has not.
func (r *review) expires(t related) bool {
	expiry := first(columnsLike(t.Table, expiringColumns))
	return expiry != nil && !expiry.Nullable && t.Column("name") == nil
}

func (r *review) endingQuestion(t related) Question {
	q := Question{Key: t.Name, KeepsSignedIn: !t.words.is(resetTables, mailedTables)}
	q.Text = fmt.Sprintf("Does %s hold sessions, tokens or pending resets, which a reset should end? %s", t.Name, t.summary())
	if dependents := r.dependents(t); dependents != "" && revokedIn(t) == nil {
		q.Text += " Rows of " + dependents + " depend on them."
	}
	if q.KeepsSignedIn {
		q.Risk = fmt.Sprintf("A reset cannot end the sessions or tokens in %s, since it leaves that table alone.", t.Name)
	}
	step := r.ending(t, t.rows)
	meaning := "a reset deletes the account's rows"
	if !step.Deletes() {
		meaning = "a reset marks the account's rows as revoked"
	}
	q.Choices = []Choice{{ends, meaning, r.adding(t, step)}, outliving(t)}
	return q
}

func outliving(t related) Choice {
	return Choice{outlives, "they stay valid, and each check says so", func(m *mapping.Mapping) {
		limit := mapping.Limit{What: "the sessions or tokens in " + t.Name, Remedy: "Have the application end them."}
		m.CannotEnd = append(slices.Clip(m.CannotEnd), limit)
		m.Ignore = append(slices.Clip(m.Ignore), t.Name)
	}}
}

// adding puts a step before any that deletes the rows that its own rows point at.
func (r *review) adding(t related, step mapping.Step) func(*mapping.Mapping) {
	return func(m *mapping.Mapping) {
		at := slices.IndexFunc(m.Reset, func(other mapping.Step) bool {
			return slices.ContainsFunc(t.columns, func(c *sqldb.Column) bool {
				return c.References != nil && c.References.Table.Name == other.Table.Name && other.Deletes()
			})
		})
		if at < 0 {
			at = len(m.Reset)
		}
		m.Reset = slices.Insert(slices.Clone(m.Reset), at, step)
	}
}

// ending marks rows as revoked where the application has a column for that, and otherwise deletes them.
func (r *review) ending(t related, rows mapping.Rows) mapping.Step {
	step := mapping.Step{Rows: rows, Ends: mapping.EndsTokens}
	switch {
	case t.words.is(resetTables, mailedTables):
		step.Ends, step.Comment = "", "Links and codes that the application has mailed."
	case t.words.is(sessionTables) && (t.words.last() != "token" || hasClient(t)):
		step.Ends = mapping.EndsSessions
	}
	if revoked := revokedIn(t); revoked != nil {
		value := kind(mapping.True)
		if mayBeTime(revoked) {
			value = kind(mapping.Now)
		}
		step.Rows = narrow(rows, is(revoked, kind(mapping.False)))
		step.Set = []mapping.Assignment{{Column: named(revoked), Value: value}}
	}
	return step
}

// hasClient reports whether the rows record a browser, as sessions do and "remember me" tokens do not.
func hasClient(t related) bool {
	return len(columnsLike(t.Table, exactly(`(client|remote)?ip(addr|address)? .*agent`))) > 0
}

// revokedIn returns the column that marks a row as ended, or nil. A time that every row has is an expiry instead.
func revokedIn(t related) *sqldb.Column {
	return first(only(columnsLike(t.Table, revokedColumns), func(c *sqldb.Column) bool {
		isFlag := c.Kind == sqldb.Boolean || c.Kind == sqldb.Integer && !mayBeTime(c)
		isExpiry := strings.Contains(columnName(c).joined(), "expired") && c.Kind != sqldb.Boolean && c.Type != "tinyint"
		return !isExpiry && (isFlag || mayBeTime(c) && c.Nullable)
	}))
}

// dependents names a table of other data that a delete would cascade to or be stopped by, or nothing.
func (r *review) dependents(t related) string {
	for _, key := range r.catalog.Referrers(t.Table) {
		words := r.withoutPrefix(tableName(key.Table))
		isToken := words.is(sessionTables, tokenTables, withWord(`.*session .*token push`))
		if key.Table != t.Table && !key.Unsets && !isToken {
			return key.Table.Name
		}
	}
	return ""
}

// kindsIn returns the column that tells a table's kinds of rows apart, or nil.
func (r *review) kindsIn(t related) *sqldb.Column {
	columns := columnsLike(t.Table, kindColumns, exactly("name identifier"))
	return first(only(columns, func(c *sqldb.Column) bool {
		isKey := slices.ContainsFunc(t.rows.Where, func(w mapping.Condition) bool { return w.Column == named(c) })
		isKnown := func(v schema.Counted) bool { return wordOf(v).is(endedValues, keptValues) || isFactor(v) }
		// What is mailed is all for one use, so there a code that cannot be read makes no difference.
		isTelling := columnName(c).is(kindColumns) && (c.Kind != sqldb.Integer || !t.words.is(mailedTables))
		return !isKey && (isTelling || slices.ContainsFunc(t.values(c), isKnown))
	}))
}

func isFactor(v schema.Counted) bool { return wordOf(v).is(secondFactorNames...) }

func (r *review) holdsFactors(t related) bool {
	return slices.ContainsFunc(columnsLike(t.Table, kindColumns, exactly("name")), func(c *sqldb.Column) bool {
		return slices.ContainsFunc(t.values(c), isFactor)
	})
}

// mixedTable ends only the kinds of rows that it lists, so a kind that comes later, such as a second factor, stays.
func (r *review) mixedTable(t related) {
	column := r.kindsIn(t)
	if column == nil {
		return
	}
	values := kindsOfRows(t.values(column), column.Labels)
	q := r.endingQuestion(t)
	q.Choices, q.ValuesMean, q.values = []Choice{outliving(t)}, "the kinds of rows that a reset ends", values
	q.Text = fmt.Sprintf("Which rows of %s should a reset end: sessions and pending resets, but no second factor or API key? "+
		"Its column %s holds %s.", t.Name, column.Name, values)
	q.takeValues = func(m *mapping.Mapping, ended []mapping.Value) error {
		if slices.ContainsFunc(ended, func(v mapping.Value) bool { return nameOf(v.Text).is(secondFactorNames...) }) {
			return errors.New("that kind looks like a second factor, which a reset must leave")
		}
		r.endKinds(t, column, ended)(m)
		return nil
	}
	var ended, factors []mapping.Value
	isClear := len(values) > 0 || t.words.is(mailedTables)
	for _, v := range values {
		switch {
		case isFactor(v):
			factors = append(factors, valueOf(v))
		case wordOf(v).is(keptValues) && !wordOf(v).is(exactly(`.*(reset|change).*`)):
		case wordOf(v).is(endedValues):
			ended = append(ended, valueOf(v))
		default:
			isClear = false
		}
	}
	if !isClear {
		r.ask(q)
		return
	}
	if len(ended) == 0 && !t.words.is(mixedTables) {
		return
	}
	if len(ended) == 0 {
		q.Risk = ""
	}
	end := r.endKinds(t, column, ended)
	q.Choices = append(q.Choices, Choice{ends, "a reset ends the sessions and pending resets, and leaves the rest", end})
	if q.Proposed, q.Certain = ends, true; len(ended) == 0 && (len(factors) > 0 || !isOpenEnded(column)) {
		q.Proposed = ignore
	}
	r.ask(q)
	if len(factors) > 0 {
		r.proposeSecondFactor(column.String(), mapping.Rule{Rows: narrow(t.rows, is(column, factors...))})
	}
}

// isOpenEnded reports whether a column could hold kinds that neither its rows nor its type show.
func isOpenEnded(c *sqldb.Column) bool { return isText(c) && len(c.Labels) == 0 }

// kindsOfRows takes change:ana@example.com and its like for one kind, and adds the labels that no row has.
func kindsOfRows(values schema.Values, labels []string) schema.Values {
	var cells []sqldb.Cell
	for _, v := range values {
		if kind, _, hasDetail := strings.Cut(v.Text, ":"); hasDetail && !strings.Contains(v.Text, "::") {
			v.Text = kind + ":*"
		}
		cells = append(cells, slices.Repeat([]sqldb.Cell{v.Cell}, v.Rows)...)
	}
	kinds := schema.TallyCells(cells)
	for _, label := range labels {
		if !slices.ContainsFunc(kinds, func(v schema.Counted) bool { return v.Text == label }) {
			kinds = append(kinds, schema.Counted{Cell: sqldb.Cell{Text: label, NotNull: true}})
		}
	}
	return kinds
}

func (r *review) endKinds(t related, column *sqldb.Column, kinds []mapping.Value) func(*mapping.Mapping) {
	kinds = slices.Clone(kinds)
	hasSessions := slices.ContainsFunc(kinds, func(v mapping.Value) bool { return strings.Contains(strings.ToLower(v.Text), "session") })
	for i, v := range kinds {
		if prefix, isPrefix := strings.CutSuffix(v.Text, "*"); isPrefix {
			kinds[i] = mapping.Value{Kind: mapping.Prefix, Text: prefix}
		}
	}
	for _, usual := range usualEndedValues {
		if isOpenEnded(column) && !slices.Contains(kinds, mapping.Text(usual)) {
			kinds = append(kinds, mapping.Text(usual))
		}
	}
	step := r.ending(t, narrow(t.rows, is(column, kinds...)))
	step.Comment = "Only these kinds end. They are those that were seen, and the usual names for sessions and resets."
	if hasSessions {
		step.Ends = mapping.EndsSessions
	}
	return r.adding(t, step)
}

// untiedSessions looks for the account's id inside the sessions' JSON, where session libraries for Node.js keep it.
func (r *review) untiedSessions(t related) {
	for _, c := range columnsLike(t.Table, sessionData) {
		path, parameter := r.accountInJSON(t.values(c))
		if path == nil || c.Kind == sqldb.Binary {
			continue
		}
		sql, err := mapping.ParseStatement(fmt.Sprintf("DELETE FROM %s WHERE %s = :%s", t.Quoted, c.JSONText(path), parameter))
		if err != nil {
			continue
		}
		step := mapping.Step{SQL: sql, Ends: mapping.EndsSessions, Comment: "The sessions name their account only inside JSON."}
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
		isOfAccount := slices.ContainsFunc(keys, func(key string) bool { return key != "id" && nameOf(key).is(accountKeys) })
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
