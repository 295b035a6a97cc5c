package password

import (
	"time"

	"github.com/relatch/relatch/internal/apperr"
)

// Gate bounds the password checks and writes that are under way, so that a
// flood is refused at once instead of queueing without end.
type Gate chan struct{}

// NewGate returns a gate that admits size callers at a time.
func NewGate(size int) Gate { return make(Gate, size) }

// Enter admits the caller, who must then call [Gate.Leave], or refuses.
func (g Gate) Enter() error {
	select {
	case g <- struct{}{}:
		return nil
	default:
		return apperr.Wait(apperr.Busy, "error.busy", 2*time.Second)
	}
}

// Leave gives the caller's place back.
func (g Gate) Leave() { <-g }
