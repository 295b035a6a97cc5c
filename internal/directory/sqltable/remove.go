package sqltable

import (
	"context"
	"errors"
	"fmt"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// Remove implements [account.Remover]. It deletes the rows that Create inserts, and no others. It is unsupported
// where the mapping makes no accounts, or the database user may not delete them.
func (d *Directory) Remove(ctx context.Context, id account.ID) error {
	t, before, err := d.get(ctx, id)
	if err != nil {
		return err
	}
	if t.Create == nil {
		return fmt.Errorf("%w: %s makes no accounts, and so removes none", errors.ErrUnsupported, t.Title())
	}
	err = d.change(ctx, t, before, func(c sqldb.Conn, r *schema.Record) error {
		return runAll(ctx, c, t.removePlan(r))
	})
	if d.db.Cause(err) == sqldb.Denied {
		return fmt.Errorf("%w: %w", errors.ErrUnsupported, err)
	}
	return err
}

// insertedTables lists those in which a new account gets a row, the accounts table last.
func (t *tables) insertedTables() []*sqldb.Table {
	if hashes := t.Column(t.Password.Hash).Table; hashes != t.AccountsTable() {
		return []*sqldb.Table{hashes, t.AccountsTable()}
	}
	return []*sqldb.Table{t.AccountsTable()}
}

func (t *tables) removePlan(r *schema.Record) (plan []write) {
	for _, table := range t.insertedTables() {
		if r.RowsIn(table) == 0 {
			continue
		}
		rows := t.RowOf(table).Rows
		statement := deleteStatement(table, t.Where(rows, r))
		plan = append(plan, write{action: deletes, statement: statement, table: table, rows: rows, ownRow: true})
	}
	return plan
}
