package console

import "github.com/relatch/relatch/internal/site"

const (
	get  = "GET"
	post = "POST"
	// both is for a form, which one handler shows and takes.
	both = "GET POST"
)

type route struct {
	methods, path string
	// role keeps support from seeing a form that it could not send.
	role  site.Role
	serve func(*request) error
}

func routes() []route {
	return []route{
		{get, "/{$}", site.Support, (*request).overview},

		{get, "/sites", site.Support, (*request).listSites},
		{both, "/sites/-/new", site.Admin, (*request).newSite},
		{get, "/sites/{site}", site.Support, (*request).showSite},
		{get, "/sites/{site}/logo", site.Support, (*request).siteLogo},
		{post, "/sites/{site}/owner-reset", site.Support, (*request).sendOwnerReset},
		{both, "/sites/{site}/settings/{section}", site.Admin, (*request).editSettings},
		{get, "/sites/{site}/settings/{section}/page", site.Admin, (*request).previewPage},
		{get, "/sites/{site}/settings/{section}/mail", site.Admin, (*request).previewMail},
		{get, "/franchises", site.Support, (*request).listFranchiseInvitations},
		{both, "/franchises/create", site.Admin, (*request).newFranchise},

		{get, "/accounts", site.Support, (*request).listAccounts},
		{both, "/accounts/new", site.Admin, (*request).newAccount},
		{get, "/accounts/{id}", site.Support, (*request).showAccount},
		{post, "/accounts/{id}/reset", site.Support, (*request).sendReset},
		{post, "/accounts/{id}/resend-invite", site.Support, (*request).resendInvite},
		{both, "/accounts/{id}/revoke-invite", site.Admin, (*request).revokeInvite},
		{both, "/accounts/{id}/temporary-password", site.Admin, (*request).temporaryPassword},
		{both, "/accounts/{id}/edit", site.Admin, (*request).editAccount},
		{both, "/accounts/{id}/erase", site.Admin, (*request).eraseAccount},
		{get, "/timeline", site.Support, (*request).timeline},

		{both, "/import", site.Admin, (*request).importAccounts},
		{both, "/export", site.Admin, (*request).exportAccounts},
		{get, "/forced-resets", site.Support, (*request).listForcedResets},
		{both, "/forced-resets/new", site.Admin, (*request).newForcedReset},
		{get, "/forced-resets/{id}", site.Support, (*request).showForcedReset},
		{get, "/forced-resets/{id}/accounts", site.Support, (*request).listLeftovers},

		{get, "/audit", site.Support, (*request).listEvents},
		{post, "/audit/export", site.Support, (*request).exportEvents},
		{both, "/audit/retention", site.Admin, (*request).editRetention},
		{get, "/staff", site.Admin, (*request).listStaff},
		{both, "/staff/new", site.Admin, (*request).newStaff},
		{get, "/tokens", site.Admin, (*request).listTokens},
		{both, "/tokens/new", site.Admin, (*request).newToken},
		{both, "/tokens/{id}/revoke", site.Admin, (*request).revokeToken},
		{get, "/webhooks", site.Admin, (*request).listWebhooks},
		{both, "/webhooks/new", site.Admin, (*request).newWebhook},
		{both, "/webhooks/{id}/delete", site.Admin, (*request).deleteWebhook},
	}
}
