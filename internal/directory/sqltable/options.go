package sqltable

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/relatch/relatch/internal/password/hashes"
)

// settings is a preset after the operator's options.
type settings struct {
	preset
	// renames maps the preset's "table" or "table.column" to the real name, or
	// to "" for none. Whatever the operator names is in here, and must exist.
	renames map[string]string
	format  hashes.Format
	pepper  string
	// chosenCost is set when the operator gave one.
	chosenCost bool
}

func newSettings(name string, options []string, pepper string) (*settings, error) {
	i := slices.Index(Presets(), name)
	if i < 0 {
		return nil, fmt.Errorf("RELATCH_DIRECTORY_PRESET: %q is not an SQL preset; choose one of %s", name, strings.Join(Presets(), ", "))
	}
	s := &settings{preset: presets()[i], renames: map[string]string{}, pepper: pepper}
	for _, option := range options {
		if strings.TrimSpace(option) == "" {
			continue
		}
		if err := s.apply(option); err != nil {
			return nil, fmt.Errorf("RELATCH_DIRECTORY_OPTIONS: %q: %w", option, err)
		}
	}
	var err error
	if s.format, err = hashes.Named(s.hash); err == nil && (s.cost != 0 || s.chosenCost) {
		s.format, err = hashes.WithCost(s.format, s.cost)
	}
	if err != nil {
		return nil, fmt.Errorf("RELATCH_DIRECTORY_OPTIONS: %w", err)
	}
	return s, nil
}

// roles are the options that name one column of the accounts table.
func (s *settings) roles() map[string]*string {
	return map[string]*string{
		"id": &s.id, "email": &s.email, "password": &s.password, "handle": &s.handle, "phone": &s.phone,
		"language": &s.language, "updated_at": &s.updated, "must_change": &s.mustChange,
	}
}

func (s *settings) flags() map[string]*[]flag {
	return map[string]*[]flag{"active": &s.active, "disabled": &s.disabled, "second_factor": &s.secondFactor}
}

func (s *settings) optionNames() []string {
	names := []string{"table", "prefix", "name", "sessions", "hash", "cost", "create", "rename.TABLE", "rename.TABLE.COLUMN"}
	names = slices.AppendSeq(slices.AppendSeq(names, maps.Keys(s.roles())), maps.Keys(s.flags()))
	slices.Sort(names)
	return names
}

func (s *settings) apply(option string) error {
	name, value, found := strings.Cut(option, "=")
	if !found {
		return errors.New("write it as name=value")
	}
	name, value = strings.TrimSpace(name), strings.TrimSpace(value)
	if old, ok := strings.CutPrefix(name, "rename."); ok {
		return s.rename(old, value)
	}
	if role, ok := s.roles()[name]; ok {
		table := s.table
		if name == "password" && s.credential != nil {
			table = s.credential.table
		}
		if *role = value; value == "" && name != "id" && name != "email" && name != "password" {
			return nil
		}
		return s.require(table, value)
	}
	if flags, ok := s.flags()[name]; ok {
		column, equals, _ := strings.Cut(value, ":")
		*flags = append(*flags, flag{column, equals})
		return s.require(s.table, column)
	}
	switch name {
	case "table":
		s.renames[s.table] = value
		return checkName(value)
	case "prefix":
		s.prefix = value
		return checkName(value + s.table)
	case "name":
		s.fullName = strings.FieldsFunc(value, func(r rune) bool { return r == '+' })
		return s.require(s.table, s.fullName...)
	case "sessions":
		table, column, found := strings.Cut(value, ".")
		if !found {
			return errors.New("give the table and its user column, as in sessions=logins.user_id")
		}
		if table == s.table || table == s.renames[s.table] {
			return errors.New("this is the accounts table, and a reset would delete the account")
		}
		s.related = slices.DeleteFunc(s.related, func(r rows) bool { return r.table == table })
		s.related = append(s.related, rows{table: table, purpose: sessionRows, required: true, where: []field{{column, accountID}}})
		s.renames[table] = table
		return errors.Join(checkName(table), checkName(column))
	case "hash":
		s.hash, s.follows = value, nil
		if !s.chosenCost && !strings.HasPrefix(value, "bcrypt") {
			s.cost = 0
		}
	case "cost":
		cost, err := strconv.Atoi(value)
		if err != nil {
			return errors.New("the cost must be a whole number")
		}
		s.cost, s.chosenCost, s.follows = cost, true, nil
	case "create":
		create, err := strconv.ParseBool(value)
		if err != nil {
			return errors.New("write true or false")
		}
		if !create {
			s.noCreate = "the option create=false is set"
		}
	default:
		return fmt.Errorf("there is no such option; the options are %s", strings.Join(s.optionNames(), ", "))
	}
	return nil
}

func (s *settings) require(table string, columns ...string) error {
	for _, column := range columns {
		if err := checkName(column); err != nil {
			return err
		}
		s.renames[table+"."+column] = column
	}
	return nil
}

func (s *settings) rename(old, name string) error {
	tables := s.tables()
	table, column, isColumn := strings.Cut(old, ".")
	columns, known := tables[table]
	if !known {
		return fmt.Errorf("the %s preset has no table %q; it has %s", s.name, table, strings.Join(slices.Sorted(maps.Keys(tables)), ", "))
	}
	columns = strings.FieldsFunc(strings.Join(columns, "|"), func(r rune) bool { return r == '|' })
	if isColumn && !slices.Contains(columns, column) {
		slices.Sort(columns)
		return fmt.Errorf("the %s preset has no column %q in %s; it has %s", s.name, column, table, strings.Join(slices.Compact(columns), ", "))
	}
	if s.renames[old] = name; name == "" {
		return nil
	}
	return checkName(name)
}

func checkName(name string) error {
	switch {
	case name == "":
		return errors.New("a name is missing")
	case strings.Contains(name, "."):
		return errors.New("a name cannot have a dot; on PostgreSQL choose the schema with ?search_path= in the URL")
	case !isName(name):
		return errors.New("a name may have only letters, digits, _, - and $")
	}
	return nil
}

func isName(name string) bool {
	return !strings.ContainsFunc(name, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-$", r)
	})
}
