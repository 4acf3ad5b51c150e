package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/base/atomicfile"
	"github.com/phd-hls/phd/internal/base/tool"
	"github.com/phd-hls/phd/internal/build/bitstream"
	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

const bitstreamUsage = `Usage: phdvet bitstream -board NAME [flags] [PACKAGE]

Bitstream generates a function top with -link uart, and takes it through Yosys,
nextpnr and icepack to a file for an iCE40 board. phdctl then calls and directs
it over the board's serial line. PACKAGE defaults to the current directory.

Flags:
`

func runBitstream(ctx context.Context, args []string) error {
	o := generate.Options{CallTops: true, HLS: hls.Options{UART: true}}
	flags := flag.NewFlagSet("bitstream", flag.ContinueOnError)
	boardName := flags.String("board", "", "the `board`: "+strings.Join(bitstream.Boards(), ", ")+", or a board file")
	output := flags.String("o", "", "write the bitstream to `file` instead of _phd/TOP.bin")
	compileFlags(flags, &o)
	patterns, err := parseFlags(flags, bitstreamUsage, args)
	switch {
	case err != nil:
		return err
	case *boardName == "":
		return usageError(flags, "bitstream needs -board "+strings.Join(bitstream.Boards(), " or -board ")+", or a board file")
	case len(patterns) > 1:
		return usageError(flags, "bitstream takes one package")
	}
	board, err := bitstream.FindBoard(*boardName)
	if err != nil {
		return err
	}
	o.Pattern = patterns[0]
	top, err := boardTop(ctx, o)
	if err == nil {
		err = tool.Require(ctx, bitstream.Tools...)
	}
	if err != nil {
		return err
	}

	fmt.Fprintf(os.Stderr, "compiling %s to Verilog...\n", top.Name)
	o.Top = top.Name
	r, err := generate.Build(ctx, o)
	if err != nil {
		return err
	}
	design := bitstream.Design{Top: top, Layout: &r.Manifest.Layout, Verilog: r.Designs[top.Name].Verilog, Period: cmp.Or(o.HLS.Period, hls.DefaultPeriod)}
	built, err := bitstream.Build(ctx, design, board, os.Stderr)
	if err != nil {
		return err
	}
	path, err := saveBitstream(ctx, r, top.Name+".bin", *output, built.Bits)
	if err != nil {
		return err
	}
	_, err = fmt.Printf("%s for %s\n  bitstream:   %s\n  logic cells: %v\n  block RAMs:  %v\n  clock:       %v MHz; routed for up to %.1f MHz\n"+
		"Load it, and then attach at the board's serial port:\n  %s %s\n  phdctl attach %s\n",
		top.Name, board.Name, path, built.LogicCells, built.BlockRAMs, board.Clock.MHz, built.MHz, board.Program, tool.ShellWord(path), board.Address())
	return err
}

// boardTop chooses the top, before any time is spent on hardware.
func boardTop(ctx context.Context, o generate.Options) (layout.Top, error) {
	o.SkipHardware, o.HLS.UART = true, false
	r, err := generate.Build(ctx, o)
	if err != nil {
		return layout.Top{}, err
	}
	m := r.Manifest
	tops := slices.DeleteFunc(slices.Clone(m.Tops), func(t layout.Top) bool { return o.Top != "" && t.Name != o.Top })
	switch {
	case len(tops) == 0:
		return layout.Top{}, fmt.Errorf("%s has no top; put //phd:top on a function", m.Package)
	case len(tops) > 1:
		return layout.Top{}, fmt.Errorf("%s has several tops, and a bitstream holds one; choose it, as with -top %s", m.Package, tops[0].Name)
	case tops[0].Frame:
		return layout.Top{}, fmt.Errorf("%s:%d: %s is a frame top, which needs Ethernet ports that these boards lack; "+
			"bitstream takes a function top, and phdvet generate makes a NetFPGA core of this one", m.Layout.Files[tops[0].Pos.File], tops[0].Pos.Line, tops[0].Name)
	}
	return tops[0], nil
}

// saveBitstream writes the output directory, with the bitstream in it unless the user
// named a file. It returns the bitstream's path.
func saveBitstream(ctx context.Context, r *generate.Result, name, file string, bits []byte) (string, error) {
	if file == "" {
		r.Extra = map[string][]byte{name: bits}
		return generate.Shorten(filepath.Join(r.OutDir, name)), r.Write(ctx)
	}
	if err := r.Write(ctx); err != nil && !errors.Is(err, generate.ErrReadOnly) {
		return "", err
	}
	return file, atomicfile.Save(ctx, file, bytes.NewReader(bits))
}
