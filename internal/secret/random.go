package secret

import "crypto/rand"

const (
	digits       = "0123456789"
	alphanumeric = digits + "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz"
)

// Token returns letters and digits that carry at least the given number of
// random bytes: 44 for 32. Mail programs damage anything else at a link's end.
func Token(bytes int) string { return Random(alphanumeric, (bytes*11+7)/8) }

// Digits returns a code of n digits.
func Digits(n int) string { return Random(digits, n) }

// Random returns n characters drawn evenly from an ASCII alphabet.
func Random(alphabet string, n int) string {
	// Bytes past the last whole multiple would favour the first characters.
	even := 256 - 256%len(alphabet)
	out, pool := make([]byte, 0, n), make([]byte, n+8)
	for len(out) < n {
		rand.Read(pool)
		for _, b := range pool {
			if int(b) < even && len(out) < n {
				out = append(out, alphabet[int(b)%len(alphabet)])
			}
		}
	}
	return string(out)
}
