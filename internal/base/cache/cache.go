// Package cache keeps what is slow to make, such as simulator builds, in a
// per-user directory under a hash of everything that it was made from.
// Any number of processes may use it at once, and it is safe to delete.
package cache

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"

	"github.com/rogpeppe/go-internal/lockedfile"
	"github.com/rogpeppe/go-internal/robustio"
)

// Env names the variable that moves the cache.
const Env = "PHD_CACHE"

// Key names an entry by its inputs.
type Key string

// Sum returns the key of a sequence of inputs.
func Sum[T string | []byte](inputs ...T) Key {
	h := sha256.New()
	for _, in := range inputs {
		h.Write(binary.AppendUvarint(nil, uint64(len(in))))
		h.Write([]byte(in))
	}
	return Key(hex.EncodeToString(h.Sum(nil)[:16]))
}

// Dir returns the absolute directory for one kind of content, and makes it.
func Dir(kind string) (string, error) {
	root := os.Getenv(Env)
	if root == "" {
		user, err := os.UserCacheDir()
		if goCache := os.Getenv("GOCACHE"); err != nil && filepath.IsAbs(goCache) {
			user = goCache // a container with no home, where the go command still works
		} else if err != nil {
			return "", fmt.Errorf("no cache directory (%w); set %s to one", err, Env)
		}
		root = filepath.Join(user, "phd")
	}
	dir, err := filepath.Abs(filepath.Join(root, kind))
	if err == nil {
		err = os.MkdirAll(dir, 0o700)
	}
	if err != nil {
		return "", fmt.Errorf("cannot use the cache (%w); set %s to a writable directory", err, Env)
	}
	return dir, nil
}

// Entry returns the directory of an entry. If there is none, it first calls
// fill on an empty directory, which is renamed into place once fill succeeds;
// so what fill writes must not depend on that directory's name. Of several
// callers at once, one fills and the others wait.
func Entry(ctx context.Context, kind string, key Key, fill func(dir string) error) (string, error) {
	parent, err := Dir(kind)
	if err != nil {
		return "", err
	}
	dir := filepath.Join(parent, string(key))
	if use(dir) {
		return dir, nil
	}
	unlock, err := Lock(ctx, kind, key)
	if err != nil {
		return "", err
	}
	defer unlock()
	if use(dir) {
		return dir, nil
	}
	trim(parent)

	tmp, err := os.MkdirTemp(parent, "tmp-")
	if err != nil {
		return "", err
	}
	defer os.RemoveAll(tmp)
	if err := fill(tmp); err != nil {
		return "", err
	}
	if err := robustio.Rename(tmp, dir); err != nil && !use(dir) {
		return "", err
	}
	return dir, nil
}

// Lock waits until no other process or goroutine holds the lock of that kind
// and key. The system releases the lock of a process that dies.
func Lock(ctx context.Context, kind string, key Key) (unlock func(), err error) {
	dir, err := Dir(kind)
	if err != nil {
		return nil, err
	}
	type result struct {
		unlock func()
		err    error
	}
	locked := make(chan result)
	go func() {
		path := filepath.Join(dir, string(key)+".lock")
		// Mark the file as used. Otherwise trim might remove it while it is locked, and let in a second holder.
		use(path)
		unlock, err := lockedfile.MutexAt(path).Lock()
		select {
		case locked <- result{unlock, err}:
		case <-ctx.Done():
			if err == nil {
				unlock()
			}
		}
	}()
	select {
	case r := <-locked:
		return r.unlock, r.err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}
