//go:build !unix

package main

import "io/fs"

// settle has nothing to do where a new file takes its rights from its folder.
func settle(string, fs.FileInfo) error { return nil }
