package image

import (
	"bufio"
	"bytes"
	"context"
	"encoding/gob"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/image/probe"
	"github.com/phd-hls/phd/hls/internal/source"
)

// timeLimit bounds initialisation and the reading of its results. It trades how long a program may
// take to initialise against how soon one that hangs is reported.
var timeLimit = time.Minute

// child is the user's program, initialised and waiting for questions.
type child struct {
	symbols  []string
	marks    *marks
	cmd      *exec.Cmd
	cancel   context.CancelFunc
	temp     string
	stderr   prefixBuffer
	requests *gob.Encoder
	replies  *gob.Decoder
}

func start(ctx context.Context, p *source.Program, globals []*ssa.Global, cacheDir string) (_ *child, err error) {
	c := &child{symbols: symbols(p, globals)}
	defer func() {
		if err != nil {
			c.stop()
		}
	}()
	if cacheDir == "" {
		if c.temp, err = os.MkdirTemp("", "phd-init"); err != nil {
			return nil, err
		}
		cacheDir = c.temp
	}
	if c.marks, err = mark(p); err != nil {
		return nil, err
	}
	binary := p.LastProbe.Binary
	if _, err := os.Stat(binary); err != nil || !slices.Equal(p.LastProbe.Symbols, c.symbols) {
		if binary, err = build(ctx, p, c.symbols, c.marks, cacheDir); err != nil {
			return nil, err
		}
		p.LastProbe = source.ProbeBuild{Symbols: c.symbols, Binary: binary}
	}
	ctx, c.cancel = context.WithTimeoutCause(ctx, timeLimit, fmt.Errorf("it took longer than %v", timeLimit))
	c.cmd = exec.CommandContext(ctx, binary)
	c.cmd.Dir, c.cmd.Env, c.cmd.Stderr, c.cmd.WaitDelay = p.Root.Dir, p.Config.Env, &c.stderr, time.Second
	// The probe must not wait for a director, or take one's address.
	c.cmd.Env = append(c.cmd.Environ(), "PHD_LISTEN=", "PHD_WAIT=")
	if err := c.connect(); err != nil {
		if ctx.Err() != nil {
			err = context.Cause(ctx)
		}
		return nil, fmt.Errorf("initialising %s: %w\n%s", p.Root.PkgPath, err, bytes.TrimSpace(c.stderr))
	}
	return c, nil
}

func (c *child) connect() error {
	in, err := c.cmd.StdinPipe()
	if err != nil {
		return err
	}
	pipe, err := c.cmd.StdoutPipe()
	if err != nil {
		return err
	}
	if err := c.cmd.Start(); err != nil {
		return err
	}
	out := bufio.NewReader(pipe)
	for seen := ""; !strings.HasSuffix(seen, probe.Greeting); {
		piece, err := out.ReadSlice('\n')
		if err != nil && err != bufio.ErrBufferFull {
			c.cmd.Wait()
			return fmt.Errorf("the program ended early (%v)", c.cmd.ProcessState)
		}
		seen = seen[max(0, len(seen)-len(probe.Greeting)):] + string(piece)
	}
	c.requests, c.replies = gob.NewEncoder(in), gob.NewDecoder(out)
	return nil
}

func (c *child) ask(request probe.Request) (reply probe.Reply, err error) {
	if err = c.requests.Encode(request); err == nil {
		err = c.replies.Decode(&reply)
	}
	if err != nil {
		err = fmt.Errorf("reading the initialised program: %w", err)
	}
	return reply, err
}

// addressRequest returns the question that asks for g's address.
func (c *child) addressRequest(g *ssa.Global) probe.Request {
	i, _ := slices.BinarySearch(c.symbols, symbol(g))
	return probe.Request{Question: probe.Address, Addr: uint64(i)}
}

func (c *child) stop() {
	if c.cancel != nil {
		c.cancel()
		c.cmd.Wait()
	}
	if c.temp != "" {
		os.RemoveAll(c.temp)
	}
}

// prefixBuffer keeps the beginning of what is written to it.
type prefixBuffer []byte

func (h *prefixBuffer) Write(p []byte) (int, error) {
	const limit = 4096 // enough for a panic's message and first calls, without flooding the error
	*h = append(*h, p[:min(len(p), limit-len(*h))]...)
	return len(p), nil
}
