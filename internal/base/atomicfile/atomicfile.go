// Package atomicfile writes files so that a reader sees the old content or the
// new, and never a part of either.
//
// Only the content changes. A symbolic link is followed, and a file keeps its
// mode and owner. What cannot be replaced without losing something, such as a
// device, a pipe or a file with several names, is written in place.
package atomicfile

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/rogpeppe/go-internal/robustio"

	"github.com/phd-hls/phd/internal/base/interrupt"
)

// Write gives the file at path the content data, making its directory if need
// be. A file that already holds data keeps its modification time, so tools
// that go by it have nothing to redo.
func Write(path string, data []byte) error {
	if Holds(path, data) {
		return nil
	}
	return Save(context.Background(), path, bytes.NewReader(data))
}

// Holds reports whether path is a regular file with exactly that content.
func Holds(path string, data []byte) bool {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() || info.Size() != int64(len(data)) {
		return false
	}
	old, err := os.ReadFile(path)
	return err == nil && bytes.Equal(old, data)
}

// Save writes content to a path that the user named, making its directory if
// need be. The context only ends a wait for a pipe or a device.
func Save(ctx context.Context, path string, content io.ReadSeeker) error {
	old, err := os.Stat(path)
	if err == nil && (standardStream(old) != nil || !old.Mode().IsRegular()) {
		return stream(ctx, path, old, content)
	}
	defer interrupt.Protect()()
	switch {
	case errors.Is(err, fs.ErrNotExist):
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		return replace(followLinks(path), nil, content)
	case err != nil:
		return err
	}
	if err := checkWritable(path); err != nil {
		return err
	}
	if err := replace(followLinks(path), old, content); !errors.Is(err, errIrreplaceable) {
		return err
	}
	if _, err := content.Seek(0, io.SeekStart); err != nil {
		return err
	}
	return overwrite(path, content)
}

// checkWritable fails if the user may not write the file. Without it, a rename
// would replace a read-only file, since a rename needs only the directory's permission.
func checkWritable(path string) error {
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return f.Close()
}

// followLinks returns the path at the end of a chain of symbolic links, which
// need not exist. The caller has ruled out a loop.
func followLinks(path string) string {
	const longestChain = 255
	for range longestChain {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			dir, _ := filepath.Split(path) // not cleaned, since ".." may follow a link
			target = dir + target
		}
		path = target
	}
	return path
}

// errIrreplaceable says that no new file can stand in for the old one.
var errIrreplaceable = errors.New("the file can only be written in place")

// replace renames a new file over old, which is nil if there is none.
func replace(path string, old fs.FileInfo, content io.Reader) (err error) {
	mode := fs.FileMode(0o666)
	if old != nil {
		if here, err := os.Lstat(path); err != nil || !os.SameFile(here, old) || hasOtherNames(old) {
			return errIrreplaceable
		}
		mode = old.Mode().Perm()
	}
	dir, _ := filepath.Split(path)
	tmp, err := os.OpenFile(dir+".tmp-"+rand.Text(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
	if old != nil && errors.Is(err, fs.ErrPermission) {
		return errIrreplaceable
	} else if err != nil {
		return &fs.PathError{Op: "create", Path: path, Err: errors.Unwrap(err)}
	}
	defer func() {
		if tmp.Close(); err != nil {
			os.Remove(tmp.Name())
		}
	}()
	if old != nil && (copyOwner(tmp, old) != nil || tmp.Chmod(old.Mode()) != nil) {
		return errIrreplaceable
	}
	_, err = io.Copy(tmp, content)
	if err = errors.Join(err, tmp.Close()); err != nil {
		return err
	}
	if err = robustio.Rename(tmp.Name(), path); err != nil && old != nil {
		return errIrreplaceable // it may be a mount point, such as a file that is mounted into a container
	}
	return err
}

func overwrite(path string, content io.Reader) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_TRUNC, 0)
	if err != nil {
		return err
	}
	_, err = io.Copy(f, content)
	return errors.Join(err, f.Close())
}
