package atomicfile

import (
	"context"
	"io"
	"io/fs"
	"os"

	"github.com/phd-hls/phd/internal/base/interrupt"
)

// standardStream returns this process's standard output or error, if that is
// the file. Opening it afresh would overwrite what has been printed.
func standardStream(info fs.FileInfo) *os.File {
	for _, f := range []*os.File{os.Stdout, os.Stderr} {
		if own, err := f.Stat(); err == nil && os.SameFile(own, info) {
			return f
		}
	}
	return nil
}

// stream writes to something that may block for ever.
func stream(ctx context.Context, path string, info fs.FileInfo, content io.Reader) error {
	_, err := interrupt.Wait(ctx, func() (int64, error) {
		if f := standardStream(info); f != nil {
			return io.Copy(f, content)
		}
		return 0, overwrite(path, content)
	})
	return err
}
