package apps

import (
	"regexp"
	"slices"
	"strings"
	"testing"
)

// nothingOutlives lists the applications in which a reset ends every way of staying signed in.
var nothingOutlives = []string{"mastodon", "netbox", "phoenix", "rails-8", "redmine"}

// leftOut matches the warnings of a check about what a mapping leaves out.
var leftOut = regexp.MustCompile(`under ignore|leaves out`)

func TestInitFitsEveryApplicationThatHasAPreset(t *testing.T) {
	t.Parallel()
	for _, c := range readCases(t) {
		if c.NoPreset {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			a := install(t, c)
			result := a.runInit()
			a.wantWorks(result)
			if slices.Contains(nothingOutlives, c.name) && strings.Contains(result.Output, "A reset cannot end") {
				t.Error("init says that something outlives a reset")
			}
			if report := a.server.Run("directory", "check", "--env-file", "relatch.env"); leftOut.MatchString(report) {
				t.Errorf("the check finds something left out:\n%s", report)
			}
		})
	}
}
