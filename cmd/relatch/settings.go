package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/relatch/relatch"
	"github.com/relatch/relatch/internal/text/envfile"
)

// settings are the library's, and those that only a process of its own has.
// They hold nothing until [settings.load] has run.
type settings struct {
	EnvFile       string `group:"Process" env:"RELATCH_ENV_FILE" placeholder:"FILE" help:"${envFileHelp}"`
	Listen        string `group:"Process" env:"RELATCH_LISTEN" default:"127.0.0.1:8080" help:"${listenHelp}"`
	MetricsListen string `group:"Process" env:"RELATCH_METRICS_LISTEN" help:"${metricsListenHelp}"`
	LogLevel      string `group:"Process" env:"RELATCH_LOG_LEVEL" default:"info" help:"debug, info, warn or error."`
	LogFormat     string `group:"Process" env:"RELATCH_LOG_FORMAT" default:"text" help:"text or json."`

	relatch.Config `embed:""`

	all []*setting
	// warnings are about names that look like settings and are none, and lines that are ignored.
	warnings []string
}

var settingsHelp = kong.Vars{
	"envFileHelp":       "The file of settings. By default .env, if there is one.",
	"listenHelp":        "The address to listen on.",
	"metricsListenHelp": "An address for Prometheus metrics. By default they are not served.",
}

// adopt takes the settings over from kong, whose own reading of variables knows
// no file, takes an empty one for a value, and quotes values in its errors.
func (s *settings) adopt(parser *kong.Kong) {
	for _, flag := range parser.Model.Flags {
		if len(flag.Envs) > 0 {
			s.all = append(s.all, adopt(flag))
		}
	}
}

func (s *settings) named(variable string) *setting {
	if i := slices.IndexFunc(s.all, func(one *setting) bool { return one.variable == variable }); i >= 0 {
		return s.all[i]
	}
	return nil
}

// load gives each setting its flag, or else its variable, its line of the file, or its default.
func (s *settings) load() error {
	if err := s.named("RELATCH_ENV_FILE").resolve(nil); err != nil {
		return err
	}
	file, err := s.readFile()
	if err != nil {
		return err
	}
	isShared := s.isApplications(file)
	if err := malformedLines(file, isShared); err != nil {
		return err
	}
	var errs []error
	for _, one := range s.all {
		err := one.resolve(file)
		one.borrowed = isShared && one.line.Name != "" && !isRelatchName(one.variable)
		if err != nil && one.borrowed {
			err = s.ignore(one, errors.Unwrap(err))
		}
		errs = append(errs, err)
	}
	errs = append(errs, s.passOn(file, isShared))
	s.noteUnknown(file)
	errs = append(errs, s.makeLogger(), s.checkAddresses())
	return errors.Join(errs...)
}

// isPassedOn is true of the variables that Go's TLS and the AWS SDK read for themselves.
func isPassedOn(name string) bool {
	return strings.HasPrefix(name, "SSL_CERT_") || strings.HasPrefix(name, "AWS_")
}

func (s *settings) passOn(file envfile.File, isShared bool) error {
	var errs []error
	for _, name := range file.Names() {
		if !isPassedOn(name) || os.Getenv(name) != "" {
			continue
		}
		line, _ := file.Last(name)
		value, err := line.Value(true)
		switch {
		case err == nil:
			errs = append(errs, os.Setenv(name, value))
		case isShared:
			s.warnIgnored(line, err)
		default:
			errs = append(errs, fmt.Errorf("%s (%s): %w", name, line.Place, err))
		}
	}
	return errors.Join(errs...)
}

func (s *settings) readFile() (envfile.File, error) {
	if s.EnvFile != "" {
		return envfile.Read(s.EnvFile)
	}
	info, err := os.Stat(".env")
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err == nil && info.IsDir() {
		return nil, nil // a folder of that name is someone's Python environment
	}
	return envfile.Read(".env")
}
