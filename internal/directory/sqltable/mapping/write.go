package mapping

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/relatch/relatch/internal/password/hashes"
)

// Text writes the mapping as a commented file, which [Parse] reads back.
// It does not hold the new names that options have given.
func (m *Mapping) Text() string {
	w := &writer{accounts: m.Accounts.Table.Name}
	w.comment(0, "Tells Relatch where this application keeps its accounts, and what a password reset changes. "+
		"The format is in docs/mapping.md. After a change, run: relatch directory check --env-file relatch.env")
	if len(m.Questions) > 0 {
		w.heading("questions", "This is a draft: Relatch does not start while these are open. Run relatch init again "+
			"to answer them, or write each answer into the sections below and delete its line here.")
		for _, q := range m.Questions {
			w.line(1, "- "+scalar(q.Text))
		}
	}
	if m.Application != "" {
		w.line(0, "\napplication: "+scalar(m.Application))
	}
	w.entries(0, entry{"recognize", list(scalars(m.Recognize))}, entry{"prefix", optional(m.Prefix)})
	w.accountsSection(m.Accounts)
	w.joins(m.Joins)
	w.password(m.Password)
	w.rules("barred", "These accounts get no reset.", m.Barred)
	w.rules("elsewhere", "These sign in through another system. They are told so, and get no password.", m.Elsewhere)
	w.rules("second_factor", "These can reset, and keep their second factor. Relatch never signs them in.",
		m.SecondFactor)
	w.steps(m.Reset)
	if m.SessionsFollowHash {
		w.line(0, "")
		w.comment(0, "The application ties each session to the hash, so a new hash ends them.")
		w.line(0, "sessions_follow_hash: true")
	}
	w.limits(m.CannotEnd)
	w.create(m.Create)
	if len(m.Ignore) > 0 {
		w.heading("ignore", "These look as if they bore on signing in, and do not.")
		for _, name := range m.Ignore {
			w.line(1, "- "+scalar(name))
		}
	}
	return w.String()
}

type writer struct {
	strings.Builder
	accounts string
}

const (
	indentation = "  "
	lineWidth   = 116
)

func (w *writer) line(depth int, text string) {
	w.WriteString(strings.Repeat(indentation, depth) + text + "\n")
}

func (w *writer) comment(depth int, text string) {
	line := "#"
	for word := range strings.FieldsSeq(text) {
		if len(line)+len(word) >= lineWidth && line != "#" {
			w.line(depth, line)
			line = "#"
		}
		line += " " + word
	}
	if line != "#" {
		w.line(depth, line)
	}
}

func (w *writer) heading(key, comment string) {
	w.line(0, "")
	w.comment(0, comment)
	w.line(0, key+":")
}

// entry is a key with its value in YAML. One without a value is left out.
type entry struct{ key, value string }

func (w *writer) entries(depth int, all ...entry) {
	for _, e := range all {
		if e.value != "" {
			w.line(depth, e.key+": "+e.value)
		}
	}
}

// item writes entries as one item of a list.
func (w *writer) item(depth int, all ...entry) {
	all = slices.DeleteFunc(all, func(e entry) bool { return e.value == "" })
	w.line(depth, "- "+all[0].key+": "+all[0].value)
	w.entries(depth+1, all[1:]...)
}

func (w *writer) accountsSection(a Accounts) {
	w.heading("accounts", "One row is one account. People are found by email or handle, and mail goes to email.")
	var names []string
	for _, c := range a.Name {
		names = append(names, w.column(c))
	}
	w.entries(1,
		entry{"table", scalar(a.Table.Name)}, entry{"id", w.column(a.ID)}, entry{"email", w.column(a.Email)},
		entry{"handle", w.column(a.Handle)}, entry{"name", list(names)}, entry{"phone", w.column(a.Phone)},
		entry{"language", w.column(a.Language)}, entry{"updated_at", w.column(a.UpdatedAt)},
		entry{"must_change", w.column(a.MustChange)})
	if len(a.AlsoFoundBy) > 0 {
		w.line(1, "also_found_by:")
	}
	for _, alias := range a.AlsoFoundBy {
		if alias.Table.Name == "" {
			w.line(2, "- "+w.column(alias.Column))
			continue
		}
		w.item(2, entry{"table", tableName(alias.Table)}, w.where(alias.Rows),
			entry{"column", columnName(alias.Column, alias.Table.Name)})
	}
}

func (w *writer) joins(joins []Join) {
	if len(joins) > 0 {
		w.heading("joins", "The rest of an account, one row in each table. Write their columns as TABLE.COLUMN.")
	}
	for _, j := range joins {
		w.item(1, entry{"table", tableName(j.Table)}, w.where(j.Rows),
			entry{"insert", assignments(j.Insert, j.Table.Name)})
	}
}

func (w *writer) password(p Password) {
	w.heading("password", "Where the hash is kept, and how it is made. See docs/hash-formats.md.")
	w.entries(1, entry{"hash", w.column(p.Hash)}, entry{"salt", w.column(p.Salt)},
		entry{"algorithm", w.column(p.Algorithm)})
	if fields := recipeEntries(p.Format); len(fields) > 1 {
		w.line(1, "format:")
		w.entries(2, fields...)
	} else {
		w.entries(1, entry{"format", optional(p.Format.Function)})
	}
	w.recipes("other_formats",
		"The application reads these too. A reset writes the one that most recent accounts have.", p.OtherFormats)
	w.recipes("old_formats", "Some accounts have these. A reset replaces them.", p.OldFormats)
	if p.ReplacesUnknown {
		w.comment(1, "Some accounts have a hash of no known format. A reset replaces it.")
		w.entries(1, entry{"replaces_unknown", "true"})
	}
	if p.MaxCharacters > 0 {
		w.entries(1, entry{"max_characters", strconv.Itoa(p.MaxCharacters)})
	}
}

func (w *writer) recipes(key, comment string, recipes []hashes.Recipe) {
	if len(recipes) > 0 {
		w.comment(1, comment)
		w.line(1, key+":")
	}
	for _, recipe := range recipes {
		if fields := recipeEntries(recipe); len(fields) > 1 {
			w.item(2, fields...)
		} else {
			w.line(2, "- "+scalar(recipe.Function))
		}
	}
}

func recipeEntries(recipe hashes.Recipe) (all []entry) {
	for _, field := range recipeFields(&recipe) {
		if !field.value.IsZero() {
			all = append(all, entry{field.key, scalar(fmt.Sprint(field.value))})
		}
	}
	return all
}

func (w *writer) rules(key, comment string, rules []Rule) {
	if len(rules) > 0 {
		w.heading(key, comment)
	}
	for _, r := range rules {
		within := r.Table.Name
		if within == "" {
			within = w.accounts
		}
		w.item(1, entry{"table", tableName(r.Table)}, w.where(r.Rows), entry{"when", conditions(r.When, within)},
			entry{"sql", optional(r.SQL.Text)}, entry{"because", optional(r.Because)})
	}
}

func (w *writer) steps(steps []Step) {
	if len(steps) > 0 {
		w.heading("reset", "What a reset does beside storing the hash, in the same transaction.")
	}
	for _, s := range steps {
		verb, within := "update", s.Table.Name
		if s.Deletes() {
			verb = "delete"
		}
		if within == "" {
			within = w.accounts
		}
		w.comment(1, s.Comment)
		w.item(1, entry{verb, tableName(s.Table)}, w.where(s.Rows), entry{"set", assignments(s.Set, within)},
			entry{"sql", optional(s.SQL.Text)}, entry{"ends", string(s.Ends)},
			entry{"stock_table", ifTrue(s.StockTable)})
	}
}

func (w *writer) limits(limits []Limit) {
	if len(limits) > 0 {
		w.heading("cannot_end", "What may outlive a reset. The check repeats it.")
	}
	for _, l := range limits {
		w.item(1, entry{"what", scalar(l.What)}, entry{"remedy", optional(l.Remedy)},
			entry{"table", tableName(l.Table)}, entry{"unless", optional(l.Unless)})
	}
}

func (w *writer) create(c *Create) {
	if c == nil {
		return
	}
	w.heading("create", "An invitation may insert a missing account. The application's callbacks do not run for it.")
	w.entries(1, entry{"set", assignments(c.Set, w.accounts)}, entry{"unless_column", w.column(c.UnlessColumn)})
	w.entries(1, entry{"lower_case", strconv.FormatBool(c.LowerCase)})
	w.entries(1, entry{"iso_times", ifTrue(c.ISOTimes)})
}

func (w *writer) column(c Column) string { return columnName(c, w.accounts) }

func (w *writer) where(r Rows) entry { return entry{"where", conditions(r.Where, r.Table.Name)} }

func columnName(c Column, within string) string {
	if c.IsZero() || c.Table == within {
		return name(c.Name, c.Optional)
	}
	return name(c.String(), c.Optional)
}

func tableName(t Table) string { return name(t.Name, t.Optional) }

func name(text string, isOptional bool) string {
	if isOptional {
		text += "?"
	}
	return optional(text)
}

func ifTrue(truth bool) string {
	if truth {
		return "true"
	}
	return ""
}

func scalars(texts []string) (all []string) {
	for _, text := range texts {
		all = append(all, scalar(text))
	}
	return all
}

func conditions(all []Condition, within string) string {
	var parts []string
	for _, c := range all {
		var values []string
		for _, v := range c.Match.Any {
			values = append(values, value(v))
		}
		match := list(values)
		if c.Match.Not {
			match = "{not: " + match + "}"
		}
		parts = append(parts, columnName(c.Column, within)+": "+match)
	}
	return braces(parts)
}

func assignments(all []Assignment, within string) string {
	var parts []string
	for _, a := range all {
		parts = append(parts, columnName(a.Column, within)+": "+value(a.Value))
	}
	return braces(parts)
}

func braces(parts []string) string {
	if len(parts) == 0 {
		return ""
	}
	return "{" + strings.Join(parts, ", ") + "}"
}

func list(items []string) string {
	if len(items) <= 1 {
		return strings.Join(items, "")
	}
	return "[" + strings.Join(items, ", ") + "]"
}

func value(v Value) string {
	if v.Kind == Null || v.Kind == True || v.Kind == False {
		return v.String()
	}
	return scalar(v.String())
}

func optional(text string) string {
	if text == "" {
		return ""
	}
	return scalar(text)
}

var (
	needsNoQuotes = regexp.MustCompile(`^(-?\d+|[A-Za-z_$](:?[\w.$@/*+()=-]| [\w(+])*)$`)
	meansOther    = regexp.MustCompile(`(?i)^(null|true|false)$`)
)

// scalar quotes a text unless YAML reads it as it stands, inside braces too.
func scalar(text string) string {
	if needsNoQuotes.MatchString(text) && !meansOther.MatchString(text) {
		return text
	}
	// YAML has all of Go's escapes.
	return strconv.Quote(text)
}
