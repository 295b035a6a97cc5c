package sender

import "strings"

const (
	maxAnswerLength = 500 // runes
	hidden          = "[hidden]"
)

// Quote makes a provider's answer fit for an [Error]: one short line, without
// the keys, and without the links, codes and passwords of m's body, which spam
// filters and validators sometimes repeat.
func (m Message) Quote(answer string, keys ...string) string {
	hide := func(secret string) {
		if secret != "" {
			answer = strings.ReplaceAll(answer, secret, hidden)
		}
	}
	for _, key := range keys {
		hide(key)
	}
	words := strings.Fields(m.Text)
	words = append(words, strings.FieldsFunc(m.Text, func(r rune) bool { return !isAlphanumeric(r) })...)
	for _, word := range words {
		mayBeSecret := len(word) >= 16 || len(word) >= 6 && strings.ContainsAny(word, "0123456789")
		if mayBeSecret && !strings.Contains(m.To, word) {
			hide(word)
		}
	}
	return cut(oneLine(answer), maxAnswerLength)
}

// AppendReport adds a report to reports, unless its id or outcome is empty. A
// bounce can repeat any part of the mail, which is no longer at hand, so the
// detail loses each word that could hold a token or a code.
func AppendReport(reports []Report, providerID string, outcome Outcome, detail string) []Report {
	if providerID == "" || outcome == "" {
		return reports
	}
	words := strings.Fields(cut(oneLine(detail), maxAnswerLength))
	for i, word := range words {
		for run := range strings.FieldsFuncSeq(word, func(r rune) bool { return !isAlphanumeric(r) }) {
			if len(run) >= 32 || len(run) >= 6 && strings.Trim(run, "0123456789") == "" {
				words[i] = hidden
			}
		}
	}
	return append(reports, Report{ProviderID: providerID, Outcome: outcome, Detail: strings.Join(words, " ")})
}
