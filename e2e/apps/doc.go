// Package apps sets the built command up on the tables of real applications,
// resets a password, and holds the result to the rules in testdata/apps.
package apps
