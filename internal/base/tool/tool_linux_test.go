package tool

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestRequire(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	for _, c := range []struct{ name, prints, want string }{
		{"yosys", "Yosys 0.9 (git sha1 1979e0b)", "yosys 0.9 is too old; install 0.23 or later"},
		{"yosys", "Yosys 0.23 (git sha1 7ce5011c24b)", "<nil>"},
		{"yosys", "Yosys 0.104+3 (git sha1 abc, g++ 4.8.1)", "<nil>"},
		{"nextpnr-ice40", "Next Generation Place and Route (Version 0.3-2)", "nextpnr-ice40 0.3 is too old; install 0.4 or later"},
		{"nextpnr-ice40", "Next Generation Place and Route (Version nextpnr-0.10-12-g1234)", "<nil>"},
		{"nextpnr-ice40", "Next Generation Place and Route (Version 5c2c5ba)", "<nil>"},
	} {
		if err := os.WriteFile(filepath.Join(os.Getenv("PATH"), c.name), []byte("#!/bin/sh\necho '"+c.prints+"'\n"), 0o777); err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(Require(t.Context(), c.name)); !strings.HasPrefix(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.prints, got, c.want)
		}
	}
	if err := Require(t.Context(), "icepack"); !strings.HasSuffix(fmt.Sprint(err), "apt-get install fpga-icestorm") {
		t.Errorf("got %v", err)
	}
}

// The grandchild holds a pipe open, so the pipe's end shows that it has gone.
func TestCancellingEndsGrandchildren(t *testing.T) {
	dir := t.TempDir()
	if err := syscall.Mkfifo(filepath.Join(dir, "pipe"), 0o600); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	done := make(chan error, 1)
	go func() {
		_, err := Run(ctx, dir, "sh", "-c", `sh -c 'sleep 30; echo survived' >pipe & wait`)
		done <- err
	}()
	pipe, err := os.Open(filepath.Join(dir, "pipe"))
	if err != nil {
		t.Fatal(err)
	}
	defer pipe.Close()
	cancel()
	if said, _ := io.ReadAll(pipe); len(said) > 0 {
		t.Errorf("the grandchild %s", said)
	}
	if err := <-done; !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
