package transport

import (
	"bytes"
	"errors"
	"net"
	"os"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

func newServer(t *testing.T) *Server {
	s := NewServer(layout.Top{}, func(Peer, Message) {})
	t.Cleanup(s.Close)
	return s
}

func socketPath(t *testing.T) string {
	dir, err := PrivateDir()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(dir) })
	return filepath.Join(dir, SocketFile)
}

func TestOnlyLoopbackByDefault(t *testing.T) {
	for address, remote := range map[string]bool{
		"udp:127.0.0.1:0": false, "udp:[::1]:0": false,
		"udp::0": true, "udp:0.0.0.0:0": true, "udp:[::]:0": true, "udp:192.0.2.1:0": true,
	} {
		if err := Check(address, false); errors.Is(err, ErrRemote) != remote || !remote && err != nil {
			t.Errorf("%s: %v", address, err)
		}
		if err := Check(address, true); err != nil {
			t.Errorf("%s, with the opt-in: %v", address, err)
		}
	}
	for _, address := range []string{"", "unix:", "unix:@abstract", "tcp:127.0.0.1:1", "/tmp/socket", "udp:127.0.0.1"} {
		if Check(address, true) == nil {
			t.Errorf("%q is accepted", address)
		}
	}
}

func TestSocketIsPrivateAndRemoved(t *testing.T) {
	s, path := newServer(t), socketPath(t)
	if _, err := s.Listen("unix:"+path, false); err != nil {
		t.Fatal(err)
	}
	if info, err := os.Stat(path); err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("the socket is %v, %v", info, err)
	}
	if _, err := newServer(t).Listen("unix:"+path, false); err == nil || !strings.Contains(err.Error(), "another instance") {
		t.Errorf("listening twice: %v", err)
	}
	s.Close()
	if _, err := os.Stat(path); err == nil {
		t.Error("the socket is left behind")
	}
}

func TestOnlyAStaleSocketIsReplaced(t *testing.T) {
	stale, file := socketPath(t), socketPath(t)
	l, err := net.ListenUnix("unix", &net.UnixAddr{Name: stale})
	if err := errors.Join(err, os.WriteFile(file, []byte("precious"), 0o666)); err != nil {
		t.Fatal(err)
	}
	l.SetUnlinkOnClose(false)
	l.Close()
	if _, err := newServer(t).Listen("unix:"+stale, false); err != nil {
		t.Error(err)
	}
	_, err = newServer(t).Listen("unix:"+file, false)
	if text, _ := os.ReadFile(file); err == nil || string(text) != "precious" {
		t.Errorf("listening on a file gave %v, and left %q", err, text)
	}
}

func FuzzRead(f *testing.F) {
	f.Add(Message{Kind: Sent, Flags: 1, Src: 2, Dst: 4, Number: 1 << 40, Data: []byte("frame")}.Append(nil))
	f.Add([]byte("GET / HTTP/1.1\r\n\r\n"))
	f.Fuzz(func(t *testing.T, stream []byte) {
		m, err := Read(bytes.NewReader(stream))
		if err != nil {
			return
		}
		encoded := m.Append(nil)
		if again, err := Read(bytes.NewReader(encoded)); err != nil || !reflect.DeepEqual(m, again) || !bytes.HasPrefix(stream, encoded) {
			t.Errorf("%x reads as %+v, which is written %x", stream, m, encoded)
		}
	})
}
