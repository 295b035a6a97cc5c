package main

import (
	"cmp"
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
	var given []givenAnswer
	for _, text := range answers {
		key, answer, _ := strings.Cut(text, "=")
		if answer == "" {
			return nil, fmt.Errorf("--answer %s: write it as KEY=ANSWER, such as users.status=1", text)
		}
		given = append(given, givenAnswer{key: key, answer: answer})
	}
	return &operator{given: given, silent: yes}, nil
}

// Answer implements [discover.Answerer].
func (o *operator) Answer(ctx context.Context, question discover.Question, problem error) (string, error) {
	i := slices.IndexFunc(o.given, func(g givenAnswer) bool { return strings.EqualFold(g.key, question.Key) })
	switch {
	case i >= 0 && problem != nil:
		return "", fmt.Errorf("--answer %s: %w", question.Key, problem)
	case i >= 0:
		o.given[i].used = true
		return o.given[i].answer, nil
	case len(question.Choices) == 0:
		return "", nil
	case problem == nil && question.Certain:
		return question.Proposed, nil
	case !o.silent:
		return askInTerminal(ctx, question, problem)
	case problem != nil:
		return "", nil
	case question.Proposed != "":
		o.assumed = append(o.assumed, fmt.Sprintf("Assumed %s=%s: %s. To decide that yourself, leave out --yes.",
			question.Key, question.Proposed, question.Meaning(question.Proposed)))
	}
	return question.Proposed, nil
}

func askInTerminal(ctx context.Context, question discover.Question, problem error) (string, error) {
	if problem == nil {
		say("\n%s", question.Text)
		printChoices(question, "")
	} else {
		say("That cannot be: %v.", problem)
	}
	if question.Proposed == "" {
		fmt.Print("Your answer, or Enter to leave it open: ")
	} else {
		fmt.Printf("Your answer, or Enter for %s: ", printable(question.Proposed))
	}
	typed, err := await(ctx, readLine)
	if err != nil {
		return "", err
	}
	return cmp.Or(strings.TrimSpace(typed), question.Proposed), nil
}

func printChoices(question discover.Question, prefix string) {
	choices := question.Choices
	if question.ValuesMean != "" {
		values := discover.Choice{Name: "VALUE,VALUE", Meaning: question.ValuesMean}
		choices = append([]discover.Choice{values}, choices...)
	}
	width := 0
	for _, choice := range choices {
		width = max(width, len(choice.Name))
	}
	for _, choice := range choices {
		say("  %s%-*s   %s", prefix, width, choice.Name, choice.Meaning)
	}
}

// printOpen ends with a question, for a script that shows only the last line.
func (o *operator) printOpen(open []discover.Question) {
	if slices.ContainsFunc(open, func(q discover.Question) bool { return len(q.Choices) > 0 }) {
		say("To finish, run this again in a terminal without --yes, or with an --answer for each:")
	}
	for _, question := range open {
		printChoices(question, "--answer "+question.Key+"=")
	}
	say("\nStill open, %s:", words.Count(len(open), "question"))
	for _, question := range open {
		say("%s", question.Text)
	}
}

// unasked lists the keys of the given answers that no question had.
func (o *operator) unasked() (keys []string) {
	for _, given := range o.given {
		if !given.used {
			keys = append(keys, given.key)
		}
	}
	return keys
}
