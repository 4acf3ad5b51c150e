package generate

import (
	"context"
	"fmt"
	"sync"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/base/cache"
	"github.com/phd-hls/phd/internal/base/interrupt"
)

// compiled is the hardware half of a result, for one top.
type compiled = hls.Design

// compile returns the design of each top that o asks for.
func (p *program) compile(ctx context.Context, r *Result, o Options) (map[string]*hls.Design, error) {
	load := sync.OnceValues(func() (*hls.Program, error) {
		source, err := r.source()
		if err != nil {
			return nil, err
		}
		return hls.Load(ctx, source)
	})
	designs := map[string]*hls.Design{}
	for _, top := range r.Manifest.Tops {
		if o.Top != "" && o.Top != top.Name {
			continue
		}
		compile := func() (*compiled, error) {
			source, err := load()
			if err != nil {
				return nil, err
			}
			return source.Compile(ctx, top, &r.Manifest.Layout, o.HLS)
		}
		var err error
		if o.Force || p.volatile || o.HLS.Dump != "" {
			designs[top.Name], err = interrupt.Wait(ctx, compile)
		} else {
			options := o.HLS
			options.DumpTo = nil
			designs[top.Name], err = cached(ctx, "design", cache.Sum(string(r.sources), p.settings, top.Name, fmt.Sprint(options)), compile)
		}
		if err != nil {
			return nil, asFindings(err)
		}
	}
	return designs, nil
}
