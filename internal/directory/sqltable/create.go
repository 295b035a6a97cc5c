package sqltable

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/password/hashes"
)

// Create implements [account.Creator]. It is unsupported unless every column
// that needs a value is one that the mapping knows. The account gets a random
// password, so that "forgot password" works after a lapsed invitation.
func (d *Directory) Create(ctx context.Context, a account.Account) (account.Account, error) {
	t, err := d.with(ctx, func(*tables) error { return nil })
	if err != nil {
		return account.Account{}, err
	}
	if t.Create != nil && t.Create.LowerCase {
		a.Email, a.Handle = strings.ToLower(a.Email), strings.ToLower(a.Handle)
	}
	// What cannot be made is refused before any hashing.
	if _, err := t.newRow(a, hashes.Stored{}); err != nil {
		return account.Account{}, err
	}
	identifiers, err := identifiersOf(a)
	if err != nil {
		return account.Account{}, err
	}
	if err := t.checkWritable(&schema.Record{}); err != nil {
		return account.Account{}, err
	}
	// The transaction looks again, but only for the spellings that an index finds.
	for _, each := range identifiers {
		taken, err := d.Find(ctx, each)
		if err != nil {
			return account.Account{}, err
		}
		if len(taken) > 0 {
			return account.Account{}, account.ErrExists
		}
	}
	stored, err := t.unknownHash(ctx, hashes.Stored{})
	if err != nil {
		return account.Account{}, err
	}
	var made *schema.Record
	// Not every application has a unique index on the address, so the database must order rivals.
	for range sqldb.MaxConnections {
		err = d.db.Transact(ctx, sql.TxOptions{Isolation: sql.LevelSerializable}, func(c sqldb.Conn) (err error) {
			made, err = t.create(ctx, c, a, stored, identifiers)
			return err
		})
		if d.db.Cause(err) != sqldb.Conflict {
			break
		}
	}
	switch cause := d.db.Cause(err); {
	case cause == sqldb.Duplicate:
		return account.Account{}, account.ErrExists
	case cause == sqldb.Denied:
		t.canCreate.Store(false)
		return account.Account{}, fmt.Errorf("%w: %w", errors.ErrUnsupported, err)
	case err != nil:
		return account.Account{}, d.explain(ctx, err)
	}
	return made.Account, nil
}

// identifiersOf returns the address, and then the handle if there is one.
func identifiersOf(a account.Account) ([]account.Identifier, error) {
	email, err := account.ParseIdentifier(a.Email)
	if err != nil || !email.IsEmail() {
		return nil, fmt.Errorf("the address: %w", account.ErrInvalidIdentifier)
	}
	if a.Handle == "" {
		return []account.Identifier{email}, nil
	}
	handle, err := account.ParseIdentifier(a.Handle)
	if err != nil {
		return nil, fmt.Errorf("the handle: %w", err)
	}
	return []account.Identifier{email, handle}, nil
}

func (t *tables) create(
	ctx context.Context, c sqldb.Conn, a account.Account, stored hashes.Stored, identifiers []account.Identifier,
) (*schema.Record, error) {
	for _, each := range identifiers {
		taken, err := t.FindListed(ctx, c, each)
		if err != nil {
			return nil, err
		}
		if len(taken) > 0 {
			return nil, account.ErrExists
		}
	}
	row, err := t.newRow(a, stored)
	if err != nil {
		return nil, err
	}
	if _, err := c.Exec(ctx, row); err != nil {
		return nil, err
	}
	found, err := t.FindListed(ctx, c, identifiers[0])
	if err != nil {
		return nil, err
	}
	if len(found) != 1 {
		return nil, unsupported(fmt.Sprintf("%d had the new address after an insert, which was undone", len(found)))
	}
	made := found[0]
	if t.Column(t.Password.Hash).Table != t.AccountsTable() {
		made.Stored = stored
		if _, err := t.firstPassword(made).run(ctx, c); err != nil {
			return nil, err
		}
	}
	return t.Get(ctx, c, made.ID)
}

func unsupported(reason string) error {
	return fmt.Errorf("%w: accounts must be made in the application, because %s", errors.ErrUnsupported, reason)
}

// newRow returns the insert into the accounts table, or says why accounts cannot be made here.
func (t *tables) newRow(a account.Account, stored hashes.Stored) (sqldb.Statement, error) {
	table := t.AccountsTable()
	switch {
	case t.Create == nil:
		return sqldb.Statement{}, unsupported(t.Title() + " does not say how, or the option create=false is set")
	case !t.Create.UnlessColumn.IsZero():
		return sqldb.Statement{}, unsupported("it confirms their addresses itself")
	case t.Column(t.Accounts.Email).Table != table:
		return sqldb.Statement{}, unsupported("their addresses are in another table")
	}
	texts := t.textTerms(a)
	for _, each := range texts {
		if c := each.column; c.Width > 0 && utf8.RuneCountInString(each.shown) > c.Width {
			message := fmt.Sprintf("The application's %s field holds at most %d characters.", c.Name, c.Width)
			return sqldb.Statement{}, &account.RefusedError{Message: message}
		}
	}
	r := t.Stranger()
	r.Stored = stored
	set := append(slices.Clone(t.Create.Set),
		mapping.Assignment{Column: t.Accounts.UpdatedAt, Value: mapping.Value{Kind: mapping.Now}},
		mapping.Assignment{Column: t.Accounts.MustChange, Value: mapping.Value{Kind: mapping.False}})
	if t.Column(t.Accounts.ID).Kind == sqldb.UUID {
		set = append(set, mapping.Assignment{Column: t.Accounts.ID, Value: mapping.Value{Kind: mapping.UUID}})
	}
	terms := withoutOwnKey(firstOfEach(texts, t.passwordTerms(r), t.terms(r, set...)))
	terms = slices.DeleteFunc(terms, func(each term) bool { return each.column.Table != table })
	for _, c := range table.Columns {
		if !c.Omissible && !slices.Contains(columnsOf(terms), c) {
			return sqldb.Statement{}, unsupported("only it knows what belongs in " + c.String())
		}
	}
	return insertStatement(table, terms), nil
}

// textTerms has the account's address, handle and name.
func (t *tables) textTerms(a account.Account) []term {
	terms := []term{textTerm(t.Column(t.Accounts.Email), a.Email)}
	if handle := t.Column(t.Accounts.Handle); handle != nil && (a.Handle != "" || !handle.Omissible) {
		terms = append(terms, textTerm(handle, cmp.Or(a.Handle, a.Email)))
	}
	columns := t.Accounts.Name
	parts := append(strings.SplitN(a.Name, " ", len(columns)), make([]string, len(columns))...)
	for i, c := range columns {
		terms = append(terms, textTerm(t.Column(c), parts[i]))
	}
	return terms
}
