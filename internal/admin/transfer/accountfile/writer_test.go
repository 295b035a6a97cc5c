package accountfile

import (
	"encoding/csv"
	"io"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

func export(t rapid.TB, records []Record, withHashes bool) string {
	t.Helper()
	var file strings.Builder
	w := NewWriter(&file, withHashes)
	for _, r := range records {
		if err := w.Write(r); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Flush(); err != nil {
		t.Fatal(err)
	}
	return file.String()
}

func TestExportHoldsHashesOnlyOnRequest(t *testing.T) {
	const want = "email,handle,name,phone,role,language,active\n" +
		"Soren@Example.com,soren,Søren Müller,'+4520123456,owner,da,true\n"
	if got := export(t, plainRecords[:1], false); got != want {
		t.Errorf("got %q", got)
	}
}

func TestFailedExportIsReported(t *testing.T) {
	reader, closed := io.Pipe()
	reader.Close()
	if err := NewWriter(closed, false).Flush(); err == nil {
		t.Error("no error")
	}
}

func TestNeutraliseGuardsOnlyWhatCouldBeAFormula(t *testing.T) {
	for _, cell := range []string{"=1+1", "+1", "-1", "@SUM(A1)", "\tx", "\rx", " =1", "＝1", "'x"} {
		if got := Neutralise(cell); got != "'"+cell {
			t.Errorf("%q gave %q", cell, got)
		}
	}
	for _, cell := range []string{"", "Ana", "a=b", "ana@example.com"} {
		if got := Neutralise(cell); got != cell {
			t.Errorf("%q gave %q", cell, got)
		}
	}
}

func TestExportHoldsNoFormulaAndImportsToTheSameRecords(t *testing.T) {
	record := rapid.Custom(func(t *rapid.T) Record {
		return Record{
			Email:  rapid.StringMatching(`[aZø'=+|-]{1,4}@(example|Bücher\.example)\.com`).Draw(t, "email"),
			Handle: rapid.StringMatching(`[aZ7é_+-]{0,4}|null`).Draw(t, "handle"),
			Name: strings.TrimSpace(rapid.StringMatching(`[aÉ李 '"=+@,;|\\{-]{0,8}|'?NULL|\\N|="a"`).
				Draw(t, "name")),
			Phone:    rapid.StringMatching(`(\+[2-9][0-9]{6,14})?`).Draw(t, "phone"),
			Role:     rapid.SampledFrom([]string{"", "owner", "member"}).Draw(t, "role"),
			Language: rapid.SampledFrom([]string{"", "no", "pt-BR", "zh-Hant"}).Draw(t, "language"),
			PasswordHash: rapid.SampledFrom([]string{
				"",
				sampleHash,
				"$argon2id$v=19$m=19456,t=2,p=1$" + strings.Repeat("A", 22) + "$" + strings.Repeat("A", 43),
			}).Draw(t, "hash"),
			Disabled: rapid.Bool().Draw(t, "disabled"),
		}
	})
	testenv.Property(t, func(t *rapid.T) {
		records := rapid.SliceOf(record).Draw(t, "records")
		file := export(t, records, true)
		if got := read(file); !slices.Equal(got.records, records) {
			t.Fatalf("%s\ngave %+v\n%q", file, got.records, got.events)
		}
		rows, err := csv.NewReader(strings.NewReader(file)).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		for _, cell := range slices.Concat(rows...) {
			if strings.IndexAny(cell, "=+-@") == 0 {
				t.Fatalf("formula %q", cell)
			}
		}
	})
}
