package accountfile

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode"
)

const (
	separators = ",;\t|"
	maxColumns = 1000
)

// table is a CSV file: which separator it has, and what its columns mean.
type table struct {
	lines     lines
	separator byte
	// header is nil for a file without one.
	header     []string
	headerLine int
	columns    []column
	// email is the index of the column that best holds the address.
	email  int
	origin origin
	// layout tells the user of a title or a missing header.
	layout string
	cells  []string
}

// start is one way to read one of the file's first lines.
type start struct {
	index, span int
	separator   byte
	cells       []string
}

func openTable(text *text, remarks *remarks) (format, origin, error) {
	t := &table{lines: lines{text: text}}
	candidates, err := t.skipPreamble()
	if err != nil {
		return nil, anywhere, err
	}
	header, data := t.survey(candidates)
	switch {
	case header.cells != nil:
		err = t.useHeader(header, remarks)
	case t.lines.err != nil && !errors.Is(t.lines.err, io.EOF):
		err = t.lines.err
	case data.cells == nil || !t.useNoHeader(data, remarks):
		err = t.noEmailColumn()
	}
	if err == nil && len(t.columns) > maxColumns {
		err = fmt.Errorf("the file has more than %d columns: remove those that are not needed", maxColumns)
	}
	return t, t.origin, err
}

// skipPreamble passes empty lines and Excel's sep= line, and returns the separators to try.
func (t *table) skipPreamble() (string, error) {
	for candidates := separators; ; t.lines.drop(1) {
		first, ok := t.lines.peek(0)
		if !ok {
			if errors.Is(t.lines.err, io.EOF) {
				return "", errEmpty
			}
			return "", t.lines.err
		}
		declared, isSep := strings.CutPrefix(strings.ToLower(strings.TrimLeft(first.text, `" `)), "sep=")
		if isSep && declared != "" && declared[0] != '"' && declared[0] <= unicode.MaxASCII {
			candidates = declared[:1] + separators
		} else if first.err != nil || strings.Trim(trim(first.text), separators+` "`) != "" {
			return candidates, nil
		}
	}
}

// survey finds the line above the accounts that names most columns, one of them
// the address, and the first line that has an address in a cell.
func (t *table) survey(candidates string) (header, data start) {
	best := 0
	for i := 0; i < lookahead; i++ {
		if _, ok := t.lines.peek(i); !ok {
			break
		}
		for _, separator := range []byte(candidates) {
			cells, span, _ := t.lines.split(nil, i, separator)
			here := start{i, span, separator, cells}
			if slices.ContainsFunc(cells, isAddress) {
				if header.cells != nil {
					return header, data
				}
				if data.cells == nil || data.index == i && len(cells) > len(data.cells) {
					data = here
				}
			} else if score := headerScore(cells); score > best {
				header, best = here, score
			}
		}
	}
	return header, data
}

func headerScore(cells []string) int {
	known, hasEmail := 0, false
	for _, name := range cells {
		if c := findColumn(name); c.field != ignored {
			known++
			hasEmail = hasEmail || c.field == email
		}
	}
	if !hasEmail {
		return 0
	}
	return known<<20 + len(cells)
}

func (t *table) useHeader(header start, remarks *remarks) error {
	t.headerLine = t.lines.ahead[header.index].number
	t.separator = header.separator
	t.header = header.cells
	t.email = -1
	for t.header[len(t.header)-1] == "" {
		t.header = t.header[:len(t.header)-1]
	}
	seen := map[string]bool{}
	for i, name := range header.cells {
		c := findColumn(name)
		switch {
		case c.isImported() && seen[c.key]:
			return fmt.Errorf("line %d: two columns are named %s: rename or remove one", t.headerLine, c.name)
		case !c.isImported() && name != "":
			remarks.ignore(c.name)
		case c.field == ignored && i < len(t.header):
			remarks.ignore(fmt.Sprintf("column %d", i+1))
		case c.field == email && (t.email < 0 || c.rank < t.columns[t.email].rank):
			t.email = i
		}
		seen[c.key] = true
		t.origin = max(t.origin, c.origin)
		t.columns = append(t.columns, c)
	}
	t.columns = t.columns[:len(t.header)]
	// Sorting a sheet moves its header down among the accounts, which are then no title.
	title := 0
	for title < header.index && !t.looksLikeAccount(t.lines.ahead[title].text) {
		title++
	}
	if header.index > 0 {
		t.layout = fmt.Sprintf("; header at line %d", t.headerLine)
	}
	if title > 0 {
		t.layout += fmt.Sprintf(", text before line %d ignored", t.lines.ahead[title].number)
	}
	if title == header.index {
		title += header.span
	}
	t.lines.drop(title)
	return nil
}

// looksLikeAccount judges a line without regard to its quotes, which may be broken.
func (t *table) looksLikeAccount(line string) bool {
	cells := strings.Split(line, string(rune(t.separator)))
	return len(cells) >= len(t.columns) && isAddress(strings.Trim(cells[t.email], `"`))
}

// useNoHeader accepts addresses in the first column, and addresses beside names.
// Lines above the first address stay, to be reported as bad rows.
func (t *table) useNoHeader(data start, remarks *remarks) bool {
	t.separator = data.separator
	t.email = slices.IndexFunc(data.cells, isAddress)
	t.columns = make([]column, len(data.cells))
	t.columns[t.email] = findColumn("email")
	t.layout = fmt.Sprintf("; no header, column %d read as email", t.email+1)
	named := len(data.cells) == 2 && looksLikeName(data.cells[1-t.email])
	for i := range data.index {
		// A header that we cannot read may name a column that must not be lost.
		cells, _, _ := t.lines.split(nil, i, t.separator)
		if len(cells) > 1 && cells[1] != "" && !strings.Contains(t.lines.ahead[i].text, "@") {
			return false
		}
	}
	if named {
		t.columns[1-t.email] = findColumn("name")
		t.layout += fmt.Sprintf(" and column %d as name", 2-t.email)
		return true
	}
	for i := 1; i < len(data.cells); i++ {
		remarks.ignore(fmt.Sprintf("column %d", i+1))
	}
	return t.email == 0
}

func looksLikeName(cell string) bool {
	_, isFlag := parseFlag(cell)
	_, roleErr := parseRole(cell)
	return !isFlag && roleErr != nil && strings.ToLower(cell) != cell && !strings.ContainsFunc(cell, func(r rune) bool {
		return !unicode.In(r, unicode.L, unicode.M, unicode.Zs) && !strings.ContainsRune(".,-'’", r)
	})
}

func (t *table) noEmailColumn() error {
	first := t.lines.ahead[0]
	switch {
	case strings.Contains(first.text, "\x00"):
		return errors.New(`the file is not text: save it as "CSV UTF-8"`)
	case first.err != nil:
		return fmt.Errorf("line %d: %w", first.number, first.err)
	}
	return fmt.Errorf(`no email column in line %d or the lines after it: `+
		`start with a header row that names one column "email", with commas, semicolons or tabs between the columns`,
		first.number)
}

func (t *table) describe(encoding string) string {
	separator, ok := map[byte]string{',': "commas", ';': "semicolons", '\t': "tabs"}[t.separator]
	if !ok {
		separator = fmt.Sprintf("%q", t.separator)
	}
	return "CSV, " + encoding + ", separated by " + separator + t.layout
}

func (t *table) next(r *row) error {
	for {
		first, ok := t.lines.peek(0)
		if !ok {
			return t.lines.err
		}
		if isCodeFence(first.text) {
			t.lines.drop(1)
			continue
		}
		cells, span, err := t.lines.split(t.cells[:0], 0, t.separator)
		t.cells, r.line = cells, first.number
		if err == nil {
			err = t.checkShape(cells, span)
		}
		t.lines.drop(span)
		if err != nil {
			return &LineError{Line: first.number, Cause: err.Error()}
		}
		cells = cells[:min(len(cells), len(t.columns))]
		if !isEmpty(cells) && !slices.Equal(cells, t.header) {
			t.fill(r, cells)
			return nil
		}
	}
}

func isEmpty(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return cell != "" })
}

// checkShape refuses a row whose cells may not be under their own columns.
func (t *table) checkShape(cells []string, span int) error {
	width := len(t.columns)
	if t.lines.ahead[0].number < t.headerLine && !isEmpty(cells) {
		return fmt.Errorf("the row stands above the header in line %d: if it is an account, move it below",
			t.headerLine)
	}
	if len(cells) > width && !isEmpty(cells[width:]) {
		return fmt.Errorf("the row has %d cells where %d are expected: put quotes around a cell that holds %q",
			len(cells), width, t.separator)
	}
	if len(cells) < width && !t.lines.ahead[span-1].ended && !isEmpty(cells) &&
		slices.ContainsFunc(t.columns[len(cells):], func(c column) bool { return c.field >= passwordHash }) {
		return errors.New("the file ends in the middle of this row: export or copy it again")
	}
	// Two stray quotes make one sound cell of all the rows between them.
	for _, inner := range t.lines.ahead[1:span] {
		if t.looksLikeAccount(inner.text) {
			lastLine := t.lines.ahead[span-1].number
			return fmt.Errorf("a quoted cell runs to line %d and takes in other accounts: close its quote", lastLine)
		}
	}
	return nil
}

func (t *table) fill(r *row, cells []string) {
	r.origin = t.origin
	// Auth0 guards every text, whatever it starts with.
	allGuarded := t.origin == auth0
	if t.email < len(cells) && !allGuarded && strings.HasPrefix(cells[t.email], "'") && !isGuarded(cells[t.email]) {
		allGuarded = true
		r.note("apostrophe before each cell removed")
	}
	for i := range t.columns {
		if t.columns[i].field == ignored {
			continue
		}
		var cell string
		if i < len(cells) {
			cell = cells[i]
		}
		switch {
		case isNull(cell):
			cell = ""
		case allGuarded || isGuarded(cell):
			cell = trim(strings.TrimPrefix(cell, "'"))
		case len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`):
			cell = trim(cell[2 : len(cell)-1]) // how exports keep Excel from making a number of a text
		}
		r.set(&t.columns[i], cell)
	}
}

// isNull knows how database tools write a missing value. Null, the surname, is not one.
func isNull(cell string) bool { return cell == "NULL" || cell == "null" || cell == `\N` }
