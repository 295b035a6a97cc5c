package envfile

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

func readValue(text string, isSecret bool) (string, error) {
	file := parse(".env", text)
	for _, line := range file {
		if line.Malformed != nil {
			return "", line.Malformed
		}
	}
	line, _ := file.Last("A")
	return line.Value(isSecret)
}

func TestEnvFileKeepsValuesAsWritten(t *testing.T) {
	for text, want := range map[string]string{
		`A=pa$$word$HOME`:                    `pa$$word$HOME`,
		`A=#2f54eb`:                          `#2f54eb`,
		`A = #2f54eb`:                        `#2f54eb`,
		`A=a#b=c\n'd"`:                       `a#b=c\n'd"`,
		`export A = two words  `:             `two words`,
		`A=587 # the port`:                   `587`,
		`A= # none yet`:                      ``,
		`A = # none yet`:                     ``,
		`A=' ${x} #\' # a comment`:           ` ${x} #\`,
		`A="it's \"$5\" \\ \n"`:              `it's "$5" \ \n`,
		"# A=1\n\n  A=2\nA=3":                `3`,
		"A=1\nB=\"one\nA=2\n\"\nC=${A} #x\n": `1`,
	} {
		if got, err := readValue(text, false); got != want || err != nil {
			t.Errorf("%s gives %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestEnvFileRefusesWhatIsUnclearWithoutQuotingIt(t *testing.T) {
	for text, want := range map[string]string{
		`A=hunter2 #1`:            "single quotes",
		`A=hunter2 # 1`:           "single quotes",
		`A= #hunter2`:             "single quotes",
		`A=${hunter2}`:            "not expanded",
		`A="${hunter2}"`:          "not expanded",
		`A=“hunter2”`:             "curly quote",
		"B=1\nA='hunter2":         "A (.env, line 2)",
		`A='hunter2'#s'`:          "quote",
		"A=\"hunter2\nB=1\"":      "closing quote",
		"A=hunter2\xe9":           "line 1 is not UTF-8",
		"\n\nA: hunter2":          "line 3: write a setting as NAME=value",
		"A=first half\n!hunter2=": "line 2",
	} {
		if _, err := readValue(text, true); err == nil || !strings.Contains(err.Error(), want) ||
			strings.Contains(err.Error(), "hunter2") {
			t.Errorf("%s gives %v, want an error with %q", text, err, want)
		}
	}
}

func TestPasswordSurvivesOrIsRefused(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		password := rapid.StringMatching(`[a$#\\={}][a$#\\={} "]{0,8}[a$#\\={}"]`).Draw(t, "password")
		if got, err := readValue("A="+password+"\nB=1\n", true); err == nil && got != password {
			t.Fatalf("bare, it became %q", got)
		}
		if got, err := readValue("A='"+password+"'\nB=1\n", true); err != nil || got != password {
			t.Fatalf("in single quotes, it became %q, %v", got, err)
		}
	})
}

func TestLinesAfterAMalformedOneAreRead(t *testing.T) {
	for _, malformed := range []string{"B", "B: 1", `B="open`, "B='it's'", "B=caf\xe9", "# caf\xe9", "[section]"} {
		file := parse(".env", malformed+"\nA=1\nC=\"2\"")
		line, _ := file.Last("A")
		if got, err := line.Value(true); got != "1" || err != nil || file[0].Malformed == nil {
			t.Errorf("after %q: %q, %v", malformed, got, err)
		}
	}
}

func TestAQuotedValueIsReadBackExactly(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		value := rapid.StringMatching(`([ \t#$\\'"{}“a=]|\$\{|[^\x00\r\n]){0,10}`).Draw(t, "value")
		text := "A=" + Quote(value) + "\nB='1'\n"
		if got, err := readValue(text, true); got != value || err != nil {
			t.Fatalf("%s gives %q, %v", text, got, err)
		}
	})
}

func TestAQuotedLineBreakIsRefusedAndAddsNoLine(t *testing.T) {
	file := parse(".env", "A="+Quote("x'\nB=1\n"))
	if _, err := file[0].Value(false); err == nil || len(file) != 1 {
		t.Errorf("%v, %v", file, err)
	}
}

func FuzzEnvFile(f *testing.F) {
	f.Add("export A = 'x' # y\nB=\"z\\\"\"\n# c\nC=#1 #")
	f.Fuzz(func(t *testing.T, text string) {
		if value, _ := readValue(text, true); strings.Contains(value, "\n") || len(value) > len(text) {
			t.Errorf("%q gives %q", text, value)
		}
	})
}
