package locale

import (
	"strings"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/internal/testkit/testenv"
)

func TestTheFirstWishThatCanBeMetPicksTheLanguage(t *testing.T) {
	c := mustLoad(t, "")
	for _, test := range []struct {
		want   string
		wishes []string
	}{
		{"en", nil},
		{"en", []string{"", "nl", "not a language"}},
		{"de", []string{"de", "fr"}},
		{"fr", []string{"", "nl", "fr", "de"}},
		{"de", []string{"DE-at"}},
		{"pt", []string{"pt-BR"}},
		{"pt", []string{"pt_PT"}},
		{"es", []string{"es-419"}},
		{"ar", []string{"ar-EG"}},
		{"zh", []string{"zh-Hans-CN"}},
		{"zh", []string{"zh-TW", "de"}},
		{"zh", []string{"zh-HK,en;q=0.5"}},
		{"en", []string{"en-GB,de;q=0.8", "fr"}},
		{"de", []string{"de-CH, en;q=0.9"}},
		{"fr", []string{"nl-BE,nl;q=0.9,fr;q=0.8,en;q=0.7"}},
		{"ja", []string{"de;q=0.2, ja;q=0.9"}},
		{"fr", []string{"de;q=0", "fr"}},
		{"fr", []string{"*", "fr"}},
		{"fr", []string{"und", "fr"}},
		{"fr", []string{"sw", "fr"}}, // not English, which the matcher suggests for Swahili
		{"de", []string{"xx-nonsense-tag!,es;q=high,,de;q=0.5"}},
		{"de", []string{"de" + strings.Repeat(",nl;q=0.1", 5000)}},
		{"fr", []string{strings.Repeat("de-", 5000), "fr"}},
	} {
		if got := c.Printer(test.wishes...).Language(); got != test.want {
			t.Errorf("%.60q gives %s, want %s", test.wishes, got, test.want)
		}
	}
}

func TestHasKnowsOnlyLanguagesOnOffer(t *testing.T) {
	c := mustLoad(t, "")
	for tag, want := range map[string]bool{
		"en":    true,
		"pt-BR": true,
		"zh-TW": true,
		"":      false,
		"nl":    false,
		"sw":    false,
		"de!":   false,
	} {
		if c.Has(tag) != want {
			t.Errorf("Has(%q) is not %v", tag, want)
		}
	}
}

func TestOfTheBuiltInLanguagesOnlyArabicRunsRightToLeft(t *testing.T) {
	c := mustLoad(t, "")
	for _, name := range shipped {
		if got := c.Printer(name).Direction(); (got == "rtl") != (name == "ar") {
			t.Errorf("%s runs %s", name, got)
		}
	}
}

func TestADurationIsRoundedUpAndSpelledInTheRightForm(t *testing.T) {
	const day = 24 * time.Hour
	c := mustLoad(t, "")
	for _, test := range []struct {
		language string
		d        time.Duration
		want     string
	}{
		{"en", 0, "0 seconds"},
		{"en", time.Millisecond, "1 second"},
		{"en", 59 * time.Second, "59 seconds"},
		{"en", 59*time.Second + 1, "1 minute"},
		{"en", 61 * time.Second, "2 minutes"},
		{"en", time.Hour - time.Second, "1 hour"},
		{"en", 90 * time.Minute, "90 minutes"},
		{"en", day, "24 hours"},
		{"en", 36 * time.Hour, "36 hours"},
		{"en", 7 * day, "7 days"},
		{"de", time.Hour, "1 Stunde"},
		{"de", 7 * day, "7 Tagen"},
		{"fr", 0, "0 seconde"},
		{"ja", 10 * time.Minute, "10分間"},
		{"ar", time.Minute, "دقيقة واحدة"},
		{"ar", 2 * time.Minute, "دقيقتين"},
		{"ar", 10 * time.Minute, "10 دقائق"},
		{"ar", 15 * day, "15 يومًا"},
		{"ar", 100 * day, "100 يوم"},
	} {
		if got := c.Printer(test.language).Duration(test.d); got != test.want {
			t.Errorf("%v in %s is %q, want %q", test.d, test.language, got, test.want)
		}
	}
}

func TestSayFillsCountAndWaitOrFallsBack(t *testing.T) {
	c := mustLoad(t, "")
	for _, test := range []struct {
		language string
		text     Text
		want     string
	}{
		{
			"en",
			Text{Key: "error.too_many_requests", Wait: time.Hour},
			"Too many reset requests. Please try again in 1 hour.",
		},
		{
			"de",
			Text{Key: "error.resend_too_soon", Wait: 30 * time.Second},
			"Sie können in 30 Sekunden eine weitere Nachricht anfordern.",
		},
		{"ar", Text{Key: "rule.length", Count: 8}, "ما لا يقل عن 8 أحرف"},
		{"ar", Text{Key: "rule.length", Count: 12}, "ما لا يقل عن 12 حرفًا"},
		{"de", Text{Key: "refused.by_a_plugin", Fallback: "The directory said no."}, "The directory said no."},
		{"de", Text{Key: "no.such_key"}, "no.such_key"},
	} {
		if got := c.Printer(test.language).Say(test.text); got != test.want {
			t.Errorf("%s in %s is %q, want %q", test.text.Key, test.language, got, test.want)
		}
	}
}

func TestFillReplacesOnlyThePlaceholdersThatItIsGiven(t *testing.T) {
	for sentence, want := range map[string]string{
		"{a}{b} {a}": "{b}2 {b}",
		"{c} {b}":    "{c} 2",
		"{{b}}":      "{2}",
		"} {b} {b":   "} 2 {b",
		"{odd}":      "{odd}",
	} {
		if got := Fill(sentence, "a", "{b}", "b", "2", "odd"); got != want {
			t.Errorf("%q gives %q, want %q", sentence, got, want)
		}
	}
}

func TestFillLeavesAnyValueAsItIs(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		value := rapid.StringMatching(`(\{a\}|\{b\}|[{}ab%$\\]){0,6}`)
		a, b := value.Draw(t, "a"), value.Draw(t, "b")
		if got, want := Fill("<{a}|{b}>", "a", a, "b", b), "<"+a+"|"+b+">"; got != want {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}

func FuzzAnyHeaderGivesALanguageOnOffer(f *testing.F) {
	c := mustLoad(f, "")
	f.Add("de-CH, en;q=0.9,*;q=0")
	f.Add("zh-Hant-u-co-pinyin;q=NaN,x-a")
	f.Fuzz(func(t *testing.T, header string) {
		if got := c.Printer(header, "fr").Language(); !c.Has(header) && got != "fr" {
			t.Errorf("%q is not on offer, yet gives %s", header, got)
		}
	})
}
