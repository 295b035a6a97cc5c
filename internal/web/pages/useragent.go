package pages

import (
	"strings"
)

// userAgentMark is a piece of a User-Agent header, and the name of the browser or system that it stands for.
type userAgentMark struct{ text, name string }

// The order matters, because a header also names what it is compatible with: Edge's has "Chrome/" and "Safari/" too.
var (
	browserMarks = []userAgentMark{
		{"Edg", "Edge"},
		{"OPR/", "Opera"},
		{"Firefox/", "Firefox"},
		{"FxiOS", "Firefox"},
		{"Chrome/", "Chrome"},
		{"CriOS", "Chrome"},
		{"Safari/", "Safari"},
	}
	systemMarks = []userAgentMark{
		{"iPhone", "iPhone"},
		{"iPad", "iPad"},
		{"Android", "Android"},
		{"Windows", "Windows"},
		{"Mac OS", "macOS"},
		{"CrOS", "ChromeOS"},
		{"Linux", "Linux"},
	}
)

// firstMatch returns the name of the first mark that userAgent has. It is empty if there is none.
func firstMatch(marks []userAgentMark, userAgent string) string {
	for _, mark := range marks {
		if strings.Contains(userAgent, mark.text) {
			return mark.name
		}
	}
	return ""
}
