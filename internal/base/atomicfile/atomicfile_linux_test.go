package atomicfile

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/sys/unix"
)

func check(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

func wantFile(t *testing.T, path, content string, mode fs.FileMode) {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	if got := modeOf(t, path); string(data) != content || got != mode {
		t.Errorf("%s holds %q with mode %v, want %q with %v", path, data, got, content, mode)
	}
}

func modeOf(t *testing.T, path string) fs.FileMode {
	t.Helper()
	info, err := os.Lstat(path)
	check(t, err)
	return info.Mode()
}

func TestModes(t *testing.T) {
	t.Chdir(t.TempDir())
	defer unix.Umask(unix.Umask(0o027))
	for _, mode := range []fs.FileMode{0o600, 0o666, 0o755} {
		check(t, os.WriteFile("old", []byte("a longer text"), 0o600), os.Chmod("old", mode), Write("old", []byte("new")))
		wantFile(t, "old", "new", mode)
	}
	check(t, Write("dir/fresh", []byte("new")))
	wantFile(t, "dir/fresh", "new", 0o640)
}

func TestLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.MkdirAll("a/b", 0o777), os.WriteFile("a/file", nil, 0o600),
		os.Symlink("a/b", "short"), os.Symlink("../file", "a/b/link"), os.Symlink("short/link", "chain"))
	check(t, Write("chain", []byte("through two links")))
	wantFile(t, "a/file", "through two links", 0o600)

	check(t, os.Link("a/file", "alias"), Write("alias", []byte("by its other name")))
	wantFile(t, "a/file", "by its other name", 0o600)

	check(t, os.Symlink("absent", "dangling"), Write("dangling", []byte("made")))
	if !Holds("absent", []byte("made")) || modeOf(t, "dangling").Type() != fs.ModeSymlink {
		t.Error("a dangling link was not followed")
	}
	check(t, os.Symlink("loop", "loop"))
	for _, path := range []string{"loop", "a"} {
		if err := Write(path, []byte("x")); err == nil {
			t.Errorf("%s was written", path)
		}
	}
}

func TestPipe(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, unix.Mkfifo("pipe", 0o600))
	done := make(chan error)
	go func() { done <- Write("pipe", []byte("piped")) }()
	wantFile(t, "pipe", "piped", fs.ModeNamedPipe|0o600)
	check(t, <-done)

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Save(ctx, "pipe", strings.NewReader("unread")); !errors.Is(err, context.Canceled) {
		t.Errorf("with no reader: %v", err)
	}
}

// The nodes are the test's own, with the numbers of Linux's zero and full devices.
func TestDevices(t *testing.T) {
	t.Chdir(t.TempDir())
	for minor, want := range map[uint32]error{5: nil, 7: unix.ENOSPC} {
		node := fmt.Sprint("device", minor)
		if err := unix.Mknod(node, unix.S_IFCHR|0o600, int(unix.Mkdev(1, minor))); err != nil {
			t.Skip("this user cannot make a device:", err)
		}
		if err := checkWritable(node); err != nil {
			t.Skip("the temporary directory allows no devices:", err)
		}
		if err := Write(node, []byte("x")); !errors.Is(err, want) || modeOf(t, node)&fs.ModeDevice == 0 {
			t.Errorf("%s: got %v and mode %v, want %v", node, err, modeOf(t, node), want)
		}
	}
}

func TestStandardOutputIsAppendedTo(t *testing.T) {
	t.Chdir(t.TempDir())
	log, err := os.OpenFile("log", os.O_WRONLY|os.O_CREATE, 0o600)
	check(t, err, os.Symlink("log", "link"))
	defer log.Close()
	stdout := os.Stdout
	os.Stdout = log
	fmt.Print("before ")
	err = Write("link", []byte("report"))
	fmt.Print(" after")
	os.Stdout = stdout
	check(t, err)
	wantFile(t, "log", "before report after", 0o600)
}

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	t.Chdir(t.TempDir())
	check(t, os.WriteFile("file", []byte("old"), 0o600))
	old, err := os.Stat("file")
	check(t, err)
	if err := replace("file", old, iotest.TimeoutReader(strings.NewReader("half"))); !errors.Is(err, iotest.ErrTimeout) {
		t.Errorf("got %v", err)
	}
	wantFile(t, "file", "old", 0o600)
	if entries, _ := os.ReadDir("."); len(entries) != 1 {
		t.Errorf("left behind: %v", entries)
	}
}
