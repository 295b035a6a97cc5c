// Package console tests the staff console in Chromium.
package console
