package discover

import (
	"slices"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
)

// RevokingSteps returns the part of a reset that revoking a password takes too: what ends sessions, tokens and pending
// resets, and what belongs to storing a hash. It leaves out what lifts a lock, clears a flag, or records that the
// person has acted. A mapping declares only the first of these, with ends, so the rest are told apart by their names.
func RevokingSteps(s *schema.Schema) (steps []mapping.Step) {
	for _, step := range s.Reset {
		switch {
		case step.Ends != "":
		case step.SQL.Text != "":
			if !revokesBySQL(step.SQL) {
				continue
			}
		case step.Deletes():
			if isAboutStanding(s, step.Rows) {
				continue
			}
		case !isTableOfTokens(s, step.Rows):
			isKept := func(a mapping.Assignment) bool { return !replacesSecret(s, a) }
			if step.Set = slices.DeleteFunc(slices.Clone(step.Set), isKept); len(step.Set) == 0 {
				continue
			}
		}
		steps = append(steps, step)
	}
	return steps
}

func revokesBySQL(sql mapping.SQL) bool {
	if sql.UsesHash() {
		return true
	}
	words := nameOf(sql.Text)
	changesTokens := slices.Contains(words, "update") && words.is(mailedSecretWords)
	return (slices.Contains(words, "delete") || changesTokens) && !words.is(standingWords)
}

// isAboutStanding reports whether rows hold a lock or a flag, by their table or by the kind that they are of.
func isAboutStanding(s *schema.Schema, rows mapping.Rows) bool {
	words := tableName(s.Table(rows.Table))
	for _, condition := range rows.Where {
		// Of several kinds, some may be tokens.
		if values := condition.Match.Any; len(values) == 1 && !condition.Match.Not {
			words = append(words, nameOf(values[0].Text)...)
		}
	}
	return words.is(standingWords)
}

func isTableOfTokens(s *schema.Schema, rows mapping.Rows) bool {
	table := s.Table(rows.Table)
	if table == nil || slices.Contains(s.AccountTables(), table) {
		return false
	}
	return tableName(table).is(mailedSecretWords) && !isAboutStanding(s, rows)
}

func replacesSecret(s *schema.Schema, a mapping.Assignment) bool {
	column := s.Column(a.Column)
	if column == s.Column(s.Password.Salt) || column == s.Column(s.Password.Algorithm) {
		return true
	}
	words := columnName(column)
	if column == s.Column(s.Accounts.MustChange) || words.is(standingWords, mustChangeColumns, passwordChangedColumns) {
		return false
	}
	isRandom := slices.Contains([]mapping.Kind{mapping.Random, mapping.RandomHex, mapping.UUID}, a.Value.Kind)
	return isRandom || words.is(secretColumns, tokenColumns, tokenExpiryColumns, resetTokenColumns, resetTimeColumns,
		activationColumns, stampColumns, versionColumns, validAfterColumns, secretWords, hashColumns, saltColumns,
		algorithmColumns, hashVersionColumns)
}
