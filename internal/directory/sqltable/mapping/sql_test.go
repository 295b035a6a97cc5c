package mapping

import (
	"slices"
	"strings"
	"testing"
)

// marked has each parameter that was found in angle brackets.
var marked = []string{
	"DELETE FROM a WHERE b = <id>",
	"update a set b = <hash>, c = <salt>, d = <now> where e in (<email>,<handle>,<id>,<id>)",
	"DELETE FROM a WHERE b::text = <id>::text AND c ? 'd' AND e ?| array['f']",
	`DELETE FROM "a:id;" WHERE b = 'it''s :id; "' AND ` + "`c:id'` = <id>",
	"-- it's :id;\n/* \"or :this;\n */ DELETE FROM a WHERE b = <id> -- :id",
	"WITH gone AS (SELECT <id>) DELETE FROM a WHERE b = '--' OR c = <email> OR d = '/*'",
}

var unmark = strings.NewReplacer("<", ":", ">", "")

func spellWith(s SQL, before, after string) string {
	text := s.Pieces[0]
	for i, p := range s.Parameters {
		text += before + string(p) + after + s.Pieces[i+1]
	}
	return text
}

func TestParametersCountOnlyOutsideQuotesCommentsAndCasts(t *testing.T) {
	for _, want := range marked {
		s, err := ParseStatement(" " + unmark.Replace(want) + ";\n")
		if err != nil {
			t.Errorf("%s: %v", want, err)
		} else if got := spellWith(s, "<", ">"); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestSQLThatCouldCommitOrReachEveryAccountIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"":                                        "must begin with",
		"COMMIT":                                  "must begin with",
		"/* DELETE */ TRUNCATE a -- :id":          "must begin with",
		"CALL sign_out(:id)":                      "must begin with",
		"DELETE FROM a WHERE b = :id; COMMIT":     "one statement only",
		"DELETE FROM a":                           "must name the account",
		"DELETE FROM a WHERE b < :now":            "must name the account",
		"DELETE FROM a -- WHERE b = :id":          "must name the account",
		"DELETE FROM a WHERE b = ':id'":           "must name the account",
		"DELETE FROM a /* WHERE b = :id":          "not closed",
		"DELETE FROM `a WHERE b = :id":            "not closed",
		`DELETE FROM a WHERE b = 'it\'s' AND :id`: "not closed",
		"DELETE FROM a WHERE b = :user_id":        "no parameter :user_id",
	} {
		if _, err := ParseStatement(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}

func FuzzSQL(f *testing.F) {
	for _, text := range marked {
		f.Add(unmark.Replace(text))
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := ParseStatement(text)
		if err != nil {
			return
		}
		if len(s.Parameters) == 0 || spellWith(s, ":", "") != s.Text {
			t.Fatalf("%q is split into %q and %q", s.Text, s.Pieces, s.Parameters)
		}
		if again, err := ParseStatement(s.Text); err != nil || !slices.Equal(again.Pieces, s.Pieces) {
			t.Fatalf("%q is read again as %q, %v", s.Text, again.Pieces, err)
		}
	})
}
