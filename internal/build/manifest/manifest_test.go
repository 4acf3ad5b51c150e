package manifest

import (
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/base/cache"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// v1 returns a manifest as the first release wrote it. Never regenerate it:
// deployed cores are directed through files like it.
func v1(t testing.TB) (*Manifest, string) {
	data, err := os.ReadFile("testdata/v1.json")
	if err != nil {
		t.Fatal(err)
	}
	m, err := Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	return m, string(data)
}

func TestVersion1KeepsItsCells(t *testing.T) {
	m, _ := v1(t)
	var cells strings.Builder
	for id, c := range m.Layout.Cells() {
		if c.Role == layout.FaultCause {
			break // later releases add cells only from here on
		}
		fmt.Fprintln(&cells, id, c.Name, c.Bits, c.Signed, c.Len, c.Writable)
	}
	if got, want := crc32.ChecksumIEEE([]byte(cells.String())), uint32(0x987aba7c); got != want {
		t.Errorf("the cells, with checksum %#x, are no longer those that cores have built in:\n%s", got, &cells)
	}
}

func TestBadManifests(t *testing.T) {
	_, good := v1(t)
	for _, c := range []struct{ old, new, want string }{
		{good, "", "not a manifest"},
		{good, "{}", "no version"},
		{`"version": 1`, `"version": 2`, "newer phdctl"},
		{`"p.go"`, `"../../secret"`, "outside the module"},
		{`"name": "state"`, `"name": "\u001b[2J"`, "control character"},
		{`"file": 0`, `"file": 1`, "file 1 is out of range"},
		{`"var": 1`, `"var": 99`, "variable 99"},
		{`"var": 1`, `"var": 0`, "scalar"},
		{`"bits": 8`, `"bits": 65`, "width"},
		{`"len": 4`, `"len": 99999999999`, "array length"},
		{`"counters": 2`, `"counters": 2000000000`, "counters"},
		{`"depth": 8`, `"depth": 0`, "no depth"},
		{`"kind": "watch"`, `"kind": "wish"`, "unknown kind"},
	} {
		if _, err := Decode([]byte(strings.Replace(good, c.old, c.new, 1))); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s: got %v, want %q", c.new, err, c.want)
		}
	}
}

func TestFind(t *testing.T) {
	t.Setenv(cache.Env, t.TempDir())
	m, _ := v1(t)
	module, hash := t.TempDir(), m.Layout.Hash
	if err := os.WriteFile(filepath.Join(module, "go.mod"), []byte("module "+m.Module), 0o666); err != nil {
		t.Fatal(err)
	}
	found := func(path string) {
		t.Helper()
		if got, dir, err := Find(hash, path); err != nil || got.Package != m.Package || dir != module {
			t.Errorf("Find(%q): directory %q, error %v", path, dir, err)
		}
	}
	refused := func(hash uint64, path, want string) {
		t.Helper()
		if _, _, err := Find(hash, path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Find(%q): got %v, want %q", path, err, want)
		}
	}
	refused(hash, "", "--manifest")

	file := filepath.Join(module, DirName, FileName)
	if err := m.Write(file); err != nil {
		t.Fatal(err)
	}
	found(file)
	found(module)
	refused(hash+1, file, "does not match")
	t.Chdir(module)
	found("")

	if err := m.Remember(module); err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	found("")
}

func FuzzDecode(f *testing.F) {
	_, good := v1(f)
	f.Add([]byte(good))
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Decode(data)
		if err != nil {
			return
		}
		for _, c := range m.Layout.Cells() {
			if c.Len < 0 || c.Bits > 64 {
				t.Errorf("accepted the cell %+v", c)
			}
		}
	})
}
