// Package sqldb is the connection to another application's database: its
// catalogue, and what differs between PostgreSQL, MySQL and SQLite.
package sqldb

import (
	"context"
	"database/sql"
	"fmt"
	"time"

	"github.com/relatch/relatch/internal/directory/sqltable/connstring"
)

const (
	callTimeout = 5 * time.Second
	// MaxConnections is the size of the pool.
	MaxConnections = 8
)

// DB is a pool of connections. Each of its calls has a time limit.
type DB struct {
	// Timeout bounds a query, or a whole transaction.
	Timeout time.Duration

	engine engine
	pool   *sql.DB
}

// Open reads any spelling that package connstring knows, and opens no
// connection. No error quotes the text, which may hold a password.
func Open(connection string) (*DB, error) {
	database, err := connstring.Parse(connection)
	if err != nil {
		return nil, err
	}
	db := &DB{Timeout: callTimeout}
	switch database.Engine {
	case connstring.Postgres:
		db.engine, db.pool, err = openPostgres(database.URL)
	case connstring.MySQL:
		db.engine, db.pool, err = openMySQL(database.URL)
	default:
		db.engine, db.pool, err = openSQLite(database.URL)
	}
	if err != nil {
		return nil, err
	}
	db.pool.SetMaxOpenConns(MaxConnections)
	db.pool.SetMaxIdleConns(MaxConnections)
	db.pool.SetConnMaxLifetime(5 * time.Minute)
	return db, nil
}

// Close closes the connections.
func (db *DB) Close() error { return db.pool.Close() }

// Name says which kind of database this is, for the operator.
func (db *DB) Name() string { return db.engine.name() }

// Conn runs each statement by itself.
func (db *DB) Conn() Conn { return Conn{db: db, on: db.pool} }

// Transact runs work in a transaction, and commits if it succeeds.
func (db *DB) Transact(ctx context.Context, options sql.TxOptions, work func(Conn) error) error {
	return db.inTransaction(ctx, options, work, (*sql.Tx).Commit)
}

// Rehearse runs work in a transaction that is always rolled back.
// On PostgreSQL it also fails where a deferred constraint would fail the commit.
func (db *DB) Rehearse(ctx context.Context, work func(Conn) error) error {
	checked := func(c Conn) error {
		err := work(c)
		if checks := db.engine.deferredChecks(); err == nil && checks != "" {
			_, err = c.Exec(ctx, Statement{Text: checks})
		}
		return err
	}
	return db.inTransaction(ctx, sql.TxOptions{}, checked, (*sql.Tx).Rollback)
}

func (db *DB) inTransaction(
	parent context.Context, options sql.TxOptions, work func(Conn) error, end func(*sql.Tx) error,
) error {
	ctx, cancel := context.WithTimeout(parent, db.Timeout)
	defer cancel()
	tx, err := db.pool.BeginTx(ctx, &options)
	if err != nil {
		return db.explain(ctx, parent, err)
	}
	defer func() { _ = tx.Rollback() }()
	deadline, _ := ctx.Deadline()
	if err := work(Conn{db: db, on: tx, deadline: deadline}); err != nil {
		return err
	}
	return db.explain(ctx, parent, end(tx))
}

// explain names the database in a driver's error, and tells our time limit from the caller's.
func (db *DB) explain(limited, parent context.Context, err error) error {
	switch {
	case err == nil:
		return nil
	case limited.Err() != nil && parent.Err() == nil:
		return fmt.Errorf("%s: no answer within %s: %w", db.Name(), db.Timeout, limited.Err())
	}
	return fmt.Errorf("%s: %w", db.Name(), err)
}

// Cause sorts an error that came from this database.
func (db *DB) Cause(err error) Cause { return db.engine.cause(err) }

// Cause is the kind of a database's refusal.
type Cause int

// The causes that callers act on.
const (
	OtherCause Cause = iota
	Denied
	Duplicate
	// Conflict is the loss of a race between transactions, worth another try.
	Conflict
	// Rejected is any other refusal that would come again, as by a constraint, a trigger or a read-only database.
	Rejected
)

// Scans reports whether no index can serve a SELECT.
func (db *DB) Scans(ctx context.Context, query Statement) (scans bool, err error) {
	err = db.Transact(ctx, sql.TxOptions{ReadOnly: true}, func(c Conn) error {
		scans, err = db.engine.scans(ctx, c, query)
		return err
	})
	return scans, err
}

// Allows returns the error that a statement would meet for lack of a right or a name. It changes nothing.
func (db *DB) Allows(ctx context.Context, s Statement) error {
	return db.engine.allows(ctx, db.Conn(), s)
}

// Grantee names the connected user as GRANT does. It is empty where there are no users.
func (db *DB) Grantee(ctx context.Context) (string, error) { return db.engine.grantee(ctx, db.Conn()) }

// HidesTables reports whether the catalogue leaves out what this user has no right to, as MySQL's does.
func (db *DB) HidesTables(ctx context.Context) bool {
	if _, ok := db.engine.(mysql); !ok {
		return false
	}
	// Only a user who may see every table is told that this one does not exist.
	_, err := db.Conn().Value(ctx, "SELECT 1 FROM relatch_no_such_table")
	return db.Cause(err) == Denied
}
