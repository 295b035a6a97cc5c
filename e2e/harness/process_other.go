//go:build !linux

package harness

import "syscall"

// DieWithTest does nothing here: only Linux can tie a process to its parent.
func DieWithTest() *syscall.SysProcAttr { return nil }
