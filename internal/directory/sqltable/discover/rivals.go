package discover

import (
	"context"
	"fmt"
	"slices"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/text/words"
)

func (l lead) hasAccountsOf(other lead) bool {
	return l.mapping.Accounts.Table.Name == other.mapping.Accounts.Table.Name
}

// isAccountsOwn reports whether the hash is in a place for signing in, and not that of a feed or a shared folder.
func (l lead) isAccountsOwn() bool {
	return l.hash.Table.Name == l.mapping.Accounts.Table.Name || tableName(l.hash.Table).is(credentialTables)
}

// rivals lists the places of which the application might check any. A copy, a view or a history is none.
func rivals(matches []proven) []proven {
	all := matches[:1:1]
	for _, match := range matches[1:] {
		table := match.hash.Table
		isCopy := tableName(table).is(copiedTables) || table.Key == nil && !match.hasAccountsOf(all[0].lead)
		isListed := slices.ContainsFunc(all, func(other proven) bool { return other.hash == match.hash })
		if !isCopy && !isListed && (match.isAccountsOwn() || !match.hasAccountsOf(all[0].lead)) {
			all = append(all, match)
		}
	}
	return all
}

// choose asks which place is meant, if the known password matches in several.
func (d *discovery) choose(ctx context.Context, rivals []proven) (proven, error) {
	chosen := rivals[0]
	if len(rivals) == 1 {
		return chosen, nil
	}
	q := Question{Key: "accounts"}
	var places []string
	for _, match := range rivals {
		meaning := "the accounts are in " + match.mapping.Accounts.Table.Name
		if len(otherHashes(match, rivals)) > 0 {
			meaning = "the application checks this hash; a reset writes it, and empties the account's others"
		}
		places = append(places, match.hash.String())
		q.Choices = append(q.Choices, Choice{match.hash.String(), meaning, func(*mapping.Mapping) { chosen = match }})
	}
	q.Text = fmt.Sprintf("Which hash is Relatch to reset? The password of %s matches in %s.", d.Who, words.List(places))
	err := d.ask(ctx, q)
	return chosen, err
}

func otherHashes(chosen proven, rivals []proven) []proven {
	return slices.DeleteFunc(slices.Clone(rivals), func(other proven) bool {
		return other.hash == chosen.hash || !other.hasAccountsOf(chosen.lead)
	})
}

// emptyOtherHashes keeps an application that falls back on another hash from taking the old password.
func (d *discovery) emptyOtherHashes(chosen proven, rivals []proven) {
	for _, other := range otherHashes(chosen, rivals) {
		empty := mapping.Assignment{Column: named(other.hash), Value: mapping.Text("")}
		if other.hash.Nullable {
			empty.Value = kind(mapping.Null)
		}
		step := mapping.Step{Set: []mapping.Assignment{empty}, Comment: "Another hash of the old password."}
		for _, join := range other.mapping.Joins {
			if join.Table.Name == other.hash.Table.Name && other.hash.Table != chosen.hash.Table {
				step.Rows = narrow(join.Rows, kindsOf(other.hash.Table, other.row)...)
			}
		}
		d.result.Mapping.Reset = append(slices.Clip(d.result.Mapping.Reset), step)
	}
}
