package discover

import (
	"fmt"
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
	case !isNamed && !t.words.is(possibleTokenTables) && r.tokensInRow(t):
		return
	case content > 0 && (!hasToken || !isNamed && !t.words.is(possibleTokenTables)):
		return // a session at a conference, or a document with a token to share it by
	case !isNamed && (!hasSecret || !hasToken && !t.words.is(sessionOrTokenWords)):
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
	isVague := t.words.is(mixedTables) && !t.words.is(sessionTables, mailedTables) && !r.expires(t) &&
		len(columnsLike(t.Table, seriesColumns)) == 0
	// Tokens that the application has issued name their client. Others may be its own, for some outside service.
	isVague = isVague || t.words.is(oauthTables) && len(columnsLike(t.Table, clientColumns)) == 0
	if isNamed && isShaped && !isVague && (revokedIn(t) != nil || r.dependents(t) == "") {
		q.Proposed, q.Certain = ends, true
	}
	r.ask(q)
}

// tokensInRow empties the secrets in a row that holds more than those, such as a profile.
// It reports whether the table has any.
func (r *review) tokensInRow(t related) bool {
	isLink := func(c *sqldb.Column) bool { return columnName(c).last() == "id" }
	secrets := slices.DeleteFunc(columnsLike(t.Table, resetTokenColumns, rememberColumns, sessionColumns), isLink)
	step := mapping.Step{Rows: t.rows, Comment: "Secrets that are kept beside the account."}
	for _, c := range secrets {
		value := kind(mapping.Null)
		if !c.Nullable {
			value = mapping.Value{Kind: mapping.Random, Length: usualSecretLength}
		}
		if c.Nullable || isText(c) {
			step.Set = append(step.Set, mapping.Assignment{Column: named(c), Value: value})
		}
	}
	if len(step.Set) == 0 {
		return false
	}
	q := Question{Key: t.Name, Proposed: ends, Certain: true}
	q.Text = fmt.Sprintf("Should a reset end the token in %s? %s", secrets[0], t.summary())
	if slices.ContainsFunc(secrets, func(c *sqldb.Column) bool { return columnName(c).is(sessionColumns) }) {
		// It may as well be one that another service has issued.
		step.Ends, q.Proposed, q.Certain, q.KeepsSignedIn = mapping.EndsTokens, "", false, true
		q.Risk = fmt.Sprintf("A reset cannot end the tokens in %s, since it leaves that table alone.", t.Name)
	}
	q.Choices = []Choice{{ends, "a reset empties it, and leaves the rest of the row", r.adding(t, step)}, outliving(t)}
	r.ask(q)
	return true
}

// holdsAPIKeys reports whether a table that is only called tokens has labelled rows, and none of another kind.
func (r *review) holdsAPIKeys(t related) bool {
	isEnded := func(v schema.Counted) bool { return wordOf(v).is(endedValues) || isFactor(v) }
	if kinds := r.kindsIn(t); kinds != nil && (kinds.Kind == sqldb.Integer || slices.ContainsFunc(t.values(kinds), isEnded)) {
		return false
	}
	// OAuth's tokens name their client, and Laravel's Sanctum, which signs apps in, their abilities.
	isPersonal := t.words.is(personalTokenTables) &&
		len(columnsLike(t.Table, clientColumns, sanctumColumns)) == 0
	isVague := isPersonal || !t.words.is(sessionTables, tokenTables, resetTables, mailedTables)
	return isVague && t.words.is(mixedTables, tokenWords) && len(columnsLike(t.Table, labelColumns)) > 0 && !hasClient(t)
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
	return len(columnsLike(t.Table, browserColumns)) > 0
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
		isToken := words.is(sessionTables, tokenTables, sessionOrTokenWords, pushTables)
		if key.Table != t.Table && !key.Unsets && !isToken {
			return key.Table.Name
		}
	}
	return ""
}
