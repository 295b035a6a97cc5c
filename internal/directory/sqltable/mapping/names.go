package mapping

import "slices"

// Names are the tables and columns that a mapping names. One may stand several times.
type Names struct {
	Tables  []Table
	Columns []Column
}

// Names lists what the mapping reads, writes or reports.
func (m *Mapping) Names() Names {
	a, p := m.Accounts, m.Password
	n := Names{Tables: []Table{a.Table}}
	n.Columns = append(n.Columns, a.ID, a.Email, a.Handle, a.Phone, a.Language, a.UpdatedAt, a.MustChange)
	n.Columns = append(n.Columns, a.Name...)
	n.Columns = append(n.Columns, p.Hash, p.Salt, p.Algorithm)
	for _, alias := range a.AlsoFoundBy {
		n.addRows(alias.Rows)
		n.Columns = append(n.Columns, alias.Column)
	}
	for _, j := range m.Joins {
		n.addRows(j.Rows)
		n.addAssignments(j.Insert)
	}
	for _, rule := range m.Rules() {
		n.addRows(rule.Rows)
		n.addConditions(rule.When)
	}
	for _, step := range m.Reset {
		n.addRows(step.Rows)
		n.addAssignments(step.Set)
	}
	for _, limit := range m.CannotEnd {
		n.Tables = append(n.Tables, limit.Table)
	}
	if m.Create != nil {
		n.addAssignments(m.Create.Set)
	}
	n.Tables = slices.DeleteFunc(n.Tables, func(t Table) bool { return t.Name == "" })
	n.Columns = slices.DeleteFunc(n.Columns, Column.IsZero)
	return n
}

// Rules lists the rules of all three kinds.
func (m *Mapping) Rules() []Rule { return slices.Concat(m.Barred, m.Elsewhere, m.SecondFactor) }

func (n *Names) addRows(r Rows) {
	n.Tables = append(n.Tables, r.Table)
	n.addConditions(r.Where)
}

func (n *Names) addConditions(all []Condition) {
	for _, c := range all {
		n.Columns = append(n.Columns, c.Column)
		for _, v := range c.Match.Any {
			n.Columns = append(n.Columns, v.Column)
		}
	}
}

func (n *Names) addAssignments(all []Assignment) {
	for _, a := range all {
		n.Columns = append(n.Columns, a.Column, a.Value.Column)
	}
}
