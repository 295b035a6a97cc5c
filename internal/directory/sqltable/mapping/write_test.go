package mapping

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/internal/password/hashes"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

func preset(t testing.TB, name string) *Mapping {
	t.Helper()
	m, err := Preset(name)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

var whereItWasRead = regexp.MustCompile(`"(Line":\d+|Preset":"[^"]*")`)

// meaning spells all of a mapping but where it was read from.
func meaning(t rapid.TB, m *Mapping) string {
	text, err := json.Marshal(m)
	if err != nil {
		t.Fatal(err)
	}
	return whereItWasRead.ReplaceAllString(string(text), "")
}

func expectRoundTrip(t rapid.TB, m *Mapping) {
	t.Helper()
	again, err := Parse("again.yaml", []byte(m.Text()))
	if err != nil {
		t.Fatalf("%v\n%s", err, m.Text())
	}
	if got, want := meaning(t, again), meaning(t, m); got != want {
		t.Fatalf("%s\nis read as\n%s\nand was\n%s", m.Text(), got, want)
	}
}

func TestEveryPresetIsReadBackAsItIsWritten(t *testing.T) {
	for _, name := range Presets() {
		t.Run(name, func(t *testing.T) { expectRoundTrip(t, preset(t, name)) })
	}
}

// drawer makes the parts of a mapping, with names and texts that YAML might take for something else.
type drawer struct{ *rapid.T }

func (d drawer) pick(n int) int { return rapid.IntRange(0, n-1).Draw(d.T, "pick") }

func (d drawer) text() string {
	awkward := []string{
		"null", "~", "True", "no", "007", "1e3", "0x1f", "2024-01-15", "$id", "$",
		"a: b", "a #b", "<<", "-", "a:", "*a",
	}
	return rapid.OneOf(
		rapid.SampledFrom(awkward), rapid.StringMatching(`[ -~]{0,8}`), rapid.StringN(0, 6, -1),
	).Draw(d.T, "text")
}

func (d drawer) sentence() string { return strings.TrimSpace(d.text()) }

func (d drawer) name() string {
	name := strings.TrimLeft(strings.ReplaceAll(d.text(), ".", ""), "$")
	if !CanName(name) {
		return "plain"
	}
	return name
}

func (d drawer) column(table string) Column {
	return Column{Table: table, Name: d.name(), Optional: d.pick(2) == 0}
}

func (d drawer) value(others ...Value) Value {
	all := append(others, Text(d.text()), Value{Kind: Null}, Value{Kind: True}, Value{Kind: False})
	return all[d.pick(len(all))]
}

func (d drawer) condition(table string, others ...Value) Condition {
	c := Condition{Column: d.column(table), Match: Match{Not: d.pick(2) == 0}}
	for range 1 + d.pick(3) {
		v := d.value(append(others, Value{Kind: Prefix, Text: d.text() + "x"})...)
		// In a condition, the format has no spelling for a whole text that ends in a star.
		v.Text = strings.TrimRight(v.Text, "*")
		c.Match.Any = append(c.Match.Any, v)
	}
	return c
}

func (d drawer) rows(table string, key Value) Rows {
	tie := Condition{Column: Column{Table: table, Name: "the owner"}, Match: Is(key)}
	return Rows{Table: Table{Name: table, Optional: d.pick(2) == 0}, Where: []Condition{tie, d.condition(table)}}
}

func (d drawer) set(table string) []Assignment {
	v := d.value(Value{Kind: Now}, Value{Kind: UUID}, Value{Kind: Random, Length: 1 + d.pick(255)},
		Value{Kind: RandomHex, Length: 8})
	return []Assignment{{d.column(table), v}}
}

func (d drawer) mapping() *Mapping {
	users, joined, other := d.name(), "other schema."+d.name(), d.name()
	id, reference := Value{Kind: ID}, Value{Kind: Reference, Column: Column{Table: joined, Name: d.name()}}
	times := []Value{{Kind: Past}, {Kind: Future, Ahead: time.Duration(d.pick(3000)) * time.Minute}}
	sql, err := ParseQuery("SELECT '" + strings.ReplaceAll(d.text(), "'", "''") + "'\n  FROM a WHERE b = :id")
	if err != nil {
		d.Fatal(err)
	}
	return &Mapping{
		Application: d.sentence(), Prefix: d.sentence(), Recognize: []string{d.name()}, Ignore: []string{d.name()},
		Questions: []Question{{Text: d.sentence()}}, SessionsFollowHash: d.pick(2) == 0,
		Accounts: Accounts{
			Table: Table{Name: users}, ID: Column{Table: users, Name: d.name()},
			Email: Column{Table: joined, Name: d.name()}, Handle: d.column(users), Phone: d.column(joined),
			Name:        []Column{d.column(users), d.column(joined)},
			AlsoFoundBy: []Alias{{Column: d.column(users)}, {d.rows(other, id), d.column(other)}},
		},
		Joins: []Join{{d.rows(joined, id), d.set(joined)}},
		Password: Password{
			Hash: Column{Table: joined, Name: d.name()}, Salt: Column{Table: joined, Name: d.name()},
			Format:     hashes.Recipe{Function: "sha1", Input: "salt + sha1(password)"},
			OldFormats: []hashes.Recipe{{Function: "bcrypt", Cost: 5}, {Function: "md5"}}, MaxCharacters: d.pick(99),
		},
		Barred:       []Rule{{When: []Condition{d.condition(users, times...)}, Because: d.sentence()}, {SQL: sql}},
		Elsewhere:    []Rule{{When: []Condition{d.condition(joined, reference)}}},
		SecondFactor: []Rule{{Rows: d.rows(other, reference), When: []Condition{d.condition(other, times...)}}},
		Reset: []Step{
			{Set: d.set(users), Comment: "Why this is so."}, {Set: d.set(joined), Ends: EndsTokens}, {SQL: sql},
			{Rows: d.rows(other, Value{Kind: Email}), Ends: EndsSessions, StockTable: d.pick(2) == 0},
			{Rows: d.rows(other, Value{Kind: Handle}), Set: d.set(other), Comment: "And this."},
		},
		CannotEnd: []Limit{{What: d.sentence(), Remedy: d.sentence(), Table: Table{Name: other}, Unless: d.sentence()}},
		Create:    &Create{Set: d.set(users), UnlessColumn: d.column(users), LowerCase: d.pick(2) == 0},
	}
}

func TestAnyMappingIsReadBackAsItIsWritten(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) { expectRoundTrip(t, drawer{t}.mapping()) })
}
