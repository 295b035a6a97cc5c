package sqldb

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Kind is what a column holds, as far as reading and writing it are concerned.
type Kind int

// The kinds. SQLite has no Boolean, UUID or Time, and MySQL no Boolean.
const (
	Text Kind = iota
	Integer
	Boolean
	UUID
	Binary
	Time
)

// Column is one column of a [Table].
type Column struct {
	Table        *Table
	Name, Quoted string
	// Type is the database's name for it, in lower case.
	Type string
	Kind Kind
	// Width is the most characters that fit, or 0 for no limit.
	Width    int
	Nullable bool
	// Omissible says that an insert may leave the column out.
	Omissible bool
	// Labels are the values that an enumeration allows.
	Labels []string
	// Indexed says that an index begins with this column.
	Indexed, Unique bool
	// References is known after [Catalog.ReadAll]. When the row that it
	// points at is deleted, this row goes too if Cascades, and stays if Unsets.
	References       *Column
	Cascades, Unsets bool

	// read, asText, operand and parameter are the SQL that selects the column,
	// that spells it as text, that stands left of =, and that stands for a value of it.
	read, asText, operand, parameter string
	charset, collation               string
	ignoresCase                      bool
}

// String returns the name with its table's.
func (c *Column) String() string { return c.Table.Name + "." + c.Name }

// Value turns a cell's text into the column's type. If the column cannot hold
// it, that is NULL, which equals nothing: left to itself, MySQL takes "7x" for 7.
func (c *Column) Value(text string) Argument {
	switch c.Kind {
	case Integer:
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return n
		}
	case Boolean:
		if truth, err := strconv.ParseBool(text); err == nil {
			return truth
		}
	case Binary:
		return []byte(text)
	case UUID:
		if data, err := hex.DecodeString(strings.ReplaceAll(text, "-", "")); err == nil && len(data) == 16 {
			return FormatUUID([16]byte(data))
		}
	default:
		if !strings.ContainsRune(text, 0) {
			return text
		}
	}
	return nil
}

// FormatUUID spells a UUID with its dashes.
func FormatUUID(b [16]byte) string {
	return fmt.Sprintf("%x-%x-%x-%x-%x", b[:4], b[4:6], b[6:8], b[8:10], b[10:])
}

// Untyped turns a cell's text into an argument for SQL that may compare it with a value of any type.
// Text suits them all, except on SQLite, where '7' is not the 7 in a JSON value or a column without a type.
func (c *Column) Untyped(text string) Argument {
	_, keepsTypes := c.Table.engine.(sqlite)
	if value := c.Value(text); value != nil && (c.Kind == Binary || c.Kind == Integer && keepsTypes) {
		return value
	}
	return text
}

// Truth is true or false in the column's type.
func (c *Column) Truth(value bool) Argument {
	switch {
	case c.Kind == Boolean:
		return value
	case len(c.Labels) > 0:
		return c.truthLabel(value)
	case value:
		return c.Value("1")
	}
	return c.Value("0")
}

// truthLabel picks from a pair such as N and Y. It gives no number, which MySQL would take for a label's position.
func (c *Column) truthLabel(value bool) string {
	says := func(label string) bool { return Cell{Text: label}.IsSet() == value }
	if len(c.Labels) == 2 && says(c.Labels[0]) != says(c.Labels[1]) {
		return c.Labels[slices.IndexFunc(c.Labels, says)]
	}
	return strconv.FormatBool(value)
}

// In is the condition that the column equals one of the values, of which there must be some.
func (c *Column) In(values ...Argument) Statement {
	return Statement{Text: anyOf(c.operand, c.parameter, len(values)), Args: values}
}

// TextIn is like [Column.In] for words, which need not be among an enumeration's labels.
func (c *Column) TextIn(word string) Statement {
	if len(c.Labels) > 0 {
		return Statement{Text: c.asText + " = ?", Args: []Argument{word}}
	}
	return c.In(c.Value(word))
}

// InAnyCase is like [Column.In] for text in any letter case. Some databases fold only ASCII.
func (c *Column) InAnyCase(values ...Argument) Statement {
	return Statement{Text: c.Table.engine.equalFold(c, len(values)), Args: values}
}

// Like is the condition that the column's text, in lower case, fits a LIKE pattern. No index serves it.
func (c *Column) Like(pattern string) Statement {
	text := c.asText
	if _, isPostgres := c.Table.engine.(postgres); isPostgres {
		text += ` COLLATE "C"` // LIKE is refused under a collation that ignores case
	}
	return Statement{Text: "lower(" + text + ") LIKE ?", Args: []Argument{pattern}}
}

// StartsWith is the condition that the column's text has a prefix.
func (c *Column) StartsWith(prefix string) Statement {
	text := fmt.Sprintf("substr(%s, 1, %d) = ?", c.asText, len([]rune(prefix)))
	return Statement{Text: text, Args: []Argument{prefix}}
}

// IsSet is [Cell.IsSet] as a condition.
func (c *Column) IsSet() Statement {
	return Statement{Text: "lower(coalesce(" + c.asText + ", '')) NOT IN ('" + strings.Join(unset, "', '") + "')"}
}

// IsNull is the condition that the column is NULL.
func (c *Column) IsNull() Statement { return Statement{Text: c.Quoted + " IS NULL"} }

// Parameter stands for a value of the column in an UPDATE or INSERT.
func (c *Column) Parameter(value Argument) Statement {
	return Statement{Text: c.parameter, Args: []Argument{value}}
}

// JSONText is SQL for the text at a path of plain keys, in a column that holds JSON.
func (c *Column) JSONText(path []string) string { return c.Table.engine.jsonText(c, path) }

// CreateIndex is the statement after which [Column.In] does not scan.
func (c *Column) CreateIndex() string { return c.createIndex("_index", c.Quoted) }

// CreateFoldIndex is the statement after which [Column.InAnyCase] does not scan.
func (c *Column) CreateFoldIndex() string { return c.Table.engine.foldIndex(c) }

func (c *Column) createIndex(suffix, expression string) string {
	name := strings.ReplaceAll(c.String(), ".", "_") + suffix
	verb := "CREATE INDEX "
	if _, blocksWrites := c.Table.engine.(postgres); blocksWrites {
		verb += "CONCURRENTLY "
	}
	return verb + c.Table.engine.quote(name) + " ON " + c.Table.Quoted + " (" + expression + ");"
}

// Names lists columns for SQL.
func Names(columns []*Column) string {
	var names []string
	for _, c := range columns {
		names = append(names, c.Quoted)
	}
	return strings.Join(names, ", ")
}
