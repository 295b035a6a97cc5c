package main

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"slices"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
)

// conn is one kept-open HTTP connection. It is written by hand because the
// load shares its two cores with what it measures.
type conn struct {
	net.Conn
	reader *bufio.Reader
	buffer []byte
}

var clients atomic.Uint32

// post sends JSON as if from a new client behind a proxy, so that each request has its own rows of limits.
func (c *conn) post(path, body string) (status int, answer []byte, err error) {
	n := clients.Add(1) * 2654435761
	const request = "POST %s HTTP/1.1\r\n" +
		"Host: %s\r\n" +
		"Content-Type: application/json\r\n" +
		"X-Forwarded-For: 10.%d.%d.%d\r\n" +
		"Content-Length: %d\r\n\r\n%s"
	c.buffer = fmt.Appendf(c.buffer[:0], request,
		path, c.RemoteAddr(), byte(n>>16), byte(n>>8), byte(n), len(body), body)
	if _, err := c.Write(c.buffer); err != nil {
		return 0, nil, err
	}
	response, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		return 0, nil, err
	}
	defer response.Body.Close()
	answer, err = io.ReadAll(response.Body)
	return response.StatusCode, answer, err
}

// expect is post for an answer that must have one of the statuses.
func (c *conn) expect(path, body string, statuses ...int) ([]byte, error) {
	status, answer, err := c.post(path, body)
	if err == nil && !slices.Contains(statuses, status) {
		err = fmt.Errorf("%s: status %d: %s", path, status, answer)
	}
	return answer, err
}

// maxPhaseTime bounds every load.
const maxPhaseTime = 10 * time.Minute

// timings are how long each of a load's calls took, by their number.
type timings struct {
	each       []time.Duration
	start, end time.Time
}

// load makes count numbered calls over the given number of connections.
func load(address string, connections, count int, call func(c *conn, i int) error) (timings, error) {
	t := timings{each: make([]time.Duration, count), start: time.Now()}
	var next atomic.Int64
	var group errgroup.Group
	for range connections {
		group.Go(func() error {
			raw, err := net.Dial("tcp", address)
			if err != nil {
				return err
			}
			defer raw.Close()
			c := &conn{Conn: raw, reader: bufio.NewReader(raw)}
			err = raw.SetDeadline(t.start.Add(maxPhaseTime))
			for i := int(next.Add(1) - 1); i < count && err == nil; i = int(next.Add(1) - 1) {
				start := time.Now()
				err = call(c, i)
				t.each[i] = time.Since(start)
			}
			return err
		})
	}
	err := group.Wait()
	t.end = time.Now()
	return t, err
}

func (t timings) perSecond() float64 { return float64(len(t.each)) / t.end.Sub(t.start).Seconds() }

func (t timings) p99() time.Duration { return slices.Sorted(slices.Values(t.each))[len(t.each)*99/100] }

// auc is the chance that a random one of a is larger than a random one of b: 0.5 when one timing tells nothing.
func auc(a, b []time.Duration) float64 {
	b = slices.Sorted(slices.Values(b))
	sum := 0
	for _, d := range a {
		below, _ := slices.BinarySearch(b, d)
		notAbove, _ := slices.BinarySearch(b, d+1)
		sum += below + notAbove
	}
	return float64(sum) / 2 / float64(len(a)*len(b))
}
