package sqltable

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
)

// suggest returns the settings that fit the database, as the fix of a finding.
func (r *report) suggest(ctx context.Context, cat *catalog) string {
	var suggestion string
	err := r.visit(ctx, func(ctx context.Context, c conn) (err error) {
		suggestion, err = suggest(ctx, c, cat)
		return err
	})
	switch {
	case err != nil:
		return fmt.Sprintf("Choose one of %s. None can be suggested: %v", strings.Join(Presets(), ", "), err)
	case suggestion == "":
		return "No table looks like one of accounts. Set RELATCH_DIRECTORY_PRESET=generic, and name the table and its columns " +
			"in RELATCH_DIRECTORY_OPTIONS, as in table=members,id=id,email=mail,password=secret."
	}
	return suggestion
}

func suggest(ctx context.Context, c conn, cat *catalog) (string, error) {
	// Each preset's own table is tried first, then every table, and at last any likely column.
	for round := range 3 {
		for _, p := range presets() {
			names := cat.names
			if round == 0 {
				names = []string{p.prefix + p.table}
			}
			for _, name := range names {
				t, err := cat.table(ctx, name)
				if err != nil {
					return "", err
				}
				if t == nil || !isName(t.name) {
					continue
				}
				if options, ok := p.optionsFor(t, round == 2); ok {
					if suggestion := trySettings(ctx, c, cat, p.name, options); suggestion != "" {
						return suggestion, nil
					}
				}
			}
		}
	}
	return "", nil
}

// optionsFor reports whether the table could be the preset's, and with which options.
func (p *preset) optionsFor(t *table, guess bool) (options []string, ok bool) {
	if prefix, found := strings.CutSuffix(t.name, p.table); found && p.prefix != "" && prefix != p.prefix {
		options = append(options, "prefix="+prefix)
	} else if !strings.EqualFold(t.name, p.prefix+p.table) {
		options = append(options, "table="+t.name)
	}
	if !guess {
		return options, !slices.ContainsFunc(p.signature, func(name string) bool { return t.column(name) == nil })
	}
	password := cmp.Or(t.column("password_hash"), t.column("hashed_password"), t.column("password"), t.column("passwd"))
	email := cmp.Or(t.column("email"), t.column("email_address"), t.column("mail"))
	if p.name != "generic" || password == nil || email == nil {
		return nil, false
	}
	if email != t.column(p.email) {
		options = append(options, "email="+email.name)
	}
	return append(options, "password="+password.name), true
}

func trySettings(ctx context.Context, c conn, cat *catalog, preset string, options []string) string {
	set, err := newSettings(preset, options, "")
	if err != nil {
		return ""
	}
	s, err := resolve(ctx, cat, set)
	if err != nil {
		return ""
	}
	// Without the right to read, the tables alone must do.
	if s.sampleHashes(ctx, c) == nil {
		if present := s.commonest(s.sample, anyFormat); present != "" && !sameFamily(present, s.writer.Name()) {
			options = append(options, "hash="+present)
		}
	}
	if len(options) == 0 {
		return "RELATCH_DIRECTORY_PRESET=" + preset
	}
	return "RELATCH_DIRECTORY_PRESET=" + preset + " RELATCH_DIRECTORY_OPTIONS=" + strings.Join(options, ",")
}
