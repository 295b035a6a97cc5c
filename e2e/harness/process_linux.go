package harness

import "syscall"

// dieWithTest keeps a test that times out from leaving its processes behind.
func dieWithTest() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }
