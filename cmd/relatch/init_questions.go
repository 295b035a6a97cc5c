package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/directory/sqltable/discover"
	"github.com/relatch/relatch/internal/text/words"
)

// operator answers discovery's questions: from the command line, else in the terminal, else with its own proposals.
type operator struct {
	given  []givenAnswer
	silent bool
	// assumed says which proposals were taken unseen, where a person might have chosen otherwise.
	assumed []string
}

type givenAnswer struct {
	key, answer string
	used        bool
}

func newOperator(answers []string, yes bool) (*operator, error) {
	if !yes && !isTerminal(os.Stdin) {
		return nil, errors.New("there is no terminal in which to ask; add --yes to take the confident answers")
	}
	o := &operator{silent: yes}
	for _, text := range answers {
		key, answer, _ := strings.Cut(text, "=")
		if answer == "" {
			return nil, fmt.Errorf("--answer %s: write it as KEY=ANSWER, such as users.status=1", text)
		}
		o.given = append(o.given, givenAnswer{key: key, answer: answer})
	}
	return o, nil
}

// Answer implements [discover.Answerer].
func (o *operator) Answer(ctx context.Context, q discover.Question, problem error) (string, error) {
	i := slices.IndexFunc(o.given, func(g givenAnswer) bool { return strings.EqualFold(g.key, q.Key) })
	switch {
	case i >= 0 && problem != nil:
		return "", fmt.Errorf("--answer %s: %w", q.Key, problem)
	case i >= 0:
		o.given[i].used = true
		return o.given[i].answer, nil
	case len(q.Choices) == 0:
		return "", nil
	case problem == nil && q.Certain:
		return q.Proposed, nil
	case !o.silent:
		return askInTerminal(ctx, q, problem)
	case problem != nil:
		return "", nil
	case q.Proposed != "":
		o.assumed = append(o.assumed, fmt.Sprintf("Assumed %s=%s: %s. To decide that yourself, leave out --yes.",
			q.Key, q.Proposed, q.Meaning(q.Proposed)))
	}
	return q.Proposed, nil
}

func askInTerminal(ctx context.Context, q discover.Question, problem error) (string, error) {
	if problem == nil {
		say("\n%s", q.Text)
		printChoices(q, "")
	} else {
		say("That cannot be: %v.", problem)
	}
	if q.Proposed == "" {
		fmt.Print("Your answer, or Enter to leave it open: ")
	} else {
		fmt.Printf("Your answer, or Enter for %s: ", printable(q.Proposed))
	}
	typed, err := await(ctx, readLine)
	if typed = strings.TrimSpace(typed); typed == "" {
		return q.Proposed, err
	}
	return typed, err
}

func printChoices(q discover.Question, before string) {
	choices := q.Choices
	if q.ValuesMean != "" {
		choices = slices.Insert(slices.Clone(choices), 0, discover.Choice{Name: "VALUE,VALUE", Meaning: q.ValuesMean})
	}
	width := 0
	for _, choice := range choices {
		width = max(width, len(choice.Name))
	}
	for _, choice := range choices {
		say("  %s%-*s   %s", before, width, choice.Name, choice.Meaning)
	}
}

// printOpen ends with a question, for a script that shows only the last line.
func (o *operator) printOpen(open []discover.Question) {
	if slices.ContainsFunc(open, func(q discover.Question) bool { return len(q.Choices) > 0 }) {
		say("To finish, run this again in a terminal without --yes, or with an --answer for each:")
	}
	for _, q := range open {
		printChoices(q, "--answer "+q.Key+"=")
	}
	say("\nStill open, %s:", words.Count(len(open), "question"))
	for _, q := range open {
		say("%s", q.Text)
	}
}

// unasked lists the keys of the given answers that no question had.
func (o *operator) unasked() (keys []string) {
	for _, g := range o.given {
		if !g.used {
			keys = append(keys, g.key)
		}
	}
	return keys
}
