package sqltable

import "github.com/relatch/relatch/internal/password/hashes"

func django() preset {
	p := preset{
		name: "django", signature: []string{"password", "last_login"},
		hash: "django-pbkdf2-sha256", follows: []string{"django-argon2", "django-bcrypt-sha256", "django-scrypt"},
		table: "auth_user", id: "id", email: "email", password: "password", handle: "username",
		fullName: []string{"first_name", "last_name"}, active: []flag{{column: "is_active"}},
		sessionsFollowHash: true,
		related: []rows{
			byUser("authtoken_token", tokenRows), byUser("knox_authtoken", tokenRows),
			{table: "axes_accessattempt", purpose: resetRows, where: []field{{"username", accountHandle}}},
			byUser("mfa_authenticator", secondFactorRows),
			byUser("token_blacklist_outstandingtoken", survivingRows), byUser("oauth2_provider_refreshtoken", survivingRows),
		},
		onCreate: []field{{"is_active", yes}, {"is_staff", no}, {"is_superuser", no}, {"date_joined", now}},
	}
	for _, table := range []string{"otp_totp_totpdevice", "otp_hotp_hotpdevice", "otp_email_emaildevice", "otp_static_staticdevice", "two_factor_phonedevice"} {
		devices := byUser(table, secondFactorRows)
		devices.holds = "confirmed"
		p.related = append(p.related, devices)
	}
	return p
}

func devise() preset {
	return preset{
		name: "devise", signature: []string{"encrypted_password"}, hash: "bcrypt-2a",
		table: "users", id: "id", email: "email", password: "encrypted_password", handle: "username",
		fullName: []string{"name"}, updated: "updated_at", lock: "locked_at", failures: "failed_attempts",
		disabled:     []flag{{column: "deleted_at"}, {column: "discarded_at"}},
		secondFactor: []flag{{column: "otp_required_for_login"}},
		onReset: []field{
			{"reset_password_token", null}, {"reset_password_sent_at", null},
			{"locked_at", null}, {"unlock_token", null}, {"failed_attempts", no},
		},
		onSignOut:          []field{{"remember_created_at", null}, {"remember_token", null}},
		sessionsFollowHash: true,
		related:            []rows{{table: "oauth_access_tokens", purpose: survivingRows, where: []field{{"resource_owner_id", accountID}}}},
		onCreate:           []field{{"created_at", now}}, confirmed: "confirmed_at", lowerCase: true,
	}
}

func rails() preset {
	return preset{
		name: "rails", signature: []string{"password_digest"}, hash: "bcrypt-2a", follows: []string{"argon2id"},
		table: "users", id: "id", email: "email_address|email", password: "password_digest", handle: "username",
		fullName: []string{"name"}, updated: "updated_at",
		disabled: []flag{{column: "deleted_at"}, {column: "discarded_at"}},
		related:  []rows{byUser("sessions", sessionRows)},
		onCreate: []field{{"created_at", now}}, lowerCase: true,
	}
}

func laravel() preset {
	return preset{
		name: "laravel", signature: []string{"password", "remember_token"}, hash: "bcrypt-2y", follows: []string{"argon2id", "argon2i"},
		table: "users", id: "id", email: "email", password: "password", handle: "username",
		fullName: []string{"name"}, updated: "updated_at",
		disabled: []flag{{column: "deleted_at"}}, secondFactor: []flag{{column: "two_factor_secret"}},
		onSignOut: []field{{"remember_token", randomText(60)}},
		related: []rows{
			byUser("sessions", sessionRows),
			{table: "personal_access_tokens", purpose: tokenRows, stockModel: true,
				where: []field{{"tokenable_id", accountID}, {"tokenable_type", text(`App\Models\User`)}}},
			{table: "password_reset_tokens", purpose: resetRows, where: []field{{"email", accountEmail}}},
			{table: "password_resets", purpose: resetRows, where: []field{{"email", accountEmail}}},
			byUser("oauth_access_tokens", survivingRows),
		},
		survives: "Sessions of the file, Redis or cookie driver end only if the application uses the AuthenticateSession middleware.",
		onCreate: []field{{"created_at", now}}, lowerCase: true,
	}
}

func betterAuth() preset {
	stamps := []field{{"id", newID}, {"createdAt", now}, {"updatedAt", now}}
	return preset{
		name: "better-auth", signature: []string{"emailVerified"}, hash: "better-auth", maxCharacters: 128,
		table: "user", id: "id", email: "email", password: "password", handle: "username",
		fullName: []string{"name"}, updated: "updatedAt", ban: "banned", banExpires: "banExpires",
		secondFactor: []flag{{column: "twoFactorEnabled"}},
		credential: &rows{table: "account", required: true, onCreate: stamps,
			where: []field{{"userId", accountID}, {"accountId", accountID}, {"providerId", text("credential")}}},
		related: []rows{
			{table: "session", purpose: sessionRows, where: []field{{"userId", accountID}}},
			{table: "verification", purpose: resetRows, where: []field{{"value", accountID}}},
		},
		survives: "Sessions in secondary storage stay open, and a cookie cache lasts until it expires.",
		onCreate: append([]field{{"emailVerified", no}}, stamps...), lowerCase: true, isoTimes: true,
	}
}

// wordPress writes plain bcrypt, which every version verifies, until the table shows 6.8's format.
func wordPress() preset {
	meta := func(key string) []field { return []field{{"user_id", accountID}, {"meta_key", text(key)}} }
	return preset{
		name: "wordpress", signature: []string{"user_pass"}, hash: "wordpress-2y", follows: []string{"wordpress"},
		prefix: "wp_", table: "users", id: "ID", email: "user_email", password: "user_pass", handle: "user_login",
		fullName: []string{"display_name"}, disabled: []flag{{column: "spam"}, {column: "deleted"}},
		onReset: []field{{"user_activation_key", text("")}},
		related: []rows{
			{table: "usermeta", purpose: sessionRows, where: meta("session_tokens"), required: true},
			{table: "usermeta", purpose: secondFactorRows, where: meta("_two_factor_enabled_providers"), holds: "meta_value", required: true},
		},
		survives: "Application passwords stay valid. With a persistent object cache, so do the old password and cookies until the user's entry is evicted.",
		noCreate: "WordPress keeps a user's role in its own serialized records",
	}
}

func generic() preset {
	return preset{
		name: "generic", signature: []string{"password_hash"}, hash: "bcrypt", cost: 10, follows: hashes.Names(),
		table: "users", id: "id", email: "email", password: "password_hash", handle: "handle",
		fullName: []string{"name"}, updated: "updated_at", mustChange: "must_change_password",
		disabled: []flag{{column: "deleted_at"}},
		related:  []rows{byUser("user_sessions", sessionRows)},
		onCreate: []field{{"created_at", now}},
	}
}
