package site

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // time zones must work where the system has none
	"unicode"
	"unicode/utf8"

	"github.com/relatch/relatch/account"
	"github.com/relatch/relatch/internal/apperr"
)

// Delivery says which secrets a reset mail holds.
type Delivery string

// The kinds of [Delivery].
const (
	LinkAndCode Delivery = "both"
	LinkOnly    Delivery = "link"
	CodeOnly    Delivery = "code"
)

// Settings are what a site may choose. Zero fields are inherited.
type Settings struct {
	Brand        string `json:"brand,omitzero"`
	Colour       Colour `json:"colour,omitzero"`
	PrivacyURL   string `json:"privacy_url,omitzero"`
	SupportEmail string `json:"support_email,omitzero"`
	Language     string `json:"language,omitzero"`
	TimeZone     string `json:"time_zone,omitzero"`

	// The next four name one application, so no site inherits them.

	// SignInURL is the application's own sign-in page, where people go after a reset.
	SignInURL string `json:"sign_in_url,omitzero"`
	// AppURL is where people go once signed in here.
	AppURL string `json:"app_url,omitzero"`
	// LinkTemplate replaces the mailed reset link. It holds {token}.
	LinkTemplate string `json:"link_template,omitzero"`
	// Origins may call the JSON API from a browser.
	Origins []string `json:"origins,omitzero"`

	Delivery Delivery `json:"delivery,omitzero"`
	// RealHints shows the masked address behind a handle.
	RealHints Switch `json:"real_hints,omitzero"`
	// InvitePassword puts a temporary password in invitations.
	InvitePassword Switch `json:"invite_password,omitzero"`
	// PhonePasswords lets an admin see a temporary password, to read it out.
	PhonePasswords Switch `json:"phone_passwords,omitzero"`

	MagicLinks    Switch `json:"magic_links,omitzero"`
	RecoveryCodes Switch `json:"recovery_codes,omitzero"`
	Passkeys      Switch `json:"passkeys,omitzero"`
	SMS           Switch `json:"sms,omitzero"`
	// SMSCountries are the ISO 3166 codes of the countries that texts may go to.
	SMSCountries []string `json:"sms_countries,omitzero"`
	SMSDailyCap  int      `json:"sms_daily_cap,omitzero"`

	Wording []Wording `json:"wording,omitzero"`
}

// Wording replaces parts of one kind of mail in one language. Empty parts stay as they are.
type Wording struct {
	Mail     string `json:"mail"`
	Language string `json:"language"`
	Subject  string `json:"subject,omitzero"`
	Intro    string `json:"intro,omitzero"`
	Closing  string `json:"closing,omitzero"`
}

// Over fills the inheritable zero fields from d.
func (s Settings) Over(d Settings) Settings {
	s.Brand = cmp.Or(s.Brand, d.Brand)
	s.Colour = cmp.Or(s.Colour, d.Colour)
	s.PrivacyURL = cmp.Or(s.PrivacyURL, d.PrivacyURL)
	s.SupportEmail = cmp.Or(s.SupportEmail, d.SupportEmail)
	s.Language = cmp.Or(s.Language, d.Language)
	s.TimeZone = cmp.Or(s.TimeZone, d.TimeZone)
	s.Delivery = cmp.Or(s.Delivery, d.Delivery)
	s.RealHints = cmp.Or(s.RealHints, d.RealHints)
	s.InvitePassword = cmp.Or(s.InvitePassword, d.InvitePassword)
	s.PhonePasswords = cmp.Or(s.PhonePasswords, d.PhonePasswords)
	s.MagicLinks = cmp.Or(s.MagicLinks, d.MagicLinks)
	s.RecoveryCodes = cmp.Or(s.RecoveryCodes, d.RecoveryCodes)
	s.Passkeys = cmp.Or(s.Passkeys, d.Passkeys)
	s.SMS = cmp.Or(s.SMS, d.SMS)
	s.SMSDailyCap = cmp.Or(s.SMSDailyCap, d.SMSDailyCap)
	if len(s.SMSCountries) == 0 {
		s.SMSCountries = d.SMSCountries
	}
	return s
}

// WithApplication fills the zero fields that [Settings.Over] leaves alone.
func (s Settings) WithApplication(d Settings) Settings {
	s.SignInURL = cmp.Or(s.SignInURL, d.SignInURL)
	s.AppURL = cmp.Or(s.AppURL, d.AppURL)
	s.LinkTemplate = cmp.Or(s.LinkTemplate, d.LinkTemplate)
	if len(s.Origins) == 0 {
		s.Origins = d.Origins
	}
	return s
}

// Over fills the zero fields from d.
func (s OrgSettings) Over(d OrgSettings) OrgSettings {
	return OrgSettings{
		Policy:        s.Policy.Over(d.Policy),
		PwnedCheck:    cmp.Or(s.PwnedCheck, d.PwnedCheck),
		FirstPassword: cmp.Or(s.FirstPassword, d.FirstPassword),
	}
}

// Location returns the site's time zone, or UTC.
func (s Settings) Location() *time.Location {
	if zone, err := time.LoadLocation(s.TimeZone); err == nil {
		return zone
	}
	return time.UTC
}

var countryForm = regexp.MustCompile(`^[A-Z]{2}$`)

type check struct {
	field string
	ok    bool
	want  string
}

func firstFailure(checks ...check) error {
	for _, c := range checks {
		if !c.ok {
			return apperr.Invalid(c.field, c.want)
		}
	}
	return nil
}

func switchCheck(field string, s Switch) check {
	return check{field, s == Inherit || s == On || s == Off, `Use "on" or "off", or leave it empty to inherit.`}
}

// Validate returns a [*apperr.Error] that names the first wrong field as the
// admin API spells it. Language and wording need the catalogue, and are checked by its holder.
func (s Settings) Validate() error {
	const wantURL = "Enter a whole address that starts with https:// or http://."
	deliveries := []Delivery{"", LinkAndCode, LinkOnly, CodeOnly}
	return firstFailure(
		check{"brand", IsLine(s.Brand, 80), "The brand name must be one line of up to 80 characters."},
		check{"colour", s.Colour == "" || s.Colour.valid(), "Write the colour as six hex digits, such as #1d4ed8."},
		check{"privacyUrl", s.PrivacyURL == "" || isWebURL(s.PrivacyURL), wantURL},
		check{"supportEmail", s.SupportEmail == "" || isBareEmail(s.SupportEmail), "Enter one email address."},
		check{"timeZone", isTimeZone(s.TimeZone), "Enter a time zone by its IANA name, such as America/Edmonton."},
		check{"signInUrl", s.SignInURL == "" || isWebURL(s.SignInURL), wantURL},
		check{"appUrl", s.AppURL == "" || isWebURL(s.AppURL), wantURL},
		check{
			field: "linkTemplate",
			ok:    s.LinkTemplate == "" || isLinkTemplate(s.LinkTemplate),
			want:  "Enter a whole address with {token} in it once.",
		},
		check{
			field: "origins",
			ok:    len(s.Origins) <= 50 && areOrigins(s.Origins),
			want:  "List up to 50 origins such as https://app.example.com, in lower case and without a path.",
		},
		check{"delivery", slices.Contains(deliveries, s.Delivery), "Choose both, link or code."},
		check{"smsCountries", areCountries(s.SMSCountries), "List countries by two capital letters, such as CA."},
		check{"smsDailyCap", s.SMSDailyCap >= 0, "The daily cap cannot be negative."},
		switchCheck("realHints", s.RealHints),
		switchCheck("invitePassword", s.InvitePassword),
		switchCheck("phonePasswords", s.PhonePasswords),
		switchCheck("magicLinks", s.MagicLinks),
		switchCheck("recoveryCodes", s.RecoveryCodes),
		switchCheck("passkeys", s.Passkeys),
		switchCheck("sms", s.SMS),
	)
}

// isBareEmail reports whether text is one address with nothing around it.
func isBareEmail(text string) bool {
	who, err := account.ParseIdentifier(text)
	return err == nil && who.IsEmail() && who.String() == text
}

func isTimeZone(name string) bool {
	_, err := time.LoadLocation(name)
	return err == nil && name != "Local"
}

func isLinkTemplate(text string) bool {
	return strings.Count(text, "{token}") == 1 && isWebURL(text)
}

func areOrigins(list []string) bool {
	return !slices.ContainsFunc(list, func(origin string) bool { return origin == "" || OriginOf(origin) != origin })
}

func areCountries(list []string) bool {
	return !slices.ContainsFunc(list, func(country string) bool { return !countryForm.MatchString(country) })
}

// Validate is like [Settings.Validate].
func (s OrgSettings) Validate() error {
	if err := s.Policy.Validate(); err != nil {
		return apperr.Invalid("policy", "Check the password policy: "+err.Error()+".")
	}
	return firstFailure(switchCheck("pwnedCheck", s.PwnedCheck), switchCheck("firstPassword", s.FirstPassword))
}

// IsLine reports whether text is valid, has at most limit characters, and has no control character.
func IsLine(text string, limit int) bool {
	return utf8.ValidString(text) &&
		utf8.RuneCountInString(text) <= limit &&
		!strings.ContainsFunc(text, unicode.IsControl)
}
