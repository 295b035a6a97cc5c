package main

import (
	"bytes"
	"fmt"
	"net"
	"net/http"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"syscall"
	"time"
)

// process is a server under measurement.
type process struct {
	address string
	// ready is from its start to its first answer.
	ready  time.Duration
	cmd    *exec.Cmd
	output bytes.Buffer
}

// start runs the command that serve returns for a free loopback address, and waits for it to answer at path.
func start(serve func(address string) *exec.Cmd, path string) (*process, error) {
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	p := &process{address: free.Addr().String()}
	if err := free.Close(); err != nil {
		return nil, err
	}
	p.cmd = serve(p.address)
	p.cmd.Stdout, p.cmd.Stderr = &p.output, &p.output
	began := time.Now()
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	client := http.Client{Timeout: 30 * time.Second}
	for ; time.Since(began) < 30*time.Second; time.Sleep(2 * time.Millisecond) {
		if response, err := client.Get("http://" + p.address + path); err == nil {
			_ = response.Body.Close()
			if response.StatusCode == http.StatusOK {
				p.ready = time.Since(began)
				return p, nil
			}
		}
	}
	p.stop()
	return nil, fmt.Errorf("%s did not start:\n%s", p.cmd.Path, &p.output)
}

func (p *process) stop() {
	_ = p.cmd.Process.Signal(syscall.SIGTERM)
	_ = p.cmd.Wait()
}

// memory returns a figure of Linux's /proc/{pid}/status in MiB: VmRSS is what is resident now, VmHWM its peak.
func (p *process) memory(name string) float64 {
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.cmd.Process.Pid))
	match := regexp.MustCompile(name + `:\s*(\d+) kB`).FindSubmatch(status)
	if match == nil {
		return 0
	}
	kB, _ := strconv.ParseFloat(string(match[1]), 64)
	return kB / 1024
}

// machineBusy returns the time that all cores have spent working, from Linux's /proc/stat.
func machineBusy() time.Duration {
	stat, _ := os.ReadFile("/proc/stat")
	var user, nice, system, idle, waiting, interrupts, softInterrupts time.Duration
	_, _ = fmt.Sscanf(string(stat), "cpu %d %d %d %d %d %d %d",
		&user, &nice, &system, &idle, &waiting, &interrupts, &softInterrupts)
	return (user + nice + system + interrupts + softInterrupts) * 10 * time.Millisecond
}

func runQuietly(cmd *exec.Cmd) error {
	if output, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", cmd.Path, err, output)
	}
	return nil
}
