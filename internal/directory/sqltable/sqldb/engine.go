package sqldb

import (
	"context"
	"strings"
)

// engine is what differs between databases.
type engine interface {
	name() string
	// placeholder stands for the nth argument, counted from 1.
	placeholder(n int) string
	quote(name string) string

	// tablesQuery lists each table and view: its name, its quoted name if that
	// has a schema in it, whether a transaction can undo a write to it, a rough
	// count of its rows or nothing, and its [Table.Schema].
	tablesQuery() string
	// columnsQuery lists, for one table or for all if that is nil: the table,
	// the column, its type, its width or 0, whether it takes NULL, whether an
	// insert may leave it out, its character set, its collation, and an
	// enumeration's labels in single quotes with commas between.
	columnsQuery(of *Table) Statement
	// indexesQuery lists the first column of each index: the table, the column,
	// whether that column alone is unique, and whether it alone is the primary key.
	indexesQuery(of *Table) Statement
	// foreignKeysQuery lists the table and column that refer, the table and
	// column referred to, whether a delete cascades, and whether it sets NULL.
	foreignKeysQuery() string
	// triggersQuery lists the tables that have triggers.
	triggersQuery() string

	// adapt sets how a column is read, compared and written, from its Type.
	adapt(c *Column)
	// equalFold compares a column with n arguments in any letter case.
	equalFold(c *Column, n int) string
	// foldIndex is the statement after which equalFold does not scan.
	foldIndex(c *Column) string
	// jsonText is the text at a path of keys in a column that holds JSON.
	jsonText(c *Column, path []string) string
	// firstCharacter is a number for the start of a text, which for ASCII is the character's code.
	firstCharacter(text string) string
	// lockClause ends a SELECT that holds its rows until the transaction ends.
	lockClause() string
	// deferredChecks is the statement that makes the checks which would wait for a commit, or empty.
	deferredChecks() string

	scans(ctx context.Context, c Conn, query Statement) (bool, error)
	allows(ctx context.Context, c Conn, s Statement) error
	grantee(ctx context.Context, c Conn) (string, error)
	cause(err error) Cause
}

func anyOf(left, each string, n int) string {
	return left + " IN (" + strings.Repeat(each+", ", n-1) + each + ")"
}

// narrowed adds a condition on a table's name, unless all tables are wanted.
func narrowed(query, condition, order string, of *Table) Statement {
	if of == nil {
		return Statement{Text: query + order}
	}
	return Statement{Text: query + " AND " + condition + order, Args: []Argument{of.Name}}
}
