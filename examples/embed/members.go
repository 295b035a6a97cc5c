package main

import (
	"context"
	"database/sql"
	"errors"

	"golang.org/x/crypto/bcrypt"
	_ "modernc.org/sqlite" // registers "sqlite"

	"github.com/relatch/relatch/account"
)

// members is the club's own table, as an [account.Directory].
type members struct {
	db   *sql.DB
	cost int
}

// These are optional. The first lets members use Relatch's sign-in page.
var (
	_ account.Verifier        = members{}
	_ account.PasswordChecker = members{}
)

func openMembers(ctx context.Context, path string) (members, error) {
	db, err := sql.Open("sqlite", path)
	if err != nil {
		return members{}, err
	}
	db.SetMaxOpenConns(1)
	_, err = db.ExecContext(ctx, `CREATE TABLE IF NOT EXISTS members (
		id INTEGER PRIMARY KEY AUTOINCREMENT, email TEXT NOT NULL, email_key TEXT NOT NULL UNIQUE,
		name TEXT NOT NULL, hash TEXT NOT NULL, banned INTEGER NOT NULL DEFAULT 0)`)
	return members{db, bcrypt.DefaultCost}, err
}

// add enrols a member, unless the address is taken.
func (m members) add(ctx context.Context, email, name, password string) error {
	who, err := account.ParseIdentifier(email)
	if err != nil {
		return err
	}
	hash, err := m.hash(password)
	if err != nil {
		return err
	}
	const insert = `INSERT OR IGNORE INTO members (email, email_key, name, hash) VALUES (?, ?, ?, ?)`
	_, err = m.db.ExecContext(ctx, insert, email, who.Key(), name, hash)
	return err
}

const selectMember = `SELECT CAST(id AS TEXT), email, name, banned, hash FROM members `

func scan(row *sql.Row) (account.Account, error) {
	a := account.Account{HasPassword: true}
	err := row.Scan(&a.ID, &a.Email, &a.Name, &a.Disabled, &a.PasswordStamp)
	if errors.Is(err, sql.ErrNoRows) {
		err = account.ErrNotFound
	}
	return a, err
}

// Find compares keys, so that an address matches exactly as Relatch would match it.
func (m members) Find(ctx context.Context, who account.Identifier) ([]account.Account, error) {
	a, err := scan(m.db.QueryRowContext(ctx, selectMember+`WHERE email_key = ?`, who.Key()))
	switch {
	case errors.Is(err, account.ErrNotFound):
		return nil, nil
	case err != nil:
		return nil, err
	}
	return []account.Account{a}, nil
}

func (m members) Get(ctx context.Context, id account.ID) (account.Account, error) {
	return scan(m.db.QueryRowContext(ctx, selectMember+`WHERE id = ?`, id))
}

// SetPassword has no sessions to end, since the club uses Relatch's.
func (m members) SetPassword(ctx context.Context, id account.ID, password string) error {
	hash, err := m.hash(password)
	if err != nil {
		return err
	}
	const update = `UPDATE members SET hash = ? WHERE id = ? RETURNING CAST(id AS TEXT), email, name, banned, hash`
	_, err = scan(m.db.QueryRowContext(ctx, update, hash, id))
	return err
}

func (m members) VerifyPassword(ctx context.Context, id account.ID, password string) (bool, error) {
	a, err := m.Get(ctx, id)
	if err != nil {
		return false, err
	}
	if m.CheckPassword(password) != nil {
		return false, nil
	}
	return bcrypt.CompareHashAndPassword([]byte(a.PasswordStamp), []byte(password)) == nil, nil
}

// CheckPassword refuses what bcrypt cannot hold whole. The person sees the message, and the link stays good.
func (members) CheckPassword(password string) error {
	if len(password) > 72 {
		return &account.RefusedError{Message: "This password is too long. Please choose a shorter one."}
	}
	return nil
}

func (m members) hash(password string) (string, error) {
	if err := m.CheckPassword(password); err != nil {
		return "", err
	}
	hash, err := bcrypt.GenerateFromPassword([]byte(password), m.cost)
	return string(hash), err
}
