package sqltable

import (
	"context"

	"github.com/relatch/relatch/account"
)

// List implements [account.Lister].
func (d *Directory) List(ctx context.Context, q account.Query) (page account.Page, err error) {
	_, err = d.with(ctx, func(t *tables) (err error) {
		page, err = t.List(ctx, d.db.Conn(), q)
		return err
	})
	return page, err
}

// Count implements [account.Lister].
func (d *Directory) Count(ctx context.Context) (count int, err error) {
	_, err = d.with(ctx, func(t *tables) (err error) {
		count, err = t.Count(ctx, d.db.Conn())
		return err
	})
	return count, err
}
