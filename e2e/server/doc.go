// Package server tests the built command from outside: over HTTP, with a real
// SMTP listener, fakes of the hosted services, signals and crashes.
package server
