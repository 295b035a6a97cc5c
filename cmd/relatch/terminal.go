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

func descriptor(file *os.File) int { return int(file.Fd()) }

func isTerminal(file *os.File) bool { return term.IsTerminal(descriptor(file)) }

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

// readLine returns the next line of standard input, without its ending or a byte order mark.
func readLine() (string, error) {
	const maxLineBytes = 64 << 10
	line, err := bufio.NewReader(io.LimitReader(os.Stdin, maxLineBytes)).ReadString('\n')
	if err != nil && !errors.Is(err, io.EOF) {
		return "", err
	}
	line = strings.TrimSuffix(line, "\n")
	line = strings.TrimSuffix(line, "\r")
	return strings.TrimPrefix(line, "\uFEFF"), nil
}

// readPassword asks on a terminal, and otherwise takes the first line of standard input, blanks included.
func readPassword(ctx context.Context, whose string) (string, error) {
	read := readLine
	stdin := descriptor(os.Stdin)
	if state, err := term.GetState(stdin); err == nil {
		defer term.Restore(stdin, state) //nolint:errcheck // only an interrupt leaves anything to restore
		fmt.Fprintf(os.Stderr, "Password of %s: ", whose)
		defer fmt.Fprintln(os.Stderr)
		read = func() (string, error) {
			typed, err := term.ReadPassword(stdin)
			return string(typed), err
		}
	}
	password, err := await(ctx, read)
	if err != nil {
		return "", err
	}
	if password == "" {
		return "", errors.New("no password was given on standard input")
	}
	return password, nil
}

// confirm asks on a terminal, and returns an error unless the answer is yes. A script is not asked.
func confirm(ctx context.Context, question string) error {
	if !isTerminal(os.Stdin) {
		return nil
	}
	fmt.Fprintf(os.Stderr, "%s [y/N] ", question)
	answer, err := await(ctx, readLine)
	if err != nil {
		return err
	}
	answer = strings.ToLower(strings.TrimSpace(answer))
	if answer != "y" && answer != "yes" {
		return errors.New("nothing was changed")
	}
	return nil
}

// unknownTotal is the total of a progress bar whose end is not known.
const unknownTotal = -1

// newBar returns a progress bar that shows only on a terminal.
func newBar(label string, total int64, options ...progressbar.Option) *progressbar.ProgressBar {
	options = append(options,
		progressbar.OptionSetWriter(os.Stderr),
		progressbar.OptionSetVisibility(isTerminal(os.Stderr)),
		progressbar.OptionSetDescription(label),
		progressbar.OptionThrottle(100*time.Millisecond),
		progressbar.OptionSetSpinnerChangeInterval(0),
		progressbar.OptionSetWidth(20),
		progressbar.OptionClearOnFinish(),
	)
	return progressbar.NewOptions64(total, options...)
}

// say prints a paragraph of a command's output. It is not broken into lines, so that it can be searched.
func say(format string, args ...any) { fmt.Println(printable(fmt.Sprintf(format, args...))) }
