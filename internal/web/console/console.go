// Package console serves the staff's pages.
package console

import (
	"net/http"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/signin"
	"github.com/relatch/relatch/internal/web/pages"
)

// Register adds the console's routes.
func Register(*http.ServeMux, *signin.Service, *admin.Service, *pages.Pages) {}
