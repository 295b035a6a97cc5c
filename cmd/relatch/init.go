package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/app/doctor"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable"
	"github.com/relatch/relatch/internal/directory/sqltable/discover"
	"github.com/relatch/relatch/internal/directory/sqltable/schema"
	"github.com/relatch/relatch/internal/text/envfile"
	"github.com/relatch/relatch/internal/text/words"
)

type initCommand struct {
	Account   string   `placeholder:"EMAIL" help:"An account that can sign in, and whose password you know."`
	Yes       bool     `short:"y" help:"Ask nothing, and end with status 3 if a question is left."`
	Answer    []string `placeholder:"KEY=ANSWER" sep:"none" help:"Answer one question. It may be repeated."`
	NoPresets bool     `help:"Discover the tables even if Relatch ships a mapping for this application."`
}

func (initCommand) Help() string {
	return `Run it in the application's folder. It finds the database in .env, works out where the accounts are,
proves the hash with one known password, and rehearses a reset that it undoes. The password is asked for, or read from
standard input. It writes relatch.env and relatch-mapping.yaml, and changes nothing of the application's.

Examples:

  relatch init
  relatch init --yes --account you@example.com --directory-url postgres://localhost/app < password.txt`
}

// openQuestions is the status of an init that could not decide.
const openQuestions exitStatus = 3

func (initCommand) settingsInHelp() []string { return []string{"directory-url", "directory-pepper"} }

func (c *initCommand) Run(ctx context.Context, given *settings) error {
	if err := given.load(); err != nil {
		return err
	}
	operator, err := newOperator(c.Answer, c.Yes)
	if err != nil {
		return err
	}
	variables, err := envfile.Application(".", given.EnvFile)
	if err != nil {
		return err
	}
	earlier, err := envfile.Application(".", envFileName)
	if err != nil {
		return err
	}
	databases, err := findDatabases(given.DirectoryURL, variables, earlier)
	if err != nil {
		return err
	}
	earlierMapping := finishedMapping()
	// Discovery shares parts of the earlier mapping with the new one, so its text is taken first.
	earlierText := ""
	if earlierMapping != nil {
		earlierText = earlierMapping.Text()
	}
	proof, err := c.knownAccount(ctx)
	if err != nil {
		return err
	}
	options := discover.Options{
		Variables: variables,
		NoPresets: c.NoPresets,
		Answerer:  operator,
		Pepper:    cmp.Or(given.DirectoryPepper, earlier.Get("RELATCH_DIRECTORY_PEPPER")),
		Earlier:   earlierMapping,
		Who:       proof.Who,
		Password:  proof.Password,
	}
	database, err := chooseDatabase(ctx, databases, options)
	if err != nil {
		return err
	}
	defer database.db.Close()
	say("The database is %s, from %s.", database.Redacted(), database.Source)
	result, err := discover.Run(ctx, database.catalog, options)
	if scan, ok := errors.AsType[*schema.ScanError](err); ok {
		return fmt.Errorf("%w, so each reset would read all of it; add this index and run this again:\n%s",
			err, scan.Column.CreateIndex())
	}
	if err != nil {
		return err
	}
	for _, note := range append(result.Notes, operator.assumed...) {
		say("%s", note)
	}
	if unasked := operator.unasked(); len(unasked) > 0 && len(result.Open) == 0 {
		if earlierMapping == nil {
			return fmt.Errorf("--answer names %s, about which there is no question", words.List(unasked))
		}
		say("No --answer was taken for %s, since the mapping leaves no such question.", words.List(unasked))
	}
	config, written, err := writeSetUp(database.URL, result, earlierText)
	if err != nil {
		return err
	}
	if len(result.Open) > 0 {
		say("\n%s", written)
		operator.printOpen(result.Open)
		return openQuestions
	}
	return finishInit(ctx, config, proof, written)
}

// knownAccount returns the account and password with which the hash is proved, and asks for what no flag gives.
func (c *initCommand) knownAccount(ctx context.Context) (directory.Proof, error) {
	typed := c.Account
	if typed == "" && !c.Yes {
		fmt.Print("The address of an account whose password you know: ")
		line, err := await(ctx, readLine)
		if err != nil {
			return directory.Proof{}, err
		}
		typed = line
	}
	who, err := account.ParseStoredIdentifier(typed)
	if err != nil {
		return directory.Proof{}, errors.New("give --account an address or user name whose password you know")
	}
	password, err := readPassword(ctx, who.String())
	if err != nil {
		return directory.Proof{}, err
	}
	return directory.Proof{Who: who, Password: password}, nil
}

// finishInit checks what was written as `relatch directory check` would, and says what comes next.
func finishInit(ctx context.Context, config directory.Config, proof directory.Proof, written string) error {
	accounts, err := sqltable.Open(config)
	if err != nil {
		return err
	}
	defer accounts.Close()
	var findings report
	findings.print(doctor.Section{Findings: accounts.Check(ctx, proof)})
	say("\n%s", written)
	if findings.failures > 0 {
		return fmt.Errorf("resets will not work yet; mend what FAILED, "+
			"then run: relatch directory check --env-file %s", envFileName)
	}
	say("Start Relatch, reset your own password at http://localhost:8080/forgot-password, " +
		"and sign in to the application with it.")
	say("If the old password still works there, the application keeps its users in a cache.")
	say("\n  relatch serve --env-file %s", envFileName)
	return nil
}
