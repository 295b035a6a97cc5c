package locale

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/feature/plural"
	"golang.org/x/text/language"
)

// Text is a sentence that has not been put into a language yet.
type Text struct {
	Key string
	// Count fills {count} and picks the plural form.
	Count int
	// Wait fills {wait}.
	Wait time.Duration
	// Fallback is shown when the catalogue has no such key.
	Fallback string
}

// Printer puts sentences into one language.
type Printer struct {
	tag          language.Tag
	own, english sentences
}

var formNames = [...]string{
	plural.Other: "other",
	plural.Zero:  "zero",
	plural.One:   "one",
	plural.Two:   "two",
	plural.Few:   "few",
	plural.Many:  "many",
}

// Language returns the printer's language tag.
func (p *Printer) Language() string { return p.tag.String() }

// Direction returns "rtl" or "ltr".
func (p *Printer) Direction() string {
	if script, _ := p.tag.Script(); slices.Contains([]string{"Arab", "Hebr", "Thaa"}, script.String()) {
		return "rtl"
	}
	return "ltr"
}

// T returns the key's sentence. Values come in pairs: a placeholder's name, then its text.
func (p *Printer) T(key string, values ...string) string {
	return Fill(cmp.Or(p.own[key], p.english[key], key), values...)
}

// N is like [Printer.T] for a sentence with a {count}.
func (p *Printer) N(key string, count int, values ...string) string {
	return Fill(cmp.Or(p.counted(key, count), key), append([]string{"count", strconv.Itoa(count)}, values...)...)
}

// Say returns the text's sentence.
func (p *Printer) Say(t Text) string {
	sentence := p.counted(t.Key, t.Count)
	if sentence == "" {
		return cmp.Or(t.Fallback, t.Key)
	}
	return Fill(sentence, "count", strconv.Itoa(t.Count), "wait", p.Duration(t.Wait))
}

// Duration spells d in the largest unit that fits it evenly, after rounding up
// to whole minutes, or to whole seconds below a minute.
func (p *Printer) Duration(d time.Duration) string {
	const minutesADay = 24 * 60
	seconds := int((d + time.Second - 1) / time.Second)
	switch minutes := (seconds + 59) / 60; {
	case seconds < 60:
		return p.N("time.seconds", seconds)
	case minutes > minutesADay && minutes%minutesADay == 0:
		return p.N("time.days", minutes/minutesADay)
	case minutes%60 == 0:
		return p.N("time.hours", minutes/60)
	default:
		return p.N("time.minutes", minutes)
	}
}

func (p *Printer) counted(key string, count int) string {
	pick := func(from sentences, tag language.Tag) string {
		form := formNames[plural.Cardinal.MatchPlural(tag, max(count, 0), 0, 0, 0, 0)]
		return cmp.Or(from[key+"."+form], from[key+".other"], from[key])
	}
	if sentence := pick(p.own, p.tag); sentence != "" {
		return sentence
	}
	return pick(p.english, language.English)
}

// Fill replaces placeholders in one pass, so that a value which looks like a
// placeholder stays as it is. Values come in pairs, as for [Printer.T].
func Fill(sentence string, values ...string) string {
	if len(values) == 0 || !strings.Contains(sentence, "{") {
		return sentence
	}
	var out strings.Builder
	for {
		before, after, found := strings.Cut(sentence, "{")
		out.WriteString(before)
		if !found {
			return out.String()
		}
		value, rest := "{", after
		if name, tail, closed := strings.Cut(after, "}"); closed {
			for i := 0; i+1 < len(values); i += 2 {
				if values[i] == name {
					value, rest = values[i+1], tail
				}
			}
		}
		out.WriteString(value)
		sentence = rest
	}
}
