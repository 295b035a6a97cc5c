package accountfile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	xunicode "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// sampleHash has the shape of bcrypt, and no known password.
const sampleHash = "$2b$10$abcdefghijklmnopqrstuuABCDEFGHIJKLMNOPQRSTUVWXYZ01232"

type result struct {
	records []Record
	// events has, in order, "LINE address", "LINE bad: cause", "LINE skipped: cause" and "final: cause".
	events      []string
	description string
}

func readAll(file io.Reader, o Options) (got result) {
	r, err := NewReader(file, o)
	for err == nil {
		var record Record
		record, err = r.Next()
		if bad, ok := errors.AsType[*LineError](err); ok {
			kind := map[bool]string{false: "bad", true: "skipped"}[bad.Skipped]
			got.events, err = append(got.events, fmt.Sprintf("%d %s: %s", bad.Line, kind, bad.Cause)), nil
		} else if err == nil {
			got.events = append(got.events, fmt.Sprintf("%d %s", record.Line, record.Email))
			record.Line = 0
			got.records = append(got.records, record)
		}
		got.description = r.Description()
	}
	if !errors.Is(err, io.EOF) {
		got.events = append(got.events, "final: "+err.Error())
	}
	return got
}

func read(file string) result { return readAll(strings.NewReader(file), Options{}) }

// wantEvents takes each wanted event as a prefix.
func (r result) wantEvents(t *testing.T, want ...string) {
	t.Helper()
	if !slices.EqualFunc(r.events, want, strings.HasPrefix) {
		t.Errorf("got  %.200q\nwant %q", r.events, want)
	}
}

func (r result) wantRecords(t *testing.T, want ...Record) {
	t.Helper()
	if !slices.Equal(r.records, want) {
		t.Errorf("got  %+v\nwant %+v\nevents %q", r.records, want, r.events)
	}
}

func (r result) wantDescribed(t *testing.T, part string) {
	t.Helper()
	if !strings.Contains(r.description, part) {
		t.Errorf("description %q lacks %q", r.description, part)
	}
}

func sample(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func encode(t testing.TB, enc encoding.Encoding, text string) string {
	t.Helper()
	encoded, err := enc.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

var plainRecords = []Record{
	{
		Email:        "Soren@Example.com",
		Handle:       "soren",
		Name:         "Søren Müller",
		Phone:        "+4520123456",
		Role:         "owner",
		Language:     "da",
		PasswordHash: sampleHash,
	},
	{
		Email:    "ana@example.com",
		Name:     "O'Neil, Ana",
		Phone:    "+14035550100",
		Role:     "member",
		Language: "pt-BR",
		Disabled: true,
	},
	{Email: "bo@example.com", Handle: "bo_7", Name: "Bo Lind"},
}

func TestEveryWayOfSavingGivesTheSameRecords(t *testing.T) {
	for _, name := range []string{"plain.csv", "plain.jsonl", "plain.json"} {
		clean := sample(t, name)
		for way, file := range map[string]string{
			"clean":               clean,
			"marked UTF-8":        byteOrderMark + clean,
			"marked twice":        byteOrderMark + byteOrderMark + clean,
			"marked UTF-16LE":     encode(t, xunicode.UTF16(xunicode.LittleEndian, xunicode.UseBOM), clean),
			"marked UTF-16BE":     encode(t, xunicode.UTF16(xunicode.BigEndian, xunicode.UseBOM), clean),
			"unmarked UTF-16LE":   encode(t, xunicode.UTF16(xunicode.LittleEndian, xunicode.IgnoreBOM), clean),
			"unmarked UTF-16BE":   encode(t, xunicode.UTF16(xunicode.BigEndian, xunicode.IgnoreBOM), clean),
			"marked UTF-32":       encode(t, utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), clean),
			"Windows-1252":        encode(t, charmap.Windows1252, clean),
			"decomposed accents":  strings.ReplaceAll(clean, "ü", "u\u0308"),
			"CRLF":                strings.ReplaceAll(clean, "\n", "\r\n"),
			"CR":                  strings.ReplaceAll(clean, "\n", "\r"),
			"empty lines":         "\n \n" + strings.ReplaceAll(clean, "\n", "\n\n"),
			"no final line break": strings.TrimSpace(clean),
			"DOS end mark":        clean + "\x1A",
			"code fence":          "```text\n" + clean + "\n```\n",
			"comment on top":      "# accounts\n" + clean,
		} {
			t.Run(name+"/"+way, func(t *testing.T) {
				got := readAll(iotest.OneByteReader(strings.NewReader(file)), Options{})
				got.wantRecords(t, plainRecords...)
				if len(got.events) != len(plainRecords) {
					t.Errorf("events %q", got.events)
				}
			})
		}
	}
}

func TestTableLayoutIsFoundAndDescribed(t *testing.T) {
	for _, c := range []struct{ file, event, described string }{
		{
			"Name;E-Mail;Notes\nAna Lind;ana@example.com;a, b",
			"2",
			"CSV, UTF-8, separated by semicolons; ignored columns: Notes",
		},
		{"Full Name\tEMAIL ADDRESS (required)\nAna Lind\tana@example.com", "2", "separated by tabs"},
		{"sep=:\r\nname:email\r\nAna Lind:ana@example.com", "3", "separated by ':'"},
		{byteOrderMark + "\"email\";\"name\"\n\"ana@example.com\"; \"Ana Lind\" ", "2", "semicolons"},
		{
			"[Draft] Owners, 2026\nBy,bo@example.com,today\n,\nemail,name,,\nana@example.com,Ana Lind,,\n,,,",
			"5",
			"header at line 4, text before line 4 ignored",
		},
		{"Emails\nemail,name\nana@example.com,Ana Lind", "3", "header at line 2"},
		{"email,name\nana@example.com,Ana Lind\n" + byteOrderMark + "email,name\n", "2", "commas"},
		{"email,\"First\nname\",Surname\nana@example.com,Ana,Lind", "3", "commas"},
		{"Prénom;Nom;Courriel\nAna;Lind;ana@example.com", "2", "semicolons"},
		{"Vorname;Name;E-Mail-Adresse\nAna;Lind;ana@example.com", "2", "Name read as the last name (line 2)"},
		{"Name,Surname,Email\nAna,Lind,ana@example.com", "2", "Name read as the first name"},
		{"mail,email,name\nbo@example.com,ana@example.com,Ana Lind", "2", "email read in place of mail"},
		{"email,name,password\nana@example.com,Ana Lind,Sunshine-77", "2", "plain passwords are not imported"},
		{"email,name,phone\nAna <ana@example.com>,\"Ana\r\nLind\",NULL", "2", "commas"},
		{"email,name\nmailto:ana@example.com,=\"Ana Lind\"\x00", "2", "commas"},
		{byteOrderMark + "ana@example.com,Ana Lind", "1", "no header, column 1 read as email and column 2 as name"},
		{"Ana Lind;ana@example.com", "1", "no header, column 2 read as email and column 1 as name"},
	} {
		t.Run(c.file, func(t *testing.T) {
			got := read(c.file)
			got.wantEvents(t, c.event+" ana@")
			got.wantRecords(t, Record{Email: "ana@example.com", Name: "Ana Lind"})
			got.wantDescribed(t, c.described)
		})
	}
}

func TestFileWithoutHeaderGrantsNothingAndLosesNoRow(t *testing.T) {
	got := read("ana@example,member\nbo@example.com,Owner\n")
	got.wantEvents(t, "1 bad: email", "2 bo@")
	got.wantRecords(t, Record{Email: "bo@example.com"})
	got.wantDescribed(t, "ignored columns: column 2")
}

func TestAccountAboveTheHeaderIsReported(t *testing.T) {
	read("Owners\nana@example.com,Ana\nemail,name\nzoe@example.com,Zoe\n").
		wantEvents(t, "2 bad: the row stands above the header in line 3", "4 zoe@")
}

func TestUnreadableFileNamesItsCause(t *testing.T) {
	for file, cause := range map[string]string{
		"":                         "empty",
		byteOrderMark + "\r\n,,\n": "empty",
		"email" + strings.Repeat(",x", maxColumns): "more than 1000 columns",
		"[]":                                      "no accounts",
		"PK\x03\x04\x14\x00":                      "xlsx",
		"\xD0\xCF\x11\xE0\xA1":                    "xls",
		"\x1F\x8B\x08":                            "gunzip",
		"<!DOCTYPE html>":                         "web page",
		"\x7FELF\x02\x01\x01\x00\x00":             "not text",
		"name,phone\nAna,1":                       "no email column",
		"Kontakt,Sperre\nana@example.com,ja":      "no email column",
		"7,ana@example.com,true,aGFzaA==":         "no email column",
		"email,E-Mail\n":                          "two columns are named E-Mail",
		`{"users":[{"email":"ana@example.com"}]}`: "no email field among {users}",
		`["ana@example.com"]`:                     "not a valid JSON object",
	} {
		_, err := NewReader(strings.NewReader(file), Options{})
		if err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q: got %v, want %q", file, err, cause)
		}
	}
}

func TestWindows1252IsFoundHoweverLateItShows(t *testing.T) {
	const rows = maxRowBytes / 10
	got := read("email,name\n" + strings.Repeat("ana@example.com,Ana\n", rows) + "bo@example.com,S\xF8ren O\x92Neil\n")
	if last := got.records[len(got.records)-1]; last.Name != "Søren O’Neil" {
		t.Errorf("got %+v", last)
	}
	got.wantDescribed(t, fmt.Sprintf("Windows-1252 (guessed from line %d)", rows+2))
}

func TestOtherCodePagesAreRefusedUntilNamed(t *testing.T) {
	for _, c := range []struct {
		label, name string
		enc         encoding.Encoding
	}{
		{"windows-1251", "Иван", charmap.Windows1251},
		{"Windows-1250", "Małgorzata", charmap.Windows1250},
		{"macintosh", "René", charmap.Macintosh},
		{"cp850", "Müller", charmap.CodePage850},
	} {
		file := encode(t, c.enc, "email,name\nana@example.com,"+c.name)
		read(file).wantEvents(t, "2 bad: the row is neither UTF-8 nor")
		readAll(strings.NewReader(file), Options{Encoding: c.label}).wantRecords(t, Record{
			Email: "ana@example.com",
			Name:  c.name,
		})
	}
	readAll(strings.NewReader("email"), Options{Encoding: "klingon"}).wantEvents(t, `final: unknown encoding "klingon"`)
}

func TestMixedEncodingsGarbleNoName(t *testing.T) {
	const utf8Row, westernRow = "ana@example.com,Zoë\n", "bo@example.com,Zo\xEB\n"
	read("email,name\n"+utf8Row+westernRow).wantEvents(t, "2 ana@", "3 bad: the row is not UTF-8")
	read("email,name\n"+westernRow+utf8Row).wantEvents(t, "2 bo@", "3 bad: the row is UTF-8, but line 2 is not")
}

func TestBrokenRowCostsOnlyItself(t *testing.T) {
	long := strings.Repeat("x", 2*maxRowBytes)
	for broken, cause := range map[string]string{
		`ana@example.com,"Ana`:      "a quoted cell does not end",
		`ana@example.com,"Ana" L`:   "a quoted cell does not end",
		`ana@example.com,Lind, Ana`: "the row has 3 cells where 2",
		"ana@example.com," + long:   "the row is longer",
		",Ana":                      "the row has no email",
	} {
		read("email,name\n"+broken+"\nbo@example.com,\"Bo\"\n").wantEvents(t, "2 bad: "+cause, "3 bo@")
	}
	for broken, cause := range map[string]string{
		`{"email":"ana@exa`:                                   "not a valid JSON",
		`{"email":"ana@example.com",`:                         "not a valid JSON",
		`{"email":"ana@example.com",}`:                        "not a valid JSON",
		`[{"email":"ana@example.com"}]`:                       "not a valid JSON",
		`ana@example.com`:                                     "not a valid JSON",
		`{"email":["ana@example.com","cy@example.com"]}`:      "email must be one text",
		`{"email":"ana@example.com","email":"a@example.com"}`: "the object has the same field twice",
		`{"email":"` + long + `"}`:                            "the row is longer",
	} {
		const good = `{"email":"bo@example.com","note":"}\"{"}` + "\n"
		read(good+broken+"\n"+good).wantEvents(t, "1 bo@", "2 bad: "+cause, "3 bo@")
	}
	read(`[{"email":"ana@example.com"},7,{"email":"bo@example.com"}]`).wantEvents(t, "1 ana@", "1 bad", "1 bo@")
}

func TestStrayQuotesHideNoAccount(t *testing.T) {
	const rows = 3 * maxRowLines
	got := read("email,name\nana@example.com,\"Ana\n" + strings.Repeat("bo@example.com,Bo\n", rows) +
		"cy@example.com,Cy\"\n")
	if len(got.records) != rows+1 {
		t.Errorf("got %d records, want %d", len(got.records), rows+1)
	}
	read("email,name\nana@example.com,\"Ana\nbo@example.com,Bo\"\ncy@example.com,Cy").
		wantEvents(t, "2 bad: a quoted cell runs to line 3", "4 cy@")
}

func TestFileCutShortIsNotTakenForWhole(t *testing.T) {
	read("email,name,active\nana@example.com,An").wantEvents(t, "2 bad: the file ends in the middle")
	read(`[{"email":"ana@example.com"},`).wantEvents(t, "1 ana@", "final: line 1: the file ends before")
	for _, start := range []string{"email\n", `{"email":`} {
		file := io.MultiReader(strings.NewReader(start+strings.Repeat(" ", 5000)+"ana@example.co"),
			iotest.ErrReader(errors.New("disk gone")))
		if got := readAll(file, Options{}); len(got.events) != 1 || !strings.HasSuffix(got.events[0], "disk gone") {
			t.Errorf("got %q", got.events)
		}
	}
}

func TestRowsPastTheLimitEndTheReading(t *testing.T) {
	r, err := NewReader(strings.NewReader("ana@example.com\nbo@example.com\ncy@example.com\n"), Options{})
	if err != nil {
		t.Fatal(err)
	}
	r.rows = maxRows - 1
	if _, err := r.Next(); err != nil {
		t.Fatal(err)
	}
	for range 2 {
		if _, err := r.Next(); err == nil || err.Error() != "line 2: the file has more than 5 million rows: split it" {
			t.Errorf("got %v", err)
		}
	}
}

func FuzzReader(f *testing.F) {
	for _, name := range []string{
		"plain.csv", "plain.jsonl", "plain.json", "clerk.csv", "supabase.csv", "auth0.csv", "auth0.jsonl",
	} {
		f.Add(sample(f, name))
	}
	f.Add("sep=;\rTitle\remail;name\r'ana@example.com;\"A\n\xF8")
	f.Add("\xFF\xFEa\x00@\x00b\x00.\x00c\x00")
	f.Fuzz(func(t *testing.T, file string) {
		got := read(file)
		texts := append([]string{got.description}, got.events...)
		for _, r := range got.records {
			texts = append(texts, r.Email, r.Handle, r.Name, r.Phone, r.Role, r.Language, r.PasswordHash)
		}
		for _, text := range texts {
			if !utf8.ValidString(text) || strings.ContainsFunc(text, unicode.IsControl) {
				t.Errorf("unfit text %q", text)
			}
		}
		read(export(t, got.records, true)).wantRecords(t, got.records...)
	})
}

// BenchmarkReader reads one row an iteration.
func BenchmarkReader(b *testing.B) {
	for name, lines := range map[string][]string{
		"csv":      strings.SplitAfter(sample(b, "plain.csv"), "\n"),
		"contacts": {"email,name\n", "soren@example.com,Søren Müller\n"},
		"jsonl":    strings.SplitAfter("\n"+sample(b, "plain.jsonl"), "\n"),
	} {
		b.Run(name, func(b *testing.B) {
			r, err := NewReader(io.MultiReader(strings.NewReader(lines[0]), &endless{text: lines[1]}), Options{})
			if err != nil {
				b.Fatal(err)
			}
			b.ReportAllocs()
			for b.Loop() {
				r.rows = 0
				if _, err := r.Next(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

type endless struct {
	text   string
	offset int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.text[e.offset:])
	e.offset = (e.offset + n) % len(e.text)
	return n, nil
}
