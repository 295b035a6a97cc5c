package relatch

import (
	"github.com/relatch/relatch/internal/app"
)

// Config holds every setting. A zero field takes its default, so the zero Config works: SQLite and a generated key in
// ./relatch-data, and mail to the log. Use field names in a literal, since fields are added.
//
// Config.Directory takes your own [account.Directory], and Config.Logger your logger. Every other field is one of the
// settings in docs/configuration.md, and an error names a field by that setting's variable. [New] itself reads no
// variable. This command lists the fields, each with its default and its meaning:
//
//	go doc github.com/relatch/relatch/internal/app.Config
type Config = app.Config
