package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"
	"unicode"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

func descriptor(f *os.File) int { return int(f.Fd()) }

func isTerminal(f *os.File) bool { return term.IsTerminal(descriptor(f)) }

// remark prints a line beside a command's output.
func remark(format string, args ...any) {
	fmt.Fprintln(os.Stderr, printable(fmt.Sprintf(format, args...)))
}

// printable keeps text from a file or another server from steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}

// await returns what read does, or gives up when ctx ends, since a read cannot be interrupted.
func await(ctx context.Context, read func() (string, error)) (string, error) {
	var text string
	done := make(chan error, 1)
	go func() {
		var err error
		text, err = read()
		done <- err
	}()
	select {
	case err := <-done:
		return text, err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

func readLine() (string, error) {
	const longest = 64 << 10
	line, err := bufio.NewReader(io.LimitReader(os.Stdin, longest)).ReadString('\n')
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return strings.TrimPrefix(strings.TrimSuffix(strings.TrimSuffix(line, "\n"), "\r"), "\uFEFF"), err
}

// readPassword asks on a terminal, and otherwise takes the first line of standard input, blanks included.
func readPassword(ctx context.Context, whose string) (string, error) {
	read, in := readLine, descriptor(os.Stdin)
	if state, err := term.GetState(in); err == nil {
		defer term.Restore(in, state) //nolint:errcheck // only an interrupt leaves anything to restore
		fmt.Fprintf(os.Stderr, "Password of %s: ", whose)
		defer fmt.Fprintln(os.Stderr)
		read = func() (string, error) {
			typed, err := term.ReadPassword(in)
			return string(typed), err
		}
	}
	password, err := await(ctx, read)
	if err == nil && password == "" {
		err = errors.New("no password was given on standard input")
	}
	return password, err
}

// confirm asks if someone is there to answer. A script has said what it wants.
func confirm(ctx context.Context, question string) error {
	if !isTerminal(os.Stdin) {
		return nil
	}
	fmt.Fprintf(os.Stderr, "%s [y/N] ", question)
	answer, err := await(ctx, readLine)
	if answer = strings.ToLower(strings.TrimSpace(answer)); err == nil && answer != "y" && answer != "yes" {
		err = errors.New("nothing was changed")
	}
	return err
}

// newBar returns a progress bar that shows only on a terminal. A total of -1 is unknown.
func newBar(label string, total int64, options ...progressbar.Option) *progressbar.ProgressBar {
	return progressbar.NewOptions64(total, append(options,
		progressbar.OptionSetWriter(os.Stderr), progressbar.OptionSetVisibility(isTerminal(os.Stderr)), progressbar.OptionSetDescription(label),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionSetSpinnerChangeInterval(0), progressbar.OptionSetWidth(20), progressbar.OptionClearOnFinish(),
	)...)
}

// say prints a paragraph of a command's output. It is not broken into lines, so that it can be searched.
func say(format string, args ...any) { fmt.Println(printable(fmt.Sprintf(format, args...))) }
