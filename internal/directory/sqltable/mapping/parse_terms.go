package mapping

import (
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

func (p *parser) table(n *yaml.Node) (t Table) {
	if isEmpty(n) {
		return t
	}
	t.Line = n.Line
	if t.Name, t.Optional = strings.CutSuffix(p.text(n), "?"); !CanName(t.Name) {
		p.fail(n.Line, "%q cannot be the name of a table", t.Name)
	}
	return t
}

func (p *parser) column(n *yaml.Node, table string) Column {
	if isEmpty(n) {
		return Column{}
	}
	c := parseColumn(p.text(n), table, n.Line)
	if slices.ContainsFunc(strings.Split(c.Name, "|"), func(name string) bool { return !CanName(name) }) {
		p.fail(n.Line, "%q cannot be the name of a column", c.Name)
	}
	return c
}

// columnOf reads the name of a column of the given table or, if that is zero, of the account.
func (p *parser) columnOf(t Table, n *yaml.Node) Column {
	if t.Name == "" {
		return p.accountColumn(n)
	}
	c := p.column(n, t.Name)
	if !c.IsZero() && c.Table != t.Name {
		p.fail(n.Line, "only a column of %s can stand here", t.Name)
	}
	return c
}

// accountColumn reads the name of a column of the accounts table or of a join.
func (p *parser) accountColumn(n *yaml.Node) Column {
	c := p.column(n, p.m.Accounts.Table.Name)
	p.checkJoined(c)
	return c
}

func (p *parser) checkJoined(c Column) {
	if !c.IsZero() && !p.isAccountTable(c.Table) {
		p.fail(c.Line, "%s is neither the accounts table nor listed under joins", c.Table)
	}
}

func (p *parser) isAccountTable(name string) bool {
	isNamed := func(j Join) bool { return j.Table.Name == name }
	return name == p.m.Accounts.Table.Name || slices.ContainsFunc(p.m.Joins, isNamed)
}

// rows reads a table under the given key, and its where.
func (p *parser) rows(s section, key string) Rows {
	r := Rows{Table: p.table(p.need(s, key))}
	if r.Table.Name == "" {
		return r
	}
	before := len(p.mistakes)
	r.Where = p.conditions(s.get("where"), r.Table, inWhere)
	if _, tied := r.Key(); !tied && len(p.mistakes) == before {
		p.fail(s.line, "where must tie the rows of %s to the account, as in where: {user_id: $id}", r.Table.Name)
	}
	return r
}

// place is where a value stands, which decides the kinds that it may have.
type place struct {
	key    string
	refuse []Kind
}

var (
	inWhere  = place{"where", []Kind{Now, Random, RandomHex, UUID, Increment, Future, Past}}
	inWhen   = place{"when", []Kind{Now, Random, RandomHex, UUID, Increment}}
	inSet    = place{"set", []Kind{Future, Past, Prefix}}
	inNewRow = place{"a new row", []Kind{Future, Past, Prefix, Increment}}
)

func (p *parser) conditions(n *yaml.Node, of Table, where place) (all []Condition) {
	for _, entry := range p.pairs(n) {
		all = append(all, Condition{Column: p.key(of, entry), Match: p.match(entry.value, where)})
	}
	return all
}

func (p *parser) assignments(n *yaml.Node, of Table, where place) (all []Assignment) {
	for _, entry := range p.pairs(n) {
		all = append(all, Assignment{Column: p.key(of, entry), Value: p.value(entry.value, where)})
	}
	return all
}

func (p *parser) key(of Table, entry pair) Column {
	// YAML reads {user_id:$id} as one name without a value.
	if name := entry.key.Value; isEmpty(entry.key) || isLeftOut(entry.value) {
		p.fail(entry.key.Line, "%q has no value; write a colon, a blank and the value, or null for NULL", name)
	}
	return p.columnOf(of, entry.key)
}

// isLeftOut tells a value that is missing from one that is written as null.
func isLeftOut(n *yaml.Node) bool { return n == nil || isEmpty(n) && n.Value == "" }

func (p *parser) match(n *yaml.Node, where place) (m Match) {
	line := n.Line
	if n.Kind == yaml.MappingNode {
		m.Not = true
		if n = p.section(n, "not").get("not"); isLeftOut(n) {
			p.fail(line, "write a value, a list of values, or {not: …}")
			return m
		}
	}
	values := []*yaml.Node{n}
	if n.Kind == yaml.SequenceNode {
		values = n.Content
	}
	for _, item := range values {
		m.Any = append(m.Any, p.value(item, where))
	}
	switch references := slices.ContainsFunc(m.Any, Value.IsReference); {
	case len(m.Any) == 0:
		p.fail(line, "the list is empty")
	case references && !m.IsReference() && where.key == inWhere.key:
		p.fail(line, "in where, a value of the account cannot stand under not, nor beside other values")
	}
	return m
}

func (p *parser) value(n *yaml.Node, where place) Value {
	if n.Kind != yaml.ScalarNode {
		p.fail(n.Line, "expected a single value here")
		return Value{}
	}
	text, isWord := strings.CutPrefix(n.Value, "$")
	switch {
	case n.ShortTag() == "!!null":
		return Value{Kind: Null}
	case n.ShortTag() == "!!bool" && strings.EqualFold(text, "true"):
		return Value{Kind: True}
	case n.ShortTag() == "!!bool" && strings.EqualFold(text, "false"):
		return Value{Kind: False}
	case isWord && !strings.HasPrefix(text, "$"):
		return p.word(text, n.Line, where)
	case len(text) > 1 && strings.HasSuffix(text, "*") && !slices.Contains(where.refuse, Prefix):
		return Value{Kind: Prefix, Text: strings.TrimSuffix(text, "*")}
	}
	return Text(text)
}

func (p *parser) word(text string, line int, where place) Value {
	v, err := parseWord(text, line)
	switch {
	case err != nil:
		p.fail(line, "%v", err)
	case slices.Contains(where.refuse, v.Kind):
		p.fail(line, "$%s cannot stand in %s", text, where.key)
	case v.Kind == Reference && (v.Column.IsZero() || v.Column.Optional):
		p.fail(line, "write a column of the account as $TABLE.COLUMN")
	case v.Kind == Reference:
		p.checkJoined(v.Column)
	case v.Kind == Handle:
		p.handleLines = append(p.handleLines, line)
	}
	return v
}
