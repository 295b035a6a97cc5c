// Package sitepath names the pages that mails and redirects lead to. Each path is relative to a site's URL.
package sitepath

// The paths.
const (
	SignIn = "/sign-in"
	// OwnerSignIn is another path of the sign-in page. A reset that staff send leads there.
	OwnerSignIn   = "/admin-login"
	Forgot        = "/forgot-password"
	Confirm       = "/reset-password/confirm"
	Cancel        = "/reset-password/cancel"
	SetPassword   = "/admin/set-password"
	RedirectCheck = "/redirect-check"
	Account       = "/account"
	MagicLink     = "/sign-in/link"
	HandOver      = "/sign-in/hand-over"
	NotMe         = "/not-me"
	Logo          = "/brand/logo"
	Reports       = "/api/reports"
	Console       = "/console"
	// Setup, on the console's site, makes the first admin.
	Setup = "/setup"
)
