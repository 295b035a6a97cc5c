package locale

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
)

type files map[string]string

func (f files) write(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	for name, text := range f {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

func want(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestOneFileAddsALanguageThatFallsBackToEnglish(t *testing.T) {
	c := mustLoad(t, files{
		"pl.json": `{"signin.title": "Logowanie", "time.minutes.one": "minutę", ` +
			`"time.minutes.few": "{count} minuty", "time.minutes.other": "{count} minut"}`,
		"he.json": `{}`,
		"nb.json": `{}`,
	}.write(t))
	p := c.Printer("pl-PL,en;q=0.5")
	want(t, p.T("signin.title"), "Logowanie")
	want(t, p.T("page.sign_out"), "Sign out")
	want(t, p.Duration(time.Minute), "minutę")
	want(t, p.Duration(22*time.Minute), "22 minuty")
	want(t, p.Duration(15*time.Minute), "15 minut")
	want(t, p.Duration(time.Hour), "1 hour")
	want(t, c.Printer("he").Direction(), "rtl")
	want(t, c.Printer("no").Language(), "nb")
}

func TestOneFileCorrectsALanguageAndLeavesTheRest(t *testing.T) {
	c := mustLoad(t, files{
		"de.json": `{"signin.title": "Einloggen", "account.codes_left": "Übrig: {count}", ` +
			`"time.hours.one": "einer Stunde"}`,
		"en.json": `{"signin.title": "Log in"}`,
		"nl.json": `{}`,
	}.write(t))
	de := c.Printer("de")
	want(t, de.T("signin.title"), "Einloggen")
	want(t, de.T("page.sign_out"), "Abmelden")
	want(t, de.N("account.codes_left", 1), "Übrig: 1")
	want(t, de.Duration(time.Hour), "einer Stunde")
	want(t, de.Duration(2*time.Hour), "2 Stunden")
	want(t, c.Printer("fr").T("signin.title"), "Se connecter")
	want(t, c.Printer("en").T("signin.title"), "Log in")
	want(t, c.Printer("nl").T("signin.title"), "Log in")
}

func TestARegionalFileBuildsOnItsLanguageAndServesOnlyItsRegion(t *testing.T) {
	c := mustLoad(t, files{
		"pt.json":    `{"page.sign_out": "Desconectar"}`,
		"pt_pt.json": `{"field.password": "Palavra-passe"}`,
		"zh-TW.json": `{"field.password": "密碼"}`,
	}.write(t))
	p := c.Printer("pt-PT")
	want(t, p.T("field.password"), "Palavra-passe")
	want(t, p.T("page.sign_out"), "Desconectar")
	want(t, p.T("signin.action"), "Entrar")
	want(t, c.Printer("pt-BR").T("field.password"), "Senha")
	want(t, c.Printer("zh-HK").T("field.password"), "密碼")
	want(t, c.Printer("zh-CN").T("field.password"), "密码")
}

func TestAFileIsReadAsEditorsSaveIt(t *testing.T) {
	const text = "{\r\n\"signin.title\": \"Přihlášení\"\r\n}\r\n"
	utf16, err := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	for _, saved := range []files{
		{"cs.json": "\ufeff" + text},
		{"cs.json": utf16},
		{"CS.JSON": text},
		{"cs.json": text, "._cs.json": "\x00\x05", "cs.json~": "old", "notes.txt": "to do"},
	} {
		want(t, mustLoad(t, saved.write(t)).Printer("cs").T("signin.title"), "Přihlášení")
	}
}

func TestABadFileIsRefusedWithItsNameKeyAndCause(t *testing.T) {
	const shape = `expected one JSON object of "key": "sentence"`
	for text, message := range map[string]string{
		``:                           `line 1: ` + shape,
		`null`:                       shape,
		`[]`:                         shape,
		"{\n\"page.or\": \"of\",\n}": `line 3: ` + shape + `: invalid character '}'`,
		"{}\n{}":                     `line 2: ` + shape,
		"{\n\"page.or\": \"\xf3f\"}": `line 2 is not UTF-8`,
		"{\"page.or\": \"of\",\n\"page.or\": \"en\"}": `line 2: "page.or" is given twice`,
		`{"page": {"or": "of"}}`:                      `line 1: "page" needs a sentence in double quotes`,
		`{"page.or": 1}`:                              `line 1: "page.or" needs a sentence in double quotes`,
		`{"page.or": null}`:                           `line 1: "page.or" is empty`,
		`{"page.or": " "}`:                            `line 1: "page.or" is empty`,
		`{"page.orr": "of"}`:                          `line 1: "page.orr" is not a message key`,
		`{"page.or.one": "of"}`:                       `line 1: "page.or.one" cannot have plural forms`,
		`{"code.resend_in.other": "{count} s"}`:       `line 1: "code.resend_in.other" cannot have plural forms`,
		`{"signin.intro": "Welkom"}`:                  `line 1: "signin.intro" lacks the placeholder {brand}`,
		`{"time.days.other": "dagen"}`:                `line 1: "time.days.other" lacks the placeholder {count}`,
		`{"signin.intro": "Welkom bij {merk}"}`:       `line 1: "signin.intro" has no placeholder {merk}`,
		`{"signin.intro": "Welkom bij {{brand}}"}`: `line 1: "signin.intro" has a brace ` +
			`that is not part of a placeholder`,
	} {
		_, err := Load(files{"nl.json": text}.write(t))
		if err == nil || !strings.HasPrefix(err.Error(), "nl.json: "+message) {
			t.Errorf("%q gives %v, want nl.json: %s", text, err, message)
		}
	}
}

func TestABadlyNamedFileOrMissingFolderIsRefused(t *testing.T) {
	for message, dir := range map[string]string{
		"dutch.json: name the file after its language":          files{"dutch.json": "{}"}.write(t),
		"und.json: name the file after its language":            files{"und.json": "{}"}.write(t),
		"nl.json.txt: name the file after its language":         files{"nl.json.txt": "{}"}.write(t),
		"pt_BR.json: pt-BR.json is also for the language pt-BR": files{"pt-BR.json": "{}", "pt_BR.json": "{}"}.write(t),
		"no-such-folder": filepath.Join(t.TempDir(), "no-such-folder"),
	} {
		if _, err := Load(dir); err == nil || !strings.Contains(err.Error(), message) {
			t.Errorf("got %v, want %s", err, message)
		}
	}
}

func FuzzAnAcceptedFileHoldsOnlySentencesThatCanBeShown(f *testing.F) {
	english := mustRead(f, English)
	known := formsByStem(english)
	f.Add([]byte(`{"signin.intro": "Welkom bij {brand}", "time.days.one": "een dag"}`))
	f.Add([]byte(`{"page.or": [1e999`))
	f.Fuzz(func(t *testing.T, data []byte) {
		own, _ := parseSentences(data, english)
		for key, sentence := range own {
			if stem, _ := splitForm(key); known[stem] == nil || sentence == "" {
				t.Errorf("accepted %q: %q", key, sentence)
			}
		}
	})
}
