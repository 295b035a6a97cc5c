package clerk

// kind says how an error code is to be taken.
type kind int

const (
	// fault is for the operator alone. Codes that are not listed count as this.
	fault kind = iota
	// wrongSecret is a code, password or identifier that was not accepted.
	wrongSecret
	// refused concerns the account or its new password.
	refused
	// lost means that the sign-in under way cannot go on.
	lost
	// codeLimit is a rate limit on one account's codes.
	codeLimit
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
	"form_identifier_not_found":             {wrongSecret, "", "no account has this identifier"},
	"form_param_format_invalid":             {wrongSecret, "", "the identifier or code has a form that the instance does not take"},
	"form_code_incorrect":                   {wrongSecret, "", "the code is wrong"},
	"verification_expired":                  {wrongSecret, "", "the code has expired, and a new one must be sent"},
	"verification_failed":                   {wrongSecret, "", "the code was tried too often, and a new one must be sent"},
	"verification_missing":                  {wrongSecret, "", "no code was prepared for this step"},
	"verification_not_sent":                 {wrongSecret, "", "no code has gone out yet"},
	"verification_strategy_invalid":         {wrongSecret, "", "the code is of another kind than the one sent"},
	"no_second_factors":                     {wrongSecret, "", "the account lacks that second factor"},
	"form_password_incorrect":               {wrongSecret, "", "the password is wrong"},
	"form_password_or_identifier_incorrect": {wrongSecret, "", "the password or the identifier is wrong"},
	"form_password_validation_failed":       {wrongSecret, "", "the password did not check out"},
	"incorrect_password":                    {wrongSecret, "", "the password is wrong"},
	"account_lockout_warning":               {wrongSecret, "", "the secret is wrong, and the account is about to be locked"},

	// The new password.
	"form_password_length_too_short":       {refused, "clerk_password_too_short", "the password is under the instance's minimum length; set the same minimum here"},
	"form_password_length_too_long":        {refused, "clerk_password_too_long", "the password is over the instance's maximum length"},
	"form_password_size_in_bytes_exceeded": {refused, tooManyBytes, "the password is over 72 bytes"},
	"form_password_no_uppercase":           {refused, "clerk_password_uppercase", "the instance's policy wants an upper-case letter"},
	"form_password_no_lowercase":           {refused, "clerk_password_lowercase", "the instance's policy wants a lower-case letter"},
	"form_password_no_number":              {refused, "clerk_password_digit", "the instance's policy wants a digit"},
	"form_password_no_special_char":        {refused, "clerk_password_symbol", "the instance's policy wants a symbol"},
	"form_password_not_strong_enough":      {refused, "clerk_password_weak", "the password's strength score is under the instance's minimum"},
	"form_password_pwned":                  {refused, "clerk_password_breached", "the password is in breach data"},
	"form_password_matches_identifier":     {refused, "clerk_password_identifier", "the password equals one of the account's identifiers"},
	"form_new_password_matches_current":    {refused, "clerk_password_current", "the password is the present one"},

	// The account.
	"form_password_compromised":     {refused, "clerk_reset_needed", "the password is marked as compromised and must be reset"},
	"password_reset_required":       {refused, "clerk_reset_needed", "the account must reset its password"},
	"password_too_long_needs_reset": {refused, "clerk_reset_needed", "the imported password is too long to use and must be reset"},
	"no_password_set":               {refused, "clerk_other_method", "the account has no password"},
	"strategy_for_user_invalid":     {refused, "clerk_other_method", "the account cannot sign in or reset this way"},
	"user_locked":                   {refused, "clerk_locked", "the account is locked; wait, or unlock it in Clerk's dashboard"},
	"user_banned":                   {refused, "clerk_disabled", "the account is banned"},
	"user_deactivated":              {refused, "clerk_disabled", "the account is deactivated"},
	"deprovisioned":                 {refused, "clerk_disabled", "the account was removed at its identity provider"},
	"not_allowed_access":            {refused, "clerk_not_allowed", "the instance's restrictions bar this identifier"},
	"sign_in_must_use_enterprise_connection_identifier": {refused, "clerk_single_sign_on", "the account must use its enterprise connection"},
	"unsupported_country_code":                          {refused, "clerk_sms_country", "the instance sends no SMS to that country; allow it in Clerk's dashboard"},
	"sms_send_error":                                    {refused, "clerk_sms_failed", "the SMS did not go out"},
	"form_identifier_exists":                            {fault, "", "the address or username is taken"},
	"form_data_missing":                                 {fault, "", "the instance requires more of a new account than an invitation knows"},

	// The sign-in under way.
	"verification_already_verified":          {lost, "clerk_start_again", "the code was accepted earlier"},
	"sign_in_identification_or_user_deleted": {lost, "clerk_start_again", "the account or its address was deleted during the reset"},
	"session_exists":                         {lost, "clerk_start_again", "the reset's client is signed in already"},
	"identifier_already_signed_in":           {lost, "clerk_start_again", "the reset's client is signed in already"},
	"client_state_invalid":                   {lost, "clerk_start_again", "the step does not fit the sign-in's status"},
	"client_not_found":                       {lost, "clerk_start_again", "the call carried no client; a proxy may be dropping the Authorization header"},
	"cookie_invalid":                         {lost, "clerk_start_again", "the client token is malformed or superseded"},
	"signed_out":                             {lost, "clerk_start_again", "the reset's client is gone"},
	"authentication_invalid":                 {lost, "clerk_start_again", "the key or client token was not accepted"},
	"resource_not_found":                     {lost, "clerk_start_again", "the sign-in, session or user does not exist"},
	"resource_forbidden":                     {lost, "clerk_start_again", "the sign-in was replaced, or the resource is another user's"},

	// The set-up.
	"form_param_missing":                    {fault, "", "a required field was not sent; the instance may require more than a password reset gives"},
	"form_param_nil":                        {fault, "", "a required field was empty"},
	"form_param_unknown":                    {fault, "", "the field's feature is off; turn it on in Clerk's dashboard"},
	"form_param_value_invalid":              {fault, "", "the value is not allowed; check that passwords and email addresses are on in Clerk's dashboard"},
	"form_conditional_param_missing":        {fault, "", "the instance's settings require a further field"},
	"form_param_value_disabled":             {fault, "", "the method is off; turn on passwords and email codes in Clerk's dashboard"},
	"dev_browser_unauthenticated":           {fault, "", "the call was taken for a browser's; enable the Native API in Clerk's dashboard, or use the secret key"},
	"native_api_disabled":                   {fault, "", "enable the Native API in Clerk's dashboard, or use the secret key"},
	"origin_authorization_headers_conflict": {fault, "", "a proxy is adding an Origin header; remove it"},
	"origin_invalid":                        {fault, "", "a proxy is adding a foreign Origin header; remove it"},
	"origin_missing":                        {fault, "", "the call was taken for a browser's; enable the Native API in Clerk's dashboard, or use the secret key"},
	"host_invalid":                          {fault, "", "no instance lives at this host; check the publishable key and the directory URL"},
	"api_version_invalid":                   {fault, "", "the API version is no longer served; upgrade Relatch"},
	"clerk_key_invalid":                     {fault, "", "the secret key is wrong or revoked; copy it again from Clerk's dashboard"},
	"captcha_invalid":                       {fault, "", "bot protection rejects calls from a server; use the secret key"},
	"captcha_missing_token":                 {fault, "", "bot protection rejects calls from a server; use the secret key"},
	"requires_captcha":                      {fault, "", "bot protection rejects calls from a server; use the secret key"},
	"requires_protect_check":                {fault, "", "fraud protection wants a check that a server cannot pass; use the secret key"},
	"action_blocked":                        {fault, "", "fraud protection stopped the call; review its rules in Clerk's dashboard, or use the secret key"},
	"dev_monthly_email_limit_exceeded":      {fault, "", "the development instance's mail for this month is spent; use a production instance or the secret key"},
	"dev_monthly_sms_limit_exceeded":        {fault, "", "the development instance's SMS for this month are spent; use a production instance"},

	// Passing trouble.
	"verification_code_too_many_requests":   {codeLimit, "", "a code was sent to this account under 30 seconds ago"},
	"verification_code_rate_limit_exceeded": {codeLimit, "", "too many codes were requested for this account"},
	"too_many_requests":                     {fault, "", "the rate limit is reached; with a publishable key, everyone behind this server shares it"},
	"resource_locked":                       {fault, "", "the account is being changed by another call; try again"},
	"internal_clerk_error":                  {fault, "", "the fault is on Clerk's side; try again"},
	"service_unavailable":                   {fault, "", "the service is down; try again"},
	"gateway_timeout":                       {fault, "", "the service timed out; try again"},
}

// sentences repeats the English catalogue, for callers that have none.
var sentences = map[string]string{
	tooManyBytes:                      "The password is too long. Use at most {count} characters, or fewer if it has accents, emoji or other special characters.",
	"clerk_password_min_length":       "Password must be at least {count} characters.",
	"clerk_password_max_length":       "Password must be at most {count} characters.",
	"clerk_password_too_short":        "That password is too short. Please choose a longer one.",
	"clerk_password_too_long":         "That password is too long. Please choose a shorter one.",
	"clerk_password_unreadable":       "That password contains a character that cannot be saved. Please choose another.",
	"clerk_password_uppercase":        "Password must contain an upper-case letter.",
	"clerk_password_lowercase":        "Password must contain a lower-case letter.",
	"clerk_password_digit":            "Password must contain a number.",
	"clerk_password_symbol":           "Password must contain a symbol.",
	"clerk_password_weak":             "That password is too easy to guess. Try a longer one with a few unrelated words.",
	"clerk_password_breached":         "That password has appeared in a data breach. Please choose another.",
	"clerk_password_identifier":       "Password must not be your email address, phone number or handle.",
	"clerk_password_current":          "Your new password must be different from your current one.",
	"clerk_password_already_chosen":   "You already chose a new password with this code. Enter that same password, or request a new code.",
	"clerk_reset_needed":              "Your password has to be reset before you can sign in. Choose \"Forgot your password?\" to continue.",
	"clerk_locked":                    "This account is locked after too many attempts. Please try again later, or contact support.",
	"clerk_disabled":                  "This account has been disabled. Please contact support.",
	"clerk_not_allowed":               "This account is not allowed to sign in here. Please contact support.",
	"clerk_single_sign_on":            "This account signs in through your organization. Please use single sign-on.",
	"clerk_other_method":              "This account cannot reset its password by email. Sign in the way you usually do, or contact support.",
	"clerk_new_device":                "This sign-in needs an extra check. Please sign in on the application's own page.",
	"clerk_second_factor_unsupported": "This account's second step cannot be completed here. Reset your password on the application's own sign-in page, or contact support.",
	"clerk_sms_country":               "A text message cannot be sent to your phone's country. Use a backup code, or contact support.",
	"clerk_sms_failed":                "The text message could not be sent. Try again, or use a backup code.",
	"clerk_start_again":               "This reset can no longer be finished. Please request a new code.",
}
