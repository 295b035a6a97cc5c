package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/relatch/relatch/internal/directory"
	"github.com/relatch/relatch/internal/directory/sqltable/discover"
	"github.com/relatch/relatch/internal/directory/sqltable/mapping"
	"github.com/relatch/relatch/internal/text/envfile"
	"github.com/relatch/relatch/internal/text/textfile"
)

const (
	envFileName     = "relatch.env"
	mappingFileName = "relatch-mapping.yaml"
	draftFileName   = "relatch-mapping.draft.yaml"
)

const newEnvFile = `# The settings of Relatch. "relatch settings" lists them all.
# This file holds the database's password, so keep it out of version control.

# Where people reach Relatch, and the application's own sign-in page, to which they go after a reset.
#RELATCH_BASE_URL=https://id.example.com
#RELATCH_SIGN_IN_URL=https://example.com/login

# Until there is a sender, mail is printed in the log.
#SMTP_HOST=smtp.example.com
#SMTP_USER=no-reply@example.com
#SMTP_PASS=
#SMTP_FROM=no-reply@example.com
`

// finishedMapping returns the mapping that an earlier run has left. It returns nil if there is none,
// or if it is a draft or has a mistake.
func finishedMapping() *mapping.Mapping {
	earlier, err := mapping.Read(mappingFileName)
	if err != nil || len(earlier.Questions) > 0 {
		return nil
	}
	return earlier
}

// writeSetUp writes the mapping and the settings, and says so in a sentence or two. Nothing of an earlier
// set-up is lost: a draft does not replace a finished mapping, and a mapping that is replaced is kept.
// earlierText is the text of the finished mapping, or empty if there is none.
func writeSetUp(
	url string, result discover.Result, earlierText string,
) (config directory.Config, summary string, err error) {
	text := result.Mapping.Text()
	isDraft := len(result.Open) > 0
	if isDraft && earlierText != "" {
		summary = fmt.Sprintf("Wrote a draft to %s. The finished %s stays in use.", draftFileName, mappingFileName)
		return config, summary, replaceFile(draftFileName, text, 0o644)
	}
	config = directory.Config{URL: url, Pepper: result.Pepper}
	config.MappingFile, err = filepath.Abs(mappingFileName)
	if err != nil {
		return config, "", err
	}
	settings, err := envFileWith(config)
	if err != nil {
		return config, "", err
	}
	if earlierText == text {
		// The file keeps the operator's comments.
		summary = fmt.Sprintf("Wrote %s. %s needs no change.", envFileName, mappingFileName)
		return config, summary, replaceFile(envFileName, settings, 0o600)
	}
	kept, err := keepEarlier(mappingFileName, text)
	if err != nil {
		return config, "", err
	}
	if err := replaceFile(mappingFileName, text, 0o644); err != nil {
		return config, "", err
	}
	summary = fmt.Sprintf("Wrote %s and %s.", envFileName, mappingFileName)
	if isDraft {
		summary = fmt.Sprintf("Wrote %s, and a draft in %s on which Relatch will not start.",
			envFileName, mappingFileName)
	}
	if kept != "" {
		summary += " The earlier mapping is now " + kept + "."
	}
	return config, summary, replaceFile(envFileName, settings, 0o600)
}

const directoryHeading = "# The application's accounts.\n"

var directoryLine = regexp.MustCompile(
	`(?m)^[ \t]*(export[ \t]+)?RELATCH_DIRECTORY_(URL|MAPPING|PEPPER|PRESET|OPTIONS)\b.*\n?`)

// envFileWith keeps the operator's other settings. A line of the directory's that changes stays as a comment.
func envFileWith(config directory.Config) (string, error) {
	earlier, err := textfile.Read(envFileName)
	if errors.Is(err, fs.ErrNotExist) {
		earlier = []byte(newEnvFile)
	} else if err != nil {
		return "", fmt.Errorf("%s: %w", envFileName, err)
	}
	if strings.ContainsAny(config.URL+config.MappingFile+config.Pepper, "\r\n") {
		return "", fmt.Errorf("%s cannot hold the line break in the database's path or the pepper", envFileName)
	}
	lines := "RELATCH_DIRECTORY_URL=" + envfile.Quote(config.URL) + "\n"
	lines += "RELATCH_DIRECTORY_MAPPING=" + envfile.Quote(config.MappingFile) + "\n"
	if config.Pepper != "" {
		lines += "RELATCH_DIRECTORY_PEPPER=" + envfile.Quote(config.Pepper) + "\n"
	}
	rest := directoryLine.ReplaceAllStringFunc(string(earlier), func(line string) string {
		if strings.Contains(lines, line) {
			return ""
		}
		return "#" + line
	})
	rest = strings.TrimSpace(strings.ReplaceAll(rest, directoryHeading, ""))
	return rest + "\n\n" + directoryHeading + lines, nil
}

// keepEarlier copies a file that is about to change to a name that is free, and returns that name.
// It returns nothing if the file is absent or already holds the text.
func keepEarlier(path, text string) (string, error) {
	earlier, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	}
	if err != nil {
		return "", err
	}
	if string(earlier) == text {
		return "", nil
	}
	for i := 1; ; i++ {
		name := fmt.Sprintf("%s.%d", path, i)
		_, err := os.Lstat(name)
		if errors.Is(err, fs.ErrNotExist) {
			return name, replaceFile(name, string(earlier), 0o644)
		}
		if err != nil {
			return "", err
		}
	}
}

// replaceFile writes all of a file or none of it. One that is there keeps its owner, and its group's rights.
func replaceFile(path, text string, mode fs.FileMode) error {
	before, err := os.Stat(path)
	existed := err == nil
	if existed {
		mode |= before.Mode().Perm() & 0o070
	}
	next, err := os.CreateTemp(filepath.Dir(path), ".relatch-*")
	if err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	defer os.Remove(next.Name())
	_, writeErr := next.WriteString(text)
	chmodErr := next.Chmod(mode)
	closeErr := next.Close()
	if err := errors.Join(writeErr, chmodErr, closeErr); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	if err := os.Rename(next.Name(), path); err != nil {
		return err
	}
	if !existed {
		return nil
	}
	return settle(path, before)
}
