package sqltable

import (
	"cmp"
	"context"
	"crypto/rand"
	"database/sql"
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/relatch/relatch/account"
)

// Create implements [account.Creator]. It is unsupported unless every column
// that needs a value is one that the preset knows. The account gets a random
// password, so that "forgot password" works after a lapsed invitation.
func (d *Directory) Create(ctx context.Context, a account.Account) (account.Account, error) {
	s, err := d.withSchema(ctx, func(context.Context, conn, *schema) error { return nil })
	if err != nil {
		return account.Account{}, err
	}
	if s.lowerCase {
		a.Email, a.Handle = strings.ToLower(a.Email), strings.ToLower(a.Handle)
	}
	who := &subject{Account: a}
	terms, err := s.createTerms(a)
	if err != nil {
		return account.Account{}, err
	}
	identifiers, err := identifiersOf(a)
	if err != nil {
		return account.Account{}, err
	}
	if who.hash, err = s.newHash(ctx, rand.Text(), ""); err != nil {
		return account.Account{}, err
	}
	var made *subject
	// Not every application has a unique index on the address, so the database must order rivals.
	for range maxConnections {
		err = d.transact(ctx, sql.TxOptions{Isolation: sql.LevelSerializable}, func(ctx context.Context, c conn) (err error) {
			made, err = s.create(ctx, c, who, terms, identifiers)
			return err
		})
		if d.engine.cause(err) != conflict {
			break
		}
	}
	switch cause := d.engine.cause(err); {
	case cause == duplicate:
		return account.Account{}, account.ErrExists
	case cause == denied:
		return account.Account{}, fmt.Errorf("%w: %w", errors.ErrUnsupported, err)
	case err != nil:
		return account.Account{}, err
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

func (s *schema) create(ctx context.Context, c conn, who *subject, terms []term, identifiers []account.Identifier) (*subject, error) {
	for _, each := range identifiers {
		taken, err := s.find(ctx, c, each)
		if err != nil {
			return nil, err
		}
		if len(taken) > 0 {
			return nil, account.ErrExists
		}
	}
	if s.updated != nil {
		sample, err := c.value(ctx, "SELECT "+s.updated.read+" FROM "+s.users.quoted+" LIMIT 1")
		if err != nil {
			return nil, err
		}
		if who.timeSample = sample; sample == "" && s.isoTimes {
			who.timeSample = isoTime
		}
	}
	if _, err := c.exec(ctx, s.users.insert(terms, who)); err != nil {
		return nil, err
	}
	found, err := s.find(ctx, c, identifiers[0])
	if err := exactlyOne(s.users, int64(len(found)), err); err != nil {
		return nil, err
	}
	if s.credential == nil {
		return found[0], nil
	}
	found[0].hash = who.hash
	if err := s.storeCredential(ctx, c, found[0]); err != nil {
		return nil, err
	}
	return s.get(ctx, c, found[0].ID)
}

// createTerms returns the new row, or says why accounts cannot be made here.
func (s *schema) createTerms(a account.Account) ([]term, error) {
	unsupported := func(reason string) ([]term, error) {
		return nil, fmt.Errorf("%w: accounts must be made in the application, because %s", errors.ErrUnsupported, reason)
	}
	switch {
	case s.noCreate != "":
		return unsupported(s.noCreate)
	case s.confirmed != nil:
		return unsupported("it confirms their addresses itself")
	}
	texts := map[*column]string{s.email: a.Email}
	if s.handle != nil && (a.Handle != "" || !s.handle.omissible) {
		texts[s.handle] = cmp.Or(a.Handle, a.Email)
	}
	for i, c := range s.fullName {
		parts := append(strings.SplitN(a.Name, " ", len(s.fullName)), make([]string, len(s.fullName))...)
		texts[c] = parts[i]
	}
	var terms []term
	for _, c := range s.users.columns {
		value, given := texts[c]
		switch {
		case given && c.width > 0 && utf8.RuneCountInString(value) > c.width:
			return nil, &account.RefusedError{Message: fmt.Sprintf("The application's %s field holds at most %d characters.", c.name, c.width)}
		case given:
			terms = append(terms, term{c, text(value)})
		case c == s.password:
			terms = append(terms, term{c, passwordHash})
		case c == s.id && c.kind == uuidKind:
			terms = append(terms, term{c, newID})
		}
	}
	terms = withoutOwnKey(distinct(terms, s.onCreate), s.id)
	for _, c := range s.users.columns {
		if !c.omissible && !slices.ContainsFunc(terms, func(t term) bool { return t.column == c }) {
			return unsupported(fmt.Sprintf("only it knows what belongs in %s.%s", s.users.name, c.name))
		}
	}
	return terms, nil
}
