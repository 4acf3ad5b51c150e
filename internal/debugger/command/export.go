package command

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/phd-hls/phd/internal/base/atomicfile"
	"github.com/phd-hls/phd/internal/debugger/export"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// exportPattern matches a file's name, which may hold spaces, up to its extension.
var exportPattern = regexp.MustCompile(`(?i)^["']?.*?\.(vcd|csv|json|pcap)["']?(\s|$)`)

var traceFormats = map[string]func(export.Recording) []byte{".vcd": export.VCD, ".csv": export.CSV, ".json": export.JSON}

func parseExport(p *parser) action {
	name := strings.TrimSpace(p.match(exportPattern))
	if name == "" {
		p.misuse(p.expected("a file whose name ends in .vcd, .csv, .json or .pcap"))
	}
	path := p.path(name)
	format, ok := traceFormats[strings.ToLower(filepath.Ext(path))]
	if !ok {
		p.needFrameTop()
		return func(ctx context.Context, sh *Shell) (Result, error) {
			captured, missing, err := sh.Captured(ctx)
			if err != nil || missing != nil && len(captured) == 0 {
				return Result{}, cmp.Or(err, missing)
			}
			r, err := sh.save(ctx, path, export.Pcap(captured), plural(len(captured), "frame"))
			if missing != nil {
				r.note += "\n" + missing.Error()
			}
			return r, err
		}
	}
	ids := p.traces()
	return func(ctx context.Context, sh *Shell) (Result, error) {
		recording, err := sh.record(ctx, ids)
		if err != nil {
			return Result{}, err
		}
		return sh.save(ctx, path, format(recording), plural(len(ids), "trace"))
	}
}

// traces takes the names of some traces. If the line names none, it returns all of the program's.
func (p *parser) traces() (ids []int) {
	for p.more() {
		ids = append(ids, p.probe(layout.Trace))
	}
	if len(ids) == 0 {
		ids = p.ProbesOf(layout.Trace)
	}
	if len(ids) == 0 {
		p.fail(errors.New("the program has no trace; add //phd:trace X by the declaration of a variable, and rebuild"))
	}
	return ids
}

func (sh *Shell) record(ctx context.Context, ids []int) (export.Recording, error) {
	r := export.Recording{Scope: "main", Clock: sh.Clock, Period: sh.Period}
	if sh.Top != nil {
		r.Scope = sh.Top.Name
	}
	for _, id := range ids {
		t, err := sh.Trace(ctx, id)
		if err != nil {
			return r, err
		}
		r.Traces = append(r.Traces, t)
	}
	st, err := sh.Stop(ctx)
	if st.Phase == session.Stopped {
		r.Stop = sh.Reason(st) + sh.showPos(st.Pos, st.Func)
	}
	return r, err
}

func (sh *Shell) save(ctx context.Context, path string, data []byte, what string) (Result, error) {
	if ext := filepath.Ext(path); sh.Tag != "" {
		path = strings.TrimSuffix(path, ext) + "." + sh.Tag + ext
	}
	if err := atomicfile.Save(ctx, path, bytes.NewReader(data)); err != nil {
		return Result{}, fmt.Errorf("cannot write %s: %w", path, err)
	}
	return Result{note: "wrote " + what + " to " + path}, nil
}

func parsePlot(p *parser) action {
	id := p.probe(layout.Trace)
	if p.err == nil && p.SubjectVar(id) != p.Probes[id].Var {
		p.fail(fmt.Errorf("plot draws a boolean or an integer; export FILE.vcd shows each field of %s", p.Subject(id)))
	}
	return func(ctx context.Context, sh *Shell) (Result, error) {
		t, err := sh.Trace(ctx, id)
		return text(export.Plot(t)), err
	}
}
