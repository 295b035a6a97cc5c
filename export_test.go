package relatch

import (
	"github.com/relatch/relatch/internal/app"
)

// ServiceOf returns the public face of an application that a test has wired.
func ServiceOf(wired *app.App) *Service { return &Service{app: wired} }
