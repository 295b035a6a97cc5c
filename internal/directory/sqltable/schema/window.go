package schema

import (
	"context"
	"strconv"

	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// past is the condition for the accounts after a position.
func (s *Schema) past(at position) sqldb.Statement {
	id := s.Column(s.Accounts.ID)
	if at.stage == atStart {
		return id.NotNull()
	}
	return id.Above(s.idValue(at.id))
}

// window returns the condition for the next [sqldb.BigTable] accounts, and the position after them. A query that reads
// through one window stays within its time limit, however big the table is. Without an index on the id, finding the
// end of a window could cost more than it saves, so there is only one.
func (s *Schema) window(ctx context.Context, c sqldb.Conn, at position) (sqldb.Statement, position, error) {
	id, rest := s.Column(s.Accounts.ID), s.past(at)
	if !id.Indexed {
		return rest, position{stage: atEnd}, nil
	}
	last, err := c.Query(ctx, id.Ordered(id.Table.SelectWhere([]*sqldb.Column{id}, rest), sqldb.BigTable-1, 1))
	if err != nil || len(last) == 0 {
		return rest, position{stage: atEnd}, err
	}
	end := position{stage: pastID, id: s.idOf(last[0][0])}
	if end == at || s.idValue(end.id) == nil {
		return rest, position{stage: atEnd}, nil // the id has the wrong type
	}
	return sqldb.Join(" AND ", rest, id.UpTo(s.idValue(end.id))), end, nil
}

// Count returns the number of rows in the accounts table that have an id.
func (s *Schema) Count(ctx context.Context, c sqldb.Conn) (total int, err error) {
	for at := (position{}); at.stage != atEnd; {
		var rows sqldb.Statement
		if rows, at, err = s.window(ctx, c, at); err != nil {
			return 0, err
		}
		counted, err := c.Query(ctx, rows.After("SELECT count(*) FROM "+s.AccountsTable().Quoted+" WHERE "))
		if err != nil {
			return 0, err
		}
		n, err := strconv.Atoi(counted[0][0].Text)
		if err != nil {
			return 0, err
		}
		total += n
	}
	return total, nil
}
