package site_test

import (
	"fmt"
	"testing"

	"pgregory.net/rapid"

	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
	"github.com/relatch/relatch/internal/testkit/testenv"
)

func TestPublicURLsGiveOneFormOfLink(t *testing.T) {
	for typed, want := range map[string]string{
		"https://ID.example.com:443/":  "https://id.example.com/sign-in",
		"https://example.com/account/": "https://example.com/account/sign-in",
		" http://[::1]:8080":           "http://[::1]:8080/sign-in",
		"https://bücher.example:8443":  "https://xn--bcher-kva.example:8443/sign-in",
	} {
		if u, err := site.ParseURL(typed); err != nil || u.Link(sitepath.SignIn) != want {
			t.Errorf("%q: %s, %v", typed, u.Link(sitepath.SignIn), err)
		}
	}
	for _, typed := range []string{
		"", "id.example.com", "ftp://example.com", "https://u:p@example.com", "https://example.com/?a=1",
		"https://example.com/../x", "https://example.com//x", "https://example.com:99999", "https://exa mple.com",
	} {
		if _, err := site.ParseURL(typed); err == nil {
			t.Errorf("%q was taken", typed)
		}
	}
}

func TestEveryBrandColourGivesReadableText(t *testing.T) {
	testenv.Property(t, func(t *rapid.T) {
		c := site.Colour(fmt.Sprintf("#%06x", rapid.IntRange(0, 1<<24-1).Draw(t, "colour")))
		for _, pair := range [][2]site.Colour{
			{c.Ink(), c},
			{c.ReadableOn("#eef0f4"), "#eef0f4"},
			{c.ReadableOn("#23272f"), "#23272f"},
		} {
			if got := pair[0].Contrast(pair[1]); got < 4.5 {
				t.Fatalf("%s on %s has contrast %.2f", pair[0], pair[1], got)
			}
		}
	})
}

func TestAWrongSettingIsNamed(t *testing.T) {
	for field, s := range map[string]site.Settings{
		"brand":        {Brand: "two\nlines"},
		"colour":       {Colour: "red;}"},
		"privacyUrl":   {PrivacyURL: "javascript:alert(1)"},
		"supportEmail": {SupportEmail: "a@b.c, d@e.f"},
		"timeZone":     {TimeZone: "Mars/Olympus"},
		"linkTemplate": {LinkTemplate: "https://example.com/reset"},
		"origins":      {Origins: []string{"https://example.com/"}},
		"sms":          {SMS: "yes"},
	} {
		if err := s.Validate(); err == nil || apperr.From(err).Field != field {
			t.Errorf("%s: %v", field, err)
		}
	}
}

func TestALogoIsKnownByItsBytesAndBounded(t *testing.T) {
	png := []byte("\x89PNG\r\n\x1a\n")
	if logo, err := site.ParseLogo(png); err != nil || logo.MediaType != "image/png" {
		t.Errorf("got %+v, %v", logo.LogoRef, err)
	}
	for _, data := range [][]byte{[]byte("<html>"), nil, append(png, make([]byte, site.MaxLogoSize)...)} {
		if _, err := site.ParseLogo(data); err == nil {
			t.Errorf("%.10q was taken", data)
		}
	}
}
