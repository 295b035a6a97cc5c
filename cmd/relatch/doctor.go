package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/relatch/relatch/internal/app/doctor"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/text/words"
)

type doctorCommand struct {
	SendTo string `placeholder:"EMAIL" help:"Send a test mail to this address through each of the site's mail senders."`
	Site   string `placeholder:"SLUG" help:"Examine only this site's directory and senders, and send the test mail as it."`
}

func (doctorCommand) Help() string {
	return `For each failure it prints what the other side answered and the likely fix, and it ends with status 1.

Examples:

  relatch doctor
  relatch doctor --send-to you@example.com`
}

func (c *doctorCommand) Run(ctx context.Context, s *settings) error {
	var r report
	instance, err := s.open(ctx)
	if err != nil {
		r.print(doctor.NoStart(explain(err), s.warnings))
		return r.verdict()
	}
	defer instance.Close()
	if err := instance.Doctor.Examine(ctx, doctor.Options{Site: c.Site, SendTo: c.SendTo, Warnings: s.warnings}, r.print); err != nil {
		return err
	}
	return r.verdict()
}

// report prints findings as they come, and counts them.
type report struct{ failures, warnings int }

func (r *report) print(section doctor.Section) {
	const indent = "           "
	fmt.Println(section.Title)
	for _, f := range section.Findings {
		label := string(f.Level)
		switch f.Level {
		case directory.Failure:
			r.failures, label = r.failures+1, "FAILED"
		case directory.Warning:
			r.warnings++
		}
		fmt.Printf("  %-7s  %s\n", label, strings.ReplaceAll(printable(f.Text), "\n", "\n"+indent))
		// Beside a finding that is in order, it is only something to know.
		if f.Fix != "" && f.Level != directory.OK {
			f.Fix = "Fix: " + strings.ReplaceAll(f.Fix, "\n", "\n     ")
		}
		if f.Fix != "" {
			fmt.Println(indent + strings.ReplaceAll(printable(f.Fix), "\n", "\n"+indent))
		}
	}
}

func (r *report) verdict() error {
	if r.failures > 0 {
		return errors.New(words.Count(r.failures, "failure") + ", " + words.Count(r.warnings, "warning"))
	}
	fmt.Printf("No failures, %s.\n", words.Count(r.warnings, "warning"))
	return nil
}
