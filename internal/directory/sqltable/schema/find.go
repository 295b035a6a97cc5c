package schema

import (
	"cmp"
	"context"
	"slices"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// Ways lists the columns by which people are found, in the order in which they are tried.
func (s *Schema) Ways() []mapping.Alias {
	a := s.Accounts
	ways := []mapping.Alias{{Column: a.Email}}
	ways = append(ways, a.AlsoFoundBy...)
	if !a.Handle.IsZero() && s.Column(a.Handle) != s.Column(a.Email) {
		ways = append(ways, mapping.Alias{Column: a.Handle})
	}
	for i, way := range ways {
		if table := s.Column(way.Column).Table; way.Table.Name == "" && table != s.AccountsTable() {
			ways[i].Rows = s.RowOf(table).Rows
		}
	}
	return ways
}

// waysFor leaves out the address for a user name, unless the two are one column. An address
// may be somebody's user name too, which counts only if it is nobody's address.
func (s *Schema) waysFor(who account.Identifier) []mapping.Alias {
	ways := s.Ways()
	if who.IsEmail() || s.Column(s.Accounts.Handle) == s.Column(s.Accounts.Email) {
		return ways
	}
	return ways[1:]
}

// comparison is the condition that a column holds an identifier, or something much like it.
type comparison func(*sqldb.Column, account.Identifier) sqldb.Statement

// InAnySpelling is the comparison that [Schema.Find] makes first.
func InAnySpelling(c *sqldb.Column, who account.Identifier) sqldb.Statement {
	return c.InAnyCase(arguments(untidy(spellings(who)))...)
}

// Find returns the accounts that the identifier names, in the order of their ids.
// Where no listed spelling is stored, it reads through a table that is not big.
func (s *Schema) Find(ctx context.Context, c sqldb.Conn, who account.Identifier) ([]*Record, error) {
	return s.findWith(ctx, c, who, s.findAnyhow)
}

// FindListed is like [Schema.Find], but tries only the listed spellings.
// It is for a serializable transaction, which would lock all the rows that it read through.
func (s *Schema) FindListed(ctx context.Context, c sqldb.Conn, who account.Identifier) ([]*Record, error) {
	return s.findWith(ctx, c, who, s.findBy)
}

// lookUp finds accounts by one column.
type lookUp func(context.Context, sqldb.Conn, mapping.Alias, account.Identifier, comparison) ([]*Record, error)

func (s *Schema) findWith(ctx context.Context, c sqldb.Conn, who account.Identifier, look lookUp) ([]*Record, error) {
	for _, way := range s.waysFor(who) {
		if found, err := look(ctx, c, way, who, InAnySpelling); err != nil || len(found) > 0 {
			return found, cmp.Or(err, s.finish(ctx, c, found))
		}
	}
	return nil, nil
}

// Locate is like [Schema.Find], but reads no big table whole, and so may miss an account that Find would not.
// It applies no rule.
func (s *Schema) Locate(ctx context.Context, c sqldb.Conn, who account.Identifier) ([]*Record, error) {
	for _, way := range s.waysFor(who) {
		compare, err := s.cheapComparison(ctx, c, s.Column(way.Column), who)
		if err != nil {
			return nil, err
		}
		if compare == nil {
			continue
		}
		if found, err := s.findAnyhow(ctx, c, way, who, compare); err != nil || len(found) > 0 {
			return found, err
		}
	}
	return nil, nil
}

// Search is [Schema.Locate] at any cost. It looks through a sample before it reads a big table.
func (s *Schema) Search(ctx context.Context, c sqldb.Conn, who account.Identifier) ([]*Record, error) {
	found, err := s.Locate(ctx, c, who)
	if err != nil || len(found) > 0 {
		return found, err
	}
	if sample, err := s.Sample(ctx, c); err == nil {
		for _, r := range sample.Records {
			if names(who, r.Email) || names(who, r.Handle) {
				return []*Record{r}, nil
			}
		}
	}
	for _, way := range s.waysFor(who) {
		if found, err := s.findBy(ctx, c, way, who, InAnySpelling); err != nil || len(found) > 0 {
			return found, err
		}
	}
	return nil, nil
}

// cheapComparison returns nil if every comparison would read all of a big table.
func (s *Schema) cheapComparison(
	ctx context.Context, c sqldb.Conn, column *sqldb.Column, who account.Identifier,
) (comparison, error) {
	size, err := column.Table.Size(ctx, c)
	if err != nil || !size.Big {
		return InAnySpelling, err
	}
	for _, compare := range []comparison{InAnySpelling, inUsualSpellings} {
		scans, err := c.DB().Scans(ctx, column.Table.SelectWhere([]*sqldb.Column{column}, compare(column, who)))
		if err != nil || !scans {
			return compare, err
		}
	}
	return nil, nil
}

// findAnyhow falls back on a value with any blanks around it, unless the table is big.
func (s *Schema) findAnyhow(
	ctx context.Context, c sqldb.Conn, way mapping.Alias, who account.Identifier, compare comparison,
) ([]*Record, error) {
	found, err := s.findBy(ctx, c, way, who, compare)
	if err != nil || len(found) > 0 {
		return found, err
	}
	column := s.Column(way.Column)
	size, err := column.Table.Size(ctx, c)
	if err != nil || size.Big {
		return nil, err
	}
	// A short name is part of many others, so the column is read alone before any account is.
	rows, err := c.Query(ctx, column.Table.SelectWhere([]*sqldb.Column{column}, column.Like(loosePattern(who))))
	if err != nil {
		return nil, err
	}
	var stored []string
	for _, row := range rows {
		if text := row[0].Text; names(who, text) && !slices.Contains(stored, text) {
			stored = append(stored, text)
		}
	}
	if len(stored) == 0 {
		return nil, nil
	}
	asStored := func(*sqldb.Column, account.Identifier) sqldb.Statement {
		return column.InAnyCase(arguments(stored)...)
	}
	return s.findBy(ctx, c, way, who, asStored)
}

func (s *Schema) findBy(
	ctx context.Context, c sqldb.Conn, way mapping.Alias, who account.Identifier, compare comparison,
) (found []*Record, err error) {
	column := s.Column(way.Column)
	if way.Table.Name == "" {
		found, err = s.readWhere(ctx, c, compare(column, who))
		// A database's equality may be wider than ours.
		found = slices.DeleteFunc(found, func(r *Record) bool { return !names(who, r.Cell(column).Text) })
	} else {
		wanted := func(cell sqldb.Cell) bool { return names(who, cell.Text) }
		found, err = s.owners(ctx, c, way.Rows, column, compare(column, who), wanted)
		if err == nil && !s.hangsOnKeyAlone(way.Rows) {
			found, err = s.having(ctx, c, way, found, wanted)
		}
	}
	slices.SortFunc(found, func(a, b *Record) int { return cmp.Or(len(a.ID)-len(b.ID), cmp.Compare(a.ID, b.ID)) })
	return found, err
}

// hangsOnKeyAlone reports whether one column of the accounts table is all that ties rows to an account.
func (s *Schema) hangsOnKeyAlone(rows mapping.Rows) bool {
	ties := references(rows)
	return len(ties) == 1 && s.source(ties[0].Match.Any[0]).Table == s.AccountsTable()
}

// having keeps the accounts that have a row with a wanted cell.
func (s *Schema) having(
	ctx context.Context, c sqldb.Conn, way mapping.Alias, records []*Record, wanted func(sqldb.Cell) bool,
) (kept []*Record, err error) {
	columns := Distinct(append([]*sqldb.Column{s.Column(way.Column)}, s.ColumnsOf(way.Where...)...))
	err = s.EachRow(ctx, c, way.Rows, columns, records, func(r *Record, row sqldb.Row) {
		if wanted(row[0]) && !slices.Contains(kept, r) {
			kept = append(kept, r)
		}
	})
	return kept, err
}

// owners follows the rows that meet a condition, and whose cell is wanted, back to their accounts.
// It goes by the key alone.
func (s *Schema) owners(
	ctx context.Context, c sqldb.Conn, rows mapping.Rows, column *sqldb.Column, condition sqldb.Statement,
	wanted func(sqldb.Cell) bool,
) ([]*Record, error) {
	key, _ := rows.Key()
	if constants := s.Where(rows); constants.Text != "" {
		condition = sqldb.Join(" AND ", condition, constants)
	}
	found, err := c.Query(ctx, column.Table.SelectWhere([]*sqldb.Column{column, s.Column(key.Column)}, condition))
	source := s.source(key.Match.Any[0])
	var keys []sqldb.Argument
	for _, row := range found {
		if wanted(row[0]) && row[1].NotNull {
			keys = append(keys, source.Value(row[1].Text))
		}
	}
	switch {
	case len(keys) == 0:
		return nil, err
	case source.Table == s.AccountsTable():
		return s.readWhere(ctx, c, source.In(keys...))
	}
	isPresent := func(cell sqldb.Cell) bool { return cell.NotNull }
	return s.owners(ctx, c, s.RowOf(source.Table).Rows, source, source.In(keys...), isPresent)
}
