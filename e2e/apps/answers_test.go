package apps

// answers has, for each application, what someone who knows it would say to each question that discovery may ask.
var answers = map[string]map[string]string{
	"bookstack": {"users.external_auth_id": "elsewhere"},
	"directus": {
		"accounts": "directus_users.password", "directus_users.status": "active", "directus_users.token": "ignore",
	},
	"ghost":    {"users.status": "active,locked"},
	"mastodon": {"accounts.locked": "ignore", "accounts.memorial": "bars"},
	"redmine":  {"users.status": "1"},
	"vikunja":  {"users.status": "0,1,3", "user_tokens": "1"},
}

// unknownFormats lists the applications whose hashes Relatch cannot make, so that no answer helps.
var unknownFormats = []string{"ctfd"}
