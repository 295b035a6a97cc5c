package accountfile

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/go-json-experiment/json"

	"github.com/relatch/relatch/internal/password/hashes"
)

// row is one account's cells, whatever format they came from.
type row struct {
	line         int
	origin       origin
	cells        [active]cell
	restrictions []cell
	remarks      *remarks
}

// cell has no column if the file has none for its field.
type cell struct {
	column *column
	text   string
}

// skip is the reason why a sound row is left out.
type skip string

func (s skip) Error() string { return string(s) }

func (c cell) invalid(cause error) error {
	if mayBeSecret(c.text) {
		return fmt.Errorf("%s %w", c.column.name, cause)
	}
	return fmt.Errorf("%s %q %w", c.column.name, c.text, cause)
}

func (r *row) reset() { *r = row{restrictions: r.restrictions[:0], remarks: r.remarks} }

func (r *row) note(text string) { r.remarks.note(r.line, text) }

func (r *row) set(c *column, text string) {
	given := cell{c, text}
	if c.field >= active {
		r.remarks.sawFactors = r.remarks.sawFactors || c.field == secondFactor
		if text != "" {
			r.restrictions = append(r.restrictions, given)
		}
		return
	}
	held := &r.cells[c.field]
	if held.text == "" || text != "" && c.rank < held.column.rank {
		given, *held = *held, given
	}
	if given.text != "" && given.text != held.text && c.field <= passwordHash {
		r.note(held.column.name + " read in place of " + given.column.name)
	}
}

// offer fills a field that has no value of its own from a part of another cell.
func (r *row) offer(f field, from field, text string) {
	text = trim(text)
	if r.cells[f].text == "" && text != "" {
		r.cells[f] = cell{r.cells[from].column, text}
	}
}

func (r *row) record(now time.Time) (Record, error) {
	record := Record{Line: r.line}
	var err error
	if record.Disabled, err = r.restricted(now); err != nil {
		return Record{}, err
	}
	if err := r.adaptExport(); err != nil {
		return Record{}, err
	}
	if r.cells[email].text == "" {
		if r.origin != anywhere {
			return Record{}, skip("the account has no email address")
		}
		return Record{}, errors.New("the row has no email address")
	}
	if strings.EqualFold(r.cells[handle].text, r.cells[email].text) {
		r.cells[handle].text = ""
	}
	var first, last string
	for _, part := range [...]struct {
		field field
		parse func(string) (string, error)
		into  *string
	}{
		{email, parseEmail, &record.Email},
		{handle, parseHandle, &record.Handle},
		{fullName, parseName, &record.Name},
		{firstName, parseName, &first},
		{lastName, parseName, &last},
		{phone, parsePhone, &record.Phone},
		{role, parseRole, &record.Role},
		{languageTag, parseLanguage, &record.Language},
	} {
		if c := r.cells[part.field]; c.text != "" {
			if *part.into, err = part.parse(c.text); err != nil {
				return Record{}, c.invalid(err)
			}
		}
	}
	// Beside one half of a name, a column called "Name" is the other half.
	other := r.cells[fullName]
	isBareName := other.text != "" && other.column.key == "name"
	if isBareName && r.origin == anywhere && !strings.Contains(record.Name, first+last) {
		if r.cells[lastName].column == nil {
			record.Name, last = "", record.Name
			r.note(other.column.name + " read as the last name")
		} else if r.cells[firstName].column == nil {
			record.Name, first = "", record.Name
			r.note(other.column.name + " read as the first name")
		}
	}
	if record.Name == "" && first+last != "" {
		if record.Name, err = parseName(first + " " + last); err != nil {
			return Record{}, fmt.Errorf("the name %w", err)
		}
	}
	if record.PasswordHash, err = r.hash(); err != nil {
		return Record{}, err
	}
	return record, nil
}

// restricted says whether the account is disabled, or why it is skipped.
func (r *row) restricted(now time.Time) (bool, error) {
	off := false
	for _, c := range r.restrictions {
		yes, isFlag := parseFlag(c.text)
		switch f := c.column.field; {
		case f == bannedUntil:
			until, err := parseTime(c.text)
			if err != nil {
				return false, c.invalid(err)
			}
			off = off || until.After(now)
		case f == active:
			on, err := parseActive(c.text)
			if err != nil {
				return false, c.invalid(err)
			}
			off = off || !on
		case f == disabled && !isFlag:
			return false, c.invalid(errNotFlag)
		case f == disabled:
			off = off || yes
		case isFlag && !yes, strings.Trim(c.text, "[]{} \t\n") == "":
		case f == deleted:
			return false, skip("the account is deleted")
		case f == anonymous:
			return false, skip("the account is anonymous")
		case f == singleSignOn:
			return false, errSingleSignOn
		case f == secondFactor:
			return false, skip("the account has a second factor (" + c.column.name + "), " +
				"which it would lose here: empty that cell to import it without")
		}
	}
	return off, nil
}

const errSingleSignOn = skip("the account uses single sign-on (SSO)")

// adaptExport brings the ways of Auth0, Clerk and Supabase to the plain columns.
func (r *row) adaptExport() error {
	// An Auth0 id starts with the kind of its connection.
	if kind, _, ok := strings.Cut(r.cells[userID].text, "|"); ok {
		r.origin = max(r.origin, auth0)
		if kind != "auth0" && kind != "email" && kind != "sms" && r.cells[passwordHash].text == "" {
			return errSingleSignOn
		}
	}
	if r.origin == auth0 && r.cells[fullName].text == r.cells[email].text {
		r.cells[fullName].text = "" // its stand-in for a missing name
	}
	r.readIdentifiers()
	r.readMetadata()
	if list := r.cells[verifiedEmails].text; list != "" {
		first, _, several := strings.Cut(list, "|")
		r.offer(email, verifiedEmails, first)
		if several {
			r.note("further addresses left out")
		}
	}
	number := &r.cells[phone].text
	if *number != "" && r.isUnverifiedPhone(*number) {
		*number = ""
		r.note("unverified phone number left out")
	}
	// Supabase keeps E.164 without the plus, and a database role in "role".
	if given := r.cells[role].text; r.origin == supabase || given == "authenticated" {
		if isDigits(wholeNumber(*number)) {
			*number = "+" + *number
		}
		if _, err := parseRole(given); err != nil {
			r.cells[role].text = ""
		}
	}
	return nil
}

func (r *row) isUnverifiedPhone(number string) bool {
	return r.denies(phoneConfirmed) || slices.Contains(strings.Split(r.cells[unverifiedPhones].text, "|"), number)
}

// denies says whether the file has a column for a confirmation, and this row lacks it.
func (r *row) denies(f field) bool {
	c := r.cells[f]
	yes, isFlag := parseFlag(c.text)
	return c.column != nil && (c.text == "" || isFlag && !yes)
}

func (r *row) readIdentifiers() {
	var list []struct {
		Type     string `json:"type"`
		Value    string `json:"value"`
		Verified bool   `json:"verified"`
	}
	if !readNested(r, identifiers, &list) {
		return
	}
	for _, id := range list {
		switch {
		case id.Type == "email":
			r.offer(email, identifiers, id.Value)
		case id.Type == "username":
			r.offer(handle, identifiers, id.Value)
		case id.Type == "phone_number" && id.Verified:
			r.offer(phone, identifiers, id.Value)
		}
	}
}

// readMetadata takes only a name: people write their own metadata, so it must grant nothing.
func (r *row) readMetadata() {
	if r.cells[fullName].text != "" || r.cells[firstName].text != "" || r.cells[lastName].text != "" {
		return
	}
	var data struct {
		FullName    string `json:"full_name"`
		Name        string `json:"name"`
		DisplayName string `json:"display_name"`
		FirstName   string `json:"first_name"`
		LastName    string `json:"last_name"`
	}
	if readNested(r, metadata, &data) {
		name := cmp.Or(data.FullName, data.Name, data.DisplayName, data.FirstName+" "+data.LastName)
		r.offer(fullName, metadata, name)
	}
}

func readNested[T any](r *row, f field, into *T) bool {
	c := r.cells[f]
	if c.text == "" {
		return false
	}
	err := json.Unmarshal([]byte(strings.ReplaceAll(c.text, "\u00A0", " ")), into)
	if err != nil {
		r.note("unreadable " + c.column.name + " left out")
	}
	return err == nil
}

func (r *row) hash() (string, error) {
	c := r.cells[passwordHash]
	if c.text == "" {
		c = r.cells[password]
	}
	if c.text == "" {
		return "", nil
	}
	_, err := hashes.Recognise(c.text)
	if err == nil && strings.ContainsFunc(c.text, func(r rune) bool { return r < ' ' || r > '~' }) {
		err = errors.New("it holds a line break or another stray character")
	}
	switch {
	case err != nil && c.column.field == password:
		r.note(c.column.name + " left out, since it is no known hash and plain passwords are not imported")
		return "", nil
	case err != nil:
		return "", fmt.Errorf("%s cannot be used (%w): empty the cell to import the account without a password",
			c.column.name, err)
	case r.denies(emailConfirmed):
		// Anyone may have signed up with this address, and Supabase would not let them in.
		r.note("password of an unconfirmed address left out")
		return "", nil
	}
	return c.text, nil
}
