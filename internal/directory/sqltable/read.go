package sqltable

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/net/idna"

	"github.com/relatch/relatch/account"
)

// selected lists the columns of the accounts table that make an account.
func (s *schema) selected() []*column {
	columns := append([]*column{s.id, s.email, s.handle, s.phone, s.language, s.updated, s.mustChange, s.ban, s.banExpires, s.lock, s.failures}, s.fullName...)
	for _, f := range slices.Concat(s.active, s.disabled, s.secondFactor) {
		columns = append(columns, f.column)
	}
	if s.credential == nil {
		columns = append(columns, s.password)
	}
	return slices.DeleteFunc(columns, func(c *column) bool { return c == nil })
}

func (s *schema) lookUp(e engine, by *column, who account.Identifier) statement {
	var args []any
	for _, spelling := range spellings(who) {
		args = append(args, spelling)
	}
	return s.users.selectWhere(s.selected(), statement{e.equalFold(by, len(args)), args})
}

func (s *schema) find(ctx context.Context, c conn, who account.Identifier) ([]*subject, error) {
	by := s.handle
	if who.IsEmail() {
		by = s.email
	}
	if by == nil || who.Key() == "" {
		return nil, nil
	}
	found, err := s.read(ctx, c, s.lookUp(c.engine, by, who), who.Matches)
	slices.SortFunc(found, func(a, b *subject) int { return cmp.Or(len(a.ID)-len(b.ID), cmp.Compare(a.ID, b.ID)) })
	return found, err
}

func (s *schema) get(ctx context.Context, c conn, id account.ID) (*subject, error) {
	query := s.users.selectWhere(s.selected(), where(s.byID(), &subject{Account: account.Account{ID: id}}))
	found, err := s.read(ctx, c, query, func(a account.Account) bool { return a.ID == id })
	switch {
	case err != nil:
		return nil, err
	case len(found) == 0:
		return nil, account.ErrNotFound
	case len(found) > 1:
		return nil, fmt.Errorf("%d rows of %s have the %s %s; the option id must name a unique column", len(found), s.users.name, s.id.name, id)
	}
	return found[0], nil
}

// read keeps the rows that are wanted: a database's equality may be wider than ours.
func (s *schema) read(ctx context.Context, c conn, query statement, wanted func(account.Account) bool) ([]*subject, error) {
	all, err := c.query(ctx, query)
	if err != nil {
		return nil, err
	}
	var found []*subject
	for _, row := range all {
		cells := map[*column]string{}
		for i, each := range s.selected() {
			cells[each] = row[i]
		}
		who := s.subject(cells)
		if !wanted(who.Account) {
			continue
		}
		if err := s.readRelated(ctx, c, who); err != nil {
			return nil, err
		}
		if who.HasPassword = isPassword(who.hash); who.HasPassword {
			who.PasswordStamp = who.hash
		}
		found = append(found, who)
	}
	return found, nil
}

// subject reads one row. An absent column is nil, and so reads as empty.
func (s *schema) subject(cells map[*column]string) *subject {
	raised := func(f foundFlag) bool {
		if f.value != "" {
			return cells[f.column] == f.value
		}
		return isSet(cells[f.column])
	}
	var names []string
	for _, c := range s.fullName {
		names = append(names, cells[c])
	}
	who := &subject{hash: cells[s.password], timeSample: cells[s.updated], Account: account.Account{
		ID: s.id.id(cells[s.id]), Email: cells[s.email], Handle: strings.TrimPrefix(cells[s.handle], "@"),
		Name: strings.TrimSpace(strings.Join(names, " ")), Language: strings.ReplaceAll(cells[s.language], "_", "-"),
		SecondFactor: slices.ContainsFunc(s.secondFactor, raised), MustChangePassword: isSet(cells[s.mustChange]),
		Disabled: slices.ContainsFunc(s.disabled, raised) ||
			slices.ContainsFunc(s.active, func(f foundFlag) bool { return !raised(f) }) ||
			isSet(cells[s.ban]) && !isPast(cells[s.banExpires]) ||
			isSet(cells[s.lock]) && !isSet(cells[s.failures]),
	}}
	if digits, ok := strings.CutPrefix(cells[s.phone], "+"); ok && len(digits) >= 7 && len(digits) <= 15 && strings.Trim(digits, "0123456789") == "" {
		who.Phone = cells[s.phone]
	}
	return who
}

func (s *schema) readRelated(ctx context.Context, c conn, who *subject) error {
	if s.credential != nil {
		all, err := c.query(ctx, s.secrets.selecting(s.password, who))
		if err != nil {
			return err
		}
		if len(all) > 0 {
			who.hash = all[0][0]
		}
	}
	for _, r := range s.relatedFor(secondFactorRows) {
		all, err := c.query(ctx, r.selecting(r.shown(), who))
		if err != nil {
			return err
		}
		who.SecondFactor = who.SecondFactor || slices.ContainsFunc(all, func(row []string) bool { return r.holds == nil || isSet(row[0]) })
	}
	return nil
}

// shown is the column to select when asking whether such rows exist.
func (r foundRows) shown() *column { return cmp.Or(r.holds, r.where[0].column) }

// spellings lists the ways an identifier may be stored, apart from the case of
// ASCII letters, which is all that some databases fold.
func spellings(who account.Identifier) []string {
	local, domain, isEmail := strings.Cut(who.Key(), "@")
	all := append(caseVariants(local), who.String())
	if !isEmail {
		all = append(all, "@"+local)
	} else {
		locals := all[:len(all)-1]
		all = []string{who.String()}
		readable, _ := idna.ToUnicode(domain) // gives back its input on failure
		for _, l := range locals {
			all = append(all, l+"@"+domain, l+"@"+readable)
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// caseVariants gives every casing of the first four letters beyond ASCII, and the whole in capitals.
func caseVariants(lower string) []string {
	variants := []string{""}
	for _, r := range lower {
		upper, n := unicode.ToUpper(r), len(variants)
		for i := range n {
			if upper != r && upper >= utf8.RuneSelf && n < 16 {
				variants = append(variants, variants[i]+string(upper))
			}
			variants[i] += string(r)
		}
	}
	if len(variants) > 1 {
		variants = append(variants, strings.ToUpper(lower))
	}
	return variants
}
