package main

import (
	"bufio"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/phd-hls/phd/internal/base/testenv"
)

const dnsExample = "../../examples/dns"

// server is a phdctl serve.
type server struct {
	*exec.Cmd
	port      string   // of --udp
	addresses []string // for directors
}

// onBoth runs a test on software and on Verilator.
func onBoth(t *testing.T, test func(t *testing.T, on string)) {
	t.Run("software", func(t *testing.T) { test(t, "software") })
	t.Run("verilator", func(t *testing.T) {
		testenv.Need(t, "verilator")
		test(t, "verilator")
	})
}

// startServer returns once the server has printed that many addresses for directors.
func startServer(t *testing.T, program string, addresses int, flags ...string) *server {
	s := &server{Cmd: exec.Command("phdctl", append([]string{"serve", program}, flags...)...)}
	s.Stderr = t.Output()
	stdout, err := s.StdoutPipe()
	if err == nil {
		err = s.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if s.Process.Signal(os.Interrupt) == nil && s.Wait() != nil {
			t.Errorf("after Ctrl-C, serve ended with %v", s.ProcessState)
		}
	})
	for lines := bufio.NewScanner(stdout); len(s.addresses) < addresses; {
		if !lines.Scan() {
			t.Fatal("serve ended before it listened")
		}
		if m := regexp.MustCompile(`UDP on 127.0.0.1:(\d+)`).FindStringSubmatch(lines.Text()); m != nil {
			s.port = m[1]
		} else if _, address, ok := strings.Cut(lines.Text(), "phdctl attach "); ok {
			s.addresses = append(s.addresses, address)
		}
	}
	return s
}

// expectOutput runs a command, whose output must match a pattern.
func expectOutput(t *testing.T, pattern string, command ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	out, err := exec.CommandContext(ctx, command[0], command[1:]...).CombinedOutput()
	if err != nil || !regexp.MustCompile(pattern).Match(out) {
		t.Errorf("%s: %v; want %#q in\n%s", command, err, pattern, out)
	}
	return string(out)
}

func writeFile(t *testing.T, text string) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Error(err)
	}
	return path
}

// attach runs the steps of a script in a phdctl of their own.
func attach(t *testing.T, address string, steps ...string) {
	t.Helper()
	expectOutput(t, "ok: ", "phdctl", "run", "--attach", address, writeFile(t, "steps:\n- "+strings.Join(steps, "\n- ")))
}

func (s *server) dig(t *testing.T) {
	t.Helper()
	expectOutput(t, `status: NOERROR(?s:.*)www.example.com.\s+3600\s+IN\s+A\s+192.0.2.1\n`,
		"dig", "@127.0.0.1", "-p", s.port, "www.example.com", "+timeout=120", "+tries=1")
}

func TestServeIsDirectedWhileItAnswersDig(t *testing.T) {
	testenv.Need(t, "dig")
	onBoth(t, func(t *testing.T, on string) {
		s := startServer(t, dnsExample, 1, "--on", on, "--udp", "127.0.0.1:0=53")
		s.dig(t)
		attach(t, s.addresses[0], "trace start queries", "watch queries if queries == 3")
		s.dig(t)
		var held sync.WaitGroup
		held.Go(func() { s.dig(t) })
		attach(t, s.addresses[0], "{do: wait, expect: {state: stopped, reason: watch}}", "set queries 100")
		attach(t, s.addresses[0], "{do: status, expect: {state: stopped}}", "{do: continue, expect: {state: idle}}")
		held.Wait()
		s.dig(t)
		attach(t, s.addresses[0], "{do: trace print queries, expect: [2, 3, 101]}")
	})
}

func TestServeLosesNothingUnderLoad(t *testing.T) {
	testenv.Need(t, "dnsperf")
	onBoth(t, func(t *testing.T, on string) {
		const rounds, increments = 1000, 50
		s := startServer(t, dnsExample, 2, "--on", on, "--udp", "127.0.0.1:0=53", "--listen", "udp:127.0.0.1:0", "--listen", "unix:"+t.TempDir()+"/s")
		var directors sync.WaitGroup
		for _, address := range s.addresses {
			directors.Go(func() { attach(t, address, fmt.Sprintf("{do: casp inc queries, repeat: %d}", increments)) })
		}
		queries := writeFile(t, "www.example.com A\nipv6.example.com AAAA\nnone.example.com A\n")
		out := expectOutput(t, fmt.Sprintf(`Queries lost:\s+0 (?s:.*)NOERROR %d .* NXDOMAIN %d `, 2*rounds, rounds),
			"dnsperf", "-s", "127.0.0.1", "-p", s.port, "-d", queries, "-n", strconv.Itoa(rounds), "-c", "20", "-q", "100", "-t", "60")
		t.Log(regexp.MustCompile(`Queries per second.*`).FindString(out))
		directors.Wait()
		attach(t, s.addresses[0], fmt.Sprintf("{do: print queries, expect: %d}", 3*rounds+2*increments), "{do: status, expect: {dropped: 0, faults: 0}}")
	})
}

func TestNoInstanceOutlivesServe(t *testing.T) {
	onBoth(t, func(t *testing.T, on string) {
		s := startServer(t, dnsExample, 1, "--on", on, "--listen", "udp:127.0.0.1:0")
		children := childrenOf(s.Process.Pid)
		if len(children) == 0 {
			t.Fatal("serve has no child")
		}
		s.Process.Kill()
		s.Process.Wait()
		for _, stat := range children {
			for start := time.Now(); alive(stat); time.Sleep(10 * time.Millisecond) {
				if time.Since(start) > 30*time.Second {
					t.Fatalf("%s is still there", stat)
				}
			}
		}
	})
}

// childrenOf returns the stat files of a process's children.
func childrenOf(pid int) (stats []string) {
	all, _ := filepath.Glob("/proc/[0-9]*/stat")
	for _, stat := range all {
		if fields := statFields(stat); len(fields) > 1 && fields[1] == strconv.Itoa(pid) {
			stats = append(stats, stat)
		}
	}
	return stats
}

func alive(stat string) bool {
	fields := statFields(stat)
	return len(fields) > 0 && fields[0] != "Z"
}

// statFields returns what follows a process's name: its state, its parent and so on.
func statFields(stat string) []string {
	text, _ := os.ReadFile(stat)
	return strings.Fields(string(text[strings.LastIndexByte(string(text), ')')+1:]))
}

func TestServeOnATap(t *testing.T) {
	testenv.Need(t, "ip", "ping", "dig", "verilator")
	if !inOwnNetwork(t) {
		return
	}
	onBoth(t, func(t *testing.T, on string) {
		startServer(t, dnsExample, 1, "--on", on, "--tap", "phd0")
		expectOutput(t, "", "ip", "addr", "add", "192.0.2.1/24", "dev", "phd0")
		expectOutput(t, " 0% packet loss", "ping", "-c", "3", "-i", "0.2", "-W", "60", "-s", "1000", "192.0.2.10")
		const core = "eth:phd0/02:00:00:00:00:0a"
		attach(t, core, "set queries 41", "trace start queries")
		expectOutput(t, "^2001:db8::1\n$", "dig", "@192.0.2.10", "www.example.com", "AAAA", "+short", "+timeout=60")
		attach(t, core, "{do: trace print queries, expect: [42]}")
	})
}

// inOwnNetwork reports whether the test is in a network namespace of its own.
// If not, it runs the test again in one.
func inOwnNetwork(t *testing.T) bool {
	const inside = "PHD_TEST_NAMESPACE"
	if os.Getenv(inside) != "" {
		return true
	}
	tun, err := os.OpenFile("/dev/net/tun", os.O_RDWR, 0)
	if err != nil {
		testenv.Skip(t, err.Error())
	}
	tun.Close()
	cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run=^"+t.Name()+"$")
	cmd.Env = append(os.Environ(), inside+"=1")
	cmd.SysProcAttr = &syscall.SysProcAttr{Cloneflags: syscall.CLONE_NEWNET}
	if a := cmd.SysProcAttr; os.Getuid() != 0 {
		a.Cloneflags |= syscall.CLONE_NEWUSER
		a.UidMappings = []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}}
		a.GidMappings = []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}}
	}
	out, err := cmd.CombinedOutput()
	if cmd.Process == nil {
		testenv.Skip(t, "cannot make a network namespace: "+err.Error())
	}
	if err != nil || !strings.Contains(string(out), "--- PASS: "+t.Name()+" ") {
		t.Errorf("%v\n%s", err, out)
	}
	return false
}

func TestTheAdaptersSocketIsPrivate(t *testing.T) {
	t.Chdir(t.TempDir())
	listener, err := listenOnLoopback("unix:dap.sock")
	if err != nil {
		t.Fatal(err)
	}
	if info, err := os.Stat("dap.sock"); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the socket is %v, %v", info, err)
	}
	listener.Close()
	if _, err := os.Stat("dap.sock"); err == nil {
		t.Error("the socket outlives its listener")
	}
	if _, err := listenOnLoopback("unix:@phd-dap-test"); err == nil || !strings.Contains(err.Error(), "abstract socket") {
		t.Errorf("an abstract socket gave %v", err)
	}
}
