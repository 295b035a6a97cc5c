package discover

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/text/words"
)

const (
	pendingReset      = "The application's own pending reset."
	usualSecretLength = 32
)

// setting adds a column to what a reset writes, in one step with those that have the same comment.
func setting(c *sqldb.Column, value mapping.Value, ends mapping.Ends, comment string) func(*mapping.Mapping) {
	return func(m *mapping.Mapping) {
		m.Reset = slices.Clone(m.Reset)
		i := slices.IndexFunc(m.Reset, func(s mapping.Step) bool {
			return s.Comment == comment && s.Ends == ends && s.Table.Name == "" && len(s.Set) > 0
		})
		if i < 0 {
			i, m.Reset = len(m.Reset), append(m.Reset, mapping.Step{Ends: ends, Comment: comment})
		}
		m.Reset[i].Set = append(slices.Clip(m.Reset[i].Set), mapping.Assignment{Column: named(c), Value: value})
	}
}

// secretColumn looks for a column of the account that a reset has to clear, renew or stamp.
func (r *review) secretColumn(c *sqldb.Column) {
	isFlag := r.isFlag(c) && !mayBeTime(c) && (c.Kind == sqldb.Boolean || c.Kind == sqldb.Integer)
	// A number called tokens is a balance, and one called session_id a school year.
	holdsText := c.Kind == sqldb.Text && !r.isNumeric(c) && c.References == nil
	switch words := columnName(c); {
	case words.is(secondFactorNames...):
	case words.is(mustChangeColumns) && isFlag:
		r.mustChange(c)
	case words.is(passwordExpiryColumns):
		r.proposeClear(c, "", "The new password has not expired.")
	case words.is(passwordChangedColumns) && r.isMoment(c) && (mayBeTime(c) || !isFlag):
		r.proposeSet(c, kind(mapping.Now), "", "When the password changed.")
	case words.is(recoveryTokenColumns) && mayHaveRecoveryCodes(c.Table):
		r.proposeClear(c, "", pendingReset)
		r.doubt(c, "Does %s hold a pending reset, and not a second factor's recovery code?")
	case words.is(wrappedKeyColumns):
		r.wrappedKey(c)
	case words.is(resetTokenColumns) && !isFlag, words.is(resetTimeColumns) && r.hasResetToken(c.Table) && !isFlag:
		r.proposeClear(c, "", pendingReset)
	case words.is(confirmationTokenColumns) && c.Table.Column("password_requested_at") != nil:
		r.proposeClear(c, "", pendingReset)
	case words.is(activationColumns) && isText(c) && !r.hasResetToken(c.Table) && !r.isFlag(c):
		r.activationCode(c)
	case words.is(failureColumns) && c.Kind == sqldb.Integer:
		r.proposeSet(c, mapping.Text("0"), "", "The automatic lock.")
	case words.is(rememberColumns):
		r.proposeClear(c, mapping.EndsTokens, `"Remember me".`)
	case words.is(sessionColumns) && holdsText && c.Table.Column("access_token") == nil:
		r.proposeClear(c, mapping.EndsSessions, "Sessions that the account's own row holds.")
	case words.is(stampColumns):
		r.proposeSet(c, r.randomLike(c), mapping.EndsSessions, "Sessions are tied to this.")
	case words.is(versionColumns) && c.Kind == sqldb.Integer:
		r.proposeSet(c, kind(mapping.Increment), mapping.EndsSessions, "Sessions are tied to this.")
	case words.is(validAfterColumns) && r.isMoment(c) && c.Kind != sqldb.Boolean:
		r.proposeSet(c, kind(mapping.Now), mapping.EndsSessions, "Sessions from before this time do not count.")
	case words.joined() == "token" && hasColumn(c.Table, tokenExpiryColumns):
		r.proposeClear(c, mapping.EndsTokens, "A token that is given out for a while.")
	case words.is(saltColumns):
	case words.is(algorithmColumns, hashVersionColumns) && c.Table == r.given.Column(r.given.Password.Hash).Table:
		r.hashVersion(c)
	}
}

// isNumeric reports whether the column has values, and all are numbers.
func (r *review) isNumeric(c *sqldb.Column) bool {
	values := slices.DeleteFunc(schema.Tally(r.sample, c), func(v schema.Counted) bool { return v.Text == "" })
	isWord := func(v schema.Counted) bool { return strings.Trim(v.Text, "0123456789.-") != "" }
	return len(values) > 0 && !slices.ContainsFunc(values, isWord)
}

func mayHaveRecoveryCodes(t *sqldb.Table) bool {
	return hasColumn(t, secondFactorNames...) && !slices.ContainsFunc(columnsLike(t, resetTimeColumns), mayBeTime)
}

// doubt takes back the proposal that was just made for a column of secrets, if any account has one, and adds choices.
func (r *review) doubt(c *sqldb.Column, format string, more ...Choice) {
	holders := len(r.holders(isSet(c)))
	if holders == 0 || !r.settled[c.String()] {
		return
	}
	q := &r.questions[len(r.questions)-1]
	q.Proposed, q.Certain, q.Choices = "", false, slices.Concat(more, q.Choices)
	q.Text = fmt.Sprintf(format, c)
	q.Text += fmt.Sprintf(" It is filled in %d of %s%s", holders, words.Count(len(r.having(c)), "row"), r.among())
}

// activationCode clears a code for which an account that can reset has no more use, since some applications keep a
// pending reset there. Where nothing else marks an account as activated, the code itself may.
func (r *review) activationCode(c *sqldb.Column) {
	r.proposeClear(c, "", pendingReset)
	if !hasColumn(c.Table, allowingColumns, confirmingColumns, statusColumns) && !r.holdsForKnown(isSet(c)) {
		bar := barring(bars, "accounts where it is set get no reset", r.rule(c, "not yet activated", isSet(c)))
		r.doubt(c, "Is an account barred until its %s is used?", bar)
	}
}

// wrappedKey asks about a key that only the old password may open, since a reset would then lose people's data.
func (r *review) wrappedKey(c *sqldb.Column) {
	if len(r.holders(isSet(c))) == 0 {
		return
	}
	rule := r.rule(c, "their key is encrypted with the password", isSet(c))
	r.ask(Question{
		Key: c.String(), Choices: []Choice{barring(bars, "accounts that have such a key get no reset", rule)},
		Text: fmt.Sprintf("Is %s encrypted with the password? After a reset it could then not be read.", c),
		Risk: fmt.Sprintf("%s may be encrypted with the password, and so be lost in a reset.", c),
	})
}

func (r *review) hasResetToken(t *sqldb.Table) bool {
	return hasColumn(t, resetTokenColumns, confirmationTokenColumns)
}

func (r *review) mustChange(c *sqldb.Column) {
	if !r.given.Accounts.MustChange.IsZero() || slices.ContainsFunc(r.questions, isAboutForcedChange) {
		r.proposeSet(c, kind(mapping.False), "", "The password has been changed.")
		return
	}
	flag := Choice{forcesChange, "a reset clears it, and a forced reset sets it", func(m *mapping.Mapping) {
		m.Accounts.MustChange = named(c)
	}}
	text := fmt.Sprintf("Does %s make people change their password?", c)
	r.ask(Question{Key: c.String(), Text: text, Choices: []Choice{flag}, Proposed: flag.Name, Certain: true})
}

const forcesChange = "forces"

func isAboutForcedChange(q Question) bool { return q.Proposed == forcesChange }

func (r *review) proposeClear(c *sqldb.Column, ends mapping.Ends, comment string) {
	value, ok := r.emptyOf(c)
	switch {
	case ok:
		r.proposeSet(c, value, ends, comment)
	case !mayBeTime(c) && c.Kind != sqldb.Integer:
		r.proposeSet(c, r.randomLike(c), ends, comment)
	}
}

func (r *review) proposeSet(c *sqldb.Column, value mapping.Value, ends mapping.Ends, comment string) {
	set := Choice{"set", "a reset sets it to " + value.String(), setting(c, value, ends, comment)}
	q := Question{Key: c.String(), Choices: []Choice{set}, Proposed: set.Name, Certain: true, KeepsSignedIn: ends != ""}
	q.Text = fmt.Sprintf("Should a reset set %s to %s?", c, value)
	if ends != "" {
		q.Risk = fmt.Sprintf("A reset cannot end the sessions or tokens behind %s, which it leaves alone.", c)
	}
	r.ask(q)
}

// emptyOf returns what the application itself leaves in a column that is not in use, if that can be told.
// A column that takes NULL need not be read with it in mind, and one that every account fills is never empty.
func (r *review) emptyOf(c *sqldb.Column) (mapping.Value, bool) {
	values := schema.Tally(r.sample, c)
	i := slices.IndexFunc(values, func(v schema.Counted) bool { return !v.IsSet() && (v.NotNull || c.Nullable) })
	hasNull := slices.ContainsFunc(values, func(v schema.Counted) bool { return !v.NotNull })
	switch {
	case c.Nullable && (i < 0 || hasNull || c.Unique || isTime(c)):
		return kind(mapping.Null), true
	case i >= 0 && !c.Unique && !isTime(c):
		return valueOf(values[i]), true
	case c.Type == "json" || c.Type == "jsonb":
		return mapping.Text("{}"), true
	}
	return mapping.Value{}, false
}

var (
	uuidShape = regexp.MustCompile(`^[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}$`)
	hexShape  = regexp.MustCompile(`^[0-9a-f]+$`)
)

// randomLike returns a random value of the shape that the column's values have.
func (r *review) randomLike(c *sqldb.Column) mapping.Value {
	const minLength, maxLength = 16, 255
	value := mapping.Value{Kind: mapping.Random, Length: usualSecretLength}
	i := slices.IndexFunc(r.sample, func(a *schema.Record) bool { return a.Cell(c).IsSet() })
	if i < 0 {
		return value
	}
	present := r.sample[i].Cell(c).Text
	value.Length = min(max(len(present), minLength), maxLength)
	switch {
	case uuidShape.MatchString(present):
		return kind(mapping.UUID)
	case hexShape.MatchString(present):
		value.Kind = mapping.RandomHex
	}
	return value
}

// unknownSecret asks about a token of no clear purpose, if any account has one.
func (r *review) unknownSecret(c *sqldb.Column) {
	holders := len(r.holders(isSet(c)))
	name := columnName(c)
	isOther := name.is(harmlessWords, otherSubjects, elsewhereValues) || name.is(secondFactorNames...)
	isToken := name.is(tokenColumns, sessionColumns) && !isOther
	if !isToken || holders == 0 || r.isFlag(c) || mayBeTime(c) || c.References != nil || r.isNumeric(c) {
		return
	}
	const comment = "A token with which someone could stay signed in."
	q := Question{Key: c.String(), KeepsSignedIn: true}
	// The values are secrets, so only their number is shown.
	q.Text = fmt.Sprintf("Should a reset end the token in %s? It is filled in %d of %s. "+
		"A session or a pending reset should end; an API key or a link to a feed usually stays.",
		c, holders, words.Count(len(r.having(c)), "row"))
	q.Risk = fmt.Sprintf("A reset cannot end the token in %s, which may keep someone signed in.", c)
	if empty, ok := r.emptyOf(c); ok {
		q.Choices = []Choice{{"clear", "a reset empties it", setting(c, empty, mapping.EndsTokens, comment)}}
	}
	renew := setting(c, r.randomLike(c), mapping.EndsTokens, comment)
	q.Choices = append(q.Choices, Choice{"renew", "a reset puts a random value there", renew})
	if columnName(c).is(bareTokenColumns) && r.keepsBothElsewhere() {
		q.Proposed = ignore
	}
	r.ask(q)
}

// keepsBothElsewhere reports whether sessions and pending resets each have a place of their own.
func (r *review) keepsBothElsewhere() bool {
	accounts := r.given.AccountsTable()
	endsSessions := func(s mapping.Step) bool { return s.Ends == mapping.EndsSessions }
	hasSessions := r.hasSessions || r.given.SessionsFollowHash || slices.ContainsFunc(r.given.Reset, endsSessions) ||
		hasColumn(accounts, sessionColumns, stampColumns, versionColumns)
	return hasSessions && (r.hasResets || r.hasResetToken(accounts))
}

// hashVersion asks about a column beside the hash that may say how it was made, though the proof did not need it.
func (r *review) hashVersion(c *sqldb.Column) {
	values := r.values(c)
	// One value for all is the right one, unless it counts.
	mayCount := len(values) == 1 && values[0].IsSet() && columnName(c).is(hashVersionColumns)
	if len(values) <= 1 && !mayCount {
		return
	}
	usual := r.usual(c, values)
	q := Question{Key: c.String(), Text: fmt.Sprintf("What does %s say of a password? It holds %s.", c, values)}
	q.Risk = fmt.Sprintf("%s may say how each hash is made, and a reset leaves it alone. It holds %s.", c, values)
	q.Choices = []Choice{{"format", "how the hash is made; a reset sets it to " + usual.String(),
		setting(c, valueOf(usual), "", "How the hash is made.")}}
	if c.Kind == sqldb.Integer {
		q.Choices = append(q.Choices, Choice{"counts", "how often it has changed; a reset adds one",
			setting(c, kind(mapping.Increment), mapping.EndsSessions, "Sessions are tied to this.")})
	}
	r.ask(q)
}

// secondFactorColumns picks the one column that best says whether an account has a second factor.
func (r *review) secondFactorColumns() {
	var all []*sqldb.Column
	for _, t := range r.given.AccountTables() {
		all = append(all, columnsLike(t, secondFactorNames...)...)
	}
	if slices.ContainsFunc(all, func(c *sqldb.Column) bool { return r.settled[c.String()] }) {
		return
	}
	for _, p := range factorOnColumns {
		if c := first(only(all, func(c *sqldb.Column) bool { return columnName(c).is(p) })); c != nil {
			r.proposeSecondFactor(c.String(), mapping.Rule{When: []mapping.Condition{isSet(c)}})
			return
		}
	}
}

func (r *review) proposeSecondFactor(key string, rule mapping.Rule) {
	add := func(m *mapping.Mapping) { m.SecondFactor = append(slices.Clip(m.SecondFactor), rule) }
	factor := Choice{"factor", "a second factor: it stays, and Relatch never signs such an account in", add}
	r.ask(Question{
		Key: key, Text: fmt.Sprintf("Does %s hold second factors?", key), Choices: []Choice{factor},
		Proposed: factor.Name, Certain: true,
		Risk: fmt.Sprintf("%s seems to hold second factors, which Relatch's own sign-in page would skip.", key),
	})
}
