package accountfile

import (
	"strconv"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// field is what a column means.
type field int

const (
	ignored field = iota

	// One text each.
	email
	handle
	fullName
	firstName
	lastName
	phone
	role
	languageTag
	passwordHash

	// What exports say about the fields above.
	password
	userID
	identifiers
	metadata
	verifiedEmails
	emailConfirmed
	phoneConfirmed
	unverifiedPhones

	// Restrictions. Every column of these counts, not only the best named.
	active
	disabled
	bannedUntil
	deleted
	anonymous
	singleSignOn
	secondFactor
)

// origin is the product that wrote a file, as far as its columns tell.
type origin int

const (
	anywhere origin = iota
	auth0
	clerk
	supabase
)

func (o origin) String() string { return [...]string{"", "Auth0", "Clerk", "Supabase"}[o] }

type column struct {
	// name is as the file spells it, made fit to show, and key as it is compared.
	name, key string
	field     field
	// rank orders the columns of one field; the lowest with a value is read.
	rank   int
	origin origin
}

// isImported is false for ids too, which are only looked at.
func (c column) isImported() bool { return c.field != ignored && c.field != userID }

var knownColumns = sync.OnceValue(func() map[string]column {
	known := map[string]column{}
	for f, keys := range map[field]string{
		email: `email primaryemailaddress emailaddress primaryemail useremail loginemail accountemail owneremail
			workemail contactemail emailid emailaddr emails emailaddresses email1 email1value mail mailaddress
			emailadresse mailadresse emailadres adresseemail adressemail
			courriel adressecourriel correo correoelectronico epost`,
		handle: `handle username userhandle userlogin login loginname screenname
			benutzername nomdutilisateur nombredeusuario`,
		fullName:  "name fullname displayname contactname ownername nomcomplet nombrecompleto",
		firstName: "firstname givenname forename first fname ownerfirstname vorname prenom nombre",
		lastName:  "lastname familyname surname last lname ownerlastname nachname nomdefamille nom apellidos apellido",
		phone: `phone primaryphonenumber phonenumber mobile mobilephone mobilenumber mobilephonenumber cell cellphone
			ownerphone phoneno telephone telephonenumber tel telefon telefonnummer telefono`,
		role:         "role userrole accountrole rolle rol",
		languageTag:  "language preferredlanguage languagecode locale lang sprache langue idioma",
		passwordHash: "passwordhash passworddigest encryptedpassword hashedpassword passhash pwhash userpass",

		password:         "password hash",
		userID:           "userid id",
		identifiers:      "identifiers",
		metadata:         "rawusermetadata usermetadata",
		verifiedEmails:   "verifiedemailaddresses",
		emailConfirmed:   "emailconfirmedat",
		phoneConfirmed:   "phoneconfirmedat phoneverified phonenumberverified",
		unverifiedPhones: "unverifiedphonenumbers",

		active:       "active isactive enabled isenabled accountenabled status accountstatus aktiv actif activo",
		disabled:     "disabled isdisabled banned isbanned blocked isblocked suspended inactive deactivated gesperrt",
		bannedUntil:  "banneduntil",
		deleted:      "deletedat deleted isdeleted",
		anonymous:    "isanonymous",
		singleSignOn: "isssouser identities0issocial",
		secondFactor: `totpsecret otpsecret totpenabled twofactorenabled twofactorsecret
			mfaenabled mfa 2fa multifactor multifactor0 mfafactors factors`,
	} {
		for rank, key := range strings.Fields(keys) {
			known[key] = column{field: f, rank: rank}
		}
	}
	for o, keys := range map[origin]string{
		auth0: `identifiers passwordsetdate loginscount multifactor multifactor0
			identities0connection identities0issocial`,
		clerk:    "primaryemailaddress passwordhasher",
		supabase: "aud rawusermetadata rawappmetadata isssouser emailconfirmedat phoneconfirmedat",
	} {
		for key := range strings.FieldsSeq(keys) {
			c := known[key]
			c.origin = o
			known[key] = c
		}
	}
	return known
})

// findColumn compares names without case, accents, punctuation or a remark in brackets.
func findColumn(name string) column {
	bare, _, _ := strings.Cut(name, "(")
	key := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '@' {
			return unicode.ToLower(r)
		}
		return -1
	}, norm.NFKD.String(bare))
	c := knownColumns()[key]
	c.key, c.name = key, "(long name)"
	if !mayBeSecret(name) {
		quoted := strconv.Quote(name)
		c.name = quoted[1 : len(quoted)-1]
	}
	return c
}

// mayBeSecret says whether a text could be a hash or key in the wrong column, and so must not be shown.
func mayBeSecret(text string) bool {
	if len(text) > 80 || strings.Contains(text, "$") {
		return true
	}
	for word := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(" @_-.", r) }) {
		mixed := strings.ContainsAny(word, "0123456789") && strings.ContainsFunc(word, unicode.IsLetter)
		if len(word) >= 24 || len(word) >= 16 && mixed {
			return true
		}
	}
	return false
}
