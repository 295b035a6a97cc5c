// Package pages holds the tests that use the public pages in Chromium.
package pages
