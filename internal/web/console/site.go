package console

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/admin/sites"
	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/site/sitepath"
)

type siteView struct {
	page
	Site    siteRow
	Details siteDetails
	Owners  []ownerRow
	// OwnersProblem says why the owners could not be listed.
	OwnersProblem string
	// HostedSignInURL is the page served here. SignInURL is the application's own, if it has one.
	URL, HostedSignInURL, SignInURL, ForgotURL string
}

type siteDetails struct {
	Organization, OrgID string
	BuiltIn, Shared     bool
	// Preset is the kind of outside directory, if it is known.
	Preset             string
	Policy             string
	Delivery           site.Delivery
	OwnSenders         bool
	Language, TimeZone string
	Created            time.Time
	Metadata           []metadataItem
}

type metadataItem struct{ Key, Value string }

type ownerRow struct {
	accountRow
	Initial   string
	IsWaiting bool
	ResetPath string
	// TemporaryPasswordPath is set where the owner waits to be let in by phone.
	TemporaryPasswordPath string
}

func (req *request) showSite() error {
	found, err := req.site()
	if err != nil {
		return err
	}
	details, err := req.siteDetails(found)
	if err != nil {
		return err
	}
	view := &siteView{
		Site:            req.siteRow(&found.Site),
		Details:         details,
		URL:             found.URL.String(),
		HostedSignInURL: found.URL.Link(sitepath.SignIn),
		SignInURL:       found.SignInLink(),
		ForgotURL:       found.URL.Link(sitepath.Forgot),
	}
	owners, err := req.services.HelpDesk.Owners(req.ctx, req.actor, found.Slug)
	if err != nil {
		view.OwnersProblem, _ = req.explain(err)
	}
	for _, owner := range owners {
		view.Owners = append(view.Owners, req.ownerRow(&found.Site, owner))
	}
	return req.render("site", view)
}

func (req *request) ownerRow(owned *site.Site, owner accounts.View) ownerRow {
	name := []rune(cmp.Or(owner.Name, owner.Email, "?"))
	row := ownerRow{
		accountRow: req.accountRow(owner),
		Initial:    strings.ToUpper(string(name[0])),
		IsWaiting:  isWaiting(owner),
		ResetPath:  req.sitePath(owned, "/owner-reset", "email", owner.Email),
	}
	row.ResendPath = req.resendPath(owner, owned.Slug)
	if row.IsWaiting && owner.Invitation.MessageID == "" && owned.PhonePasswords.IsOn() && req.isAdmin() {
		row.TemporaryPasswordPath = req.accountPath(owner, "/temporary-password", "site", owned.Slug)
	}
	return row
}

func (req *request) siteDetails(shown sites.View) (siteDetails, error) {
	org, err := req.services.Organizations.Get(req.ctx, req.actor, shown.OrgID)
	if err != nil {
		return siteDetails{}, err
	}
	resolved, err := req.services.FindSite(req.ctx, shown.Slug)
	if err != nil {
		return siteDetails{}, err
	}
	return siteDetails{
		Organization: shown.OrgName,
		OrgID:        string(shown.OrgID),
		BuiltIn:      resolved.BuiltIn,
		Shared:       org.SharesDirectory,
		Preset:       capital(org.Directory.Preset),
		Policy:       capital(shown.Policy.Rules(false).Preset),
		Delivery:     resolved.Delivery,
		OwnSenders:   shown.Senders.Has(sender.Email),
		Language:     shown.Language,
		TimeZone:     shown.Location().String(),
		Created:      shown.Own.CreatedAt,
		Metadata:     metadataItems(shown.Own.Metadata),
	}, nil
}

// metadataItems lists a JSON object's members by key. Anything but a string is shown as it is written.
func metadataItems(metadata json.RawMessage) []metadataItem {
	var object map[string]json.RawMessage
	if err := json.Unmarshal(metadata, &object); err != nil {
		return nil // The site has none.
	}
	var items []metadataItem
	for _, key := range slices.Sorted(maps.Keys(object)) {
		value := string(object[key])
		_ = json.Unmarshal(object[key], &value) // only a string replaces it
		items = append(items, metadataItem{Key: key, Value: value})
	}
	return items
}

// siteLogo takes a brand and a colour from the query, so that a preview can show a monogram that is not saved.
func (req *request) siteLogo() error {
	found, err := req.site()
	if err != nil {
		return err
	}
	draft := site.Settings{Brand: req.query("brand"), Colour: site.Colour(req.query("colour"))}
	if draft.Validate() == nil {
		found.Settings = draft.Over(found.Settings)
	}
	req.public.ServeLogo(req.w, req.r, &found.Site)
	return nil
}

func (req *request) sendOwnerReset() error {
	found, err := req.site()
	if err != nil {
		return err
	}
	sitePage := req.sitePath(&found.Site, "")
	email := req.query("email")
	resetLink, err := req.services.HelpDesk.SendToOwner(req.ctx, req.actor, found.Slug, email)
	if err != nil {
		return req.redirectRefusal(sitePage, err)
	}
	return req.redirect(sitePage, notice{ResetLink: resetLink, ResetFor: email})
}
