package mapping

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/relatch/relatch/internal/text/textfile"
)

// Read reads an operator's file. Its error has a line for each mistake.
func Read(path string) (*Mapping, error) {
	text, err := textfile.Read(path)
	if err != nil {
		return nil, fmt.Errorf("reading the mapping in %s: %w", path, err)
	}
	m, err := Parse(path, text)
	if err != nil {
		return nil, err
	}
	m.File = path
	return m, nil
}

// Parse is like [Read] for a text. The name is for its errors.
func Parse(name string, text []byte) (*Mapping, error) {
	p := &parser{reader: reader{file: name}, m: &Mapping{renames: map[string]string{}}}
	if root := p.document(text); root != nil {
		p.mapping(root)
	}
	if err := p.err(); err != nil {
		return nil, err
	}
	return p.m, nil
}

// parser fills in a mapping, section by section.
type parser struct {
	reader
	m *Mapping
	// handleLines are where the user name is used, which may be before it is named.
	handleLines []int
}

// oddBlank finds what editors and web pages put for a space, and what YAML's own errors do not name.
var oddBlank = regexp.MustCompile(`(?m)^ *[\t\x{a0}]\s*\w|^[ -]*\w+:\x{a0}`)

func (p *parser) document(text []byte) *yaml.Node {
	var first, second yaml.Node
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	err := decoder.Decode(&first)
	if errors.Is(err, io.EOF) || err == nil && len(first.Content) == 0 {
		p.fail(1, "the file is empty; `relatch init` writes one")
		return nil
	}
	if err == nil {
		err = decoder.Decode(&second)
	}
	syntax, hasPlace := errors.AsType[*yaml.LoadError](err)
	switch {
	case errors.Is(err, io.EOF):
		return first.Content[0]
	case err == nil:
		p.fail(second.Line, "a second document begins here; remove the ---")
	case hasPlace && syntax.ContextMark.Line != 0 && syntax.ContextMark.Line != syntax.Mark.Line:
		p.fail(max(syntax.Mark.Line, 1), "this is not YAML: %s, in what begins on line %d",
			syntax.Message, syntax.ContextMark.Line)
	case hasPlace:
		p.fail(max(syntax.Mark.Line, 1), "this is not YAML: %s", syntax.Message)
	default:
		p.fail(1, "this is not YAML: %v", err)
	}
	if blank := oddBlank.FindIndex(text); err != nil && blank != nil {
		line := 1 + bytes.Count(text[:blank[0]], []byte("\n"))
		p.fail(line, "there is a tab or a no-break space here, and YAML takes only plain spaces")
	}
	return nil
}

func (p *parser) mapping(root *yaml.Node) {
	s := p.section(root, "application", "recognize", "prefix", "accounts", "joins", "password", "barred", "elsewhere",
		"second_factor", "reset", "sessions_follow_hash", "cannot_end", "create", "ignore", "questions")
	m := p.m
	for _, item := range p.items(s.get("questions")) {
		m.Questions = append(m.Questions, Question{Text: p.text(item), Line: item.Line})
	}
	m.Application = p.text(s.get("application"))
	m.Recognize = p.texts(s.get("recognize"))
	m.Prefix = p.text(s.get("prefix"))
	m.SessionsFollowHash = p.truth(s.get("sessions_follow_hash"))
	m.Ignore = p.texts(s.get("ignore"))
	accounts, password := p.need(s, "accounts"), p.need(s, "password")
	if accounts == nil || password == nil {
		return
	}
	p.accounts(accounts, s.get("joins"))
	p.password(password)
	m.Barred = p.rules(s.get("barred"))
	m.Elsewhere = p.rules(s.get("elsewhere"))
	m.SecondFactor = p.rules(s.get("second_factor"))
	for _, item := range p.items(s.get("reset")) {
		m.Reset = append(m.Reset, p.step(item))
	}
	for _, item := range p.items(s.get("cannot_end")) {
		m.CannotEnd = append(m.CannotEnd, p.limit(item))
	}
	if create := s.get("create"); create != nil {
		m.Create = p.create(create)
	}
	if m.Accounts.Handle.IsZero() {
		for _, line := range p.handleLines {
			p.fail(line, "the user name is used here, but accounts names no handle")
		}
	}
}

func (p *parser) accounts(n, joins *yaml.Node) {
	s := p.section(n, "table", "id", "email", "handle", "name", "phone", "language", "updated_at", "must_change",
		"also_found_by")
	a := &p.m.Accounts
	a.Table = p.table(p.need(s, "table"))
	// The columns below may be in a join, and each join may refer to those before it.
	for _, item := range p.items(joins) {
		p.m.Joins = append(p.m.Joins, p.join(item))
	}
	a.ID = p.columnOf(a.Table, p.need(s, "id"))
	a.Email = p.accountColumn(p.need(s, "email"))
	a.Handle = p.accountColumn(s.get("handle"))
	a.Phone = p.accountColumn(s.get("phone"))
	a.Language = p.accountColumn(s.get("language"))
	a.UpdatedAt = p.accountColumn(s.get("updated_at"))
	a.MustChange = p.accountColumn(s.get("must_change"))
	for _, item := range p.items(s.get("name")) {
		a.Name = append(a.Name, p.accountColumn(item))
	}
	for _, item := range p.items(s.get("also_found_by")) {
		a.AlsoFoundBy = append(a.AlsoFoundBy, p.alias(item))
	}
	if a.Table.Optional || a.ID.Optional || a.Email.Optional {
		p.fail(s.line, "the table, the id and the email cannot be optional")
	}
	p.checkJoinOrder()
}

// checkJoinOrder refuses a join by an address or user name that is read only with that join, or a later one.
func (p *parser) checkJoinOrder() {
	a := p.m.Accounts
	sources := map[Kind]string{Email: a.Email.Table, Handle: a.Handle.Table}
	for i, j := range p.m.Joins {
		for _, c := range j.Where {
			for _, v := range c.Match.Any {
				isSource := func(later Join) bool { return later.Table.Name == sources[v.Kind] }
				if sources[v.Kind] != "" && slices.ContainsFunc(p.m.Joins[i:], isSource) {
					p.fail(c.Column.Line, "%s is not known before %s is joined", v, sources[v.Kind])
				}
			}
		}
	}
}

func (p *parser) join(n *yaml.Node) Join {
	s := p.section(n, "table", "where", "insert")
	j := Join{Rows: p.rows(s, "table")}
	j.Insert = p.assignments(s.get("insert"), j.Table, inNewRow)
	if p.isAccountTable(j.Table.Name) {
		p.fail(s.line, "%s is already part of the account", j.Table.Name)
	}
	return j
}

func (p *parser) alias(n *yaml.Node) Alias {
	if n.Kind == yaml.ScalarNode {
		return Alias{Column: p.accountColumn(n)}
	}
	s := p.section(n, "table", "where", "column")
	rows := p.rows(s, "table")
	return Alias{Rows: rows, Column: p.columnOf(rows.Table, p.need(s, "column"))}
}

func (p *parser) rules(n *yaml.Node) (all []Rule) {
	for _, item := range p.items(n) {
		s := p.section(item, "when", "table", "where", "sql", "because")
		rule := Rule{Because: p.text(s.get("because"))}
		switch {
		case s.get("sql") != nil:
			rule.SQL = p.sql(s, ParseQuery, "when", "table", "where")
		case s.get("table") != nil || s.get("where") != nil:
			rule.Rows = p.rows(s, "table")
			rule.When = p.conditions(s.get("when"), rule.Table, inWhen)
		default:
			if rule.When = p.conditions(s.get("when"), Table{}, inWhen); len(rule.When) == 0 {
				p.fail(s.line, "a rule needs when, table or sql")
			}
		}
		all = append(all, rule)
	}
	return all
}

func (p *parser) step(n *yaml.Node) Step {
	s := p.section(n, "set", "update", "delete", "where", "sql", "ends", "stock_table")
	step := Step{Ends: Ends(p.text(s.get("ends"))), StockTable: p.truth(s.get("stock_table")), Comment: comment(n)}
	switch {
	case s.get("sql") != nil:
		step.SQL = p.sql(s, ParseStatement, "set", "update", "delete", "where")
		if step.Ends != "" && step.SQL.UsesPassword() {
			p.fail(s.line, "a step with ends is also taken by a forced reset, which has no :hash or :salt")
		}
	case s.get("delete") != nil:
		step.Rows = p.rows(s, "delete")
		p.refuseBeside(s, "delete", "set", "update")
	case s.get("update") != nil:
		step.Rows = p.rows(s, "update")
		step.Set = p.assignments(s.get("set"), step.Table, inSet)
	default:
		step.Set = p.assignments(s.get("set"), Table{}, inSet)
		p.refuseBeside(s, "a set without update", "where")
	}
	if s.get("sql") == nil && s.get("delete") == nil && len(step.Set) == 0 {
		p.fail(s.line, "this step needs set, with the columns to write; or else delete or sql")
	}
	if step.Ends != "" && step.Ends != EndsSessions && step.Ends != EndsTokens {
		p.fail(s.get("ends").Line, "ends must be %s or %s", EndsSessions, EndsTokens)
	}
	return step
}

// comment returns what stands above an item of a list.
func comment(n *yaml.Node) string {
	text := n.HeadComment
	if len(n.Content) > 0 {
		text = cmp.Or(text, n.Content[0].HeadComment)
	}
	var words []string
	for line := range strings.Lines(text) {
		words = append(words, strings.Fields(strings.TrimPrefix(line, "#"))...)
	}
	return strings.Join(words, " ")
}

func (p *parser) sql(s section, parse func(string) (SQL, error), others ...string) SQL {
	p.refuseBeside(s, "sql", others...)
	n := s.get("sql")
	statement, err := parse(p.text(n))
	if err != nil {
		p.fail(n.Line, "%v", err)
	}
	statement.Line = n.Line
	if slices.Contains(statement.Parameters, HandleParameter) {
		p.handleLines = append(p.handleLines, n.Line)
	}
	if slices.Contains(statement.Parameters, SaltParameter) && p.m.Password.Salt.IsZero() {
		p.fail(n.Line, ":salt is used here, but password names no salt")
	}
	return statement
}

func (p *parser) refuseBeside(s section, what string, keys ...string) {
	for _, key := range keys {
		if n := s.get(key); n != nil {
			p.fail(n.Line, "%s cannot stand beside %s; begin a new item with a dash", key, what)
		}
	}
}

func (p *parser) limit(n *yaml.Node) Limit {
	s := p.section(n, "what", "remedy", "table", "unless")
	return Limit{
		What: p.text(p.need(s, "what")), Remedy: p.text(s.get("remedy")),
		Table: p.table(s.get("table")), Unless: p.text(s.get("unless")),
	}
}

func (p *parser) create(n *yaml.Node) *Create {
	s := p.section(n, "set", "unless_column", "lower_case", "iso_times")
	accounts := p.m.Accounts.Table
	set := p.assignments(s.get("set"), accounts, inNewRow)
	for _, a := range set {
		if a.Value.IsReference() {
			p.fail(a.Column.Line, "%s cannot stand in create, where there is no account yet", a.Value)
		}
	}
	return &Create{
		Set: set, UnlessColumn: p.columnOf(accounts, s.get("unless_column")),
		LowerCase: p.truth(s.get("lower_case")), ISOTimes: p.truth(s.get("iso_times")),
	}
}
