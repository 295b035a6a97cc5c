package discover

import (
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// markingTable asks about a table in which rows of some kind may bar their account, such as a moderator's actions,
// or tie it to a directory. It keeps quiet if those accounts are barred anyway.
func (r *review) markingTable(t related) {
	for _, c := range columnsLike(t.Table, kindColumns, statusColumns) {
		q := Question{Key: t.Name}
		if bans := r.marks(t, c, banValues); len(bans) > 0 {
			q.Text = fmt.Sprintf("Does a row in %s bar its account, if its %s?", t.Name, describeMark(c, bans))
			q.Choices = append([]Choice{banning(t, is(c, bans...))}, r.barringByLatest(t, c, bans)...)
		} else if systems := r.marks(t, c, directoryValues); len(systems) > 0 {
			q.Text = fmt.Sprintf("Does a row in %s mean that its account signs in elsewhere, if its %s?",
				t.Name, describeMark(c, systems))
			rule := mapping.Rule{Rows: narrow(t.rows, is(c, systems...)), Because: "signed in through another system"}
			q.Choices = []Choice{sendingElsewhere("such accounts are told how they sign in, and get no link", rule)}
		} else {
			continue
		}
		q.Text += fmt.Sprintf(" That column holds %s.", t.values(c))
		q.Risk = fmt.Sprintf("%s may decide who can sign in, and is not in the mapping.", c)
		r.ask(q)
		return
	}
}

func describeMark(c *sqldb.Column, values []mapping.Value) string {
	return mapping.Describe([]mapping.Condition{is(c, values...)}, c.Table.Name)
}

// marks lists a column's values that match, if an account that would get a link has a row with one. The known
// account can sign in, so it does not count.
func (r *review) marks(t related, c *sqldb.Column, p pattern) (values []mapping.Value) {
	key, _ := t.rows.Key()
	if key.Match.Any[0].Kind != mapping.ID {
		return nil
	}
	index, owner := slices.Index(t.columns, c), slices.Index(t.columns, t.Column(key.Column.Name))
	owners := map[string]bool{}
	for _, row := range t.sample {
		if nameOf(row[index].Text).is(p) {
			owners[row[owner].Text] = true
		}
	}
	isMarked := func(a *schema.Record) bool { return owners[string(a.ID)] && (r.known == nil || a.ID != r.known.ID) }
	if !slices.ContainsFunc(r.open, isMarked) {
		return nil
	}
	for _, v := range t.values(c) {
		if wordOf(v).is(p) {
			values = append(values, valueOf(v))
		}
	}
	return values
}

// barringByLatest is the choice for a history of states. It needs a key that counts up.
func (r *review) barringByLatest(t related, c *sqldb.Column, bans []mapping.Value) []Choice {
	var texts []string
	for _, v := range bans {
		texts = append(texts, v.Text)
	}
	isOdd := func(text string) bool { return !plainID.MatchString(text) }
	if t.Key == nil || t.Key.Kind != sqldb.Integer || slices.ContainsFunc(texts, isOdd) {
		return nil
	}
	sql, err := mapping.ParseQuery(fmt.Sprintf(
		"SELECT 1 FROM %[1]s WHERE %[2]s = (SELECT max(%[2]s) FROM %[1]s WHERE %[3]s = :id) AND %[4]s IN ('%[5]s')",
		t.Quoted, t.Key.Quoted, t.Column(t.ownerColumn()).Quoted, c.Quoted, strings.Join(texts, "', '")))
	if err != nil {
		return nil
	}
	rule := mapping.Rule{SQL: sql, Because: "barred by their latest " + spoken(c)}
	return []Choice{barring("latest", "only the account's newest row counts", rule)}
}
