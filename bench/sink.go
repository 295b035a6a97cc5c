package main

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"time"
)

// sink is an SMTP server that takes every mail as cheaply as it can.
type sink struct {
	listener net.Listener

	mu      sync.Mutex
	count   int
	last    time.Time
	waiting map[string]chan []byte
}

func startSink() (*sink, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	s := &sink{listener: listener, waiting: map[string]chan []byte{}}
	go func() {
		for {
			c, err := listener.Accept()
			if err != nil {
				return
			}
			go s.converse(c)
		}
	}()
	return s, nil
}

func (s *sink) port() int { return s.listener.Addr().(*net.TCPAddr).Port }

func (s *sink) converse(c net.Conn) {
	defer c.Close()
	in, reply := bufio.NewReaderSize(c, 16<<10), "220 sink\r\n"
	var to string
	var mail, replies []byte
	for {
		// Replies to pipelined commands go out together, as a real server's do.
		replies = append(replies, reply...)
		if in.Buffered() == 0 {
			if _, err := c.Write(replies); err != nil {
				return
			}
			replies = replies[:0]
		}
		line, err := in.ReadSlice('\n')
		if err != nil {
			return
		}
		switch command := string(line[:min(len(line), 4)]); {
		case reply[0] == '3':
			for mail = mail[:0]; err == nil && string(line) != ".\r\n"; line, err = in.ReadSlice('\n') {
				mail = append(mail, line...)
			}
			reply = "250 taken\r\n"
			if err == nil {
				s.take(to, mail)
			}
		case command == "EHLO":
			reply = "250-sink\r\n250-PIPELINING\r\n250 8BITMIME\r\n"
		case command == "RCPT":
			_, to, _ = strings.Cut(string(line), "<")
			to, _, _ = strings.Cut(to, ">")
			reply = "250 ok\r\n"
		case command == "DATA":
			reply = "354 go on\r\n"
		case command == "QUIT":
			_, _ = io.WriteString(c, "221 bye\r\n")
			return
		default:
			reply = "250 ok\r\n"
		}
	}
}

func (s *sink) take(to string, mail []byte) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.count, s.last = s.count+1, time.Now()
	if waiter, ok := s.waiting[to]; ok {
		delete(s.waiting, to)
		waiter <- bytes.Clone(mail)
	}
}

// expect returns where the next mail to an address will be put.
func (s *sink) expect(to string) <-chan []byte {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.waiting[to] = make(chan []byte, 1)
	return s.waiting[to]
}

// collect waits until n mails have come since the last call, and returns when the last one did.
func (s *sink) collect(n int) (time.Time, error) {
	for deadline := time.Now().Add(maxPhaseTime); ; time.Sleep(20 * time.Millisecond) {
		s.mu.Lock()
		count, last := s.count, s.last
		if count >= n {
			s.count = 0
		}
		s.mu.Unlock()
		switch {
		case count == n:
			return last, nil
		case count > n || time.Now().After(deadline):
			return last, fmt.Errorf("%d mails arrived, want %d", count, n)
		}
	}
}
