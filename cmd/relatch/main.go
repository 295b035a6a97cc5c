// Command relatch runs and manages Relatch.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/alecthomas/kong"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/locale"
)

type commands struct {
	Init     initCommand  `cmd:"" help:"Set Relatch up on an application's own tables."`
	Serve    serveCommand `cmd:"" help:"Run the service."`
	Accounts struct {
		Add        addCommand        `cmd:"" help:"Make one account."`
		Import     importCommand     `cmd:"" help:"Make the accounts that a file lists."`
		Export     exportCommand     `cmd:"" help:"Write the accounts to standard output as CSV."`
		ForceReset forceResetCommand `cmd:"" help:"End sessions and demand new passwords."`
		Erase      eraseCommand      `cmd:"" help:"Remove all that is kept about one person."`
	} `cmd:"" help:"Manage accounts."`
	Staff struct {
		Recover recoverCommand `cmd:"" help:"Print a link that lets a member of staff back in."`
	} `cmd:"" help:"Manage the console's staff."`
	Directory struct {
		Check checkCommand `cmd:"" help:"Test the connection to the application's accounts."`
	} `cmd:"" help:"Examine the directory."`
	Doctor doctorCommand `cmd:"" help:"Test the settings, key, database, directories and senders."`
	Backup backupCommand `cmd:"" help:"Copy the SQLite database, also while it is in use."`
	Key    struct {
		Rotate rotateCommand `cmd:"" help:"Begin to use a new key, and go on honouring the earlier ones."`
		Reseal resealCommand `cmd:"" help:"Seal the stored secrets again under the current key."`
	} `cmd:"" help:"Manage the secret key."`
	Settings   settingsCommand   `cmd:"" help:"List every setting."`
	Completion completionCommand `cmd:"" help:"Print a completion script for bash, zsh or fish."`
	Version    versionCommand    `cmd:"" help:"Print the version."`

	ShowVersion kong.VersionFlag `name:"version" hidden:""`
	Given       settings         `embed:""`
}

const description = "Password reset, invitations and help-desk recovery, " +
	`on the accounts that an application already has.

Examples:

  relatch serve --demo
  relatch init
  relatch accounts add ana@example.com --invite
  relatch doctor --send-to you@example.com`

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// After the first signal, a second one ends the process at once.
	context.AfterFunc(ctx, stop)

	parser, given := newParser()
	args := os.Args[1:]
	if len(args) == 0 {
		args = []string{"--help"}
	} else if args[0] == "help" {
		args = append(args[1:], "--help")
	}
	parsed, err := parser.Parse(args)
	if err != nil {
		fmt.Fprintf(os.Stderr, "relatch: %v\nSee \"relatch --help\".\n", err)
		os.Exit(2)
	}
	parsed.BindTo(ctx, (*context.Context)(nil))
	err = parsed.Run(given)
	if status, ok := errors.AsType[exitStatus](err); ok {
		os.Exit(int(status))
	}
	if err != nil {
		for line := range strings.SplitSeq(explain(err), "\n") {
			fmt.Fprintln(os.Stderr, "relatch:", line)
		}
		os.Exit(1)
	}
}

// exitStatus ends a command that has said all there is to say.
type exitStatus int

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

func newParser() (*kong.Kong, *settings) {
	cli := &commands{}
	parser := kong.Must(cli,
		kong.Name("relatch"),
		kong.Description(description),
		kong.Vars{"version": versionLine()},
		// These hold the help texts that are too long for a struct tag.
		addHelp, importHelp, forceResetHelp, checkHelp, doctorHelp, settingsHelp,
		kong.ConfigureHelp(kong.HelpOptions{Compact: true, FlagsLast: true, WrapUpperBound: 120}),
		kong.Help(printHelp),
	)
	cli.Given.adopt(parser)
	return parser, &cli.Given
}

// explain words an error for the operator who, unlike the public, may see its cause.
func explain(err error) string {
	if errors.Is(err, context.Canceled) {
		return "interrupted"
	}
	refusal, ok := errors.AsType[*apperr.Error](err)
	if !ok || len(refusal.Texts) == 0 {
		return err.Error()
	}
	languages, loadErr := locale.Load("")
	if loadErr != nil {
		return err.Error()
	}
	text := refusal.Message(languages.Printer("en"))
	if refusal.Cause != nil && refusal.Texts[0].Fallback == "" {
		text += " (" + refusal.Cause.Error() + ")"
	}
	return strings.Replace(err.Error(), refusal.Error(), text, 1)
}
