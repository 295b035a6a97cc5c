package courier

import (
	"strings"
)

const longestAnswer = 500 // runes

// Quote makes a provider's answer fit for an [Error]: one short line, without
// the keys, and without the links, codes and passwords of m's body, which spam
// filters and validators sometimes repeat.
func (m Message) Quote(answer string, keys ...string) string {
	hide := func(secret string) {
		if secret != "" {
			answer = strings.ReplaceAll(answer, secret, "[hidden]")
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
	return cut(oneLine(answer), longestAnswer)
}
