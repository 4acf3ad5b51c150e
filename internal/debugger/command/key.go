package command

import (
	"context"

	"github.com/phd-hls/phd/runtime/phd/auth"
)

func parseKey(p *parser) action {
	path := p.path(p.rest("a key file"))
	return func(ctx context.Context, sh *Shell) (Result, error) {
		key, err := auth.ReadKey(path)
		if err == nil {
			err = sh.InstallKey(ctx, key)
		}
		return Result{note: "installed the key in " + path}, err
	}
}
