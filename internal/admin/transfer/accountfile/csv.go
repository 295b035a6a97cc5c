package accountfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
)

// maxRowLines bounds how far a quoted cell may run.
const maxRowLines = 100

var errOpenQuote = errors.New(`a quoted cell does not end where it should: ` +
	`close its quote, and double any quote inside it ("")`)

// lines cuts text into cells. Unlike encoding/csv it keeps the lines that it
// looked at, so a stray quote costs one row and not the rest of the file.
type lines struct {
	text  *text
	ahead []line
	count int
	// err is io.EOF or the read error, once either is met.
	err error
}

type line struct {
	number int
	text   string
	ended  bool
	err    error
}

// peek returns the i-th line that has not been dropped, if there is one.
func (l *lines) peek(i int) (line, bool) {
	for len(l.ahead) <= i && l.err == nil {
		l.read()
	}
	if i >= len(l.ahead) {
		return line{}, false
	}
	return l.ahead[i], true
}

func (l *lines) drop(n int) { l.ahead = l.ahead[:copy(l.ahead, l.ahead[n:])] }

func (l *lines) read() {
	next := line{number: l.count + 1}
	raw, err := l.text.ReadSlice('\n')
	for errors.Is(err, bufio.ErrBufferFull) {
		next.err = errRowTooLong
		raw, err = l.text.ReadSlice('\n')
	}
	l.err = err
	if err != nil && !errors.Is(err, io.EOF) {
		l.err = fmt.Errorf("reading line %d: %w", next.number, err)
		return
	}
	if next.err == nil {
		if len(raw) == 0 {
			return
		}
		raw, next.ended = bytes.CutSuffix(raw, []byte("\n"))
		// Files joined end to end bring their marks along.
		next.text, next.err = l.text.decode(bytes.TrimPrefix(raw, []byte(byteOrderMark)), next.number)
	}
	l.count++
	l.ahead = append(l.ahead, next)
}

// split appends the cells of the row that starts at line i, which must exist,
// and says how many lines the row takes.
func (l *lines) split(cells []string, i int, separator byte) (_ []string, span int, err error) {
	first := l.ahead[i]
	rest := first.text
	size := len(first.text)
	rowErr := first.err
	span = 1
	for more := true; more; {
		var cell string
		if inner, quoted := strings.CutPrefix(strings.TrimLeft(rest, " "), `"`); quoted {
			for rest = inner; ; {
				if end := closingQuote(rest); end >= 0 {
					cell, rest = strings.ReplaceAll(cell+rest[:end], `""`, `"`), rest[end+1:]
					break
				}
				next, ok := l.peek(i + span)
				size += len(next.text)
				if !ok || span == maxRowLines || size > maxRowBytes {
					return cells, 1, errOpenQuote
				}
				if rowErr == nil {
					rowErr = next.err
				}
				cell, rest = cell+rest+"\n", next.text
				span++
			}
			var stray string
			stray, rest, more = cut(rest, separator)
			if trim(stray) != "" {
				return cells, 1, errOpenQuote
			}
		} else {
			cell, rest, more = cut(rest, separator)
		}
		cells = append(cells, trim(cell))
	}
	return cells, span, rowErr
}

func cut(s string, separator byte) (before, after string, found bool) {
	if i := strings.IndexByte(s, separator); i >= 0 {
		return s[:i], s[i+1:], true
	}
	return s, "", false
}

// closingQuote finds the first quote that is not doubled.
func closingQuote(s string) int {
	for i := 0; i < len(s); i++ {
		if s[i] == '"' {
			if i+1 == len(s) || s[i+1] != '"' {
				return i
			}
			i++
		}
	}
	return -1
}
