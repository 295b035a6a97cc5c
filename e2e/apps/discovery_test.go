package apps

import (
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/relatch/relatch/e2e/harness"
)

const (
	// openQuestions is the status of an init that could not decide.
	openQuestions = 3
	// mustWorkUnasked is how many of the applications that have a preset must work without it, and without a question.
	mustWorkUnasked = 13
)

var (
	endsInQuestions = regexp.MustCompile(`\nStill open, \d+ questions?:\n(.+\?.*\n)+$`)
	offeredAnswer   = regexp.MustCompile(`(?m)^ +--answer ([^=\n]+)=`)
)

func TestDiscoveryWorksOrAsksAndIsNeverWrong(t *testing.T) {
	t.Parallel()
	// Those that ask are counted, not those that work, so that a run of only some cases passes too.
	var withPreset, asking atomic.Int32
	t.Cleanup(func() {
		if unasked := withPreset.Load() - asking.Load(); unasked < mustWorkUnasked {
			t.Errorf("only %d of %d applications need no answer, want %d", unasked, withPreset.Load(), mustWorkUnasked)
		}
	})
	for _, c := range readCases(t) {
		if !c.NoPreset {
			withPreset.Add(1)
		}
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			a := install(t, c)
			arguments := []string{"--no-presets"}
			result := a.runInit(arguments...)
			if slices.Contains(unknownFormats, c.name) {
				a.wantAsks(result)
				return
			}
			if result.Status == openQuestions && !c.NoPreset {
				asking.Add(1)
			}
			// One answer may lead to further questions.
			for result.Status == openQuestions {
				a.wantAsks(result)
				arguments = a.addAnswers(arguments, result.Output)
				result = a.runInit(arguments...)
			}
			a.wantWorks(result)
		})
	}
}

func (a *application) wantAsks(result harness.Result) {
	a.t.Helper()
	if result.Status != openQuestions || !endsInQuestions.MatchString(result.Output) {
		a.t.Fatalf("init did not end with status %d and a question", openQuestions)
	}
	if said := a.server.FailToStart(); !strings.Contains(said, "this is a draft") {
		a.t.Errorf("serve does not name the draft as its reason to stop:\n%s", said)
	}
}

// addAnswers adds a flag for each key that the output lists as open.
func (a *application) addAnswers(arguments []string, output string) []string {
	a.t.Helper()
	given := len(arguments)
	for _, offer := range offeredAnswer.FindAllStringSubmatch(output, -1) {
		key := offer[1]
		answer, known := answers[a.name][key]
		if !known {
			a.t.Fatalf("the table of answers has none for %s", key)
		}
		if flag := "--answer=" + key + "=" + answer; !slices.Contains(arguments, flag) {
			arguments = append(arguments, flag)
		}
	}
	if len(arguments) == given {
		a.t.Fatal("init asks something that no further answer settles")
	}
	return arguments
}
