package sqldb

import (
	"regexp"
	"strconv"
	"strings"
)

// NotNull is the condition that the column is not NULL.
func (c *Column) NotNull() Statement { return Statement{Text: c.Quoted + " IS NOT NULL"} }

// Above is the condition that the column comes after a value in the order of [Column.Ordered].
func (c *Column) Above(value Argument) Statement { return c.Parameter(value).After(c.operand + " > ") }

// UpTo is the opposite of [Column.Above].
func (c *Column) UpTo(value Argument) Statement { return c.Parameter(value).After(c.operand + " <= ") }

// Ordered sorts a query's rows by the column, leaves some out, and keeps no more than limit of the rest.
func (c *Column) Ordered(query Statement, skip, limit int) Statement {
	query.Text += " ORDER BY " + c.operand + " LIMIT " + strconv.Itoa(limit) + " OFFSET " + strconv.Itoa(skip)
	return query
}

var (
	// beyondASCII matches what databases fold or encode differently.
	beyondASCII = regexp.MustCompile(`[^ -~]+`)
	// likeEscaper also allows for blanks around the @ of an address.
	likeEscaper = strings.NewReplacer("!", "!!", "%", "!%", "_", "!_", "@", "%@%")
)

// MayStartWith is a condition that holds for each text which has the prefix, in any letter case and after any blanks
// or an @. It holds for some other texts too. No index serves it.
func (c *Column) MayStartWith(prefix string) Statement {
	pattern := strings.ToLower(beyondASCII.ReplaceAllString(likeEscaper.Replace(prefix), "%")) + "%"
	like := func(pattern string) Statement {
		condition := c.Like(pattern)
		condition.Text += " ESCAPE '!'"
		return condition
	}
	first := c.Table.engine.firstCharacter(c.asText)
	start := Statement{Text: first + " NOT BETWEEN 97 AND 122 AND " + first + " NOT BETWEEN 65 AND 90"}
	if !strings.HasPrefix(pattern, "%") {
		start = Join(" OR ", like(pattern), start)
	}
	condition := Join(" AND (", like("%"+pattern), start).After("(")
	condition.Text += "))"
	return condition
}
