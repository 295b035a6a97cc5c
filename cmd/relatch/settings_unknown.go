package main

import (
	"os"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/text/envfile"
)

// testVariables are read by the tests, which hand their environment on to this program.
var testVariables = []string{"RELATCH_TEST_", "RELATCH_FAULTS_", "RELATCH_SCREENSHOTS"}

func isTestVariable(name string) bool {
	return slices.ContainsFunc(testVariables, func(start string) bool { return strings.HasPrefix(name, start) })
}

// noteUnknown warns of each name that looks like a setting and is none.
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
		if s.named(name) != nil || isTestVariable(name) {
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

// editDistance counts the characters to remove and to add. A replacement counts as both,
// so that a name is near to its longer forms.
func editDistance(from, to string) int {
	// common[j] is the length of the longest subsequence that to[:j] shares with what has been read of from.
	common := make([]int, len(to)+1)
	for i := range len(from) {
		diagonal := 0
		for j := range len(to) {
			if from[i] == to[j] {
				diagonal++
			}
			above := common[j+1]
			common[j+1] = max(diagonal, common[j], above)
			diagonal = above
		}
	}
	return len(from) + len(to) - 2*common[len(to)]
}
