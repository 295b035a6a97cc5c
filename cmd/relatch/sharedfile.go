package main

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/app"
	"github.com/relatch/relatch/internal/text/envfile"
)

// The file of settings may be an application's too. Then a name such as
// SMTP_TLS may have been written for the application, by other rules. Relatch
// borrows such a line if it can, and otherwise ignores it with a warning.

func isRelatchName(name string) bool { return strings.HasPrefix(strings.ToUpper(name), "RELATCH_") }

// isApplications reports whether the file sets a name that is neither Relatch's nor a misspelling of one.
func (s *settings) isApplications(file envfile.File) bool {
	return slices.ContainsFunc(file.Names(), func(name string) bool {
		return !isRelatchName(name) && !isPassedOn(name) && s.named(strings.ToUpper(name)) == nil
	})
}

// malformedLines returns the first malformed line that is not an application's.
func malformedLines(file envfile.File, isShared bool) error {
	for _, line := range file {
		if line.Malformed != nil && (!isShared || isRelatchName(line.Name)) {
			return line.Malformed
		}
	}
	return nil
}

func (s *settings) ignore(one *setting, reason error) error {
	s.warnIgnored(one.line, reason)
	return one.unset()
}

func (s *settings) warnIgnored(line envfile.Line, reason error) {
	// The warning names the line, so the reason need not.
	text := reason.Error()
	for _, start := range []string{line.Name + " (" + line.Place + "): ", line.Name + ": ", line.Place + ": "} {
		text = strings.TrimPrefix(text, start)
	}
	s.warnings = append(s.warnings, fmt.Sprintf("%s (%s) is ignored: %s", line.Name, line.Place, text))
}

// newApp calls [app.New], and ignores the borrowed lines that it refuses.
// Ignoring one can leave others incomplete, so it tries until none is to blame.
func (s *settings) newApp(ctx context.Context) (*app.App, error) {
	for {
		instance, err := app.New(ctx, s.Config)
		if err == nil {
			return instance, nil
		}
		blamed, reason := s.firstBlamed(err)
		if len(blamed) == 0 {
			return nil, err
		}
		for _, one := range blamed {
			if err := s.ignore(one, reason); err != nil {
				return nil, err
			}
		}
	}
}

// firstBlamed finds, among joined errors, the first that borrowed lines cause.
func (s *settings) firstBlamed(err error) (blamed []*setting, reason error) {
	for message := range strings.SplitSeq(err.Error(), "\n") {
		if blamed := s.blamedFor(message); len(blamed) > 0 {
			return blamed, errors.New(message)
		}
	}
	return nil, nil
}

var variableName = regexp.MustCompile(`^[A-Z]+(_[A-Z]+)+`)

// blamedFor relies on the library's rule that an error starts with the variable that caused it.
func (s *settings) blamedFor(message string) []*setting {
	subject := s.named(variableName.FindString(message))
	if subject == nil || isRelatchName(subject.variable) {
		return nil
	}
	if subject.borrowed {
		return []*setting{subject}
	}
	provider, _, _ := strings.Cut(subject.variable, "_")
	var blamed []*setting
	for _, one := range s.all {
		// A sender that lacks a setting is ignored whole, but SMTP_FROM serves the other senders too.
		isIncomplete := !subject.chosen && strings.HasPrefix(one.variable, provider+"_") && one.variable != "SMTP_FROM"
		conflicts := subject.chosen && strings.Contains(message, one.variable)
		if one.borrowed && one.chosen && (isIncomplete || conflicts) {
			blamed = append(blamed, one)
		}
	}
	return blamed
}
