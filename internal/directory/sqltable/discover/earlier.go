package discover

import (
	"context"
	"errors"
	"slices"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
)

// bare keeps only where the accounts are and how their hashes are made.
func bare(m mapping.Mapping) *mapping.Mapping {
	m.Barred, m.Elsewhere, m.SecondFactor, m.Reset, m.CannotEnd, m.Create = nil, nil, nil, nil, nil, nil
	return &m
}

// resume takes the accounts from the earlier mapping, if that still finds the known one and verifies its password.
func (d *discovery) resume(ctx context.Context) (known account.ID, err error) {
	if d.Earlier == nil {
		return "", nil
	}
	s, err := schema.Fit(ctx, d.catalog, bare(*d.Earlier))
	if mismatch, ok := errors.AsType[*schema.MismatchError](err); ok {
		d.note("The accounts are looked for afresh, since the earlier mapping no longer fits: %v.", mismatch)
		return "", nil
	}
	if err != nil {
		return "", err
	}
	records, err := s.Search(ctx, d.conn, d.Who)
	d.result.Mapping = s.Mapping
	for _, r := range records {
		if d.presetReads(ctx, lead{record: r}) {
			d.isResumed = true
			return r.ID, nil
		}
	}
	return "", err
}

// carryOver puts the earlier mapping's rules and steps in the place of the new one's, if both are of the same accounts.
func (d *discovery) carryOver(ctx context.Context) error {
	m, earlier := d.result.Mapping, d.Earlier
	if earlier == nil {
		return nil
	}
	if table, _ := earlier.NameOf(earlier.Accounts.Table); !d.isResumed && table != m.Accounts.Table.Name {
		d.note("None of the earlier mapping's rules is kept, since its accounts are in %s.", table)
		return nil
	}
	d.note("What %s already says is kept. To decide that anew, edit the file or delete it.", earlier.File)
	var failure error
	fits := func(add func(*mapping.Mapping)) bool {
		trial := bare(*m)
		trial.File = earlier.File
		add(trial)
		_, err := schema.Fit(ctx, d.catalog, trial)
		if mismatch, ok := errors.AsType[*schema.MismatchError](err); ok {
			d.note("An item of it is left out: %v.", mismatch)
		} else {
			failure = errors.Join(failure, err)
		}
		return err == nil
	}
	rules := func(all []mapping.Rule) []mapping.Rule {
		return slices.DeleteFunc(slices.Clone(all), func(rule mapping.Rule) bool {
			return !fits(func(trial *mapping.Mapping) { trial.Barred = []mapping.Rule{rule} })
		})
	}
	m.Barred, m.Elsewhere, m.SecondFactor = rules(earlier.Barred), rules(earlier.Elsewhere), rules(earlier.SecondFactor)
	m.Reset = slices.DeleteFunc(slices.Clone(earlier.Reset), func(step mapping.Step) bool {
		return !fits(func(trial *mapping.Mapping) { trial.Reset = []mapping.Step{step} })
	})
	m.CannotEnd = slices.DeleteFunc(slices.Clone(earlier.CannotEnd), func(limit mapping.Limit) bool {
		return isDerived(limit) || !fits(func(trial *mapping.Mapping) { trial.CannotEnd = []mapping.Limit{limit} })
	})
	if m.Create = earlier.Create; !fits(func(trial *mapping.Mapping) { trial.Create = earlier.Create }) {
		m.Create = nil
	}
	m.Ignore, m.SessionsFollowHash = earlier.Ignore, earlier.SessionsFollowHash
	return failure
}

// isOfApplication reports whether a mapping is, or was made from, the preset of one application.
func isOfApplication(m *mapping.Mapping) bool {
	return slices.ContainsFunc(mapping.Applications(), func(name string) bool {
		preset, err := mapping.Preset(name)
		return err == nil && preset.Application == m.Application
	})
}
