package main

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/relatch/relatch/internal/app/doctor"
	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/text/words"
)

type doctorCommand struct {
	SendTo string `placeholder:"EMAIL" help:"Send a test mail to this address through each of the site's mail senders."`
	Site   string `placeholder:"SLUG" help:"${doctorSiteHelp}"`
}

var doctorHelp = kong.Vars{
	"doctorSiteHelp": "Examine only this site's directory and senders, and send the test mail as it.",
}

func (doctorCommand) Help() string {
	return `For each failure it prints what the other side answered and the likely fix, and it ends with status 1.

Examples:

  relatch doctor
  relatch doctor --send-to you@example.com`
}

func (c *doctorCommand) Run(ctx context.Context, given *settings) error {
	var findings report
	instance, err := given.open(ctx)
	if err != nil {
		findings.print(doctor.NoStart(explain(err), given.warnings))
		return findings.verdict()
	}
	defer instance.Close()
	options := doctor.Options{Site: c.Site, SendTo: c.SendTo, Warnings: given.warnings}
	if err := instance.Doctor.Examine(ctx, options, findings.print); err != nil {
		return err
	}
	return findings.verdict()
}

// report prints findings as they come, and counts them.
type report struct{ failures, warnings int }

func (r *report) print(section doctor.Section) {
	const indent = "           "
	indented := func(text string) string { return strings.ReplaceAll(printable(text), "\n", "\n"+indent) }
	fmt.Println(section.Title)
	for _, finding := range section.Findings {
		label := string(finding.Level)
		switch finding.Level {
		case directory.Failure:
			r.failures++
			label = "FAILED"
		case directory.Warning:
			r.warnings++
		}
		fmt.Printf("  %-7s  %s\n", label, indented(finding.Text))
		// When a finding is in order, its Fix is only a note, and gets no label.
		if finding.Fix != "" && finding.Level != directory.OK {
			finding.Fix = "Fix: " + strings.ReplaceAll(finding.Fix, "\n", "\n     ")
		}
		if finding.Fix != "" {
			fmt.Println(indent + indented(finding.Fix))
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
