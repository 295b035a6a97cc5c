package discover

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/password/hashes"
	"github.com/relatch/relatch/internal/password/hashes/prove"
	"github.com/relatch/relatch/internal/text/words"
)

// mayBeHash asks more of a value, the less its column's name says.
func mayBeHash(c *sqldb.Column, value string) bool {
	_, unknown := hashes.Recognise(value)
	switch words := columnName(c); {
	case words.is(hashColumns):
		return schema.IsHash(value)
	case words.is(possibleHashColumns):
		return prove.LooksLikeHash(value)
	}
	return unknown == nil
}

// proven is a lead whose hash the known password has matched.
type proven struct {
	lead
	proof prove.Proof
}

// proveAny returns every lead that matches. Working out an unknown format takes
// seconds, so that is done only for the likeliest few: until one has matched, and then for its account's other hashes.
func (d *discovery) proveAny(ctx context.Context, leads []lead) (matches []proven, failure error) {
	const maxSearches = 3
	searches := 0
	for _, l := range leads {
		isPlain := d.verifiesPlainly(ctx, l)
		isWanted := len(matches) == 0 ||
			l.hasAccountsOf(matches[0].lead) && l.isAccountsOwn() && columnName(l.hash).is(hashColumns)
		if !isPlain && (!isWanted || searches == maxSearches) {
			continue
		}
		if !isPlain {
			searches++
		}
		proof, err := prove.Find(ctx, d.evidence(ctx, l))
		if err == nil {
			matches = append(matches, proven{l, proof})
		}
		failure = cmp.Or(failure, err)
	}
	if len(matches) > 0 {
		return matches, nil
	}
	return nil, failure
}

func (d *discovery) verifiesPlainly(ctx context.Context, l lead) bool {
	stored := l.row[l.hash].Text
	format, err := hashes.Recognise(stored)
	if err != nil {
		return false
	}
	ok, _ := format.Verify(ctx, stored, d.Password) // it has been recognised
	return ok
}

func (d *discovery) evidence(ctx context.Context, l lead) prove.Evidence {
	e := prove.Evidence{Hash: l.row[l.hash].Text, Password: d.Password, Peppers: d.peppers()}
	candidates := func(p pattern) (all []prove.Column) {
		for _, c := range columnsLike(l.hash.Table, p) {
			if value := l.row[c].Text; c != l.hash && value != "" && !columnName(c).is(secondFactorNames...) {
				all = append(all, prove.Column{Name: c.Name, Value: value})
			}
		}
		return all
	}
	// A reset overwrites the salt, so a column that is not called one is never taken for one.
	e.Salts, e.Algorithms = candidates(saltColumns), candidates(algorithmColumns)
	rows, _ := l.hash.Table.Newest(ctx, d.conn, []*sqldb.Column{l.hash}, 50) // they only break ties
	for _, row := range rows {
		e.OtherHashes = append(e.OtherHashes, row[0].Text)
	}
	return e
}

const pepperSetting = "RELATCH_DIRECTORY_PEPPER"

var pepperNames = []pattern{
	withWord("pepper"), withWord("salt"), exactly(`(app|auth|password|security)?(secret|key)+(base)?`),
}

// peppers lists the secrets that the application may mix into passwords, the likeliest first.
func (d *discovery) peppers() (all []prove.Column) {
	const maxListed = 5
	if d.Pepper != "" {
		all = append(all, prove.Column{Name: pepperSetting, Value: d.Pepper})
	}
	for _, p := range pepperNames {
		for _, variable := range d.Variables.Names() {
			candidate := prove.Column{Name: variable, Value: d.Variables.Get(variable)}
			if nameOf(variable).is(p) && candidate.Value != "" && !slices.Contains(all, candidate) {
				all = append(all, candidate)
			}
		}
	}
	return all[:min(len(all), maxListed)]
}

// adopt writes a proof into the mapping.
func (d *discovery) adopt(p proven) {
	table := p.hash.Table
	column := func(name string) mapping.Column {
		if name == "" {
			return mapping.Column{}
		}
		return named(table.Column(name))
	}
	d.result.Mapping.Password = mapping.Password{
		Hash: named(p.hash), Salt: column(p.proof.Salt), Algorithm: column(p.proof.Algorithm), Format: p.proof.Recipe,
	}
	for _, pepper := range d.peppers() {
		if pepper.Name == p.proof.Pepper {
			d.result.Pepper = pepper.Value
			d.note("The application mixes %s into each password.", pepper.Name)
		}
	}
	for _, doubt := range p.proof.Doubts {
		d.note("%s", doubt)
	}
}

// presetReads reports whether the preset's own formats verify the known password, and if so keeps them.
func (d *discovery) presetReads(ctx context.Context, l lead) bool {
	password := &d.result.Mapping.Password
	for _, pepper := range slices.Compact([]string{"", d.Pepper}) {
		formats, err := schema.NewFormats(*password, pepper)
		if err != nil || !formats.Reads(l.record.Stored) {
			continue
		}
		if ok, _ := formats.Verify(ctx, l.record.Stored, d.Password); !ok {
			continue
		}
		// Libraries differ in which of bcrypt's three spellings they take.
		own, err := formats.Recognise(l.record.Stored.Hash)
		if err == nil && schema.IsBcrypt(password.Format) && schema.IsBcrypt(hashes.Recipe{Function: own.Name()}) {
			password.Format.Function = own.Name()
		}
		d.result.Pepper = pepper
		return true
	}
	return false
}

// unproven is the question that is left when the known password matches nothing.
func (d *discovery) unproven(l lead, failure error) Question {
	q := Question{Key: l.hash.String()}
	format, unknown := hashes.Recognise(l.row[l.hash].Text)
	if unknown == nil && errors.Is(failure, prove.ErrWrongPassword) {
		q.Text = fmt.Sprintf("Is that the password of %s? It does not match %s, which holds %s. If it is right, "+
			"the application adds a secret: set %s to that, and run this again.",
			d.Who, l.hash, format.Name(), pepperSetting)
		return q
	}
	q.Text = fmt.Sprintf("How is %s made? The password of %s did not prove it (%v). Check the password, and set %s "+
		"if the application adds a secret. Otherwise write the format into the mapping, if a recipe can express it.",
		l.hash, d.Who, failure, pepperSetting)
	return q
}

// otherFormats asks about the hashes that the proven format does not read.
func (d *discovery) otherFormats(ctx context.Context, s *schema.Schema) ([]Question, error) {
	formats, err := schema.NewFormats(s.Password, d.result.Pepper)
	if err != nil {
		return nil, err
	}
	newest, err := s.NewestHashes(ctx, d.conn)
	var others []hashes.Recipe
	var names []string
	named, unknown := 0, 0
	for _, r := range newest {
		format, unrecognised := hashes.Recognise(r.Stored.Hash)
		switch {
		case formats.Reads(r.Stored):
		case unrecognised != nil || !slices.Contains(hashes.Names(), format.Name()):
			unknown++
		case slices.Contains(names, format.Name()):
			named++
		default:
			named++
			names, others = append(names, format.Name()), append(others, hashes.Recipe{Function: format.Name()})
		}
	}
	if named+unknown == 0 {
		return nil, err
	}
	if unknown > 0 {
		names = append(names, "of no known format")
	}
	replace := Choice{"replace", "the application still reads the proven format, so a reset writes that for everyone",
		func(m *mapping.Mapping) {
			m.Password.OldFormats = append(m.Password.OldFormats, others...)
			m.Password.ReplacesUnknown = 2*unknown >= len(newest)
		}}
	q := Question{Key: s.Password.Hash.String(), Choices: []Choice{replace}}
	q.Text = fmt.Sprintf("The known account's hash is %s, but %d of the newest %s in %s are %s. "+
		"May a reset replace them? If the known account's is the outdated one, "+
		"run this again with an account whose password is recent.",
		formats.Writer.Name(), named+unknown, words.Count(len(newest), "value"), q.Key, strings.Join(names, " or "))
	// A fast hash beside slow ones is the one that the application has left behind.
	if 2*(named+unknown) <= len(newest) && (named == 0 || !formats.Writer.Weak()) {
		q.Proposed = replace.Name
	}
	return []Question{q}, err
}
