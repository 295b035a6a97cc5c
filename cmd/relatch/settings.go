package main

import (
	"cmp"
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
	EnvFile       string `group:"Process" env:"RELATCH_ENV_FILE" placeholder:"FILE" help:"The file of settings. By default .env, if there is one."`
	Listen        string `group:"Process" env:"RELATCH_LISTEN" default:"127.0.0.1:8080" help:"The address to listen on."`
	MetricsListen string `group:"Process" env:"RELATCH_METRICS_LISTEN" help:"An address for Prometheus metrics. By default they are not served."`
	LogLevel      string `group:"Process" env:"RELATCH_LOG_LEVEL" default:"info" help:"debug, info, warn or error."`
	LogFormat     string `group:"Process" env:"RELATCH_LOG_FORMAT" default:"text" help:"text or json."`

	relatch.Config `embed:""`

	all []*setting
	// warnings are about names that look like settings and are none, and lines that are ignored.
	warnings []string
}

// adopt takes the settings over from kong, whose own reading of variables knows
// no file, takes an empty one for a value, and quotes values in its errors.
func (s *settings) adopt(k *kong.Kong) error {
	for _, flag := range k.Model.Flags {
		if len(flag.Envs) > 0 {
			s.all = append(s.all, adopt(flag))
		}
	}
	return nil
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
	return errors.Join(append(errs, s.makeLogger(), s.checkAddresses())...)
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
	if info, err := os.Stat(".env"); s.EnvFile == "" && (errors.Is(err, fs.ErrNotExist) || err == nil && info.IsDir()) {
		return nil, nil // a folder of that name is someone's Python environment
	}
	return envfile.Read(cmp.Or(s.EnvFile, ".env"))
}

// testVariables are read by the tests, which hand their environment on to this program.
var testVariables = []string{"RELATCH_TEST_", "RELATCH_FAULTS_", "RELATCH_SCREENSHOTS"}

func (s *settings) noteUnknown(file envfile.File) {
	names := file.Names()
	for _, pair := range os.Environ() {
		if name, value, _ := strings.Cut(pair, "="); value != "" && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	for _, name := range names {
		upper := strings.ToUpper(name)
		if s.named(name) != nil || slices.ContainsFunc(testVariables, func(start string) bool { return strings.HasPrefix(name, start) }) {
			continue
		}
		if strings.HasPrefix(upper, "RELATCH_") || s.named(upper) != nil {
			s.warnings = append(s.warnings, name+" is not a setting and is ignored; the nearest is "+s.nearest(upper))
		}
	}
}

func (s *settings) nearest(name string) string {
	distance := func(one *setting) int {
		return editDistance(strings.TrimPrefix(name, "RELATCH_"), strings.TrimPrefix(one.variable, "RELATCH_"))
	}
	return slices.MinFunc(s.all, func(a, b *setting) int { return distance(a) - distance(b) }).variable
}

// editDistance counts the letters to remove and to add. A swap is both, so a name is near to its longer forms.
func editDistance(a, b string) int {
	common := make([]int, len(b)+1)
	for i := range len(a) {
		diagonal := 0
		for j := range len(b) {
			if a[i] == b[j] {
				diagonal++
			}
			diagonal, common[j+1] = common[j+1], max(diagonal, common[j], common[j+1])
		}
	}
	return len(a) + len(b) - 2*common[len(b)]
}

type settingsCommand struct{}

func (settingsCommand) Run(s *settings) error {
	fmt.Println("Each setting is a variable, a line of .env and a flag. A flag overrules a variable, and a variable the file.")
	group := ""
	for _, one := range s.all {
		if one.group != group {
			group = one.group
			fmt.Printf("\n%s\n", group)
		}
		fmt.Printf("  %s, --%s\n      %s", one.variable, one.flag.Name, one.help)
		if one.fallback != "" {
			fmt.Printf(" By default %s.", one.fallback)
		}
		fmt.Println()
	}
	return nil
}
