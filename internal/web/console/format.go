package console

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/site"
)

const dayLayout = "Jan 2"

func day(date time.Time) string { return date.Format(dayLayout) }

// count writes a number with commas between its thousands.
func count(number int) string {
	digits := strconv.Itoa(number)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}

func plural(number int, noun string) string {
	if number == 1 {
		return "1 " + noun
	}
	return count(number) + " " + noun + "s"
}

func percent(number float64) string { return fmt.Sprintf("%.0f%%", number) }

func minutes(number float64) string {
	if number == math.Trunc(number) {
		return fmt.Sprintf("%.0fm", number)
	}
	return span(time.Duration(number * float64(time.Minute)))
}

// span writes a duration in its two largest units.
func span(duration time.Duration) string {
	seconds := int(math.Round(duration.Seconds()))
	switch {
	case duration <= 0:
		return "–"
	case seconds < 60:
		return fmt.Sprintf("%ds", seconds)
	case seconds < 3600:
		return fmt.Sprintf("%dm %02ds", seconds/60, seconds%60)
	default:
		return fmt.Sprintf("%dh %02dm", seconds/3600, seconds%3600/60)
	}
}

// capital turns a name of ours, such as wrong_code, into words.
func capital[T ~string](name T) string {
	if name == "" {
		return ""
	}
	words := strings.NewReplacer("_", " ", ".", " ").Replace(string(name))
	return strings.TrimSpace(strings.ToUpper(words[:1]) + words[1:])
}

func bareURL(address site.URL) string {
	_, rest, _ := strings.Cut(address.String(), "://")
	return rest
}

// actorName shows a member of staff by their address alone.
func actorName(actor string) string { return strings.TrimPrefix(actor, "staff:") }

var languageNames = map[string]string{
	"ar":    "Arabic",
	"de":    "German",
	"en":    "English",
	"es":    "Spanish",
	"fr":    "French",
	"it":    "Italian",
	"ja":    "Japanese",
	"nl":    "Dutch",
	"pt":    "Portuguese",
	"pt-BR": "Portuguese (Brazil)",
	"zh":    "Chinese",
}

func languageName(tag string) string { return cmp.Or(languageNames[tag], tag) }

func deliveryName(delivery site.Delivery) string {
	switch delivery {
	case site.LinkOnly:
		return "Link only"
	case site.CodeOnly:
		return "Code only"
	default:
		return "Link and code"
	}
}
