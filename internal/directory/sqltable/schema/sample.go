package schema

import (
	"context"
	"fmt"
	"slices"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

const (
	// SampleSize is the most accounts that a [Sample] holds.
	SampleSize = 5000
	// A rule in SQL costs a query for each account.
	sampleSizeWithSQL = 200
)

// Sample is every account, or if there are many then some from all over the table.
type Sample struct {
	Records []*Record
	Whole   bool
}

// ScanError says that an account's rows cannot be reached without reading all of a big table.
type ScanError struct{ Column *sqldb.Column }

func (e *ScanError) Error() string {
	return fmt.Sprintf("%s is big, and has no index on %s", e.Column.Table.Name, e.Column.Name)
}

// Reachable returns a [*ScanError] if finding an account's rows would read all of a big table.
func (s *Schema) Reachable(ctx context.Context, c sqldb.Conn, rows mapping.Rows) error {
	key, tied := rows.Key()
	if !tied || s.Column(key.Column).Indexed {
		return nil
	}
	table := s.Table(rows.Table)
	if size, err := table.Size(ctx, c); err != nil || !size.Big {
		return err
	}
	// A view shows no index, and an index may begin with another of the columns.
	scans, err := c.DB().Scans(ctx, table.SelectWhere(s.ColumnsOf(key), s.Where(rows, s.Stranger())))
	if err == nil && scans {
		return &ScanError{Column: s.Column(key.Column)}
	}
	return err
}

// Sample reads accounts, and whether they are barred or sign in elsewhere.
// It reads no big table whole, and returns a [*ScanError] where it would have to.
func (s *Schema) Sample(ctx context.Context, c sqldb.Conn) (Sample, error) {
	size := SampleSize
	var others []mapping.Rows
	for _, join := range s.Joins {
		others = append(others, join.Rows)
	}
	for _, rule := range slices.Concat(s.Barred, s.Elsewhere) {
		others = append(others, rule.Rows)
		if rule.SQL.Text != "" {
			size = sampleSizeWithSQL
		}
	}
	for _, rows := range others {
		if err := s.Reachable(ctx, c, rows); err != nil {
			return Sample{}, err
		}
	}
	table := s.AccountsTable()
	rows, whole, err := table.Sample(ctx, c, s.ColumnsRead(table), size)
	if err != nil {
		return Sample{}, err
	}
	records, err := s.records(ctx, c, rows)
	if err != nil {
		return Sample{}, err
	}
	seen := map[account.ID]bool{}
	records = slices.DeleteFunc(records, func(r *Record) bool {
		again := seen[r.ID] && !whole
		seen[r.ID] = true
		return again
	})
	return Sample{Records: records, Whole: whole}, s.judge(ctx, c, records)
}

// NewestHashes reads the hashes of the newest rows, which show what the application writes today.
func (s *Schema) NewestHashes(ctx context.Context, c sqldb.Conn) (records []*Record, err error) {
	const newest = 200
	p := s.Password
	table := s.Column(p.Hash).Table
	constants := slices.DeleteFunc(slices.Clone(s.RowOf(table).Where), func(c mapping.Condition) bool {
		return c.Match.IsReference()
	})
	columns := Distinct(append(s.ColumnsOf(constants...), s.Column(p.Hash), s.Column(p.Salt), s.Column(p.Algorithm)))
	rows, err := table.Newest(ctx, c, columns, newest)
	for _, row := range rows {
		r := newRecord()
		r.add(table, columns, row)
		if s.fillIn(r); r.HasHash() && s.Holds(constants, r) {
			records = append(records, r)
		}
	}
	return records, err
}
