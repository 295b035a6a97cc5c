package discover

import (
	"fmt"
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

// shape is what a table's columns say of it.
type shape struct {
	// content counts those of things that people write, and strange any other that sessions and tokens do not have.
	content, strange int
	// hasSecret is for any column that could be one, and hasToken for one that is called a token.
	hasSecret, hasToken bool
}

func shapeOf(t related) (s shape) {
	isStrange := func(word string) bool { return !name{word}.is(tokenShapeWords) }
	for _, c := range t.columns {
		words := columnName(c)
		switch {
		case words.is(contentWords) && !words.is(sessionData) && words.joined() != "description":
			s.content++
		case slices.ContainsFunc(words, isStrange) && c.Name != t.ownerColumn():
			s.strange++
		}
		s.hasSecret = s.hasSecret || words.is(secretColumns) && c.Kind != sqldb.Integer
	}
	s.hasToken = hasColumn(t.Table, sessionColumns, tokenColumns, rememberColumns, resetTokenColumns, validatorColumns)
	return s
}

// isOfTokens allows more strange columns, the more there is that only sessions and tokens have.
func (s shape) isOfTokens(t related) bool {
	if s.hasSecret || hasClient(t) || hasColumn(t.Table, expiringColumns) {
		return s.content == 0 && 2*s.strange <= len(t.columns)
	}
	return s.content+s.strange == 0
}

// tokenTable decides whether a reset ends an account's rows. It proposes that only where
// both the name and the columns say sessions or tokens, and no other data hangs on them.
func (r *review) tokenTable(t related) {
	s := shapeOf(t)
	isNamed := t.words.is(sessionTables, tokenTables, resetTables, mixedTables)
	mayBe := isNamed || t.words.is(possibleTokenTables)
	isThirdParty := hasColumn(t.Table, thirdPartyColumns) && !t.words.is(sessionTables)
	switch {
	case isThirdParty && !r.holdsFactors(t):
		// These are what another service has issued to the application.
	case !s.hasToken && hasColumn(t.Table, outcomeColumns):
		// This is a log of attempts to sign in.
	case !mayBe && r.tokensInRow(t):
	case s.content > 0 && (!s.hasToken || !mayBe):
		// This is a session at a conference, or a document with a token to share it by.
	case !isNamed && !s.hasToken && (!t.words.is(sessionOrTokenWords) || !s.hasSecret && !hasClient(t)):
	case r.holdsAPIKeys(t):
		r.keyTables = append(r.keyTables, t.Name)
	case r.holdsFactors(t), r.kindsIn(t) != nil && (s.content > 0 || t.words.is(mixedTables) || !isNamed):
		r.mixedTable(t)
	default:
		q := r.endingQuestion(t)
		if isNamed && s.isOfTokens(t) && !r.isVague(t) && (revokedIn(t) != nil || r.dependents(t) == "") {
			q.Proposed, q.Certain = ends, true
		}
		r.ask(q)
	}
}

// isVague reports whether the rows could as well be API keys, tokens for some outside service,
// a second factor's recovery codes or conversations.
func (r *review) isVague(t related) bool {
	isLasting := !hasColumn(t.Table, expiringColumns, tokenExpiryColumns)
	mayBeCodes := t.words.is(recoveryCodeTables)
	if isLasting && (mayBeCodes || hasContentInJSON(t)) {
		return true
	}
	if t.words.is(oauthTables) {
		// Those that the application has issued name their client.
		return !hasColumn(t.Table, clientColumns)
	}
	isPlain := t.words.is(mixedTables) && !t.words.is(sessionTables, mailedTables)
	return isPlain && !r.expires(t) && !hasColumn(t.Table, seriesColumns)
}

func hasContentInJSON(t related) bool {
	hasContent := func(v schema.Counted) bool { return contentKeys.MatchString(v.Text) }
	return slices.ContainsFunc(columnsLike(t.Table, sessionData), func(c *sqldb.Column) bool {
		return slices.ContainsFunc(t.values(c), hasContent)
	})
}

var contentKeys = regexp.MustCompile(`"(messages|history|transcript|answers|notes|title)"\s*:`)

// tokensInRow empties the secrets in a row that holds more than those, such as a profile.
// It reports whether the table has any.
func (r *review) tokensInRow(t related) bool {
	secrets := secretsIn(t.Table)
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
	kinds := r.kindsIn(t)
	if kinds != nil && (kinds.Kind == sqldb.Integer || slices.ContainsFunc(t.values(kinds), isEnded)) {
		return false
	}
	// OAuth's tokens name their client, and Laravel's Sanctum, which signs apps in, their abilities.
	isPersonal := t.words.is(personalTokenTables) &&
		!hasColumn(t.Table, clientColumns, sanctumColumns)
	isVague := isPersonal || !t.words.is(sessionTables, tokenTables, resetTables, mailedTables)
	return isVague && t.words.is(mixedTables, tokenWords) && hasColumn(t.Table, labelColumns) && !hasClient(t)
}

// expires reports whether each row has an end, as a session or a mailed link has and an API key mostly has not.
func (r *review) expires(t related) bool {
	expiry := first(columnsLike(t.Table, expiringColumns))
	return expiry != nil && !expiry.Nullable && t.Column("name") == nil
}

func (r *review) endingQuestion(t related) Question {
	q := Question{Key: t.Name, KeepsSignedIn: !t.words.is(resetTables, mailedTables)}
	q.Text = fmt.Sprintf("Does %s hold sessions, tokens or pending resets, "+
		"which a reset should end? %s", t.Name, t.summary())
	if dependents := r.dependents(t); dependents != "" && revokedIn(t) == nil {
		q.Text += " Rows of " + dependents + " depend on them."
	}
	if q.KeepsSignedIn {
		q.Risk = fmt.Sprintf("A reset cannot end the sessions or tokens in %s, which it leaves alone.", t.Name)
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
		position := slices.IndexFunc(m.Reset, func(other mapping.Step) bool {
			return slices.ContainsFunc(t.columns, func(c *sqldb.Column) bool {
				return c.References != nil && c.References.Table.Name == other.Table.Name && other.Deletes()
			})
		})
		if position < 0 {
			position = len(m.Reset)
		}
		m.Reset = slices.Insert(slices.Clone(m.Reset), position, step)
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
		step.Rows = narrow(rows, isUnset(revoked))
		step.Set = []mapping.Assignment{{Column: named(revoked), Value: value}}
	}
	return step
}

// hasClient reports whether the rows record a browser, as sessions do and "remember me" tokens do not.
func hasClient(t related) bool {
	return hasColumn(t.Table, browserColumns)
}

// revokedIn returns the column that marks a row as ended, or nil. A time that every row has is an expiry instead.
// Beside a status or a second mark there is no telling which the application reads.
func revokedIn(t related) *sqldb.Column {
	marks := only(columnsLike(t.Table, revokedColumns), func(c *sqldb.Column) bool {
		isFlag := c.Kind == sqldb.Boolean || c.Kind == sqldb.Integer && !mayBeTime(c)
		isBoolean := c.Kind == sqldb.Boolean || c.Type == "tinyint" || c.Type == "boolean"
		isExpiry := strings.Contains(columnName(c).joined(), "expired") && !isBoolean
		return !isExpiry && (isFlag || mayBeTime(c) && c.Nullable)
	})
	if len(marks) > 1 || hasColumn(t.Table, rowStatusColumns) {
		return nil
	}
	return first(marks)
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
