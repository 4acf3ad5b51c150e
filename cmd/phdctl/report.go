package main

import (
	"encoding/json"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/phd-hls/phd/internal/instance/sim"
	"github.com/phd-hls/phd/internal/measure/report"
)

func newReportCommand() *cobra.Command {
	o := report.Options{Progress: os.Stderr}
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "report [PKG]",
		Short: "Measure cycles, area and delay, with and without direction",
		Long: `Report compiles a top twice, without its directives and with them. It simulates
both for the duration and interval of each request, and for where the cycles go by
source line. For frames it gives the rate beside line rate, the stage, line and variable
that limit it, and what to write instead. It synthesises both with Yosys for LUTs,
flip-flops, block RAMs, logic delay and the source lines on the critical path.
Results are cached.

The requests are the call and send steps of --script, and then any --call and --send.
With none of those, the script is the package's report.yaml, or else its only script.
A frame top that has no requests and no --mix gets UDP frames of 64 and of 1,500 bytes.`,
		Example: `  phdctl report ./examples/dns
  phdctl report ./examples/dns --cycles --send 'dns example.com AAAA' --mix capture.pcap
  phdctl report ./examples/gcd --call 'Gcd 1071 462' --json`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return nil
			}
			o.Package = args[0]
			return oneArgument("one package")(cmd, args)
		},
		RunE: func(cmd *cobra.Command, _ []string) error {
			if o.Simulator != sim.Verilator && o.Simulator != sim.Icarus {
				return fmt.Errorf("report counts cycles, so --on takes %s or %s, not %q", sim.Verilator, sim.Icarus, o.Simulator)
			}
			ctx, stop := untilSignal(cmd.Context(), os.Interrupt)
			defer stop()
			r, err := report.Measure(ctx, o)
			if err != nil {
				return err
			}
			if !asJSON {
				return r.WriteText(os.Stdout)
			}
			encoder := json.NewEncoder(os.Stdout)
			encoder.SetEscapeHTML(false)
			encoder.SetIndent("", "  ")
			return encoder.Encode(r)
		},
	}
	request := func(verb string) func(string) error {
		return func(rest string) error {
			o.Commands = append(o.Commands, verb+" "+rest)
			return nil
		}
	}
	flags := cmd.Flags()
	flags.StringVar(&o.Script, "script", "", "take the requests from this script `file`")
	flags.Func("call", "measure this `call`, as 'Gcd 12 18'; may be repeated", request("call"))
	flags.Func("send", "measure these `frames`: hex, a pcap file, or anything else that send takes; may be repeated", request("send"))
	flags.Func("mix", "send the frames of this capture `file` back to back, as a traffic mix; may be repeated", func(path string) error {
		mix, err := report.ReadMix(path)
		o.Mixes = append(o.Mixes, mix)
		return err
	})
	flags.Float64Var(&o.Clock, "clock", 0, "give rates at this clock, in `MHz` (default 200, or less if the period is over 5 ns)")
	flags.Float64Var(&o.LineRate, "line-rate", report.DefaultLineRate, "compare rates with this line rate, in `Gb/s`")
	flags.StringVar(&o.Top, "top", "", "the `function` to measure, where there are several tops")
	flags.Float64Var(&o.Period, "period", 0, "the hardware's clock period in `ns` (default 5)")
	pipelineFlags(cmd, &o.Width, &o.Stages)
	flags.StringVar(&o.Simulator, "on", sim.Verilator, "the `simulator`: verilator or icarus")
	flags.BoolVar(&o.SkipSynthesis, "cycles", false, "measure only cycles, which is quick and needs no Yosys")
	flags.BoolVar(&o.ICE40, "ice40", false, "also place and route a function top with nextpnr-ice40")
	flags.BoolVar(&asJSON, "json", false, "print one JSON object")
	cmd.RegisterFlagCompletionFunc("on", cobra.FixedCompletions([]string{sim.Verilator, sim.Icarus}, cobra.ShellCompDirectiveNoFileComp))
	return cmd
}
