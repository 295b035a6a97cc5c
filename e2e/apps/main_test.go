package apps

import (
	"flag"
	"testing"
)

// TestMain runs a few more cases at once than a small machine has cores, since each also waits for its database.
func TestMain(m *testing.M) {
	if err := flag.Set("test.parallel", "4"); err != nil {
		panic(err)
	}
	m.Run()
}
