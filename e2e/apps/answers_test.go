package apps

// answers has, for each application, what someone who knows it would say to each question that discovery may ask.
var answers = map[string]map[string]string{
	"bookstack": {"users.external_auth_id": "elsewhere"},
	"directus": {
		"accounts": "directus_users.password", "directus_users.status": "active", "directus_users.token": "ignore",
	},
	"ghost":         {"users.status": "active,locked"},
	"gotosocial":    {"tokens": "read"},
	"keycloak":      {"offline_user_session": "ends"},
	"listmonk":      {"users.type": "user", "users.password_login": "allows"},
	"mastodon":      {"accounts.locked": "ignore", "accounts.memorial": "bars"},
	"pterodactyl":   {"users.external_id": "ignore", "recovery_tokens": "ignore"},
	"redmine":       {"users.status": "1"},
	"ruoyi-vue":     {"sys_user.status": "0", "sys_user.del_flag": "0"},
	"tolgee":        {"user_account.is_initial_user": "ignore"},
	"vikunja":       {"users.status": "0,1,3", "user_tokens": "1"},
	"yii2-advanced": {"user.status": "10"},
}

// unknownFormats lists the applications whose hashes Relatch cannot make, so that no answer helps.
var unknownFormats = []string{"blitz", "ctfd", "guacamole"}
