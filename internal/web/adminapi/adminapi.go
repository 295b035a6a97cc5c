// Package adminapi is the JSON API for staff and API tokens.
package adminapi

import (
	"net/http"

	"github.com/relatch/relatch/internal/admin"
	"github.com/relatch/relatch/internal/signin"
)

// Register adds the API's routes.
func Register(*http.ServeMux, *signin.Service, *admin.Service) {}
