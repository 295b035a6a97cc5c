package harness

import (
	"encoding/json"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/relatch/relatch/internal/audit"
)

// Event is a line of the audit log, as the admin API gives it.
type Event struct {
	Outcome         audit.Outcome
	Address, Detail string
}

// Events returns the events of a type, newest first.
func (s *Server) Events(step audit.Type) (events []Event) {
	s.t.Helper()
	for query := (url.Values{"type": {string(step)}}); ; {
		var page struct {
			Events []Event
			Next   string
		}
		s.must(json.Unmarshal([]byte(s.AdminAPI().Get("/api/admin/audit?"+query.Encode()).OK().Body), &page))
		events = append(events, page.Events...)
		if page.Next == "" {
			return events
		}
		query.Set("cursor", page.Next)
	}
}

// Await waits for an event of the type and outcome, and returns the newest.
func (s *Server) Await(step audit.Type, outcome audit.Outcome) (found Event) {
	s.t.Helper()
	Eventually(s.t, "the event "+string(step)+" "+string(outcome), func() bool {
		for _, found = range s.Events(step) {
			if found.Outcome == outcome {
				return true
			}
		}
		return false
	})
	return found
}

// Metrics returns each series, named as Prometheus's text format has it, with its value.
func (s *Server) Metrics() map[string]float64 {
	s.t.Helper()
	client := &http.Client{Transport: s.transport}
	answer, err := client.Get("http://" + s.Settings["RELATCH_METRICS_LISTEN"] + "/metrics")
	s.must(err)
	defer answer.Body.Close()
	text, err := io.ReadAll(answer.Body)
	s.must(err)
	series := map[string]float64{}
	for line := range strings.Lines(string(text)) {
		if cut := strings.LastIndexByte(line, ' '); cut > 0 && line[0] != '#' {
			series[line[:cut]], err = strconv.ParseFloat(strings.TrimSpace(line[cut:]), 64)
			s.must(err)
		}
	}
	return series
}

// Drain waits until no message is left to send, on any node.
func (s *Server) Drain() {
	s.t.Helper()
	Eventually(s.t, "the queue to empty", func() bool {
		depth, known := s.Metrics()["relatch_queue_depth"]
		return known && depth == 0
	})
}
