package console

import (
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/apperr"
	"github.com/relatch/relatch/internal/audit"
	"github.com/relatch/relatch/internal/site"
	"github.com/relatch/relatch/internal/tenant/members"
	"github.com/relatch/relatch/internal/web/pages"
)

// request is one request by a member of staff.
type request struct {
	services Services
	public   *pages.Pages
	w        http.ResponseWriter
	r        *http.Request
	ctx      context.Context
	// home is the console's own site.
	home  *site.Site
	me    members.Member
	actor audit.Actor
	// status is that of the page to come.
	status int
}

func (req *request) query(name string) string { return strings.TrimSpace(req.r.URL.Query().Get(name)) }
func (req *request) paging() admin.Paging     { return admin.Paging{Cursor: req.query("after")} }
func (req *request) isPost() bool             { return req.r.Method == http.MethodPost }
func (req *request) isAdmin() bool            { return req.actor.Role == site.Admin }

// findListed pages through a short list, for the item that a confirmation names.
func findListed[T any](
	req *request,
	list func(context.Context, audit.Actor, admin.Paging) (admin.Page[T], error),
	isWanted func(T) bool,
) (T, error) {
	var none T
	paging := admin.Paging{Limit: 200}
	for {
		found, err := list(req.ctx, req.actor, paging)
		if err != nil {
			return none, err
		}
		if i := slices.IndexFunc(found.Items, isWanted); i >= 0 {
			return found.Items[i], nil
		}
		if found.Next == "" {
			return none, apperr.English(apperr.NotFound, "It is not there, or no longer.")
		}
		paging.Cursor = found.Next
	}
}
