package harness

import "syscall"

// DieWithTest keeps a test that times out from leaving its processes behind.
func DieWithTest() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
