package envfile

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

func dotenv(text string) Variables {
	return Variables{all: expandAll(parseDotenv(".env", text), Variables{})}
}

func TestAnApplicationsValuesAreReadAsItsLibraryWould(t *testing.T) {
	t.Setenv("FROM_PROCESS", "outside")
	for _, c := range []struct{ text, want string }{
		{"export A = two words # a comment", "two words"},
		{"A=a#b", "a#b"},
		{"A= # none", ""},
		{"A: value", "value"},
		{`A="x # \"y\"\n" # z`, "x # \"y\"\n"},
		{"A='${B} \\n'\nB=1", `${B} \n`},
		{"A=`it's`", "it's"},
		{"A=\"one\ntwo\"", "one\ntwo"},
		{"A=host=db password='' dbname=app", "host=db password='' dbname=app"},
		{"B=1\nA=${B}$B-${C}\nC=2", "11-2"},
		{"B=\nA=${B:-x}${B-y}${UNSET_NAME:-${FROM_PROCESS}}${B:+z}", "xoutside"},
		{"A=${A:-default}", "default"},
		{"A=${B}\nB=${A}", ""},
		{`A=pa$$word\${B}`, "pa$$word${B}"},
		{"A=null", ""},
		{"A='null'", "null"},
		{"A=1\nA=2", "2"},
		{"what is this\nB=\"open\nC=caf\xe9\nA=1\nA=\xe9\nD=\"x\"", "1"},
	} {
		if got := dotenv(c.text).Get("A"); got != c.want {
			t.Errorf("%q gives %q, want %q", c.text, got, c.want)
		}
	}
}

func TestAnApplicationReadsAQuotedValueAsRelatchDoes(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		value := rapid.StringMatching(`([ #$\\'"{}nB]|\$\{B\}){0,10}`).Draw(t, "value")
		if got := dotenv("B=1\nA=" + Quote(value) + "\n").Get("A"); got != value {
			t.Fatalf("%s gives %q", Quote(value), got)
		}
	})
}

func application(t *testing.T, file string, files map[string]string) Variables {
	t.Helper()
	folder := t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	variables, err := Application(folder, file)
	if err != nil {
		t.Fatal(err)
	}
	return variables
}

func TestLocalOverrulesAndOtherEnvironmentsOnlyAdd(t *testing.T) {
	variables := application(t, "", map[string]string{
		".env":            "\ufeffDB_HOST=db\r\nNAME=shop\r\nTITLE=${NAME}\r\n",
		".env.local":      "NAME=mine",
		".env.production": "NAME=live\nDB_PASSWORD=secret\nSITE=${TITLE}.example",
		".env.example":    "OTHER=1",
	})
	want := []variable{
		{"DB_HOST", "db", ".env"}, {"NAME", "mine", ".env.local"}, {"TITLE", "mine", ".env"},
		{"SITE", "mine.example", ".env.production"},
	}
	if !slices.Equal(variables.all, want) {
		t.Errorf("got %v, want %v", variables.all, want)
	}
	if all := variables.Environments(); len(all) != 2 || all[1].Get("DB_PASSWORD") != "secret" {
		t.Errorf("the environments are %v", all)
	}
}

func TestANamedFileIsReadAlone(t *testing.T) {
	files := map[string]string{".env": "A=1", "app.env": "B=2"}
	variables := application(t, "app.env", files)
	if !slices.Equal(variables.Names(), []string{"B"}) || variables.Place("B") != "app.env" {
		t.Errorf("got %v", variables)
	}
	if names := application(t, "absent.env", files).Names(); names != nil {
		t.Errorf("a missing file has %v", names)
	}
}

func FuzzApplication(f *testing.F) {
	f.Add("export A = \"${B:-${C}}\\n\" # y\nB: $A$A\nC=`x`\nD='")
	f.Fuzz(func(t *testing.T, text string) {
		variables := dotenv(text)
		for _, name := range variables.Names() {
			if len(variables.Get(name)) > len(text)+maxValueLength {
				t.Errorf("%q gives %s %d bytes", text, name, len(variables.Get(name)))
			}
		}
	})
}
