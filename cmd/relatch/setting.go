package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/alecthomas/kong"

	"github.com/relatch/relatch/internal/text/envfile"
)

// setting is one field of [settings]. As its flag's [kong.Mapper] it only notes
// what was typed, so that all three sources are read by the same rules.
type setting struct {
	variable, group, help, fallback string
	flag                            *kong.Flag
	typed                           []string
	// chosen is set if any source gave a value.
	chosen bool
	// line is the line of the file that gave it, if one did.
	line envfile.Line
	// borrowed is set if the value is from a line that may be meant for an application which shares the file, such as
	// SMTP_PORT. If such a value is wrong, it is ignored with a warning and does not stop the start.
	borrowed bool
}

// adopt makes a setting of a flag, and leaves kong only the parsing of the command line.
func adopt(flag *kong.Flag) *setting {
	adopted := &setting{
		variable: flag.Envs[0],
		group:    cmp.Or(flag.Tag.Group, "Demo"),
		help:     flag.Help,
		fallback: flag.Default,
		flag:     flag,
	}
	flag.Help = strings.TrimSuffix(flag.Help, ".") + " ($" + adopted.variable + ")."
	words := strings.Split(flag.Name, "-")
	lastWord := strings.ToUpper(words[len(words)-1])
	flag.PlaceHolder = cmp.Or(flag.PlaceHolder, adopted.fallback, lastWord)
	flag.Mapper = adopted
	flag.Hidden = true
	flag.HasDefault = false
	flag.Envs = nil
	flag.Tag.Envs = nil
	return adopted
}

// Decode implements [kong.Mapper].
func (s *setting) Decode(ctx *kong.DecodeContext, _ reflect.Value) error {
	text := "true"
	if !s.flag.IsBool() || ctx.Scan.Peek().Type == kong.FlagValueToken {
		token, err := ctx.Scan.PopValue("value")
		if err != nil {
			return fmt.Errorf("needs a value; write one that begins with a dash as --%s=VALUE", s.flag.Name)
		}
		text = token.String()
	}
	if !s.flag.IsSlice() {
		s.typed = nil
	}
	s.typed = append(s.typed, text)
	return nil
}

func (s *setting) isSecret() bool {
	endings := []string{"_PASS", "_KEY", "_KEYS", "_TOKEN", "_SECRET", "_PEPPER", "_DATABASE_URL", "_DIRECTORY_URL"}
	return slices.ContainsFunc(endings, func(end string) bool { return strings.HasSuffix(s.variable, end) })
}

// resolve sets the field. Its errors name the variable and its source, and never quote the value.
func (s *setting) resolve(file envfile.File) error {
	text, source, err := s.lookUp(file)
	s.chosen = text != ""
	if err != nil {
		return fmt.Errorf("%s%s: %w", s.variable, source, err)
	}
	if !s.chosen && s.fallback == "" {
		return nil
	}
	if err := s.set(cmp.Or(text, s.fallback)); err != nil {
		return fmt.Errorf("%s%s: %w", s.variable, source, err)
	}
	return nil
}

// lookUp returns the text of the flag, or else of the variable, or else of the file's line, which it notes.
// The source is worded to follow the variable's name in an error.
func (s *setting) lookUp(file envfile.File) (text, source string, err error) {
	if s.typed != nil {
		return strings.Join(s.typed, ","), " (--" + s.flag.Name + ")", nil
	}
	if text := os.Getenv(s.variable); text != "" {
		return text, "", nil
	}
	line, inFile := file.Last(s.variable)
	if !inFile {
		return "", "", nil
	}
	s.line = line
	text, err = line.Value(s.isSecret())
	return text, " (" + line.Place + ")", err
}

// unset gives the field its default again.
func (s *setting) unset() error {
	s.chosen = false
	s.borrowed = false
	s.flag.Target.SetZero()
	if s.fallback == "" {
		return nil
	}
	return s.set(s.fallback)
}

func (s *setting) set(text string) (err error) {
	if !s.isSecret() {
		text = strings.TrimSpace(text)
	}
	var want string
	switch field := s.flag.Target.Addr().Interface().(type) {
	case *string:
		*field = text
		return nil
	case *[]string:
		*field = kong.SplitEscaped(text, ',')
		return nil
	case *bool:
		*field, err = parseSwitch(text)
		return err
	case *int:
		*field, err = strconv.Atoi(text)
		want = "a whole number, in digits alone"
	case *float64:
		*field, err = strconv.ParseFloat(text, 64)
		want = "a number such as 1 or 0.5"
	case *time.Duration:
		*field, err = time.ParseDuration(text)
		want = "a time with its unit, such as 90s, 15m or 168h"
	default:
		return errors.New("has a type that cannot be read")
	}
	if err != nil {
		return errors.New("must be " + want)
	}
	// The library would take this for "not set".
	if s.flag.Target.IsZero() && (s.fallback != "" || strings.Contains(s.help, "By default")) {
		return errors.New("cannot be 0; give a figure above that, or leave it out for the default")
	}
	return nil
}

func parseSwitch(text string) (bool, error) {
	switch strings.ToLower(text) {
	case "true", "1", "yes", "on":
		return true, nil
	case "false", "0", "no", "off":
		return false, nil
	}
	return false, errors.New("must be true or false")
}
