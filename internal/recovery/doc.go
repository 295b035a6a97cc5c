// Package recovery is the parent of the packages that hold what a person can do. It has no code of its own: its
// tests hold the guarantees that span several of those packages.
//
// Each feature has a package:
//
//   - reset: ask for a reset, and choose a password with its link or code
//   - invite: invitations and temporary passwords
//   - signin: sign in, stay signed in, change the password, and sign out
//   - factor: phone numbers, recovery codes and passkeys
//   - takeover: "this wasn't me"
//
// The features share four more:
//
//   - challenge: make, check and spend links and codes
//   - issue: in the background, find a request's account and compose its mail
//   - credential: store a new password, and revoke everything that came before it
//   - ratelimit: hourly limits, and refusals that give nothing away
package recovery
