package supabase

import "github.com/go-json-experiment/json/jsontext"

// fields holds what the calls take. Each sets only its own.
type fields struct {
	Email    string        `json:"email,omitzero"`
	Phone    string        `json:"phone,omitzero"`
	Password string        `json:"password,omitzero"`
	Confirm  bool          `json:"email_confirm,omitzero"`
	App      appChange     `json:"app_metadata,omitzero"`
	Profile  profileChange `json:"user_metadata,omitzero"`
}

// appChange is merged into app_metadata, which users can read but not write.
type appChange struct {
	ForceReset   jsontext.Value `json:"force_password_reset,omitzero"`
	Stamp        string         `json:"password_stamp,omitzero"`
	RevokedStamp jsontext.Value `json:"revoked_stamp,omitzero"`
}

// profileChange is merged into user_metadata, which users can also write.
type profileChange struct {
	ForceReset jsontext.Value `json:"force_password_reset,omitzero"`
	FullName   string         `json:"full_name,omitzero"`
	FirstName  string         `json:"first_name,omitzero"`
	LastName   string         `json:"last_name,omitzero"`
	City       string         `json:"city,omitzero"`
	Role       string         `json:"role,omitzero"`
}

var (
	flagged = jsontext.Value("true")
	// removed deletes a key of the metadata.
	removed = jsontext.Value("null")
)

// setForceReset writes the forced-change flag, and its copy for applications that read user_metadata.
func (f *fields) setForceReset(value jsontext.Value) {
	f.App.ForceReset = value
	f.Profile.ForceReset = value
}
