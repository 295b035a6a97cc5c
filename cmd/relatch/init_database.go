package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/url"
	"slices"

	"github.com/relatch/relatch/internal/directory/sqltable/connstring"
	"github.com/relatch/relatch/internal/directory/sqltable/discover"
	"github.com/relatch/relatch/internal/directory/sqltable/sqldb"
	"github.com/relatch/relatch/internal/text/envfile"
)

// findDatabases lists where the accounts may be: at the URL that was given, or else
// wherever the application's settings or an earlier run say.
func findDatabases(given string, variables, earlier envfile.Variables) ([]connstring.Candidate, error) {
	if given != "" {
		return meaningsOf(given, "the directory URL")
	}
	found, problems := connstring.Find(".", variables)
	if before, err := meaningsOf(earlier.Get("RELATCH_DIRECTORY_URL"), envFileName); err == nil {
		found = append(found, before...)
	}
	if len(found) == 0 && len(problems) > 0 {
		return nil, errors.Join(problems...)
	}
	if len(found) == 0 {
		return nil, errors.New("no database was found in this folder or its .env; " +
			"run this in the application's folder, or give --directory-url")
	}
	for _, problem := range problems {
		say("Passed over %v.", problem)
	}
	return found, nil
}

// meaningsOf returns each database that a connection string may mean.
func meaningsOf(connection, source string) (all []connstring.Candidate, err error) {
	databases, err := connstring.ParseAll(connection)
	if err != nil {
		return nil, fmt.Errorf("RELATCH_DIRECTORY_URL: %w", err)
	}
	for _, database := range databases {
		all = append(all, connstring.Candidate{Database: database, Source: source})
	}
	return all, nil
}

// connected is a database that has the known account.
type connected struct {
	connstring.Candidate
	db      *sqldb.DB
	catalog *sqldb.Catalog
}

// chooseDatabase returns the one database that has the known account. If several have, it asks which.
func chooseDatabase(
	ctx context.Context, candidates []connstring.Candidate, options discover.Options,
) (connected, error) {
	var found []connected
	var failures []error
	for i, candidate := range candidates {
		// A pooler and a direct connection lead to one database, and so do two guesses at one engine.
		isSame := func(c connected) bool { return databaseName(c.URL) == databaseName(candidate.URL) }
		if slices.ContainsFunc(found, isSame) {
			continue
		}
		database, err := connect(ctx, candidate)
		if err != nil {
			failures = append(failures, candidateError(candidate, err))
			continue
		}
		// When no other database is left to choose, discovery searches this one anyway.
		isOnlyChoice := len(found) == 0 && i == len(candidates)-1
		if !isOnlyChoice {
			if err := discover.Locate(ctx, database.catalog, options); err != nil {
				_ = database.db.Close()
				failures = append(failures, candidateError(candidate, err))
				continue
			}
		}
		found = append(found, database)
	}
	switch len(found) {
	case 0:
		return connected{}, errors.Join(failures...)
	case 1:
		return found[0], nil
	}
	for _, database := range found {
		say("%s, from %s, has %s.", database.Redacted(), database.Source, options.Who)
		_ = database.db.Close()
	}
	say("Which of these databases is Relatch for? Run this again with its --directory-url.")
	return connected{}, openQuestions
}

func candidateError(candidate connstring.Candidate, err error) error {
	return fmt.Errorf("%s, from %s: %w", candidate.Redacted(), candidate.Source, advise(err))
}

func databaseName(canonical string) string {
	if parsed, err := url.Parse(canonical); err == nil {
		return parsed.Path
	}
	return canonical
}

func connect(ctx context.Context, candidate connstring.Candidate) (connected, error) {
	db, err := sqldb.Open(candidate.URL)
	if err != nil {
		return connected{}, err
	}
	catalog, err := db.Catalog(ctx)
	if err != nil {
		_ = db.Close()
		return connected{}, err
	}
	return connected{candidate, db, catalog}, nil
}

func advise(err error) error {
	if unknown, ok := errors.AsType[*net.DNSError](err); ok {
		return fmt.Errorf("the host %s is not known here; if that is a container's name, "+
			"give --directory-url with an address that this machine reaches", unknown.Name)
	}
	return err
}
