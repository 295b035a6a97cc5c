package schema

import (
	"context"
	"strconv"

	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// maxCandidates is the most accounts that a search names by id in one statement.
const maxCandidates = 2000

// narrow returns a condition on the accounts table that holds for each account whose address or handle has the
// prefix, and for some others. It is empty if it would leave out too few to be of use.
func (s *Schema) narrow(ctx context.Context, c sqldb.Conn, prefix string) (sqldb.Statement, error) {
	if prefix == "" {
		return sqldb.Statement{}, nil
	}
	var choices []sqldb.Statement
	for _, column := range Distinct([]*sqldb.Column{s.Column(s.Accounts.Email), s.Column(s.Accounts.Handle)}) {
		choice, err := s.throughJoins(ctx, c, column.Table, column.MayStartWith(prefix))
		if err != nil || choice.Text == "" {
			return sqldb.Statement{}, err
		}
		choices = append(choices, choice)
	}
	return enclose("(", sqldb.Join(" OR ", choices...), ")"), nil
}

// throughJoins turns a condition on one of [Schema.AccountTables] into one on the accounts table. It is empty if more
// than [maxCandidates] rows of a joined table meet it.
func (s *Schema) throughJoins(
	ctx context.Context, c sqldb.Conn, table *sqldb.Table, condition sqldb.Statement,
) (sqldb.Statement, error) {
	if table == s.AccountsTable() {
		return condition, nil
	}
	rows := s.RowOf(table).Rows
	key, _ := rows.Key()
	if len(key.Match.Any) > 1 {
		return sqldb.Statement{}, nil
	}
	if constants := s.Where(rows); constants.Text != "" {
		condition = sqldb.Join(" AND ", condition, constants)
	}
	query := table.SelectWhere(s.ColumnsOf(key), condition)
	query.Text += " LIMIT " + strconv.Itoa(maxCandidates+1)
	found, err := c.Query(ctx, query)
	if err != nil || len(found) > maxCandidates {
		return sqldb.Statement{}, err
	}
	if len(found) == 0 {
		return sqldb.Statement{Text: "1 = 0"}, nil
	}
	source := s.source(key.Match.Any[0])
	keys := make([]sqldb.Argument, len(found))
	for i, row := range found {
		keys[i] = source.Value(row[0].Text)
	}
	return s.throughJoins(ctx, c, source.Table, source.In(keys...))
}
