package inbox_test

import (
	"strconv"
	"testing"

	"github.com/relatch/relatch/internal/mail/sender"
	"github.com/relatch/relatch/internal/mail/sender/inbox"
)

func TestInboxKeepsTheLatestNewestFirst(t *testing.T) {
	box := inbox.New()
	for i := range 250 {
		if _, err := box.Send(t.Context(), sender.Message{ID: strconv.Itoa(i)}); err != nil {
			t.Fatal(err)
		}
	}
	if got := box.Messages(); len(got) != 200 || got[0].ID != "249" || got[199].ID != "50" || got[0].At.IsZero() {
		t.Errorf("%d entries, the first %+v", len(got), got[0])
	}
}
