package clerk

// kind says how an error code is to be taken.
type kind int

const (
	// operatorError is for the operator alone. Codes that are not listed count as this.
	operatorError kind = iota
	// wrongSecret is a code, password or identifier that was not accepted.
	wrongSecret
	// refused concerns the account or its new password.
	refused
	// lost means that the sign-in under way cannot go on.
	lost
	// codeLimit is a rate limit on one account's codes.
	codeLimit
	// badSetUp is an operatorError that every call meets, whichever account it is about.
	badSetUp
)

type meaning struct {
	kind kind
	// reason selects the sentence for a person who has proved who they are.
	reason string
	// advice is for the operator.
	advice string
}

// tooManyBytes is the reason that every directory with bcrypt's limit gives.
const tooManyBytes = "too_many_bytes"

// codes explains each error that a reset or sign-in can meet.
var codes = map[string]meaning{
	// What was typed.
	"form_identifier_not_found": {
		kind:   wrongSecret,
		advice: "no account has this identifier",
	},
	"form_param_format_invalid": {
		kind:   wrongSecret,
		advice: "the identifier or code has a form that the instance does not take",
	},
	"form_code_incorrect": {
		kind:   wrongSecret,
		advice: "the code is wrong",
	},
	"verification_expired": {
		kind:   wrongSecret,
		advice: "the code has expired, and a new one must be sent",
	},
	"verification_failed": {
		kind:   wrongSecret,
		advice: "the code was tried too often, and a new one must be sent",
	},
	"verification_missing": {
		kind:   wrongSecret,
		advice: "no code was prepared for this step",
	},
	"verification_not_sent": {
		kind:   wrongSecret,
		advice: "no code has gone out yet",
	},
	"verification_strategy_invalid": {
		kind:   wrongSecret,
		advice: "the code is of another kind than the one sent",
	},
	"no_second_factors": {
		kind:   wrongSecret,
		advice: "the account lacks that second factor",
	},
	"form_password_incorrect": {
		kind:   wrongSecret,
		advice: "the password is wrong",
	},
	"form_password_or_identifier_incorrect": {
		kind:   wrongSecret,
		advice: "the password or the identifier is wrong",
	},
	"form_password_validation_failed": {
		kind:   wrongSecret,
		advice: "the password did not check out",
	},
	"incorrect_password": {
		kind:   wrongSecret,
		advice: "the password is wrong",
	},
	"account_lockout_warning": {
		kind:   wrongSecret,
		advice: "the secret is wrong, and the account is about to be locked",
	},

	// The new password.
	"form_password_length_too_short": {
		kind:   refused,
		reason: "clerk_password_too_short",
		advice: "the password is under the instance's minimum length; set the same minimum here",
	},
	"form_password_length_too_long": {
		kind:   refused,
		reason: "clerk_password_too_long",
		advice: "the password is over the instance's maximum length",
	},
	"form_password_size_in_bytes_exceeded": {
		kind:   refused,
		reason: tooManyBytes,
		advice: "the password is over 72 bytes",
	},
	"form_password_no_uppercase": {
		kind:   refused,
		reason: "clerk_password_uppercase",
		advice: "the instance's policy wants an upper-case letter",
	},
	"form_password_no_lowercase": {
		kind:   refused,
		reason: "clerk_password_lowercase",
		advice: "the instance's policy wants a lower-case letter",
	},
	"form_password_no_number": {
		kind:   refused,
		reason: "clerk_password_digit",
		advice: "the instance's policy wants a digit",
	},
	"form_password_no_special_char": {
		kind:   refused,
		reason: "clerk_password_symbol",
		advice: "the instance's policy wants a symbol",
	},
	"form_password_not_strong_enough": {
		kind:   refused,
		reason: "clerk_password_weak",
		advice: "the password's strength score is under the instance's minimum",
	},
	"form_password_pwned": {
		kind:   refused,
		reason: "clerk_password_breached",
		advice: "the password is in breach data",
	},
	"form_password_matches_identifier": {
		kind:   refused,
		reason: "clerk_password_identifier",
		advice: "the password equals one of the account's identifiers",
	},
	"form_new_password_matches_current": {
		kind:   refused,
		reason: "clerk_password_current",
		advice: "the password is the present one",
	},

	// The account.
	"form_password_compromised": {
		kind:   refused,
		reason: "clerk_reset_needed",
		advice: "the password is marked as compromised and must be reset",
	},
	"password_reset_required": {
		kind:   refused,
		reason: "clerk_reset_needed",
		advice: "the account must reset its password",
	},
	"password_too_long_needs_reset": {
		kind:   refused,
		reason: "clerk_reset_needed",
		advice: "the imported password is too long to use and must be reset",
	},
	"no_password_set": {
		kind:   refused,
		reason: "clerk_other_method",
		advice: "the account has no password",
	},
	"strategy_for_user_invalid": {
		kind:   refused,
		reason: "clerk_other_method",
		advice: "the account cannot sign in or reset this way",
	},
	"user_locked": {
		kind:   refused,
		reason: "clerk_locked",
		advice: "the account is locked; wait, or unlock it in Clerk's dashboard",
	},
	"user_banned": {
		kind:   refused,
		reason: "clerk_disabled",
		advice: "the account is banned",
	},
	"user_deactivated": {
		kind:   refused,
		reason: "clerk_disabled",
		advice: "the account is deactivated",
	},
	"deprovisioned": {
		kind:   refused,
		reason: "clerk_disabled",
		advice: "the account was removed at its identity provider",
	},
	"not_allowed_access": {
		kind:   refused,
		reason: "clerk_not_allowed",
		advice: "the instance's restrictions bar this identifier",
	},
	"sign_in_must_use_enterprise_connection_identifier": {
		kind:   refused,
		reason: "clerk_single_sign_on",
		advice: "the account must use its enterprise connection",
	},
	"unsupported_country_code": {
		kind:   refused,
		reason: "clerk_sms_country",
		advice: "the instance sends no SMS to that country; allow it in Clerk's dashboard",
	},
	"sms_send_error": {
		kind:   refused,
		reason: "clerk_sms_failed",
		advice: "the SMS did not go out",
	},
	"form_identifier_exists": {
		kind:   operatorError,
		advice: "the address or username is taken",
	},
	"form_data_missing": {
		kind:   operatorError,
		advice: "the instance requires more of a new account than an invitation knows",
	},

	// The sign-in under way.
	"verification_already_verified": {
		kind:   lost,
		reason: "clerk_start_again",
		advice: "the code was accepted earlier",
	},
	"sign_in_identification_or_user_deleted": {
		kind:   lost,
		reason: "clerk_start_again",
		advice: "the account or its address was deleted during the reset",
	},
	"session_exists": {
		kind:   lost,
		reason: "clerk_start_again",
		advice: "the reset's client is signed in already",
	},
	"identifier_already_signed_in": {
		kind:   lost,
		reason: "clerk_start_again",
		advice: "the reset's client is signed in already",
	},
	"client_state_invalid": {
		kind:   lost,
		reason: "clerk_start_again",
		advice: "the step does not fit the sign-in's status",
	},
	"client_not_found": {
		kind:   lost,
		reason: "clerk_start_again",
		advice: "the call carried no client; a proxy may be dropping the Authorization header",
	},
	"cookie_invalid": {
		kind:   lost,
		reason: "clerk_start_again",
		advice: "the client token is malformed or superseded",
	},
	"signed_out": {
		kind:   lost,
		reason: "clerk_start_again",
		advice: "the reset's client is gone",
	},
	"authentication_invalid": {
		kind:   lost,
		reason: "clerk_start_again",
		advice: "the key or client token was not accepted",
	},
	"resource_not_found": {
		kind:   lost,
		reason: "clerk_start_again",
		advice: "the sign-in, session or user does not exist",
	},
	"resource_forbidden": {
		kind:   lost,
		reason: "clerk_start_again",
		advice: "the sign-in was replaced, or the resource is another user's",
	},

	// The set-up.
	"form_param_missing": {
		kind:   operatorError,
		advice: "a required field was not sent; the instance may require more than a password reset gives",
	},
	"form_param_nil": {
		kind:   operatorError,
		advice: "a required field was empty",
	},
	"form_param_unknown": {
		kind:   operatorError,
		advice: "the field's feature is off; turn it on in Clerk's dashboard",
	},
	"form_param_value_invalid": {
		kind:   operatorError,
		advice: "the value is not allowed; check that passwords and email addresses are on in Clerk's dashboard",
	},
	"form_conditional_param_missing": {
		kind:   operatorError,
		advice: "the instance's settings require a further field",
	},
	"form_param_value_disabled": {
		kind:   operatorError,
		advice: "the method is off; turn on passwords and email codes in Clerk's dashboard",
	},
	"dev_browser_unauthenticated": {
		kind:   operatorError,
		advice: "the call was taken for a browser's; enable the Native API in Clerk's dashboard, or use the secret key",
	},
	"native_api_disabled": {
		kind:   badSetUp,
		advice: "enable the Native API in Clerk's dashboard, or use the secret key",
	},
	"origin_authorization_headers_conflict": {
		kind:   operatorError,
		advice: "a proxy is adding an Origin header; remove it",
	},
	"origin_invalid": {
		kind:   badSetUp,
		advice: "a proxy is adding a foreign Origin header; remove it",
	},
	"origin_missing": {
		kind:   badSetUp,
		advice: "the call was taken for a browser's; enable the Native API in Clerk's dashboard, or use the secret key",
	},
	"host_invalid": {
		kind:   badSetUp,
		advice: "no instance lives at this host; check the publishable key and the directory URL",
	},
	"api_version_invalid": {
		kind:   badSetUp,
		advice: "the API version is no longer served; upgrade Relatch",
	},
	"clerk_key_invalid": {
		kind:   operatorError,
		advice: "the secret key is wrong or revoked; copy it again from Clerk's dashboard",
	},
	"captcha_invalid": {
		kind:   operatorError,
		advice: "bot protection rejects calls from a server; use the secret key",
	},
	"captcha_missing_token": {
		kind:   operatorError,
		advice: "bot protection rejects calls from a server; use the secret key",
	},
	"requires_captcha": {
		kind:   operatorError,
		advice: "bot protection rejects calls from a server; use the secret key",
	},
	"requires_protect_check": {
		kind:   operatorError,
		advice: "fraud protection wants a check that a server cannot pass; use the secret key",
	},
	"action_blocked": {
		kind:   operatorError,
		advice: "fraud protection stopped the call; review its rules in Clerk's dashboard, or use the secret key",
	},
	"dev_monthly_email_limit_exceeded": {
		kind:   operatorError,
		advice: "the development instance's mail for this month is spent; use a production instance or the secret key",
	},
	"dev_monthly_sms_limit_exceeded": {
		kind:   operatorError,
		advice: "the development instance's SMS for this month are spent; use a production instance",
	},

	// Temporary failures.
	"verification_code_too_many_requests": {
		kind:   codeLimit,
		advice: "a code was sent to this account under 30 seconds ago",
	},
	"verification_code_rate_limit_exceeded": {
		kind:   codeLimit,
		advice: "too many codes were requested for this account",
	},
	"too_many_requests": {
		kind:   operatorError,
		advice: "the rate limit is reached; with a publishable key, everyone behind this server shares it",
	},
	"resource_locked": {
		kind:   operatorError,
		advice: "the account is being changed by another call; try again",
	},
	"internal_clerk_error": {
		kind:   operatorError,
		advice: "the fault is on Clerk's side; try again",
	},
	"service_unavailable": {
		kind:   operatorError,
		advice: "the service is down; try again",
	},
	"gateway_timeout": {
		kind:   operatorError,
		advice: "the service timed out; try again",
	},
}

// sentences repeats the English catalogue, for callers that have none.
var sentences = map[string]string{
	tooManyBytes: "The password is too long. " +
		"Use at most {count} characters, or fewer if it has accents, emoji or other special characters.",
	"clerk_password_min_length": "Password must be at least {count} characters.",
	"clerk_password_max_length": "Password must be at most {count} characters.",
	"clerk_password_too_short":  "That password is too short. Please choose a longer one.",
	"clerk_password_too_long":   "That password is too long. Please choose a shorter one.",
	"clerk_password_unreadable": "That password contains a character that cannot be saved. " +
		"Please choose another.",
	"clerk_password_uppercase": "Password must contain an upper-case letter.",
	"clerk_password_lowercase": "Password must contain a lower-case letter.",
	"clerk_password_digit":     "Password must contain a number.",
	"clerk_password_symbol":    "Password must contain a symbol.",
	"clerk_password_weak": "That password is too easy to guess. " +
		"Try a longer one with a few unrelated words.",
	"clerk_password_refused":    "That password cannot be used. Please choose another.",
	"clerk_password_breached":   "That password has appeared in a data breach. Please choose another.",
	"clerk_password_identifier": "Password must not be your email address, phone number or handle.",
	"clerk_password_current":    "Your new password must be different from your current one.",
	"clerk_password_already_chosen": "You already chose a new password with this code. " +
		"Enter that same password, or request a new code.",
	"clerk_reset_needed": "Your password has to be reset before you can sign in. " +
		"Choose \"Forgot your password?\" to continue.",
	"clerk_locked": "This account is locked after too many attempts. " +
		"Please try again later, or contact support.",
	"clerk_disabled":       "This account has been disabled. Please contact support.",
	"clerk_not_allowed":    "This account is not allowed to sign in here. Please contact support.",
	"clerk_single_sign_on": "This account signs in through your organization. Please use single sign-on.",
	"clerk_other_method": "This account cannot reset its password by email. " +
		"Sign in the way you usually do, or contact support.",
	"clerk_new_device": "This sign-in needs an extra check. " +
		"Please sign in on the application's own page.",
	"clerk_second_factor_unsupported": "This account's second step cannot be completed here. " +
		"Reset your password on the application's own sign-in page, or contact support.",
	"clerk_sms_country": "A text message cannot be sent to your phone's country. " +
		"Use a backup code, or contact support.",
	"clerk_sms_failed":  "The text message could not be sent. Try again, or use a backup code.",
	"clerk_start_again": "This reset can no longer be finished. Please request a new code.",
}
