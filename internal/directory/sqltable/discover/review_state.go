package discover

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/text/words"
)

// The answers to a question about a column that may bar an account.
const (
	bars      = "bars"
	allows    = "allows"
	elsewhere = "elsewhere"
)

// An automatic lock lasts minutes or hours. One that ends later than this is a ban.
const maxAutomaticLock = 24 * time.Hour

func barring(name, meaning string, rule mapping.Rule) Choice {
	return Choice{name, meaning, func(m *mapping.Mapping) { m.Barred = append(slices.Clip(m.Barred), rule) }}
}

func sendingElsewhere(meaning string, rule mapping.Rule) Choice {
	return Choice{elsewhere, meaning, func(m *mapping.Mapping) { m.Elsewhere = append(slices.Clip(m.Elsewhere), rule) }}
}

// spoken turns a column's name into the reason why an account is barred.
func spoken(c *sqldb.Column) string {
	fillers := []string{"is", "has", "at", "on", "flag", "flg"}
	isFiller := func(word string) bool { return slices.Contains(fillers, word) }
	return strings.Join(slices.DeleteFunc(columnName(c), isFiller), " ")
}

// holds says how a flag or a time stands among the open accounts.
func (r *review) holds(c *sqldb.Column) string {
	if values := r.values(c); len(values) <= 3 && !mayBeTime(c) {
		return "It holds " + values.String() + r.among()
	}
	set := len(r.holders(isSet(c)))
	return fmt.Sprintf("It is set in %s, and empty in %d%s", words.Count(set, "row"), len(r.having(c))-set, r.among())
}

// among ends a sentence with the accounts that its counts are of.
func (r *review) among() string {
	switch {
	case !r.isWhole:
		return ", in a sample of the accounts that could otherwise reset."
	case len(r.open) < len(r.sample):
		return ", among the accounts that could otherwise reset."
	}
	return "."
}

// flagColumn looks for a column whose name says that it bars an account, or lets it in.
func (r *review) flagColumn(c *sqldb.Column) {
	set, unset := isSet(c), isUnset(c)
	switch words := columnName(c); {
	case words.is(allowingColumns) && r.isFlag(c):
		r.proposeBar(c, allows, "not "+spoken(c), unset)
	case words.is(allowingColumns) && words.joined() != "activeat" && r.isOwn(c) && mayBeTime(c):
		r.confirmingColumn(c)
	case words.is(bannedUntilColumns):
		r.bannedUntil(c)
	case words.is(barringColumns) && r.untilOf(c) != nil:
		r.bannedUntil(r.untilOf(c))
	case words.is(barringColumns) && (r.isFlag(c) || r.isMoment(c)):
		r.proposeBar(c, bars, spoken(c), set)
	case words.is(enforcedSSOColumns) && r.isFlag(c):
		r.proposeElsewhere(c, set)
	case !r.isOwn(c):
	case words.is(mergedColumns):
		r.proposeBar(c, bars, "merged into another", set)
	case words.is(placeholderColumns) && r.isFlag(c):
		r.proposeBar(c, bars, "no person's own", set)
	case words.is(lockedUntilColumns):
		r.lockedUntil(c)
	case words.is(lockedColumns):
		r.locked(c)
	case words.is(expiringColumns) && r.isFlag(c) && !mayBeTime(c):
		r.proposeBar(c, bars, "expired", set)
	case words.is(expiringColumns) && c.Table == r.given.AccountsTable():
		r.proposeBar(c, bars, "expired", is(c, kind(mapping.Past)))
	case words.is(elsewhereColumns):
		r.proposeElsewhere(c, set)
	}
}

var flagValues = exactly(`0 1 t f true false y n yes no`)

// isFlag reports whether the column holds nothing but yes, no and NULL.
func (r *review) isFlag(c *sqldb.Column) bool {
	isOther := func(a *schema.Record) bool {
		text := a.Cell(c).Text
		return text != "" && (text[0] == '-' || !(name{strings.ToLower(text)}).is(flagValues))
	}
	return c.Kind == sqldb.Boolean || !isTime(c) && !slices.ContainsFunc(r.sample, isOther)
}

// isMoment reports whether the column holds nothing but times and empty values.
func (r *review) isMoment(c *sqldb.Column) bool {
	return isTime(c) || !slices.ContainsFunc(r.sample, func(a *schema.Record) bool {
		when, ok := a.Cell(c).Time()
		return a.Cell(c).IsSet() && (!ok || when.Year() < 1990)
	})
}

// proposeBar is sure of a rule unless it would bar the known account, which can sign in, or most others.
func (r *review) proposeBar(c *sqldb.Column, answer, because string, when ...mapping.Condition) {
	q := Question{Key: c.String(), Text: fmt.Sprintf("Does %s decide who may sign in? %s", c, r.holds(c))}
	meaning := "accounts whose " + mapping.Describe(when, c.Table.Name) + " get no reset"
	q.Choices = []Choice{barring(answer, meaning, r.rule(c, because, when...))}
	holders := r.holders(when...)
	switch {
	case !r.holdsForKnown(when...):
		q.Proposed, q.Certain = answer, r.isOwn(c) || len(holders) == 0
		r.close(holders)
	case r.isOwn(c) && len(holders) < len(r.having(c)):
		q.Text += " It would bar the account that was given."
	default:
		q.Proposed = ignore
	}
	q.Risk = barredRisk(c, len(holders))
	r.ask(q)
}

func barredRisk(c *sqldb.Column, accounts int) string {
	if accounts == 0 {
		return ""
	}
	return fmt.Sprintf("%s seems to bar %s from signing in with a password, yet a reset would mail a link.",
		c, words.Count(accounts, "account"))
}

// close takes accounts out of those that later questions are about.
func (r *review) close(accounts []*schema.Record) {
	closed := map[*schema.Record]bool{}
	for _, a := range accounts {
		closed[a] = true
	}
	r.open = slices.DeleteFunc(r.open, func(a *schema.Record) bool { return closed[a] })
}

func (r *review) proposeElsewhere(c *sqldb.Column, when mapping.Condition) {
	holders := r.holders(when)
	q := Question{Key: c.String(), Proposed: elsewhere, Certain: len(holders) == 0, Risk: barredRisk(c, len(holders))}
	q.Text = fmt.Sprintf("Does %s mark accounts that sign in through another system? %s", c, r.holds(c))
	test := mapping.Describe([]mapping.Condition{when}, c.Table.Name)
	meaning := "accounts whose " + test + " are told how they sign in, and get no link"
	q.Choices = []Choice{sendingElsewhere(meaning, r.rule(c, "signed in through another system", when))}
	if r.holdsForKnown(when) {
		q.Proposed = ignore
	} else {
		r.close(holders)
	}
	r.ask(q)
}

// untilOf returns the column that says when the ban in another ends, or nil.
func (r *review) untilOf(ban *sqldb.Column) *sqldb.Column {
	isOfBan := func(c *sqldb.Column) bool { return stem(c) == stem(ban) }
	return first(only(columnsLike(ban.Table, bannedUntilColumns), isOfBan))
}

// stem is what banned_at and ban_expires have in common.
func stem(c *sqldb.Column) string {
	words := columnName(c)
	stems := []string{"ban", "suspen", "block", "disabl", "deactiv", "delet", "lock"}
	for _, stem := range stems {
		begins := func(word string) bool { return strings.HasPrefix(strings.TrimPrefix(word, "is"), stem) }
		if slices.ContainsFunc(words, begins) {
			return stem
		}
	}
	return words.joined()
}

// bannedUntil takes a ban's end together with its start or its flag. With those, a ban without an end is for good.
func (r *review) bannedUntil(until *sqldb.Column) {
	if r.settled[until.String()] {
		return
	}
	endsThen := func(c *sqldb.Column) bool { return r.untilOf(c) == until }
	ban := first(only(columnsLike(until.Table, barringColumns), endsThen))
	if ban == nil {
		r.proposeBar(until, bars, "banned", is(until, kind(mapping.Future)))
		return
	}
	r.settled[until.String()] = true
	r.proposeBar(ban, bars, spoken(ban), isSet(ban), isNot(until, kind(mapping.Past)))
}

func (r *review) lockedUntil(c *sqldb.Column) {
	farAhead := mapping.Value{Kind: mapping.Future, Ahead: maxAutomaticLock}
	r.proposeBar(c, bars, "locked for more than a day", is(c, farAhead))
	r.alsoUnlock(c)
}

// locked takes a lock for automatic, which a reset lifts, only if failed sign-ins are counted beside it.
func (r *review) locked(c *sqldb.Column) {
	set := isSet(c)
	failures := first(columnsLike(c.Table, failureColumns))
	if failures == nil || !mayBeTime(c) {
		r.proposeBar(c, bars, "locked", set)
		return
	}
	r.proposeBar(c, bars, "locked by hand", set, isUnset(failures))
	r.alsoUnlock(c)
}

// alsoUnlock has the last question's rule come with a step that lifts what is not barred by it.
func (r *review) alsoUnlock(c *sqldb.Column) {
	empty, ok := r.emptyOf(c)
	if !ok {
		return
	}
	choice := &r.questions[len(r.questions)-1].Choices[0]
	bar, unlock := choice.apply, setting(c, empty, "", "The automatic lock.")
	choice.Meaning += "; for the others a reset lifts the lock"
	choice.apply = func(m *mapping.Mapping) {
		bar(m)
		unlock(m)
	}
}

// confirmingColumn looks at a confirmation or an approval, which only some applications insist on.
// Where they are the exception, no link goes to an address that nobody has confirmed.
func (r *review) confirmingColumn(c *sqldb.Column) {
	isConfirming := columnName(c).is(confirmingColumns, allowingColumns)
	if !isConfirming || !r.isFlag(c) && !r.isMoment(c) {
		return
	}
	unset := isUnset(c)
	holders := r.holders(unset)
	q := Question{Key: c.String(), Text: fmt.Sprintf("Must %s be set for an account to sign in? %s", c, r.holds(c))}
	q.Choices = []Choice{{allows, "accounts without it get no reset", func(m *mapping.Mapping) {
		m.Barred = append(slices.Clip(m.Barred), r.rule(c, "not "+spoken(c), unset))
		// An account that an invitation inserted would be barred too.
		m.Create = nil
	}}}
	hasSignedIn := func(a *schema.Record) bool {
		signIns := columnsLike(r.given.AccountsTable(), signedInColumns)
		return slices.ContainsFunc(signIns, func(c *sqldb.Column) bool { return c.Nullable && a.Cell(c).IsSet() })
	}
	switch {
	case r.holdsForKnown(unset) || len(holders) == len(r.having(c)):
		q.Proposed, q.Certain = ignore, true
	case slices.ContainsFunc(holders, hasSignedIn):
		q.Text += " Some without it have signed in."
	case 2*len(holders) <= len(r.having(c)):
		q.Proposed, q.Risk = allows, barredRisk(c, len(holders))
		r.close(holders)
	}
	r.ask(q)
}

// unknownColumn asks about a flag or a time that no pattern knows, if its name is alarming or sets some accounts apart.
func (r *review) unknownColumn(c *sqldb.Column) {
	words := columnName(c)
	// A ban's reason or date tells nothing more than the ban does.
	isDetail := slices.ContainsFunc(usable(c.Table), func(other *sqldb.Column) bool {
		return r.settled[other.String()] && stem(other) == stem(c)
	})
	isAlarming := words.is(alarmingNames...)
	switch {
	case isDetail, r.isLink(c), words.is(otherSubjects), words.is(secondFactorNames...):
		return
	case !isAlarming && words.is(harmlessWords, confirmingColumns, updatedColumns, tokenExpiryColumns):
		return
	}
	set, unset := isSet(c), isUnset(c)
	holders := len(r.holders(set))
	setsApart := holders > 0 && holders < len(r.having(c))
	isFlag := r.isFlag(c) && (c.Kind == sqldb.Boolean || c.Kind == sqldb.Integer || setsApart)
	isMark := isFlag || mayBeTime(c) && r.isMoment(c)
	switch {
	case !r.isOwn(c) && (r.isOrganization(c.Table) || !setsApart):
		return
	case isAlarming && (isMark || setsApart):
	case setsApart && (isMark || words.is(externalIDColumns)):
	default:
		return
	}
	q := Question{Key: c.String(), Text: fmt.Sprintf("Does %s decide who may sign in? %s", c, r.holds(c))}
	q.Choices = []Choice{
		barring(bars, "accounts where it is set get no reset", r.rule(c, spoken(c), set)),
		barring(allows, "only accounts where it is set can reset", r.rule(c, "not "+spoken(c), unset)),
		sendingElsewhere("accounts where it is set sign in through another system", r.rule(c, "", set)),
	}
	if setsApart {
		q.Risk = fmt.Sprintf("%s may decide who can sign in, and is not in the mapping. %s", c, r.holds(c))
	} else if r.isWhole {
		later := Choice{"later", "it marks nobody today, and the check warns once it does", func(*mapping.Mapping) {}}
		q.Choices, q.Proposed = append(q.Choices, later), later.Name
	}
	r.ask(q)
}

func (r *review) isLink(c *sqldb.Column) bool {
	return columnName(c).last() == "id" && !columnName(c).is(externalIDColumns) || c.References != nil
}

// isOrganization reports whether a neighbour's row is shared by several accounts, or by its name could be.
func (r *review) isOrganization(t *sqldb.Table) bool {
	key, _ := r.wide.RowOf(t).Key()
	isShared := func(v schema.Counted) bool { return v.NotNull && v.Rows > 1 }
	keys := schema.Tally(r.sample, r.wide.Column(key.Column))
	return !tableName(t).is(personTables) || slices.ContainsFunc(keys, isShared)
}
