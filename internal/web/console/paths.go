package console

import (
	"net/url"
	"slices"
	"strings"

	"github.com/relatch/relatch/internal/admin/accounts"
	"github.com/relatch/relatch/internal/site"
)

// pathUnder returns the path of a page under a site's URL.
func pathUnder(root site.URL, path string, query url.Values) string {
	return strings.TrimSuffix(root.Path(path)+"?"+query.Encode(), "?")
}

// queryOf makes a query of names and values in turn. Empty values are left out.
func queryOf(pairs []string) url.Values {
	query := url.Values{}
	for pair := range slices.Chunk(pairs, 2) {
		if len(pair) == 2 && pair[1] != "" {
			query.Set(pair[0], pair[1])
		}
	}
	return query
}

// path returns the path of a console page. The pairs are as for [queryOf].
func (req *request) path(path string, pairs ...string) string {
	return req.pathWith(path, queryOf(pairs))
}

func (req *request) pathWith(path string, query url.Values) string {
	return pathUnder(req.home.URL, path, query)
}

func (req *request) accountPath(account accounts.View, under string, pairs ...string) string {
	return req.path("/accounts/"+account.ID+under, pairs...)
}

func (req *request) sitePath(target *site.Site, under string, pairs ...string) string {
	return req.path("/sites/"+target.Slug+under, pairs...)
}

func (req *request) logoPath(target *site.Site) string {
	return req.sitePath(target, "/logo", "v", target.Logo.Version)
}

// back returns the console page that an action's button was on, or else the given one.
func (req *request) back(otherwise string) string {
	from, err := url.Parse(req.query("back"))
	if err != nil || !strings.HasPrefix(from.Path, "/") || strings.Contains(from.Path, "..") {
		return otherwise
	}
	return req.pathWith(from.EscapedPath(), from.Query())
}
