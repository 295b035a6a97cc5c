package mapping

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/relatch/relatch/internal/password/hashes"
)

// OptionNames lists what [Mapping.Apply] takes.
func OptionNames() []string {
	return []string{
		"active", "cost", "create", "disabled", "email", "handle", "hash", "id", "language", "must_change", "name",
		"password", "phone", "prefix", "rename.TABLE", "rename.TABLE.COLUMN", "second_factor", "sessions", "table",
		"updated_at",
	}
}

// Apply changes the mapping by options, each "name=value". Whatever one names must exist.
func (m *Mapping) Apply(options []string) error {
	o := overlay{Mapping: m}
	for _, option := range options {
		if strings.TrimSpace(option) == "" {
			continue
		}
		if err := o.apply(option); err != nil {
			return fmt.Errorf("%q: %w", option, err)
		}
	}
	if err := o.checkFormat(); err != nil {
		return err
	}
	o.spareOtherModels()
	return nil
}

// overlay is a mapping while options are applied to it.
type overlay struct {
	*Mapping
	costIsChosen bool
}

func (o *overlay) apply(option string) error {
	name, value, found := strings.Cut(option, "=")
	if !found {
		return errors.New("write it as name=value")
	}
	name, value = strings.TrimSpace(name), strings.TrimSpace(value)
	if old, ok := strings.CutPrefix(name, "rename."); ok {
		return o.rename(old, value)
	}
	a := &o.Accounts
	switch name {
	case "id":
		return o.setColumn(&a.ID, a.Table.Name, value)
	case "email":
		return o.setColumn(&a.Email, a.Email.Table, value)
	case "password":
		return o.setColumn(&o.Password.Hash, o.Password.Hash.Table, value)
	case "handle":
		return o.setOrClear(&a.Handle, value)
	case "phone":
		return o.setOrClear(&a.Phone, value)
	case "language":
		return o.setOrClear(&a.Language, value)
	case "updated_at":
		return o.setOrClear(&a.UpdatedAt, value)
	case "must_change":
		return o.setOrClear(&a.MustChange, value)
	case "name":
		return o.setName(value)
	case "active":
		return o.addRule(&o.Barred, value, IsNot, "not active")
	case "disabled":
		return o.addRule(&o.Barred, value, Is, "disabled")
	case "second_factor":
		return o.addRule(&o.SecondFactor, value, Is, "")
	case "table":
		o.renames[a.Table.Name] = value
		return checkName(value)
	case "prefix":
		o.Prefix = value
		return checkName(value + a.Table.Name)
	case "sessions":
		return o.addSessions(value)
	case "hash":
		o.setFormat(value)
		return nil
	case "cost":
		return o.setCost(value)
	case "create":
		return o.setCreate(value)
	}
	return fmt.Errorf("there is no such option; the options are %s", strings.Join(OptionNames(), ", "))
}

func (o *overlay) setColumn(c *Column, table, name string) error {
	*c = Column{Table: table, Name: name}
	return checkName(name)
}

func (o *overlay) setOrClear(c *Column, name string) error {
	if name == "" {
		*c = Column{}
		return nil
	}
	return o.setColumn(c, o.Accounts.Table.Name, name)
}

func (o *overlay) setName(value string) error {
	names := strings.FieldsFunc(value, func(r rune) bool { return r == '+' })
	o.Accounts.Name = make([]Column, len(names))
	for i, name := range names {
		if err := o.setColumn(&o.Accounts.Name[i], o.Accounts.Table.Name, name); err != nil {
			return err
		}
	}
	return nil
}

// addRule takes a column that is true or filled in, or COLUMN:VALUE.
func (o *overlay) addRule(rules *[]Rule, value string, match func(...Value) Match, because string) error {
	name, equals, _ := strings.Cut(value, ":")
	when := Condition{Match: match(Value{Kind: True})}
	if equals != "" {
		when.Match = match(Text(equals))
	}
	err := o.setColumn(&when.Column, o.Accounts.Table.Name, name)
	*rules = append(*rules, Rule{When: []Condition{when}, Because: because})
	return err
}

func (o *overlay) addSessions(value string) error {
	table, column, found := strings.Cut(value, ".")
	if !found {
		return errors.New("give the table and its user column, as in sessions=logins.user_id")
	}
	if accounts := o.Accounts.Table.Name; table == accounts || table == o.renames[accounts] {
		return errors.New("this is the accounts table, and a reset would delete the account")
	}
	o.Reset = slices.DeleteFunc(o.Reset, func(s Step) bool { return s.Table.Name == table })
	o.CannotEnd = slices.DeleteFunc(o.CannotEnd, func(l Limit) bool { return l.Table.Name == table })
	owner := Condition{Column: Column{Table: table, Name: column}, Match: Is(Value{Kind: ID})}
	o.Reset = append(o.Reset, Step{Rows: Rows{Table{Name: table}, []Condition{owner}}, Ends: EndsSessions})
	o.renames[table] = table
	return errors.Join(checkName(table), checkName(column))
}

// setFormat keeps the cost if the operator chose it, or if one bcrypt takes the place of another.
func (o *overlay) setFormat(name string) {
	format := hashes.Recipe{Function: name}
	if o.costIsChosen || strings.HasPrefix(name, "bcrypt") && strings.HasPrefix(o.Password.Format.Function, "bcrypt") {
		format.Cost = o.Password.Format.Cost
	}
	o.Password.Format, o.Password.OtherFormats = format, nil
}

func (o *overlay) setCost(value string) error {
	cost, err := strconv.Atoi(value)
	if err != nil || cost < 1 {
		return errors.New("the cost must be a whole number above 0")
	}
	o.Password.Format.Cost, o.Password.OtherFormats, o.costIsChosen = cost, nil, true
	return nil
}

// checkFormat takes only a named format from the option, since the others need parameters that it cannot give.
func (o *overlay) checkFormat() error {
	format := o.Password.Format
	if format == (hashes.Recipe{Function: format.Function, Cost: format.Cost}) && o.File == "" {
		if _, err := hashes.Named(format.Function); err != nil {
			return err
		}
	}
	_, err := format.Scheme()
	return err
}

func (o *overlay) setCreate(value string) error {
	create, err := strconv.ParseBool(value)
	if err != nil {
		return errors.New("write true or false")
	}
	if !create {
		o.Create = nil
	}
	return nil
}

// spareOtherModels reports rows, and no longer deletes them, if under another table's name they are somebody else's.
func (o *overlay) spareOtherModels() {
	accounts := o.Accounts.Table
	if name, _ := o.NameOf(accounts); strings.EqualFold(name, o.Prefix+accounts.Name) {
		return
	}
	for _, step := range o.Reset {
		if step.StockTable {
			o.CannotEnd = append(o.CannotEnd, Limit{
				What: "the tokens in " + step.Table.Name, Table: step.Table,
				Remedy: "Run `relatch init`, which finds out which of its rows are these accounts'.",
			})
		}
	}
	o.Reset = slices.DeleteFunc(o.Reset, func(s Step) bool { return s.StockTable })
}

func (o *overlay) rename(old, name string) error {
	table, column, isColumn := strings.Cut(old, ".")
	names := o.Names()
	var tables, columns []string
	for _, t := range names.Tables {
		tables = append(tables, t.Name)
	}
	if o.Create != nil {
		names.Columns = append(names.Columns, o.Create.UnlessColumn)
	}
	for _, c := range names.Columns {
		if c.Table == table {
			columns = append(columns, strings.Split(c.Name, "|")...)
		}
	}
	switch {
	case !slices.Contains(tables, table):
		return fmt.Errorf("%s has no table %q; it has %s", o.Title(), table, sorted(tables))
	case isColumn && len(columns) == 0:
		// The table is only reported, so the names of its columns make no difference.
	case isColumn && !slices.Contains(columns, column):
		return fmt.Errorf("%s has no column %q in %s; it has %s", o.Title(), column, table, sorted(columns))
	}
	if o.renames[old] = name; name == "" {
		return nil
	}
	return checkName(name)
}

func sorted(names []string) string {
	slices.Sort(names)
	return strings.Join(slices.Compact(names), ", ")
}

func checkName(name string) error {
	isOdd := func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("_-$", r)
	}
	switch {
	case name == "":
		return errors.New("a name is missing")
	case strings.Contains(name, "."):
		return errors.New("a name cannot have a dot; on PostgreSQL choose the schema with ?search_path= in the URL")
	case strings.ContainsFunc(name, isOdd):
		return errors.New("a name may have only letters, digits, _, - and $")
	}
	return nil
}
