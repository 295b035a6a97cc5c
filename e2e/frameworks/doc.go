// Package frameworks tests resets against the real code of web frameworks. The
// scripts in testdata each read one JSON request and print one JSON answer,
// except Redmine's, which then serves HTTP.
package frameworks
