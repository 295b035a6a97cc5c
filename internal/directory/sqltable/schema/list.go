package schema

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
)

// List returns a page of accounts in the order of their ids. An account that [Schema.Get] refuses to read is listed
// as disabled, since it can neither reset nor sign in here. A search that takes long returns a short page.
func (s *Schema) List(ctx context.Context, c sqldb.Conn, q account.Query) (account.Page, error) {
	at, err := s.parseCursor(q.Cursor)
	if err != nil {
		return account.Page{}, err
	}
	q.Limit = min(max(q.Limit, 1), account.MaxPageSize)
	l := &listing{Schema: s, conn: c, query: q, at: at}
	if l.narrowed, err = s.narrow(ctx, c, q.Prefix); err != nil {
		return account.Page{}, err
	}
	if err := l.fill(ctx); err != nil {
		return account.Page{}, err
	}
	if err := s.finishListed(ctx, c, l.page); err != nil {
		return account.Page{}, err
	}
	page := account.Page{Next: s.cursor(l.at)}
	for _, r := range l.page {
		page.Accounts = append(page.Accounts, r.Account)
	}
	return page, nil
}

// listing gathers one page.
type listing struct {
	*Schema
	conn  sqldb.Conn
	query account.Query
	// narrowed leaves out rows that the query cannot select. It is empty if all must be read.
	narrowed sqldb.Statement
	at       position
	page     []*Record
}

func (l *listing) room() int { return l.query.Limit - len(l.page) }

var errNoPosition = errors.New("the accounts cannot be listed, since the database does not find an id that it gave")

func (l *listing) fill(ctx context.Context) error {
	enough := time.Now().Add(l.conn.DB().Timeout / 2)
	for {
		err := l.advance(ctx)
		if errors.Is(err, errNoPosition) && len(l.page) > 0 {
			return nil // the next page has room to get past that row
		}
		if err != nil || l.at.stage == atEnd || l.room() == 0 || time.Now().After(enough) {
			return err
		}
	}
}

// advance reads on from the position, and adds to the page what the query selects.
func (l *listing) advance(ctx context.Context) error {
	if l.at.stage == amidTies {
		ties, err := l.readWhere(ctx, l.conn, l.ByID(l.at.id))
		if err != nil {
			return err
		}
		l.addTies(l.at.id, slices.DeleteFunc(ties, func(r *Record) bool { return r.ID <= l.at.id }))
		return nil
	}
	rows, end, size := l.past(l.at), position{stage: atEnd}, l.room()+1
	if l.query.Prefix != "" {
		size = account.MaxPageSize + 1
	}
	if l.narrowed.Text != "" {
		var err error
		if rows, end, err = l.window(ctx, l.conn, l.at); err != nil {
			return err
		}
		rows = sqldb.Join(" AND ", rows, l.narrowed)
	}
	table := l.AccountsTable()
	query := l.Column(l.Accounts.ID).Ordered(table.SelectWhere(l.ColumnsRead(table), rows), 0, size)
	found, err := l.conn.Query(ctx, query)
	if err != nil {
		return err
	}
	read, err := l.records(ctx, l.conn, found)
	if err != nil {
		return err
	}
	selected := l.selected(read)
	if len(read) < size && len(selected) <= l.room() {
		l.page, l.at = append(l.page, selected...), end
		return nil
	}
	if len(selected) >= l.room() {
		read = read[:slices.Index(read, selected[l.room()-1])+1]
	}
	return l.addUpToLast(ctx, read)
}

// addUpToLast takes records that have more after them. The next read starts above the last one's id, and so would
// miss ids that tie with it, as abc does with ABC in a column that ignores case and is not unique.
func (l *listing) addUpToLast(ctx context.Context, read []*Record) error {
	for i, last := range slices.Backward(read) {
		ties, err := l.readWhere(ctx, l.conn, l.ByID(last.ID))
		if err != nil {
			return err
		}
		isTied := func(r *Record) bool {
			return slices.ContainsFunc(ties, func(tie *Record) bool { return tie.ID == r.ID })
		}
		// An id that does not find its row is no place to go on from. The row is gone, or its id has the wrong type.
		if isTied(last) {
			l.page = append(l.page, l.selected(slices.DeleteFunc(read[:i], isTied))...)
			l.addTies(last.ID, ties)
			return nil
		}
	}
	return fmt.Errorf("%w in %s", errNoPosition, l.Accounts.ID)
}

// addTies takes the records whose ids the database takes for equal to the given one, in an order of our own.
func (l *listing) addTies(id account.ID, ties []*Record) {
	slices.SortStableFunc(ties, func(a, b *Record) int { return cmp.Compare(a.ID, b.ID) })
	ties = l.selected(ties)
	l.at = position{stage: pastID, id: id}
	if len(ties) > l.room() {
		ties = ties[:l.room()]
		l.at = position{stage: amidTies, id: ties[len(ties)-1].ID}
	}
	l.page = append(l.page, ties...)
}

// selected returns the records that the query selects. Rows that share an id become one record.
func (l *listing) selected(read []*Record) (selected []*Record) {
	byID := make(map[account.ID]*Record, len(read))
	for _, r := range read {
		if first := byID[r.ID]; first != nil {
			first.Disabled = true
		} else if l.query.Matches(r.Account) {
			byID[r.ID] = r
			selected = append(selected, r)
		}
	}
	return selected
}

// finishListed is like [Schema.finish], but marks as disabled an account for which that fails.
func (s *Schema) finishListed(ctx context.Context, c sqldb.Conn, records []*Record) error {
	var sound []*Record
	for _, r := range records {
		if s.checkJoins(r) == nil {
			sound = append(sound, r)
		} else {
			r.Disabled = true
		}
	}
	err := s.finish(ctx, c, sound)
	if c.DB().Cause(err) != sqldb.Rejected {
		return err
	}
	// A rule's SQL may fail on one account's data. If it fails for nobody's too, the rule itself is at fault.
	if s.finish(ctx, c, []*Record{s.Stranger()}) != nil {
		return err
	}
	for _, r := range sound {
		err := s.finish(ctx, c, []*Record{r})
		if c.DB().Cause(err) == sqldb.Rejected {
			r.Disabled = true
		} else if err != nil {
			return err
		}
	}
	return nil
}
