package main

import (
	"context"
	"fmt"
	"io"
	"os"

	"github.com/alecthomas/kong"

	"github.com/schollz/progressbar/v3"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/admin/transfer"
	"github.com/relatch/relatch/internal/admin/transfer/accountfile"
	"github.com/relatch/relatch/internal/app"
	"github.com/relatch/relatch/internal/text/words"
)

type importCommand struct {
	File string `arg:"" help:"CSV, JSON Lines or JSON, or - for standard input."`

	Target   siteFlag `embed:""`
	DryRun   bool     `help:"Report, and change nothing."`
	Invite   bool     `help:"Mail an invitation to each account that has no password and was never invited."`
	Encoding string   `placeholder:"NAME" help:"${encodingHelp}"`
}

var importHelp = kong.Vars{
	"encodingHelp": "The file's encoding, such as windows-1250. UTF-8, UTF-16 and Windows-1252 are recognised.",
}

func (importCommand) Help() string {
	return "Only the column email is needed. " +
		"Others are handle, name, phone, role, language, active and password_hash. " +
		`The exports of Clerk, Supabase and Auth0 are read as they are. An account that exists is never changed.

Examples:

  relatch accounts import people.csv --dry-run
  gunzip < people.csv.gz | relatch accounts import - --invite`
}

func (c *importCommand) Run(ctx context.Context, given *settings) error {
	file := os.Stdin
	if c.File != "-" {
		opened, err := os.Open(c.File)
		if err != nil {
			return err
		}
		defer opened.Close()
		file = opened
	}
	size := int64(unknownTotal)
	if info, err := file.Stat(); err == nil {
		if info.IsDir() {
			return fmt.Errorf("%s is a folder; name a file of accounts", c.File)
		}
		if info.Mode().IsRegular() && info.Size() > 0 {
			size = info.Size()
		}
	}
	return given.with(ctx, func(instance *app.App) error { return c.importFrom(ctx, instance, file, size) })
}

func (c *importCommand) importFrom(ctx context.Context, instance *app.App, file io.Reader, size int64) error {
	if err := instance.Backlog.Refresh(ctx); err != nil {
		return err
	}
	bar := newBar("Importing", size, progressbar.OptionShowBytes(true))
	options := transfer.ImportOptions{
		Site:     c.Target.Site,
		Encoding: c.Encoding,
		DryRun:   c.DryRun,
		Invite:   c.Invite,
		Remark: func(line accountfile.LineError) {
			_ = bar.Clear()
			if line.Skipped {
				line.Cause = "skipped: " + line.Cause
			}
			remark("%v", &line)
		},
	}
	result, err := instance.Admin.Transfer.Import(ctx, admin.CLI, progressReader{file, bar}, options)
	_ = bar.Finish()
	// An import that failed halfway has still made accounts, so they are reported first.
	if result != (transfer.Imported{}) {
		c.report(result)
	}
	if err != nil {
		return err
	}
	if result.Bad > 0 {
		return fmt.Errorf("%s cannot be imported; mend the file and import it again, "+
			"which leaves the other accounts as they are", words.Count(result.Bad, "line"))
	}
	return nil
}

func (c *importCommand) report(result transfer.Imported) {
	fmt.Printf("Read as %s\n%v\n", printable(result.Description), result)
	if c.DryRun {
		fmt.Println("This was a dry run: nothing was changed.")
	} else if result.Invited > 0 {
		fmt.Println(mailIsQueued)
	}
}

// progressReader advances a bar as it is read. A failure to draw the bar does not fail the read.
type progressReader struct {
	from io.Reader
	bar  *progressbar.ProgressBar
}

func (r progressReader) Read(p []byte) (int, error) {
	n, err := r.from.Read(p)
	_ = r.bar.Add(n)
	return n, err
}
